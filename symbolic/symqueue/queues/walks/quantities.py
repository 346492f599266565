"""The maximum of a walk as a random quantity: exact where the step allows, and otherwise its mean."""

from collections.abc import Callable
from typing import Any

import sympy

from symqueue.algebra.balls import as_float, as_number, checked_digits
from symqueue.algebra.series import Element, Ring, Series
from symqueue.laws.compose import MeanOnly
from symqueue.laws.discrete import Deterministic
from symqueue.laws.quantity import InfiniteMoment, Quantity
from symqueue.queues.model import Model, ModelQuantity
from symqueue.queues.walks.fourier import SpitzerSum
from symqueue.queues.walks.maximum import Maximum, has_exact_maximum
from symqueue.queues.walks.step import Step


class KnownMean(MeanOnly):
    """A quantity of which only the mean is known, which may hold a `SpitzerSum`."""

    def __init__(self, mean: Callable[[], sympy.Expr], reason: str, *, is_count: bool) -> None:
        super().__init__(self._in_ring, reason, is_count=is_count)
        self.value = mean

    def _in_ring(self, ring: Ring) -> Element:
        if (mean := self.value()).is_infinite:
            raise InfiniteMoment("the mean is infinite")
        return ring.element(mean)


class WalkQuantity(ModelQuantity):
    """Asks a numeric sum for the digits that are wanted and no more, since each one costs."""

    def _statistic(self, combine: Callable[[Ring, Series], Element], n: int, digits: int | None) -> Any:
        if digits is not None and isinstance(self._law, KnownMean):
            exact = super()._statistic(combine, n, None)
            wanted = checked_digits(digits)
            # The mean is the sum times a positive number, plus one that is not negative.
            sums = {each: as_float(each.ball(wanted), 4 * wanted + 64) for each in exact.atoms(SpitzerSum)}
            return as_number(exact.xreplace(sums), wanted)
        value = super()._statistic(combine, n, digits)
        if digits is None and _is_quadratic_surd(value):
            return sympy.expand(sympy.radsimp(value))
        return value


def _is_quadratic_surd(value: sympy.Expr) -> bool:
    roots = {power.base for power in value.atoms(sympy.Pow) if not power.exp.is_Integer}
    return (
        0 < len(roots) <= 2
        and all(atom.is_Rational for atom in value.atoms())
        and not value.atoms(sympy.Function)
    )


def by_spitzer(step: Step, n: int | None) -> KnownMean:
    """The mean is finite if the upward part has a mean, or for the whole walk a second moment."""

    def mean() -> sympy.Expr:
        return sympy.oo if step.up._moment(1 if n else 2).is_infinite else SpitzerSum(step, n)

    reason = f"neither part of the step {step} has a rational transform with rational poles"
    return KnownMean(mean, reason if n else reason.removesuffix(" with rational poles"), is_count=False)


def maximum_of(model: Model, step: Step, n: int, name: str, description: str) -> Quantity:
    def law() -> Quantity:
        if n == 0 or step.never_rises:
            return Deterministic(0)
        return Maximum(step, n) if has_exact_maximum(step) else by_spitzer(step, n)

    return WalkQuantity(model, name, law, (description, False, "nothing"))
