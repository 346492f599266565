"""The maximum of the whole walk, which is the stationary wait, by the Wiener-Hopf factorisation."""

from functools import cache, cached_property

import sympy

from symqueue.algebra.balls import BallRing
from symqueue.algebra.named_number import NamedNumber
from symqueue.algebra.taylor import taylor
from symqueue.errors import UnsupportedError
from symqueue.laws.branching import BusyPeriod
from symqueue.laws.compose import Choice, RandomSum
from symqueue.laws.counts import Geometric
from symqueue.laws.discrete import Deterministic
from symqueue.laws.parameters import Conditions
from symqueue.laws.quantity import Quantity
from symqueue.queues.walks.adjustment import adjustment_coefficient, has_exponential_rise
from symqueue.queues.walks.roots import factors_on, real_factors, roots_against
from symqueue.queues.walks.step import Rational, S, Step

MAX_LATTICE_ROOTS = 120


class _Stationary(Quantity):
    def __init__(self, step: Step) -> None:
        self.step, self._symbols = step, step.symbols

    @cached_property
    def _decay_rate(self) -> sympy.Expr:
        """The adjustment coefficient, or where there is none, the service time's own rate."""
        try:
            return adjustment_coefficient(self.step)
        except UnsupportedError:
            return self.step.up._decay_rate

    def _converges_at(self, x: sympy.Expr) -> bool:
        return bool((self._decay_rate + x).evalf(30) > 0)


class RationalTime(_Stationary):
    """A wait or a sojourn whose transform is top/bottom, two polynomials in `S` that are 1 at 0."""

    def __init__(self, step: Step, top: sympy.Expr, bottom: sympy.Expr) -> None:
        super().__init__(step)
        self.top, self.bottom = top, bottom

    @property
    def _atom_at_zero(self) -> sympy.Expr:
        (above, first), (below, second) = _leading(self.top), _leading(self.bottom)
        return above / below if first == second else sympy.S.Zero

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return (self.top / self.bottom).xreplace({S: s})


class AfterRationalArrivals(_Stationary):
    """The wait when the interarrival transform is rational; `zeros` has a factor for each root but 0."""

    def __init__(self, step: Step, form: Rational, zeros: sympy.Expr) -> None:
        super().__init__(step)
        self.form, self.zeros = form, zeros

    @property
    def _atom_at_zero(self) -> sympy.Expr:
        """The limit of the transform at infinity, from the leading coefficients."""
        up, degree = self.step.up, self.form.degree
        top, bottom = (sympy.Poly(part, S).nth(degree) for part in (self.form.top, self.form.bottom))
        at_once = top * (1 - up.sf(0, digits=40)) if top else 0
        leading = _leading(self.zeros)[0]
        return (self.step.down._mean - up._mean) * leading * (-1) ** degree / (at_once - bottom)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        top, bottom = (part.xreplace({S: -s}) for part in (self.form.top, self.form.bottom))
        gap = self.step.down._mean - self.step.up._mean
        return sympy.Mul(gap, s, self.zeros.xreplace({S: s}), 1 / (top * self.step.up._at(s) - bottom))


class LatticeWait(_Stationary):
    """`span` times a count whose pgf is poles(1)/poles(z), where poles(0) = 1."""

    def __init__(self, step: Step, span: sympy.Expr, poles: sympy.Expr, degree: int) -> None:
        super().__init__(step)
        self.span, self.poles, self.degree = span, poles, degree

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self.poles.xreplace({S: sympy.S.One}) / self.poles.xreplace({S: sympy.exp(-self.span * s)})

    @cached_property
    def _ladder(self) -> Quantity:
        """A geometric number of new records, whose heights have the pgf 1 - poles(z)."""
        terms = cache(lambda bits: taylor(BallRing(bits), self.poles, S, 0, self.degree + 1))
        chances = {
            j: NamedNumber(f"h_{j}", f"h_{{{j}}}", repr(self.step), lambda bits, j=j: -terms(bits)[j])  # type: ignore[misc]
            for j in range(1, self.degree + 1)
        }
        height = Choice((chance, Deterministic(j * self.span)) for j, chance in chances.items())
        return RandomSum(Geometric(sympy.Add(*chances.values())), height)

    def _structure(self) -> Quantity:
        return self if self._symbols else self._ladder


def _leading(product: sympy.Expr) -> tuple[sympy.Expr, int]:
    """The leading coefficient and the degree of a product of polynomials in `S`, factor by factor."""
    factors = [sympy.Poly(factor, S) for factor in sympy.Mul.make_args(product)]
    return sympy.Mul(*(factor.LC() for factor in factors)), sum(factor.degree() for factor in factors)


def factorised(step: Step, conditions: Conditions) -> Quantity | None:
    """The stationary maximum, where one part of the step is rational or both lie on a small lattice."""
    up, down = step.rational_up, step.rational_down
    if up and up.degree:
        return RationalTime(step, up.bottom, _poles(step, up, conditions))
    if down and down.degree:
        _require_numbers(step, down.degree > 1)
        roots = roots_against(down, step.up, has_zero=True)
        zeros = real_factors(roots, "delta", repr(step)) if down.degree > 1 else sympy.S.One
        return AfterRationalArrivals(step, down, zeros)
    if step.lattice and max(atoms := step.lattice[1]) - min(atoms) <= MAX_LATTICE_ROOTS:
        gap = sympy.Add(*(prob * S ** (value - min(atoms)) for value, prob in atoms.items())) - S ** -min(
            atoms
        )
        poles = factors_on(sympy.cancel(gap / (S - 1)), lambda z: abs(z) > 1, conditions, "zeta")
        return LatticeWait(step, step.lattice[0], poles, max(atoms))
    return None


def _poles(step: Step, up: Rational, conditions: Conditions) -> sympy.Expr:
    if down := step.rational_down:
        gap = up.top * down.top.xreplace({S: -S}) - up.bottom * down.bottom.xreplace({S: -S})
        return factors_on(sympy.cancel(gap / S), lambda s: s.real < 0, conditions, "eta")
    if has_exponential_rise(step) and (step.symbols or step.down._closed_root(S, S, S) is not None):
        rate = 1 / step.up._moment(1)
        return 1 + S / (rate * (1 - BusyPeriod(rate, step.down)._closed_form(sympy.S.Zero)))
    _require_numbers(step, True)
    return real_factors(roots_against(up, step.down, has_zero=False), "eta", repr(step)).xreplace({S: -S})


def _require_numbers(step: Step, needed: bool) -> None:
    if needed and step.symbols:
        raise UnsupportedError(
            f"the roots for a step of {step} have no closed form; give the laws in numbers, "
            "or use kingman_approximation()"
        )
