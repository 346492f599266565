"""What an expression must satisfy to be the transform of a time, and where it stops converging.

No finite test tells a transform from every other function. A fault that is reported is certain.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import sympy

from symqueue.algebra.balls import BallRing, evaluate
from symqueue.algebra.taylor import taylor
from symqueue.errors import SymqueueError, UnsupportedError
from symqueue.numerics.precision import flint_precision, private_context

# The signs of this many derivatives are checked: fewer, where SymPy must find each one.
_ELEMENTARY_ORDERS = 48
_OTHER_ORDERS = 4
_BITS = 400


def fault_of(expr: sympy.Expr, s: sympy.Symbol, moment: Callable[[int], sympy.Expr]) -> str | None:
    """Why `expr`, which is 1 at 0, is no transform; None if it passes every test."""
    mean = sympy.S.One
    with suppress(UnsupportedError):
        mean = moment(1)
        if mean.is_extended_negative or mean.is_extended_real is False:
            return f"its mean would be {mean} (for a moment generating function, change the variable's sign)"
        if mean.is_zero and sympy.simplify(expr) != 1:
            return "its mean would be 0, yet it is not always 0"
        if mean.is_finite and (variance := sympy.factor(moment(2) - mean**2)).is_extended_negative:
            return f"its variance would be {variance}"
    if expr.free_symbols != {s}:
        return None
    if expr.is_rational_function(s) and (fault := _rational_fault(expr, s)):
        return fault
    scale = sympy.Integer(2) ** -int(sympy.log(mean.evalf(), 2).evalf()) if mean.is_positive else sympy.S.One
    return _sign_fault(expr, s, [scale * sympy.Integer(4) ** power for power in range(-2, 6)])


def _rational_fault(expr: sympy.Expr, s: sympy.Symbol) -> str | None:
    above, below = (sympy.Poly(part, s) for part in sympy.fraction(sympy.cancel(expr)))
    if above.degree() > below.degree():
        return "it grows without bound"
    poles = [complex(root) for root in below.sqf_part().nroots(30, 2000)] if below.degree() else []
    nearest = max((pole.real for pole in poles), default=-1)
    if nearest >= 0:
        return "it has a pole whose real part is not negative"
    if poles and not any(pole.imag == 0 and pole.real >= nearest * (1 + 1e-12) for pole in poles):
        return "its poles nearest to the imaginary axis are complex, so its density would turn negative"
    return None


def _sign_fault(expr: sympy.Expr, s: sympy.Symbol, points: list[sympy.Expr]) -> str | None:
    """By Bernstein's theorem, the derivatives of a transform alternate in sign at every positive s."""
    is_elementary = all(isinstance(f, sympy.exp | sympy.log) for f in expr.atoms(sympy.Function))
    for point in points:
        value = expr.subs(s, point).evalf(30)
        if value.is_infinite or (value.is_finite and abs(sympy.im(value)) > abs(value) / 10**20):
            return f"it is not a real number at {point}"
        if not value.is_real:
            continue
        with flint_precision(_BITS), suppress(SymqueueError):
            length = 1 + (_ELEMENTARY_ORDERS if is_elementary else _OTHER_ORDERS)
            for order, term in enumerate(taylor(BallRing(_BITS), expr, s, point, length)):
                if term * (-1) ** order < 0:
                    return f"derivative {order} has the wrong sign at {point}, so it has negative mass"
    return None


def nearest_singularity(expr: sympy.Expr, s: sympy.Symbol) -> sympy.Expr:
    """How far below 0 a transform stays finite: to the first zero of a denominator or under a root."""
    if expr.is_rational_function(s):
        expr = sympy.cancel(expr)
    if any(
        not isinstance(f, sympy.exp | sympy.log | sympy.cosh | sympy.sinh) for f in expr.atoms(sympy.Function)
    ):
        raise _unknown(expr)
    u = sympy.Dummy("u", positive=True)
    mirrored = expr.xreplace({s: -u})
    bases = {p.base for p in mirrored.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0)}
    bases |= {log.args[0] for log in mirrored.atoms(sympy.log)}
    if mirrored.has(sympy.I):
        raise _unknown(expr)
    zeros = [zero for base in bases if base.has(u) for zero in _positive_zeros(base, u, expr)]
    if any(zero.free_symbols for zero in zeros):
        return sympy.Min(*zeros)
    for zero in sorted(zeros, key=lambda zero: zero.evalf(30)):
        # A pole may be cancelled by the numerator.
        before, at = (evaluate(mirrored.subs(u, _near(zero, digits)), 15) for digits in (20, 40))
        beyond = mirrored.subs(u, 2 * _near(zero, 40) - _near(zero, 20)).evalf(15)
        if (
            at > 2 * before
            or any(not p.exp.is_Integer for p in mirrored.atoms(sympy.Pow))
            or not beyond.is_real
        ):
            return zero
        if mirrored.has(sympy.log):
            return zero
    return sympy.oo


def _near(zero: sympy.Expr, digits: int) -> sympy.Expr:
    return sympy.Rational(str(zero.evalf(digits + 30))) * (1 - sympy.Rational(1, 10**digits))


def _positive_zeros(base: sympy.Expr, u: sympy.Symbol, whole: sympy.Expr) -> list[sympy.Expr]:
    if base.is_nonzero:
        return []
    top = sympy.numer(sympy.together(base))
    if top.is_polynomial(u):
        polynomial = sympy.Poly(top, u)
        if polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
            return [root for root in polynomial.real_roots() if root > 0]
        roots = sympy.roots(polynomial, cubics=False, quartics=False, multiple=True)
        if len(roots) == polynomial.degree():
            return [root for root in roots if root.is_positive is not False]
    elif base.free_symbols == {u}:
        grid = [sympy.Rational(9, 8) ** power for power in range(-240, 240)]
        signs = ((point, base.evalf(20, subs={u: point})) for point in grid)
        for (low, before), (high, after) in pairwise(signs):
            if not after.is_real:
                return []
            if before * after <= 0:
                return [BracketedZero(sympy.Lambda(u, base), low, high)]
    raise _unknown(whole)


def _unknown(expr: sympy.Expr) -> UnsupportedError:
    return UnsupportedError(
        f"cannot tell how fast the tail of the law with transform {expr} falls; build it from named laws"
    )


class BracketedZero(sympy.Function):
    """``BracketedZero(f, low, high)``: where f changes sign between two positive numbers."""

    nargs = 3
    is_number = True
    is_positive = True
    is_commutative = True

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        function, low, high = self.args
        digits = prec // 3 + 10
        context = private_context(digits)

        def value(x: object) -> object:
            return context.mpf(function.expr.evalf(digits, subs={function.variables[0]: x})._mpf_)

        ends = [context.mpf(end.p) / end.q for end in (low, high)]
        return sympy.Float(context.findroot(value, ends, solver="anderson", maxsteps=10 * digits), digits)
