"""The density, distribution function and tail of a node, each as a transform to invert."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from symqueue.laws.time_numbers.atoms import Atoms, point
from symqueue.laws.time_numbers.combined import Mix, Sum, summed
from symqueue.laws.time_numbers.node import Node
from symqueue.numerics.ball_arrays import ball, log_size
from symqueue.numerics.kinks import MOST_TICKS, Budget, Expansion, Frame

_FEW_ATOMS = 8


class Curve:
    def __init__(self, node: Node, method: str, span: Fraction | None = None) -> None:
        self.node, self.method, self.span = node, method, span
        reaches_one = method == "cdf" or (method == "sf" and node.is_defective)
        self.abscissa = 0.0 if reaches_one else -node.decay
        self.is_rough = any(isinstance(n, Atoms) and len(n.values) > _FEW_ATOMS for n in node.walk())
        if method == "pdf" and span is None:
            self.node = density_part(node)
        self._whole = node

    def __call__(self, s: Any) -> Any:
        if self.method == "sf":
            return self.node.tail(s)
        return self.node.transform(s) / s if self.method == "cdf" else self.node.transform(s)

    def on_line(self, s: Any, real: float) -> Any:
        """Far out in a tail the transform of a density is nearly constant, which adds only rounding."""
        far = abs(real) * self.node.scale < 0.05 and not self.node.is_defective
        if self.method == "pdf" and far and isinstance(self.node, _WithoutAtom):
            return -s * self._whole.tail(s)
        if self.span is None or self.method == "pdf":
            return self(s)
        return self(s) * ball(self.span) / point(self.span).tail(s)

    def least(self, t: Fraction) -> float:
        """A heavy tail is at least about that of its heaviest part."""
        heavy = [
            node.closed(self.method, t) for node in self.node.walk() if not node.parts and node.decay == 0
        ]
        sizes = [log_size(value) for value in heavy if value is not None and self.method != "cdf"]
        return max(sizes, default=-math.inf)

    @cached_property
    def _resonances(self) -> list[float]:
        return sorted({frequency for node in self.node.walk() for frequency in node.ringing()})

    def resonances(self) -> Sequence[float]:
        return self._resonances

    def kinks(self, horizon: Fraction, order: int, precise: bool, effort: int) -> Expansion | None:
        if self.node.unit == 0:
            return None
        budget = Budget(300_000, 3_000_000) if effort == 1 else Budget(10_000_000, 30_000_000)
        frame = frame_for(self.node, horizon, order, precise, budget)
        found = self.node.expansion(frame)
        if budget.reached + 1 < order:
            found = found.within(frame.extended(order=math.ceil(budget.reached) + 1 - order))
        return found if self.method == "pdf" else found.scaled(1 if self.method == "cdf" else -1, 1)


class _WithoutAtom(Node):
    def __init__(self, whole: Node) -> None:
        self.whole, self.parts, self.scale, self.high = whole, (whole,), whole.scale, whole.high
        self.is_defective = whole.is_defective

    def _remainder(self, s: Any, k: int) -> Any:
        return self.whole.beyond_atom(s)

    def expansion(self, frame: Frame) -> Expansion:
        return self.whole.expansion(frame).without_atom()


def density_part(node: Node) -> Node:
    """The law less such atoms as its structure shows. Inversion would only have to cancel them."""
    if isinstance(node, Sum) and any(part.is_atomic for part in node.parts):
        rest = summed(part for part in node.parts if not part.is_atomic)
        return Sum([density_part(rest), *(part for part in node.parts if part.is_atomic)])
    if isinstance(node, Mix) and any(part.is_atomic and part.high for part in node.walk()):
        kept = [
            (p, density_part(part))
            for p, part in zip(node.probs, node.parts, strict=True)
            if not part.is_atomic
        ]
        return Mix(*zip(*kept, strict=True))
    return _WithoutAtom(node)


def frame_for(node: Node, horizon: Fraction, order: int, precise: bool, budget: Budget) -> Frame:
    """Delays are exact, unless there are many that floats must hold."""
    unit = Fraction(1) if node.unit == 0 else node.unit
    many = any(isinstance(part, Atoms) and len(part.values) > _FEW_ATOMS for part in node.walk())
    if unit is not None and (precise or not many or 4 * horizon < unit * MOST_TICKS):
        return Frame(unit, horizon, order, precise, False, budget)
    reach = max(float(horizon), node.scale)
    return Frame(Fraction(2) ** (math.frexp(reach)[1] - 57), horizon, order, precise, True, budget)
