"""A random walk from 0, after the lecture notes "GI/GI/1 Queues"."""

from functools import cached_property
from typing import Any

import sympy

from symqueue.algebra.balls import as_number
from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import Conditions, Parameter, call_text, exact, require, whole_number
from symqueue.queues.model import Model
from symqueue.queues.walks import adjustment, barriers
from symqueue.queues.walks.maximum import MAX_STEPS
from symqueue.queues.walks.quantities import maximum_of
from symqueue.queues.walks.step import Step


class Walking(Model):
    """What a walk shares with the queue that it drives."""

    _step: Step

    def adjustment_coefficient(self, *, digits: int | None = None) -> Any:
        """The theta other than 0 with E[exp(theta*step)] = 1. It is positive when the drift is negative."""
        return returned(self._theta, digits)

    def kingman_bound(self, x: Parameter, *, digits: int | None = None) -> Any:
        """exp(-theta*x), which bounds the chance of ever reaching x, or of a wait of x or more."""
        level = self._length(x, "x")
        require(level, 0, f"x cannot be negative, as {level} is", strict=False)
        self._require_falling()
        return returned(sympy.exp(-self._theta * level), digits)

    @cached_property
    def _theta(self) -> sympy.Expr:
        return adjustment.adjustment_coefficient(self._step)

    def _require_falling(self) -> None:
        if self._step.drift.is_extended_negative is False:
            raise UnsupportedError(
                f"Kingman's bound needs a negative drift, and this one is {self._step.drift}"
            )

    def _length(self, value: Parameter, name: str) -> sympy.Expr:
        length = exact(value, name, positive=True, known=self._symbols)
        if length.is_extended_real is False:
            raise ParameterError(f"{name} must be real, not {value}")
        return length

    def _conditions_of(self, method: str) -> Conditions:
        """What a method's formula needs of symbolic parameters, beyond `conditions`."""
        drift = self._step.drift
        if not drift.free_symbols or method not in _USES_THETA:
            return ()
        if method == "kingman_bound" or (
            method != "exit_probability" and adjustment.needs_negative_drift(self._step)
        ):
            return (sympy.Lt(drift, 0, evaluate=False),)
        return (sympy.Ne(drift, 0, evaluate=False),)


_USES_THETA = ("adjustment_coefficient", "kingman_bound", "wald_approximation", "exit_probability")


class RandomWalk(Walking):
    """Sums of independent copies of `step`, starting at 0.

    >>> from symqueue import Discrete, RandomWalk
    >>> RandomWalk(Discrete([1, -1], ["1/3", "2/3"])).exit_probability(2, -1)
    1/7
    """

    def __init__(self, step: Law) -> None:
        self.step = as_law(step, "step")
        self._step = Step.of(self.step)
        self._adopt(self.step.conditions, self.step)

    def __repr__(self) -> str:
        return call_text("RandomWalk", self.step)

    def expected_maximum(self, n: int, *, digits: int | None = None) -> Any:
        """E[max(0, S_1, ..., S_n)], by Spitzer's identity."""
        steps = whole_number(n, "the number of steps", most=MAX_STEPS)
        return maximum_of(self, self._step, steps, f"maximum({steps})", "the maximum").mean(digits=digits)

    def exit_probability(self, upper: Parameter, lower: Parameter, *, digits: int | None = None) -> Any:
        """Exactly the chance of reaching `upper` or above before `lower` or below."""
        return returned(barriers.exit_probability(self._step, *self._barriers(upper, lower)), digits)

    def wald_approximation(self, upper: Parameter, lower: Parameter, *, digits: int | None = None) -> Any:
        """The exit probability, if the walk stopped on a barrier and never beyond it."""
        top, bottom = self._barriers(upper, lower)
        if self._step.drift.is_zero:
            if self._step.variance.is_zero:
                raise UnsupportedError("a walk whose step is always 0 reaches neither barrier")
            return returned(-bottom / (top - bottom), digits)
        at_top, at_bottom = sympy.exp(self._theta * top), sympy.exp(self._theta * bottom)
        return returned((1 - at_bottom) / (at_top - at_bottom), digits)

    def _barriers(self, upper: Parameter, lower: Parameter) -> tuple[sympy.Expr, sympy.Expr]:
        top, bottom = self._length(upper, "upper"), self._length(lower, "lower")
        require(top, 0, f"upper must be above the start at 0, not {top}")
        require(-bottom, 0, f"lower must be below the start at 0, such as -5 or '-b', not {bottom}")
        return top, bottom

    def _lacks(self, name: str, also: tuple[str, ...] = ()) -> UnsupportedError:
        return super()._lacks(name, ("expected_maximum", *_USES_THETA))


def returned(value: sympy.Expr, digits: int | None) -> Any:
    return value if digits is None else as_number(value, digits)
