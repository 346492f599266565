"""The maximum of the whole walk, which is the stationary wait, by the Wiener-Hopf factorisation."""

import sympy

from symqueue.errors import UnsupportedError
from symqueue.laws.branching import BusyPeriod
from symqueue.laws.parameters import Conditions
from symqueue.laws.quantity import Quantity
from symqueue.queues.walks.adjustment import has_exponential_rise
from symqueue.queues.walks.roots import factors_on, real_factors, roots_against
from symqueue.queues.walks.step import Rational, S, Step

MAX_LATTICE_ROOTS = 120


class RationalTime(Quantity):
    """A time whose transform is top/bottom, two polynomials in `S` that are 1 at 0."""

    def __init__(self, top: sympy.Expr, bottom: sympy.Expr, symbols: frozenset[sympy.Symbol]) -> None:
        self.top, self.bottom, self._symbols = top, bottom, symbols

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return (self.top / self.bottom).xreplace({S: s})

    def _converges_at(self, x: sympy.Expr) -> bool:
        from symqueue.queues.walks.exponential_sums import decay_rate

        return bool(-x < decay_rate(self))


class AfterRationalArrivals(Quantity):
    """The wait when the interarrival transform is rational; `zeros` has a factor for each root but 0."""

    def __init__(self, step: Step, form: Rational, zeros: sympy.Expr) -> None:
        self.step, self.form, self.zeros, self._symbols = step, form, zeros, step.symbols

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        top, bottom = (part.xreplace({S: -s}) for part in (self.form.top, self.form.bottom))
        gap = self.step.down._mean - self.step.up._mean
        return sympy.Mul(gap, s, self.zeros.xreplace({S: s}), 1 / (top * self.step.up._at(s) - bottom))

    def _converges_at(self, x: sympy.Expr) -> bool:
        return _before_the_pole(self.step, x)


class LatticeWait(Quantity):
    """`span` times a count whose pgf is poles(1)/poles(z)."""

    def __init__(self, step: Step, span: sympy.Expr, poles: sympy.Expr) -> None:
        self.step, self.span, self.poles, self._symbols = step, span, poles, step.symbols

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self.poles.xreplace({S: sympy.S.One}) / self.poles.xreplace({S: sympy.exp(-self.span * s)})

    def _converges_at(self, x: sympy.Expr) -> bool:
        return _before_the_pole(self.step, x)


def _before_the_pole(step: Step, x: sympy.Expr) -> bool:
    return step.up._finite_at(x) and bool(
        (step.up._transform_at(x) * step.down._transform_at(-x)).evalf(40) < 1
    )


def factorised(step: Step, conditions: Conditions) -> Quantity | None:
    """The stationary maximum, where one part of the step is rational or both lie on a small lattice."""
    up, down = step.rational_up, step.rational_down
    if up and up.degree:
        return RationalTime(up.bottom, _poles(step, up, conditions), step.symbols)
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
        return LatticeWait(step, step.lattice[0], poles)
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
