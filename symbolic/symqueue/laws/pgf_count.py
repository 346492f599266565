"""A count that a user gives by its generating function."""

import sympy

from symqueue.algebra.balls import evaluate
from symqueue.algebra.series import Ring, Series
from symqueue.algebra.taylor import NotAnalyticError, coefficients
from symqueue.errors import ParameterError, SymqueueError
from symqueue.laws.quantity import InfiniteMoment, Quantity

# No finite test tells a pgf from every other function. These many coefficients are looked at.
_CHECKED_WITH_NUMBERS = 48
_CHECKED_WITH_SYMBOLS = 4


class PgfCount(Quantity):
    _is_count = True

    def __init__(self, pgf: sympy.Expr, z: sympy.Symbol, what: str) -> None:
        self.expression, self.variable, self._description = pgf, z, what
        self._symbols = frozenset(pgf.free_symbols - {z})
        try:
            self._require_pgf()
        except NotAnalyticError as error:
            raise self._refusal(str(error)) from None

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return self.expression.xreplace({self.variable: z})

    def _series(self, ring: Ring, length: int) -> Series:
        try:
            return super()._series(ring, length)
        except NotAnalyticError:
            return [ring.one, *(ring.element(self._left_derivative(n)) for n in range(1, length))]

    def _left_derivative(self, n: int) -> sympy.Expr:
        """A coefficient at a branch point at 1, as a heavy tail has."""
        gap = sympy.Dummy("gap", positive=True)
        derivative = self.expression.diff(self.variable, n).xreplace({self.variable: 1 - gap})
        value = sympy.limit(derivative, gap, 0)
        if value.is_infinite:
            raise InfiniteMoment(f"moment {n} of {self._description} is infinite")
        return value / sympy.factorial(n)

    def _converges_at(self, z: sympy.Expr) -> bool:
        """A series with positive terms is real, and rises, all the way out to its first singularity."""
        poles = [
            power.base
            for power in self.expression.atoms(sympy.Pow)
            if not power.exp.is_Integer or power.exp < 0
        ]
        bases = poles + [log.args[0] for log in self.expression.atoms(sympy.log)]
        for base in bases:
            crossings = sympy.solveset(base, self.variable, sympy.Interval.Lopen(1, z))
            if crossings != sympy.S.EmptySet:
                return False
        return True

    def _refusal(self, why: str) -> SymqueueError:
        return ParameterError(f"{self._description}, {self.expression}, is not a pgf: {why}")

    def _require_pgf(self) -> None:
        z, pgf = self.variable, self.expression
        mass = pgf.xreplace({z: sympy.S.One})
        if mass.has(sympy.nan, sympy.zoo):
            mass = coefficients(pgf, z, 1, 0)[0]
        if mass != 1 and sympy.simplify(mass) != 1:
            raise self._refusal(f"at {z} = 1 it is {mass}, not 1")
        if pgf.is_polynomial(z) and not self._symbols:
            terms = sympy.Poly(pgf, z).all_coeffs()[::-1]
        else:
            terms = coefficients(pgf, z, 0, _CHECKED_WITH_SYMBOLS if self._symbols else _CHECKED_WITH_NUMBERS)
        for n, term in enumerate(terms):
            if (evaluate(term, 3) if term.is_number else term).is_nonnegative is False:
                raise self._refusal(f"its coefficient of {z}**{n} is {term}")
        total = sympy.Add(*terms)
        if total.is_number and evaluate(total - 1, 3).is_positive:
            raise self._refusal(f"its first {len(terms)} coefficients sum to more than 1")
        if not self._symbols and pgf.is_rational_function(z):
            below = sympy.Poly(sympy.denom(sympy.cancel(pgf)), z).sqf_part()
            if below.degree() > 0 and any(abs(root) <= 1 for root in below.nroots(30, 500)):
                raise self._refusal("it has a pole in the unit disc")
