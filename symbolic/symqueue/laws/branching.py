"""Busy periods: work that brings more work while it is being done."""

import sympy

from symqueue.algebra import series
from symqueue.algebra.balls import evaluate
from symqueue.algebra.fixed_point import CountRoot, FixedPoint, TimeRoot
from symqueue.algebra.series import Element, Ring, Series
from symqueue.algebra.taylor import taylor
from symqueue.errors import ParameterError
from symqueue.laws.compose import Composite
from symqueue.laws.counts import Arrivals
from symqueue.laws.quantity import InfiniteMoment, Quantity
from symqueue.laws.standin import resolved, unfolded


class _Root(Composite):
    """Its transform is a root at any load. From load 1 its moments are infinite; above, it is defective."""

    _is_composite = False
    load: sympy.Expr

    def _total_mass(self) -> sympy.Expr:
        return self._formula(self._origin) if (self.load - 1).is_extended_positive else sympy.S.One

    def _series(self, ring: Ring, length: int) -> Series:
        if length > 1 and (1 - self.load).is_extended_positive is False:
            raise InfiniteMoment(f"a busy period has an infinite mean at load {self.load}")
        return self._series_at(ring, self._origin, length)

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        root = self._transform_at(centre)
        return [ring.element(root), *(self._reverted(ring, centre, root, length)[1:] if length > 1 else [])]

    def _reverted(self, ring: Ring, centre: sympy.Expr, root: sympy.Expr, length: int) -> Series:
        raise NotImplementedError

    def _converges_at(self, x: sympy.Expr) -> bool:
        """Beyond its branch point the root is complex, or belongs to another branch."""
        if not self._equation_converges(x, sympy.S.One):
            return False
        try:
            root = evaluate(self._formula(x), 15)
        except ParameterError:
            return False
        return bool(root.is_real and root.is_positive) and self._equation_converges(x, root)

    def _equation_converges(self, x: sympy.Expr, root: sympy.Expr) -> bool:
        raise NotImplementedError


class BusyPeriod(_Root):
    """One `service`, and those of all who arrive at `rate` until no work is left."""

    def __init__(self, rate: sympy.Expr, service: Quantity) -> None:
        super().__init__(rate, service, is_count=False)
        self.rate, self.service = rate, service
        self.load = resolved(rate * service._mean)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        closed = self.service._closed_root(self.rate, sympy.S.One, s)
        if closed is not None:
            return closed
        w, x = _bound_variables(self.service, "w", "s")
        return TimeRoot(sympy.Lambda((w, x), self.service._closed_form(x + self.rate * (1 - w))), s)

    def _reverted(self, ring: Ring, centre: sympy.Expr, root: sympy.Expr, length: int) -> Series:
        """Rosenkrantz (4): the transform is S*(alpha), where s = alpha - rate + rate S*(alpha)."""
        alpha = sympy.Dummy("alpha")
        exponent = alpha - self.rate + self.rate * self.service._at(alpha)
        start = centre + self.rate * (1 - root)
        inverse = series.revert(ring, taylor(ring, exponent, alpha, start, length), length)
        inverse[1] = ring.lowest_terms(inverse[1] - 1)
        return series.scaled(inverse, -ring.element(1 / self.rate))

    def _equation_converges(self, x: sympy.Expr, root: sympy.Expr) -> bool:
        return self.service._finite_at(x + self.rate * (1 - root))


class Progeny(_Root):
    """One individual and all its descendants, when each has `offspring` children."""

    def __init__(self, offspring: Quantity) -> None:
        super().__init__(offspring, is_count=True)
        self.offspring = offspring
        self.load = resolved(offspring._mean)

    def _formula(self, y: sympy.Expr) -> sympy.Expr:
        offspring = self.offspring
        if isinstance(offspring, Arrivals) and offspring.batch is None:
            closed = offspring.time._closed_root(offspring.rate, y, sympy.S.Zero)
            if closed is not None:
                return closed
        w, x = _bound_variables(offspring, "w", "y")
        return CountRoot(sympy.Lambda((w, x), x * offspring._closed_form(w)), y)

    def _transform_at(self, y: sympy.Expr) -> sympy.Expr:
        return y if y == 0 else super()._transform_at(y)

    def _reverted(self, ring: Ring, centre: sympy.Expr, root: sympy.Expr, length: int) -> Series:
        """Baccelli and Makowski, Lemma 4: Z is the inverse of z/a(z)."""
        z = sympy.Dummy("z")
        return series.revert(ring, taylor(ring, z / self.offspring._at(z), z, root, length), length)

    def _probability(self, ring: Ring, n: int) -> Element:
        """Lagrange inversion: 1/n times the coefficient of z**(n - 1) in a(z)**n."""
        if n == 0:
            return ring.zero
        children = self.offspring._series_at(ring, sympy.S.Zero, n)
        return series.whole_power(ring, ring.monic(children), n, n)[n - 1] * children[0] ** n / n

    def _equation_converges(self, x: sympy.Expr, root: sympy.Expr) -> bool:
        return self.offspring._finite_at(root)


class DelayCycle(Composite):
    """An `initial` delay, followed by the `busy` period of each customer who arrived during it."""

    def __init__(self, initial: Quantity, busy: BusyPeriod) -> None:
        super().__init__(initial, busy, is_count=False)
        self.initial, self.busy = initial, busy

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        inner, root = sympy.Dummy("inner"), self.busy._at(s)
        # By the busy period's own equation, a service stretched in this way is a busy period.
        formula = unfolded(self.initial._at(inner)).xreplace({unfolded(self.busy.service._at(inner)): root})
        return formula.xreplace({inner: s + self.busy.rate * (1 - root)})

    def _total_mass(self) -> sympy.Expr:
        return self.initial._transform_at(self.busy.rate * (1 - self.busy._total_mass()))

    def _converges_at(self, s: sympy.Expr) -> bool:
        busy = self.busy
        return busy._finite_at(s) and self.initial._finite_at(s + busy.rate * (1 - busy._transform_at(s)))


def _bound_variables(inner: Quantity, *names: str) -> list[sympy.Symbol]:
    """Dummies with fixed identities, so that two copies of a root are equal, but nested roots differ."""
    depth = len(inner._closed_form(sympy.Dummy()).atoms(FixedPoint))
    return [sympy.Dummy(name, dummy_index=index) for index, name in enumerate(names, 2 * depth + 1)]
