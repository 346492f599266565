"""Random quantities made of independent parts, which are all counts or all times."""

from collections.abc import Callable, Iterable
from functools import cached_property

import sympy

from symqueue.algebra.ring import tidy
from symqueue.algebra.series import Ring, Series
from symqueue.errors import UnsupportedError
from symqueue.laws.quantity import Quantity


class Composite(Quantity):
    _is_composite = True

    def __init__(self, *ingredients: Quantity | sympy.Expr, is_count: bool) -> None:
        self._is_count = is_count
        self._symbols = frozenset().union(
            *(part._symbols if isinstance(part, Quantity) else part.free_symbols for part in ingredients)
        )


class Total(Composite):
    """The sum of independent parts."""

    def __init__(self, *parts: Quantity) -> None:
        super().__init__(*parts, is_count=parts[0]._is_count)
        self.parts = parts

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(*(part._at(x) for part in self.parts))

    @property
    def _mean(self) -> sympy.Expr:
        return sympy.Add(*(part._mean for part in self.parts))

    def _total_mass(self) -> sympy.Expr:
        return sympy.Mul(*(part._total_mass() for part in self.parts))


class Choice(Composite):
    """One of the parts, chosen with a probability in proportion to its weight."""

    def __init__(self, weighted: Iterable[tuple[sympy.Expr, Quantity]]) -> None:
        kept = [(sympy.S(weight), part) for weight, part in weighted if weight != 0]
        total = sympy.Add(*(weight for weight, _ in kept))
        if total.is_Add and total.free_symbols:
            total = min(total, tidy(total, together=True), key=sympy.count_ops)
        self.probs = tuple(weight / total for weight, _ in kept)
        self.parts = tuple(part for _, part in kept)
        super().__init__(*self.probs, *self.parts, is_count=self.parts[0]._is_count)

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.Add(*(prob * part._at(x) for prob, part in zip(self.probs, self.parts, strict=True)))

    @property
    def _mean(self) -> sympy.Expr:
        return sympy.Add(*(prob * part._mean for prob, part in zip(self.probs, self.parts, strict=True)))


class Excess(Composite):
    """What is left of `whole` at a random moment: its density at x is P(whole > x)/E[whole]."""

    def __init__(self, whole: Quantity) -> None:
        super().__init__(whole, is_count=whole._is_count)
        self.whole = whole

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(1 - self.whole._at(x), 1 / self.whole._mean, 1 / (1 - x if self._is_count else x))


class RandomSum(Composite):
    """The sum of `count` independent copies of `term`."""

    def __init__(self, count: Quantity, term: Quantity) -> None:
        super().__init__(count, term, is_count=term._is_count)
        self.count, self.term = count, term

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return self.count._at(self.term._at(x))

    @property
    def _mean(self) -> sympy.Expr:
        return self.count._mean * self.term._mean

    def _total_mass(self) -> sympy.Expr:
        return self.count._transform_at(self.term._total_mass())


class Written(Quantity):
    """A quantity with a transform in its textbook form, and the composition that has the same law."""

    _is_composite = True

    def __init__(
        self,
        formula: Callable[[sympy.Expr], sympy.Expr],
        structure: Callable[[], Quantity],
        symbols: frozenset[sympy.Symbol],
        *,
        is_count: bool,
    ) -> None:
        self._write, self._compose, self._symbols, self._is_count = formula, structure, symbols, is_count

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return self._write(x)

    @cached_property
    def _composition(self) -> Quantity:
        return self._compose()

    def _structure(self) -> Quantity:
        return self._composition

    def _converges_at(self, x: sympy.Expr) -> bool:
        """A formula in lowest terms may change sign twice; each part of the composition does so once."""
        return self._composition._finite_at(x)


class MeanOnly(Quantity):
    """A quantity of which a model knows the mean alone, for the stated `reason`."""

    def __init__(self, mean: Callable[[Ring], object], reason: str, *, is_count: bool) -> None:
        self._mean_in, self._reason, self._is_count = mean, reason, is_count

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        raise UnsupportedError(f"{self._reason}; only its mean() is available")

    def _structure(self) -> Quantity:
        return self._formula(self._origin)

    def _total_mass(self) -> sympy.Expr:
        return self._formula(self._origin)

    def _series(self, ring: Ring, length: int) -> Series:
        if length > 2:
            self._formula(self._origin)
        return [ring.one, self._mean_in(ring) * ring.element(sympy.S(1 if self._is_count else -1))][:length]
