"""The adjustment coefficient: the root other than 0 of E[exp(theta U)] = 1."""

from functools import cache

import sympy
from flint import arb

from symqueue.algebra.balls import BallRing, as_rational
from symqueue.algebra.named_number import NamedNumber
from symqueue.algebra.ring import tidy
from symqueue.algebra.taylor import taylor
from symqueue.errors import AccuracyError, UnsupportedError
from symqueue.laws.branching import BusyPeriod
from symqueue.numerics.precision import flint_precision
from symqueue.queues.walks.step import S, Step

_SEARCHES = 160
_LARGEST_FACTORED = 40


def adjustment_coefficient(step: Step) -> sympy.Expr:
    """It has the opposite sign to the drift."""
    if step.drift.is_zero:
        raise _none(step, "its drift is 0, so 0 is the only root")
    if step.drift.is_infinite:
        raise _none(step, "its mean is infinite")
    if step.is_normal:
        return -2 * step.drift / step.variance
    if step.symbols:
        return _symbolic(step)
    sign = 1 if step.drift < 0 else -1
    falling = step if sign > 0 else step.mirrored()
    if falling.never_rises:
        raise _none(step, "the walk never moves against its drift")
    low, high = _bracket(falling, step)
    for candidate in _candidates(falling):
        if candidate.is_real and low <= candidate.evalf(60) <= high:
            return sign * candidate
    if has_exponential_rise(falling) and not (closed := _past_exponential(falling)).atoms(sympy.Lambda):
        return sign * closed
    refined = cache(lambda bits: _refined(falling, high, bits))
    return NamedNumber("theta", r"\theta", repr(step), lambda bits: sign * refined(bits))


def has_exponential_rise(step: Step) -> bool:
    form = step.rational_up
    return bool(form and form.degree == 1 and form.top == 1)


def _past_exponential(step: Step) -> sympy.Expr:
    """rate (1 - sigma), where sigma is the chance that the dual queue's busy period ends."""
    rate = 1 / step.up._moment(1)
    return rate * (1 - BusyPeriod(rate, step.down)._closed_form(sympy.S.Zero))


def _none(step: Step, reason: str) -> UnsupportedError:
    return UnsupportedError(f"a step of {step} has no adjustment coefficient: {reason}")


def _equation(step: Step) -> tuple[sympy.Expr, bool] | None:
    """A polynomial in S with the root 0 divided out, and whether S is exp(span theta) and not theta."""
    up, down = step.rational_up, step.rational_down
    if up and down:
        gap = up.top.xreplace({S: -S}) * down.top - up.bottom.xreplace({S: -S}) * down.bottom
        return sympy.cancel(gap / S), False
    if step.lattice and max(atoms := step.lattice[1]) - min(atoms) <= _LARGEST_FACTORED:
        gap = sympy.Add(*(prob * S**value for value, prob in atoms.items())) - 1
        return sympy.cancel(gap * S ** max(0, -min(atoms)) / (S - 1)), True
    return None


def _candidates(step: Step) -> list[sympy.Expr]:
    """The roots that need no more than a square root."""
    polynomial, is_exponential = _equation(step) or (sympy.S.One, False)
    if not 0 < sympy.degree(polynomial, S) <= _LARGEST_FACTORED:
        return []
    factors = [f for f, _ in sympy.factor_list(sympy.numer(polynomial), S)[1] if 0 < sympy.degree(f, S) <= 2]
    roots = [root for factor in factors for root in sympy.roots(factor, S)]
    if not (is_exponential and step.lattice):
        return roots
    return [
        sympy.log(tidy(r) if r.free_symbols else r) / step.lattice[0]
        for r in roots
        if r.is_positive is not False
    ]


def _symbolic(step: Step) -> sympy.Expr:
    if step.never_rises or step.mirrored().never_rises:
        raise _none(step, "the walk only ever moves one way")
    equation = _equation(step)
    if equation and sympy.degree(equation[0], S) == 1:
        return _candidates(step)[0]
    if has_exponential_rise(step):
        return _past_exponential(step)
    raise UnsupportedError(
        f"the adjustment coefficient of {step} has no closed form; give the parameters numbers"
    )


def needs_negative_drift(step: Step) -> bool:
    """Whether the symbolic coefficient is right only for a walk that drifts down."""
    equation = _equation(step)
    return not step.is_normal and not (equation and sympy.degree(equation[0], S) == 1)


def _cumulant(step: Step, theta: sympy.Rational, bits: int) -> tuple[arb, arb]:
    """log E[exp(theta U)] and its slope."""
    value, slope = taylor(BallRing(bits), step.transform(S), S, -theta, 2)
    return value.log(), -slope / value


def _bracket(step: Step, shown: Step) -> tuple[sympy.Rational, sympy.Rational]:
    """Close bounds on the positive root, for a negative drift."""
    low, high, diverges = sympy.S.Zero, None, False
    edge = min(step.up._decay_rate, step.down._left_decay_rate)
    theta = sympy.Rational(
        (1 / sympy.sqrt(step.variance) if step.variance.is_positive else sympy.S.One).evalf(3)
    )
    with flint_precision(320):
        for _ in range(_SEARCHES):
            if theta >= edge:
                high, diverges = theta, True
            elif (value := _cumulant(step, theta, 320)[0]) < 0:
                low = theta
            elif value > 0:
                high, diverges = theta, False
            else:
                return theta * (1 - sympy.Rational(1, 10**40)), theta * (1 + sympy.Rational(1, 10**40))
            if high is not None and not diverges and high - low < low / 2**12:
                return low, high
            theta = 2 * theta if high is None else (low + high) / 2
    if not diverges:
        raise AccuracyError(f"the adjustment coefficient of {shown} could not be bracketed")
    if low == 0:
        raise _none(shown, "the tail against its drift is heavier than any exponential")
    raise _none(shown, f"E[exp(theta*step)] is still below 1 where it diverges, at {float(low):.6g}")


def _refined(step: Step, start: sympy.Rational, bits: int) -> arb:
    """Newton's method from the right, where convexity makes it converge, then a change of sign."""
    working, theta = bits + 160, start
    with flint_precision(working):
        for _ in range(60 + bits.bit_length()):
            value, slope = _cumulant(step, theta, working)
            moved = BallRing(working).element(theta) - value / slope
            theta, small = as_rational(moved), abs(value / slope) < abs(moved) * arb((1, -bits - 8))
            if small:
                gap = theta / 2 ** (bits + 2)
                if _cumulant(step, theta - gap, working)[0] < 0 < _cumulant(step, theta + gap, working)[0]:
                    return moved.mid() * arb(1, (1, -bits - 1))
    raise AccuracyError(f"could not find the adjustment coefficient of {step} to {bits} bits")
