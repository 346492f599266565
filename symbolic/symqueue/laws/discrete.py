"""Laws with finitely many values."""

from collections.abc import Iterable
from typing import Any

import sympy

from symqueue.algebra.balls import as_number
from symqueue.errors import UnsupportedError
from symqueue.laws.law import Law
from symqueue.laws.parameters import Conditions, Parameter, exact, listed, probabilities, real, require


class Discrete(Law):
    """Takes each of `values` with the matching one of `probs`."""

    def __init__(self, values: Iterable[Parameter], probs: Iterable[Parameter]) -> None:
        self.values = tuple(real(value, "a value") for value in listed(values, "values"))
        self.probs, conditions = probabilities(probs, len(self.values), "values")
        super().__init__((self.values, self.probs), conditions)

    @property
    def _atoms(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        return [(value, prob) for value, prob in zip(self.values, self.probs, strict=True) if prob != 0]

    @property
    def _lower_end(self) -> sympy.Expr:
        return sympy.Min(*(value for value, _ in self._atoms))

    @property
    def _upper_end(self) -> sympy.Expr:
        return sympy.Max(*(value for value, _ in self._atoms))

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.Add(*(prob * sympy.exp(-value * s) for value, prob in self._atoms))

    def _moment(self, n: int) -> sympy.Expr:
        return sympy.Add(*(prob * value**n for value, prob in self._atoms))

    def _as_duration(self, what: str) -> Conditions:
        conditions = self.conditions
        for value, _ in self._atoms:
            conditions += require(value, 0, f"{what} cannot be negative, and {self} can be", strict=False)
        return conditions

    def pgf(self, z: Parameter, *, digits: int | None = None) -> Any:
        """E[z**X], where the values are whole numbers."""
        if any(value.is_number and not value.is_Integer for value, _ in self._atoms):
            self._require_count("pgf", "lst")
        z = exact(z, "z", known=self._symbols)
        result = sympy.Add(*(prob * z**value for value, prob in self._atoms))
        return result if digits is None else as_number(result, digits)

    def probability(self, n: Parameter, *, digits: int | None = None) -> Any:
        """P(X = n), exactly."""
        n = exact(n, "n", known=self._symbols)
        matches = [((value - n).is_zero, prob) for value, prob in self._atoms]
        if any(match is None for match, _ in matches):
            raise UnsupportedError(f"cannot tell which values of {self} equal {n}; give them numbers")
        result = sympy.Add(*(prob for match, prob in matches if match))
        return result if digits is None else as_number(result, digits)


class Deterministic(Discrete):
    """Always `value`."""

    def __init__(self, value: Parameter) -> None:
        super().__init__([value], [1])
        self._arguments = self.values
        (self.value,) = self.values

    def _closed_root(self, rate: sympy.Expr, y: sympy.Expr, s: sympy.Expr) -> sympy.Expr:
        load = rate * self.value
        if load == 0:
            return y
        return -sympy.LambertW(-load * y * sympy.exp(-self.value * (rate + s))) / load
