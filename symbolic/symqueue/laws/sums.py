"""Sums and differences of independent laws."""

from collections.abc import Iterable
from math import comb

import sympy

from symqueue.laws.compose import Total
from symqueue.laws.gamma import Exponential
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, listed
from symqueue.laws.quantity import Quantity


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
    def _tail_index(self) -> sympy.Expr:
        return sympy.Min(*(law._tail_index for law in self.laws))

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(*(law._at(s) for law in self.laws))

    def _structure(self) -> Quantity:
        return Total(*self.laws)

    def _moment(self, n: int) -> sympy.Expr:
        if any(law._moment(n).is_infinite for law in self.laws):
            return sympy.oo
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
    def _tail_index(self) -> sympy.Expr:
        return self.law._tail_index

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
