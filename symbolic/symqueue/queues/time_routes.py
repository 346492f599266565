"""Numeric routes for the times that only queues have."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx

from symqueue.algebra.balls import BallRing
from symqueue.laws.skip_free import renewal_sequence
from symqueue.laws.time_numbers.atoms import point
from symqueue.laws.time_numbers.node import Node, number
from symqueue.laws.time_numbers.structure import Compiler, node_of
from symqueue.numerics.ball_arrays import log_size
from symqueue.numerics.kinks import Expansion, Frame, total
from symqueue.numerics.precision import flint_precision
from symqueue.queues.finite_room import AdmittedWait, FiniteRoom


@node_of.register
def _(wait: AdmittedWait, compile: Compiler) -> Node:
    service = compile(wait.room.service)
    return RoomWait(wait.room, service) if wait.room.capacity > 1 and service.high else point(Fraction(0))


class _Series(NamedTuple):
    """A power series in x/`radius`, scaled to stay within floats, and the logarithm of its largest term."""

    terms: Any
    radius: arb
    largest: float


class RoomWait(Node):
    """The wait of an admitted customer, with room for K.

    With z = 1 - s/rate, U the transform of the unbounded wait over its chance of 0, and w the weights of
    the unbounded chain of departures, the transform is in proportion to both

        U (1 - (S/z)**K) + S**(K - 1) (w[K - 1]/z + ... + w[0]/z**K)    and
        U - S**(K - 1) (w[K] + w[K + 1] z + ...).

    The first cancels where |z| < |S|, and there the second converges.
    """

    def __init__(self, room: FiniteRoom, service: Node) -> None:
        self.room, self.service, self.parts, self.size = room, service, (service,), room.capacity
        self.high = (self.size - 1) * service.high
        load = float(number(room.rate * service.mean))
        self.scale = service.scale * (min(self.size - 1, 1 / (1 - load)) if load < 1 else self.size - 1)
        self._known: tuple[int, list[arb]] = 0, []
        self._tables: dict[Any, Any] = {}

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        return self.service.decay

    def _weights(self, length: int) -> list[arb]:
        if self._known[0] < ctx.prec or len(self._known[1]) < length:
            bits = 1 << (ctx.prec + 16).bit_length()
            with flint_precision(bits):
                crossings = renewal_sequence(BallRing(bits), self.room.arrivals, length - 1)
                self._known = bits - 16, [arb(1), crossings[0] - 1, *crossings[1:]]
        return self._known[1][:length]

    def _cached(self, name: str, s: Any, compute: Any) -> Any:
        key = name, ctx.prec, type(s)
        if key not in self._tables:
            self._tables[key] = compute()
        return self._tables[key]

    def atom(self) -> arb:
        return self._cached("atom", None, lambda: 1 / sum(self._weights(self.size)))

    def _series(self, weights: list[arb], s: Any) -> _Series:
        """`weights` over w[K - 1], as the terms of a series."""
        radius = ((weights[0] / weights[-1]) ** (arb(1) / (len(weights) - 1))).mid()
        terms, factor = [], 1 / self._weights(self.size)[-1]
        for weight in weights:
            terms.append(weight * factor)
            factor *= radius
        return _Series(type(s).of(terms), radius, log_size(max(term.mid() for term in terms)))

    def _summed(self, series: _Series, x: Any, *, is_endless: bool) -> Any:
        """Only as many terms as matter, with a bound on the rest."""
        x = x / series.radius
        length = len(series.terms)
        sizes = x.log_sizes() + (5 / length if is_endless else 0)
        needed = np.where(sizes < 0, (x.depth() + series.largest + 10) / -sizes, length)
        counts = np.minimum(4 ** np.ceil(np.log2(np.nan_to_num(needed, nan=1) + 8) / 2), length).astype(int)
        found = x.constant(math.nan)
        for count in np.unique(counts).tolist():
            chosen = (counts == count) & ((sizes < 0) | (not is_endless))
            value = x[chosen].polynomial(series.terms[:count])
            if is_endless or count < length:
                rest = series.largest + count * sizes[chosen] - np.log(-np.expm1(sizes[chosen]))
                value = value.widened(rest)
            found = found.replaced(chosen, value)
        return found

    def _remainder(self, s: Any, k: int) -> Any:
        if k:
            return super()._remainder(s, k)
        size, rate, empty = self.size, number(self.room.rate), self.atom()
        service, z = self.service.transform(s), 1 - s / rate
        unbounded = 1 / (1 - self.service.tail(s) * rate)
        # Small constants go inside the powers that they offset, which floats could not hold alone.
        ahead = (service * (self._weights(size)[-1] * empty) ** (arb(1) / (size - 1))) ** (size - 1)
        full = (service / z * empty ** (arb(1) / size)) ** size
        below = self._cached("below", s, lambda: self._series(self._weights(size)[::-1], s))
        found = unbounded * (empty - full) + ahead * self._summed(below, 1 / z, is_endless=False) / z
        cancels = ~(size * (service.log_sizes() - z.log_sizes()) < 3) & (z.log_sizes() < 700)
        if not cancels.any():
            return found
        above = self._cached("above", s, lambda: self._series(self._weights(3 * size + 100)[size:], s))
        other = unbounded[cancels] * empty - ahead[cancels] * self._summed(above, z[cancels], is_endless=True)
        errors = other.log_errors()
        better = (errors < np.inf) & ~(found[cancels].log_errors() < errors)
        return found.replaced(np.flatnonzero(cancels)[better], other[better])

    def expansion(self, frame: Frame) -> Expansion:
        size, rate, service = self.size, number(self.room.rate), self.service.expansion(frame)
        inverse = frame.at_origin(lambda n: (n + 1, -(rate ** (n + 1))))
        found = total(frame, service.tail().scaled(rate).powers())
        if size <= frame.order:
            found = found * (frame.term() + ((service * inverse) ** size).scaled(-1))
        terms = zip(inverse.powers(), self._weights(size)[::-1], strict=False)
        last = total(frame, ((power * inverse).scaled(weight * self.atom()) for power, weight in terms))
        return found.scaled(self.atom()) + service ** (size - 1) * last

    def ringing(self) -> Iterable[float]:
        return self.service.peaks
