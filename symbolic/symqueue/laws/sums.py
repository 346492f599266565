"""Sums and differences of independent laws."""

from collections.abc import Iterable
from math import comb

import sympy

from symqueue.algebra.series import Ring, Series
from symqueue.laws.compose import Total
from symqueue.laws.gamma import Exponential
from symqueue.laws.law import Law, divergent
from symqueue.laws.parameters import Parameter, listed
from symqueue.laws.quantity import Quantity
from symqueue.laws.shared_names import as_positive


class Sum(Law):
    """The sum of independent `laws`: what ``law + law`` and ``law - law`` give."""

    def __init__(self, laws: Iterable[Law]) -> None:
        self.laws: tuple[Law, ...] = tuple(
            part for law in laws for part in (law.laws if type(law) is Sum else [law])
        )
        self._lower_end = sympy.Add(*(law._lower_end for law in self.laws))
        super().__init__(self.laws, sum((law.conditions for law in self.laws), ()))

    def __repr__(self) -> str:
        if type(self) is not Sum:
            return super().__repr__()
        first, *rest = self.laws
        return repr(first) + "".join(
            f" - {law.law!r}" if isinstance(law, Negated) else f" + {law!r}" for law in rest
        )

    @property
    def _upper_end(self) -> sympy.Expr:
        return sympy.Add(*(law._upper_end for law in self.laws))

    @property
    def _decay_rate(self) -> sympy.Expr:
        return sympy.Min(*(law._decay_rate for law in self.laws))

    @property
    def _left_decay_rate(self) -> sympy.Expr:
        return sympy.Min(*(law._left_decay_rate for law in self.laws))

    @property
    def _power_tails(self) -> tuple[tuple[int, sympy.Expr], ...]:  # type: ignore[override]
        return tuple(tail for law in self.laws for tail in law._power_tails)

    def _diverges(self, n: int) -> bool:
        return any(law._diverges(n) for law in self.laws)

    def _finite_at(self, x: sympy.Expr) -> bool:
        return all(law._finite_at(x) for law in self.laws)

    _converges_at = _finite_at

    def _as_positive(self, name: str) -> Law:
        laws = as_positive(self.laws, name)
        return self if laws is self.laws else Sum(laws)

    @property
    def _mean(self) -> sympy.Expr:
        return self._moment(1) if self._diverges(1) else sympy.Add(*(law._mean for law in self.laws))

    def _series(self, ring: Ring, length: int) -> Series:
        terms = [ring.one]
        for law in self.laws:
            terms = ring.product(terms, law._series(ring, length), length)
        return terms

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(*(law._at(s) for law in self.laws))

    def _structure(self) -> Quantity:
        return Total(*self.laws)

    def _moment(self, n: int) -> sympy.Expr:
        if self._diverges(n):
            return divergent([law._moment(n) for law in self.laws], self, n)
        total = [sympy.S.One] + [sympy.S.Zero] * n
        for law in self.laws:
            own = [sympy.S.One, *(law._moment(k) for k in range(1, n + 1))]
            total = [
                sympy.Add(*(comb(m, k) * own[k] * total[m - k] for k in range(m + 1))) for m in range(n + 1)
            ]
        return total[n]


class Negated(Law):
    """Minus `law`."""

    def __init__(self, law: Law) -> None:
        self.law = law
        self._lower_end, self._upper_end = -law._upper_end, -law._lower_end
        super().__init__((law,), law.conditions)

    def __repr__(self) -> str:
        return f"Deterministic(0) - {self.law!r}"

    @property
    def _decay_rate(self) -> sympy.Expr:
        return self.law._left_decay_rate

    @property
    def _left_decay_rate(self) -> sympy.Expr:
        return self.law._decay_rate

    @property
    def _power_tails(self) -> tuple[tuple[int, sympy.Expr], ...]:  # type: ignore[override]
        return tuple((-side, index) for side, index in self.law._power_tails)

    def _diverges(self, n: int) -> bool:
        return self.law._diverges(n)

    def _finite_at(self, x: sympy.Expr) -> bool:
        return self.law._finite_at(-x)

    _converges_at = _finite_at

    def _as_positive(self, name: str) -> Law:
        law = self.law._as_positive(name)
        return self if law is self.law else Negated(law)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self.law._at(-s)

    def _moment(self, n: int) -> sympy.Expr:
        return (-1) ** n * self.law._moment(n)

    def _density(self, x: sympy.Expr) -> sympy.Expr | None:
        return self.law._density(-x)

    def _survival(self, x: sympy.Expr) -> sympy.Expr | None:
        survival = self.law._survival(-x)
        return None if survival is None else 1 - survival


def negated(law: Law) -> Law:
    """Minus `law`, with the sign on each term of a sum."""
    if isinstance(law, Negated):
        return law.law
    return Sum(map(negated, law.laws)) if type(law) is Sum else Negated(law)


class Hypoexponential(Sum):
    """The sum of independent exponential times, one for each of `rates`."""

    def __init__(self, rates: Iterable[Parameter]) -> None:
        phases = [Exponential(rate) for rate in listed(rates, "rates")]
        super().__init__(phases)
        self.rates = tuple(phase.rate for phase in phases)
        self._arguments = (self.rates,)
