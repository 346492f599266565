"""The number that the nth departure of an M/G/1 queue leaves behind."""

from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from symqueue.algebra import series
from symqueue.algebra.ring import exactly
from symqueue.algebra.series import Element, Ring, Series
from symqueue.algebra.taylor import taylor
from symqueue.algebra.textbook import textbook_form
from symqueue.queues.model import ModelQuantity

if TYPE_CHECKING:
    from symqueue.queues.mg1 import MG1


class AfterDeparture(ModelQuantity):
    """X_n from X_0 = initial. Its pgf obeys P_{m+1}(z) = (P_m(z) - (1 - z) P(X_m = 0)) a(z)/z."""

    def __init__(self, queue: "MG1", n: int, initial: int) -> None:
        name = f"number_after_departure({n}, initial={initial})"
        super().__init__(queue, name, f"the number left by departure {n}", is_count=True)
        self._queue, self._n, self._initial = queue, n, initial

    def _emptiness(self, ring: Ring) -> Series:
        """P(X_m = 0) for m < n: the coefficients of Z(t)**initial/(1 - Z(t)).

        They are found for a(z)/a(0), whose series is often rational, and then scaled by a(0)**m.
        """
        n, z = self._n, sympy.Dummy("z")
        if n <= self._initial:
            return [ring.zero] * n
        arrivals = taylor(ring, self._queue._arrivals(z), z, 0, n)
        root = series.revert(ring, [ring.zero, *series.reciprocal(ring, ring.monic(arrivals), n)], n)
        renewals = series.reciprocal(ring, [ring.one, *(-value for value in root[1:])], n)
        shape = ring.product(series.whole_power(ring, root, self._initial, n), renewals, n)
        return [value * arrivals[0] ** m for m, value in enumerate(shape)]

    @cached_property
    def _exact_emptiness(self) -> list[sympy.Expr]:
        return exactly(lambda ring: [textbook_form(ring, value) for value in self._emptiness(ring)])

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        arrivals, n = self._queue._arrivals(z), self._n
        if n == 0:
            return z**self._initial
        if self._initial == 0:
            # The first service is alike from 0 and from 1.
            start, emptiness = 1, [0, *self._exact_emptiness[1:]]
        else:
            start, emptiness = self._initial, self._exact_emptiness
        returns = sympy.Add(
            *(p * arrivals ** (n - m) / z ** (n - m) for m, p in enumerate(emptiness) if p != 0)
        )
        return z ** (start - n) * arrivals**n - (1 - z) * returns

    def _series(self, ring: Ring, length: int) -> Series:
        z = sympy.Dummy("z")
        start = taylor(ring, z**self._initial, z, 1, length)
        if self._n == 0 or length == 1:
            return start
        step = taylor(ring, self._queue._arrivals(z) / z, z, 1, length)
        powers = [step]
        while len(powers) < self._n:
            powers.append(ring.product(powers[-1], step, length))
        free, emptiness = ring.product(start, powers[-1], length), self._emptiness(ring)
        returns = [ring.dot(emptiness, [power[k] for power in reversed(powers)]) for k in range(length - 1)]
        return [free[0], *(a + b for a, b in zip(free[1:], returns, strict=True))]

    def _probability(self, ring: Ring, n: int) -> Element:
        """Step the chain. Only states up to n plus the steps still to come can end at n."""
        z, reach = sympy.Dummy("z"), n + self._n + 1
        if self._initial >= reach:
            return ring.zero
        arrivals = taylor(ring, self._queue._arrivals(z), z, 0, reach)
        shape = ring.monic(arrivals)
        states = series.padded(ring, [ring.zero] * self._initial + [ring.one], reach)
        for _ in range(self._n):
            states = ring.product([states[0] + states[1], *states[2:]], shape, len(states) - 1)
        return states[n] * arrivals[0] ** self._n

    def _converges_at(self, z: sympy.Expr) -> bool:
        return self._n == 0 or self._queue.service._finite_at(self._queue.arrival_rate * (1 - z))
