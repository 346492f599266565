"""Laws that choose among other laws at random."""

from collections.abc import Iterable

import sympy

from symqueue.laws.compose import Choice
from symqueue.laws.gamma import Exponential
from symqueue.laws.law import Law, as_law, divergent
from symqueue.laws.parameters import Parameter, listed, probabilities
from symqueue.laws.quantity import Quantity
from symqueue.laws.shared_names import as_positive


class Mixture(Law):
    """Follows each of `laws` with the matching one of `probs`."""

    def __init__(self, probs: Iterable[Parameter], laws: Iterable[Law]) -> None:
        self.laws = tuple(as_law(law, "each part of a mixture") for law in listed(laws, "laws"))
        self.probs, conditions = probabilities(probs, len(self.laws), "components")
        super().__init__((self.probs, self.laws), sum((law.conditions for law in self.laws), conditions))

    @property
    def _parts(self) -> list[tuple[sympy.Expr, Law]]:
        return [(prob, law) for prob, law in zip(self.probs, self.laws, strict=True) if prob != 0]

    @property
    def _lower_end(self) -> sympy.Expr:
        return sympy.Min(*(law._lower_end for _, law in self._parts))

    @property
    def _decay_rate(self) -> sympy.Expr:
        return sympy.Min(*(law._decay_rate for _, law in self._parts))

    @property
    def _upper_end(self) -> sympy.Expr:
        return sympy.Max(*(law._upper_end for _, law in self._parts))

    @property
    def _left_decay_rate(self) -> sympy.Expr:
        return sympy.Min(*(law._left_decay_rate for _, law in self._parts))

    @property
    def _power_tails(self) -> tuple[tuple[int, sympy.Expr], ...]:  # type: ignore[override]
        return tuple(tail for _, law in self._parts for tail in law._power_tails)

    def _diverges(self, n: int) -> bool:
        return any(law._diverges(n) for _, law in self._parts)

    def _finite_at(self, x: sympy.Expr) -> bool:
        return all(law._finite_at(x) for _, law in self._parts)

    _converges_at = _finite_at

    def _as_positive(self, name: str) -> Law:
        laws = as_positive(self.laws, name)
        return self if laws is self.laws else Mixture(self.probs, laws)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.Add(*(prob * law._at(s) for prob, law in self._parts))

    def _structure(self) -> Quantity:
        return Choice(self._parts)

    def _moment(self, n: int) -> sympy.Expr:
        moments = [(prob, law._moment(n)) for prob, law in self._parts]
        if any(moment.is_infinite for _, moment in moments):
            return divergent([moment for _, moment in moments], self, n)
        return sympy.Add(*(prob * moment for prob, moment in moments))


class Hyperexponential(Mixture):
    """Exponential, with each of `rates` chosen with the matching one of `probs`."""

    def __init__(self, probs: Iterable[Parameter], rates: Iterable[Parameter]) -> None:
        phases = [Exponential(rate) for rate in listed(rates, "rates")]
        super().__init__(probs, phases)
        self.rates = tuple(phase.rate for phase in phases)
        self._arguments = (self.probs, self.rates)
