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
from symqueue.queues.plain import Plain


@node_of.register
def _(wait: AdmittedWait, compile: Compiler) -> Node:
    room, service = wait.room, compile(wait.room.service)
    if room.capacity == 1 or not service.high:
        return point(Fraction(0))
    if number(room.rate * service.mean) < 1:
        unbounded = compile(Plain(room.rate, room.service).workload())
        # Chernoff's bound on the chance that an unbounded queue holds K, with room for its constant.
        filled = 100 - room.capacity * math.log1p(0.99 * unbounded.decay / float(number(room.rate)))
        if filled < -760 - ctx.prec:
            unbounded.trusted = filled + ctx.prec
            return unbounded
    return RoomWait(room, service)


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
        # The lengths to try for the endless series.
        self._beyond = self.size // 8 + 100, 2 * self.size + 400
        self._tables: dict[Any, Any] = {}

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        return self.service.decay

    def _weights(self, wanted: int) -> list[arb]:
        """They come with an absolute error, so the precision rises until the least is accurate too."""
        if self._known[0] < ctx.prec or len(self._known[1]) < wanted:
            length, accuracy = max(wanted, self.size + self._beyond[0]), max(128, ctx.prec)
            for spare in (64, 256, 1024, 2048, 8192):
                with flint_precision(accuracy + spare):
                    crossings = renewal_sequence(BallRing(ctx.prec), self.room.arrivals, length - 1)
                    self._known = accuracy, [arb(1), crossings[0] - 1, *crossings[1:]]
                if crossings[-1].rel_accuracy_bits() >= accuracy:
                    break
        return self._known[1][:wanted]

    def _cached(self, name: Any, s: Any, compute: Any) -> Any:
        key = name, ctx.prec, type(s)
        if key not in self._tables:
            self._tables[key] = compute()
        return self._tables[key]

    def atom(self) -> arb:
        return self._cached("atom", None, lambda: 1 / sum(self._weights(self.size)))

    def _series(self, weights: list[arb], s: Any) -> _Series:
        """`weights` over the first of them, as the terms of a series."""
        radius = ((weights[0] / weights[-1]) ** (arb(1) / (len(weights) - 1))).mid()
        terms, factor = [], 1 / weights[0]
        for weight in weights:
            terms.append(weight * factor)
            factor *= radius
        return _Series(type(s).of(terms), radius, log_size(max(term.mid() for term in terms)))

    def _summed(self, series: _Series, x: Any, *, is_endless: bool = False) -> Any:
        """Only as many terms as matter, with a bound on the rest."""
        x = x / series.radius
        length = len(series.terms)
        sizes = x.log_sizes() + (5 / length if is_endless else 0)
        needed = np.where(sizes < 0, (x.depth() + series.largest + 10) / -sizes, length)
        counts = np.minimum(4 ** np.ceil(np.log2(np.nan_to_num(needed, nan=1) + 8) / 2), length).astype(int)
        found = x.constant(math.nan)
        for count in np.unique(counts).tolist():
            chosen = (counts == count) & ((sizes < 0) | (not is_endless))
            if not chosen.any():
                continue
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
        service, z, weights = self.service.transform(s), 1 - s / rate, self._weights(size)
        unbounded = 1 / (1 - self.service.tail(s) * rate)
        # Small constants go inside the powers that they offset, which floats could not hold alone.
        ahead = (service * (weights[-1] * empty) ** (arb(1) / (size - 1))) ** (size - 1)
        ratio = (service / z * empty ** (arb(1) / (size - 1))) ** (size - 1) / z
        forward = self._cached("forward", s, lambda: self._series(weights, s))
        backward = self._cached("backward", s, lambda: self._series(weights[::-1], s))
        inner = z.log_sizes() < log_size(forward.radius)
        finite = ratio.replaced(inner, ratio[inner] * self._summed(forward, z[inner]))
        finite = finite.replaced(~inner, (ahead / z)[~inner] * self._summed(backward, 1 / z[~inner]))
        found = unbounded * (empty - ratio * service) + finite
        poor = ~(ratio.log_sizes() + service.log_sizes() < 3) & (z.log_sizes() < log_size(forward.radius) + 1)
        for beyond in self._beyond:
            if not poor.any():
                break
            later = self._weights(size + beyond)[size:]
            series = self._cached(beyond, s, lambda later=later: self._series(later, s))
            rest = self._summed(series, z[poor], is_endless=True) * (later[0] / weights[-1])
            other = unbounded[poor] * empty - ahead[poor] * rest
            errors = other.log_errors()
            better = (errors < np.inf) & ~(found[poor].log_errors() < errors)
            found = found.replaced(np.flatnonzero(poor)[better], other[better])
            poor[poor] = (errors < np.inf) & (
                found[poor].log_errors() > np.maximum(other.log_sizes(), 0) - s.depth() + 15
            )
        return found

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
