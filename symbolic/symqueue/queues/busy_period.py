"""The length of an M/G/1 busy period, and the number served in it."""

from typing import TYPE_CHECKING

import sympy

from symqueue.algebra import series
from symqueue.algebra.balls import evaluate
from symqueue.algebra.series import Element, Ring, Series
from symqueue.algebra.taylor import taylor
from symqueue.errors import ParameterError
from symqueue.laws.parameters import Conditions
from symqueue.laws.quantity import InfiniteMoment
from symqueue.queues.model import ModelQuantity

if TYPE_CHECKING:
    from symqueue.queues.mg1 import MG1


class _Branching(ModelQuantity):
    """Its transform is a root at any load. From load 1 its moments are infinite; above, it is defective."""

    def __init__(self, queue: "MG1", name: str, description: str, *, is_count: bool) -> None:
        super().__init__(queue, name, description, is_count=is_count)
        self._queue = queue
        self.conditions += queue._stability

    @property
    def _transform_conditions(self) -> Conditions:
        return self._queue.conditions

    def _total_mass(self) -> sympy.Expr:
        defective = (self._queue.load - 1).is_extended_positive
        return self._formula(self._origin) if defective else sympy.S.One

    def _series(self, ring: Ring, length: int) -> Series:
        if length > 1 and self._queue._is_unstable:
            raise InfiniteMoment(f"{self._description} has an infinite mean at load {self._queue.load}")
        return [ring.one, *self._reverted(ring, length)[1:]] if length > 1 else [ring.one]

    def _reverted(self, ring: Ring, length: int) -> Series:
        raise NotImplementedError

    def _converges_at(self, x: sympy.Expr) -> bool:
        """Beyond its branch point the root is complex, or belongs to another branch."""
        queue = self._queue
        try:
            root = evaluate(self._formula(x), 15)
        except ParameterError:
            return False
        if not (root.is_real and root.is_positive):
            return False
        shift = 0 if self._is_count else x
        return queue.service._finite_at(shift + queue.arrival_rate * (1 - root))


class BusyPeriod(_Branching):
    def __init__(self, queue: "MG1") -> None:
        super().__init__(queue, "busy_period", "the busy period", is_count=False)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self._queue.service._time_root(self._queue.arrival_rate, s)

    def _reverted(self, ring: Ring, length: int) -> Series:
        """Rosenkrantz (4): the transform is S*(alpha), where s = alpha - lam + lam S*(alpha)."""
        rate, alpha = self._queue.arrival_rate, sympy.Dummy("alpha")
        exponent = taylor(ring, alpha - rate + rate * self._queue.service._at(alpha), alpha, 0, length)
        inverse = series.revert(ring, exponent, length)
        inverse[1] = ring.lowest_terms(inverse[1] - 1)
        return series.scaled(inverse, -ring.element(1 / rate))


class ServedInBusyPeriod(_Branching):
    def __init__(self, queue: "MG1") -> None:
        super().__init__(queue, "served_in_busy_period", "the number served in a busy period", is_count=True)

    def _formula(self, y: sympy.Expr) -> sympy.Expr:
        return self._queue.service._count_root(self._queue.arrival_rate, y)

    def _reverted(self, ring: Ring, length: int) -> Series:
        """Baccelli and Makowski, Lemma 4: Z is the inverse of xi."""
        z = sympy.Dummy("z")
        return series.revert(ring, taylor(ring, z / self._queue._arrivals(z), z, 1, length), length)

    def _probability(self, ring: Ring, n: int) -> Element:
        """Lagrange inversion: 1/n times the coefficient of z**(n - 1) in a(z)**n."""
        if n == 0:
            return ring.zero
        z = sympy.Dummy("z")
        arrivals = taylor(ring, self._queue._arrivals(z), z, 0, n)
        return series.whole_power(ring, ring.monic(arrivals), n, n)[n - 1] * arrivals[0] ** n / n
