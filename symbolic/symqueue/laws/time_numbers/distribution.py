"""Values of the density, the distribution function and the tail of a time, as balls."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import arb

from symqueue.errors import AccuracyError
from symqueue.laws.time_numbers.atoms import Atoms
from symqueue.laws.time_numbers.combined import closed_value
from symqueue.laws.time_numbers.curves import Curve, frame_for
from symqueue.laws.time_numbers.node import Node
from symqueue.laws.time_numbers.sawtooth import at_phase
from symqueue.numerics.ball_arrays import log_size
from symqueue.numerics.inversion import Inversion
from symqueue.numerics.kink_terms import KinkTerms
from symqueue.numerics.kinks import Budget, Expansion
from symqueue.numerics.precision import flint_precision

_MOST_LATTICE_POINTS = 100_000
_MOST_TEETH = 100
_NEAREST, _FURTHEST = Fraction(1, 10**280), Fraction(10**280)


class Distribution:
    """Accuracy is asked for by two logarithms: of a relative error, and of an error that is small enough."""

    low: Any
    high: Any
    scale: float
    decay: float = 0.0
    # Atoms lie at `low` plus multiples of this.
    unit: Fraction | None = None

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        raise NotImplementedError

    def corners(self) -> list[Fraction]:
        """Where a quadrature should split: the kinks, and a point in the bulk."""
        raise NotImplementedError

    def atoms(self) -> Iterable[tuple[Fraction, arb]]:
        """The atom at the end of a law that otherwise has a density."""
        return ()


def _widest(node: Node) -> Any:
    return node.high if isinstance(node, Atoms) else 0


class OneSided(Distribution):
    def __init__(self, node: Node) -> None:
        self.low, self.node = node.lowered()
        self.high, self.scale = self.low + self.node.high, self.node.scale
        self._trusted = max(part.trusted for part in node.walk())
        self._inversions: dict[Any, Inversion] = {}

    @property
    def decay(self) -> float:  # type: ignore[override]
        return self.node.decay

    @property
    def unit(self) -> Fraction | None:  # type: ignore[override]
        return self.node.unit

    def corners(self) -> list[Fraction]:
        found = {Fraction(0)}
        for part in self.node.walk():
            found |= {x + unit for x in found for unit in part.units() if unit}
        return [self.low + x for x in found | {Fraction(self.scale)}]

    def atoms(self) -> Iterable[tuple[Fraction, arb]]:
        return [] if self.node.atom() == 0 else [(self.low, self.node.atom())]

    def leading_order(self) -> Any:
        """The a for which the density starts like t**(a - 1), if it is at most 1."""
        frame = frame_for(self.node, Fraction(0), 1, True, Budget(1000, 10_000))
        return min(self.node.expansion(frame).without_atom().rows, default=math.inf)

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        node, t = self.node, t - self.low
        if node.is_atomic and node.unit and t > 0:
            t -= t % node.unit
        if t < 0 or t >= node.high or (method == "pdf" and node.is_atomic):
            return arb(int(method == ("sf" if t < 0 else "cdf")))
        for doubling in range(9):
            with flint_precision(math.ceil(48 - 1.5 * relative) << doubling):
                found = self._exactly(method, t)
            if found is None:
                break
            if found.mid() == arb("inf") or log_size(found.rad()) <= max(floor, log_size(found) + relative):
                return found
            # What a finite formula leaves indistinguishable from 0 at such a precision is a root of it.
            if doubling == 8 and found.contains(0) and log_size(found.rad()) < -10_000:
                return arb(0)
        if t == 0:
            raise AccuracyError(
                "the value at the lower end of the law could not be found; try a point above it"
            )
        if method == "pdf" and node.unit != 0 and not any(a <= t < b for a, b in node.support(t)[1]):
            return arb(0)
        if not _NEAREST <= t <= _FURTHEST:
            return self._beyond_floats(method, t, relative, floor)
        if node.unit and t > _MOST_TEETH * node.unit:
            lattice = at_phase(node, node.unit, t % node.unit, method == "pdf")
            if lattice is not None:
                if method == "pdf" and t % node.unit == 0 and node.unit == max(map(_widest, node.walk())):
                    return arb(0)  # Only a rest of length 0 ends there.
                return Inversion(Curve(lattice, method, node.unit)).value(t, relative, floor)
        found = self._inversion(method, t).value(t, relative, floor)
        if max(floor, log_size(found)) < self._trusted:
            raise AccuracyError("the value is far below 1e-300, and too small to be found to so many digits")
        return found

    def _beyond_floats(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        """Between the value at the edge of what inversion reaches, and the limit."""
        if t < _NEAREST:
            edge, limit = (
                self.value(method, self.low + x, relative - 1, floor - 1) for x in (_NEAREST, Fraction(0))
            )
        else:
            edge, limit = (
                self.value(method, self.low + _FURTHEST, relative - 1, floor - 1),
                arb(int(method == "cdf")),
            )
        if log_size((edge - limit).abs_upper()) <= max(floor, log_size(edge) + relative):
            return edge.union(limit)
        raise AccuracyError(
            "the law still changes within 1e-280 of its least value, or beyond 1e280; "
            "use another unit of time"
        )

    def _inversion(self, method: str, t: Fraction) -> Inversion:
        node, span = self.node, None
        if node.is_atomic and node.unit:
            widest = max(map(_widest, node.walk()))
            span = node.unit if min(t, 10 * widest) < _MOST_LATTICE_POINTS * node.unit else None
        if (method, span) not in self._inversions:
            self._inversions[method, span] = Inversion(Curve(node, method, span))
        return self._inversions[method, span]

    def _exactly(self, method: str, t: Fraction) -> arb | None:
        """From a closed form, or from an expansion that leaves nothing out."""
        node = self.node
        found = closed_value(node, method, t)
        if found is not None or not (t == 0 or (node.is_polynomial and node.unit)):
            return found
        budget = Budget(300_000, 1_000_000)
        frame = frame_for(node, t, 1 if t == 0 else 10**6, True, budget)
        terms = node.expansion(frame)
        if budget.reached < math.inf:
            return None
        if method != "pdf":
            terms = terms.scaled(1, 1) if method == "cdf" else terms.tail()
        return KinkTerms(Expansion(frame, terms.rows.items()), 0).value(t)
