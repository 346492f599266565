"""Arithmetic on the numbers of a line into which values were put. The rest stays as it was written."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symqueue.notation.arrange import reaches_right
from symqueue.proof.trees import rebuild

_LARGEST_POWER = 30


def folded(expr: sp.Basic, args: Sequence[sp.Basic], keep_bars: bool = False) -> sp.Basic:
    """`expr` with the new arguments `args`: 9/10*1 becomes 9/10, and x*(4/y) becomes 4*x/y.

    With `keep_bars` only numbers cross a fraction bar, so that L'Hôpital's rule can be followed.
    """
    new = [arg for arg, old in zip(args, expr.args, strict=True) if arg != old]
    divisors = (power.base for arg in new for power in sp.Mul.make_args(arg) if _divides(power))
    if keep_bars and not expr.is_Add and any(not divisor.is_Rational for divisor in divisors):
        return rebuild(expr, args)
    if expr.is_Add and any(arg.is_Rational for arg in new):
        return _sum(args)
    if expr.is_Mul and any(arg.is_Rational or arg.is_Mul or _divides(arg) for arg in new):
        return _product(args)
    if expr.is_Pow and new and args[1].is_Integer:
        base, exponent = args
        if base.is_Rational and abs(exponent) <= _LARGEST_POWER and (base != 0 or exponent > 0):
            return base**exponent
        if exponent == -1 and not keep_bars and base.is_commutative and (base.is_Mul or _divides(base)):
            return _product([sp.Pow(base, -1, evaluate=False)])
    return rebuild(expr, args)


def _sum(terms: Sequence[sp.Expr]) -> sp.Expr:
    numbers = [place for place, term in enumerate(terms) if term.is_Rational]
    total = sum(terms[place] for place in numbers)
    kept = [
        total if place == numbers[0] else term for place, term in enumerate(terms) if place not in numbers[1:]
    ]
    return sp.Add(*(term for term in kept if term is not sp.S.Zero), evaluate=False)


def _divides(factor: sp.Basic) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Integer and factor.exp < 0 and factor.base.is_commutative)


def _factors(expr: sp.Expr, inverted: bool = False) -> Iterator[tuple[sp.Expr, bool]]:
    """Each factor, and whether it is below the bar."""
    if expr.is_Mul and (not inverted or expr.is_commutative):
        for factor in expr.args:
            yield from _factors(factor, inverted)
    elif _divides(expr):
        divisor = expr.base if expr.exp == -1 else sp.Pow(expr.base, -expr.exp, evaluate=False)
        yield from _factors(divisor, not inverted)
    else:
        yield expr, inverted


def _product(factors: Sequence[sp.Expr]) -> sp.Expr:
    number, above, below = sp.S.One, [], []
    for factor, is_below in (pair for each in factors for pair in _factors(each)):
        if factor.is_Rational and not (is_below and factor == 0):
            number *= 1 / factor if is_below else factor
        elif is_below:
            below.append(sp.Pow(factor, -1, evaluate=False))
        else:
            above.append(factor)
    if number == 0 and not any(factor.base == 0 for factor in below):
        return number
    after = [above.pop()] if above and reaches_right(above[-1]) else []
    if number.q != 1:
        below.insert(0, sp.Pow(number.q, -1, evaluate=False))
    if not (above or after) and len(below) == (number.q != 1):
        return number
    first = [sp.Integer(number.p)] if number.p != 1 or (below and not above) else []
    return sp.Mul(*first, *above, *below, *after, evaluate=False)
