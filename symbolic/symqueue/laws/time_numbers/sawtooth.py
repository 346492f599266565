"""The cycle that clears the rest of a service, when services lie on a lattice.

Its density has a tooth in every step of the lattice, however far out, so a Fourier series needs terms in
proportion to the time. But the rest of the service is a whole number of steps and a uniform part u of
one, and all else that the cycle lasts is on the lattice. So at each phase it is a lattice law.
"""

from fractions import Fraction
from functools import cached_property
from typing import Any

from symqueue.laws.time_numbers.atoms import point
from symqueue.laws.time_numbers.combined import Mix, Residual, Sum
from symqueue.laws.time_numbers.cycles import Cycle
from symqueue.laws.time_numbers.node import Node, number
from symqueue.numerics.ball_arrays import ball

_MOST_STEPS_IN_A_SERVICE = 100


class _Phase(Node):
    """For a density, the steps that the cycle lasts if u is `phase`; else one more if u is above it."""

    is_atomic = True

    def __init__(self, cycle: Cycle, step: Fraction, phase: Fraction, is_density: bool) -> None:
        self.cycle, self.parts, self.scale = cycle, (cycle,), cycle.scale
        self._is_density, self._step, self._phase, self._rest = (
            is_density,
            *map(point, (step, phase, step - phase)),
        )

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        return self.cycle.decay

    def _remainder(self, s: Any, k: int) -> Any:
        if k:
            return super()._remainder(s, k)
        flow, step = self.cycle.flow, self._step
        alpha = flow.root(s)
        extra = alpha * flow.service.tail(alpha) * number(flow.rate)
        whole_steps = self.cycle.transform(s) / step.tail(alpha)
        if self._is_density:
            return whole_steps * self._phase.transform(extra) * ball(step.high)
        later = step.transform(s) * self._phase.transform(extra) * self._rest.tail(extra)
        return whole_steps * (self._phase.tail(extra) + later)


def at_phase(node: Node, step: Fraction, phase: Fraction, is_density: bool) -> Node | None:
    """A lattice law whose values at n steps are those of `node` at n steps and `phase`, if there is one."""
    if isinstance(node, Cycle):
        service = node.flow.service
        fits = type(node.initial) is Residual and node.initial.whole is service and service.is_atomic
        coarse = service.high <= _MOST_STEPS_IN_A_SERVICE * step
        return _Phase(node, step, phase, is_density) if fits and coarse else None
    smooth = [part for part in node.parts if not part.is_atomic]
    if not isinstance(node, Sum | Mix) or len(smooth) != 1:
        return None
    inner = at_phase(smooth[0], step, phase, is_density)
    if inner is None:
        return None
    parts = [part if part.is_atomic else inner for part in node.parts]
    if isinstance(node, Sum):
        return Sum(parts)
    return Mix([node.probs[parts.index(inner)]], [inner]) if is_density else Mix(node.probs, parts)
