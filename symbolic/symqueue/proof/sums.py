"""The algebra of sums and contour integrals: linearity, shifts of the index, and the standard series."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.notation.probability import Indicator
from symqueue.notation.transforms import ContourIntegral
from symqueue.proof import normal as forms
from symqueue.proof.names import arguments_of
from symqueue.proof.trees import (
    Unknowns,
    canonical,
    denominators,
    factored,
    over,
    replace_surface,
    substitute,
    surface,
)

if TYPE_CHECKING:
    from symqueue.proof.context import Context

# Longer sums with numeric limits stay sums.
_WRITTEN_OUT = 64


def written_out(node: sp.Expr) -> sp.Expr | None:
    """A sum or product of a few terms, term by term. A range that ends before it begins is empty."""
    variable, first, last = node.args[1]
    count = last - first + 1
    if not (count.is_Integer and count <= _WRITTEN_OUT):
        return None
    terms = [substitute(node.args[0], {variable: first + step}) for step in range(count)]
    return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*terms, evaluate=False)


def summation(body: sp.Expr, k: sp.Symbol, first: sp.Expr, last: sp.Expr, context: Context) -> sp.Expr:
    """The normal form of a sum whose body is normal."""
    parts = forms.linear_parts(body, lambda part: k in part.free_symbols)
    if first.is_infinite or not (first.is_integer and (last.is_integer or last is sp.oo)):
        return _sum(body, k, first, last)
    if last is not sp.oo:
        return sp.Add(*(c * _finite(part, k, first, last, context) for part, c in parts.items()))
    values = [_series(part, k, first, context) for part in parts]
    unknown = [part for part, value in zip(parts, values, strict=True) if value is None]
    if len(parts) > 1 and not all(_is_opaque(part, k) for part in unknown):
        # The pieces of an explicit series may well diverge.
        return _sum(body, k, first, last)
    total = sp.S.Zero
    for (part, coefficient), value in zip(parts.items(), values, strict=True):
        if value is None:
            if len(parts) > 1:
                context.ledger.convergent.append(_sum(part, k, first, last))
            value = _shifted(part, k, first, last, context)
        total += coefficient * value
    return total


def _sum(body: sp.Expr, k: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Expr:
    return forms.closed(over(sp.Sum, body, (k, first, last)), k, body)


def _is_opaque(term: sp.Expr, k: sp.Symbol) -> bool:
    return any(atom.args and k in atom.free_symbols for atom in surface(term))


def _finite(term: sp.Expr, k: sp.Symbol, first: sp.Expr, last: sp.Expr, context: Context) -> sp.Expr:
    for mark in (factor for factor in sp.Mul.make_args(term) if isinstance(factor, Indicator)):
        event = mark.subject[0].relation
        place = event.lhs + event.rhs - k
        within = [sp.Le(first, place, evaluate=False), sp.Le(place, last, evaluate=False)]
        if (
            isinstance(event, sp.Eq)
            and k in event.args
            and place.is_integer
            and not place.has(k)
            and all(map(context.holds, within))
        ):
            return context.normal(substitute(term / mark, {k: place}))
    # SymPy's closed form is negative, and not 0, where the range ends before it begins.
    if (
        term.is_polynomial(k)
        and not _is_opaque(term, k)
        and context.holds(sp.Le(first, last + 1, evaluate=False))
    ):
        return sp.summation(term, (k, first, last))
    return _shifted(term, k, first, last, context)


def _shifted(term: sp.Expr, k: sp.Symbol, first: sp.Expr, last: sp.Expr, context: Context) -> sp.Expr:
    """The sum with its index moved so that the least argument of the form k + number is k."""
    offsets = [
        argument - k
        for atom in term.atoms(sp.Indexed, AppliedUndef)
        for argument in arguments_of(atom)
        if (argument - k).is_Integer
    ]
    if not offsets or (shift := min(offsets)) == 0:
        return _sum(term, k, first, last)
    return context.normal(over(sp.Sum, substitute(term, {k: k - shift}), (k, first + shift, last + shift)))


def _series(term: sp.Expr, k: sp.Symbol, first: sp.Expr, context: Context) -> sp.Expr | None:
    """The value of a geometric or exponential series that converges, or of a convolution."""
    ratio, rest = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if k not in base.free_symbols and (exponent / k).is_integer and k not in (exponent / k).free_symbols:
            ratio *= base ** (exponent / k)
        else:
            rest *= factor
    if rest == 1 / sp.factorial(k) and first.is_Integer and 0 <= first <= _WRITTEN_OUT:
        return sp.exp(ratio) - sp.Add(*(ratio**j / sp.factorial(j) for j in range(first)))
    if rest.is_polynomial(k) and not _is_opaque(rest, k) and _is_small(ratio, context):
        # Each power of k is one more application of x d/dx to the geometric series.
        x, total = sp.Dummy("x"), sp.S.Zero
        for coefficient in sp.Poly(rest, k).all_coeffs():
            total = x * total.diff(x) + coefficient * x**first / (1 - x)
        return context.normal(substitute(total, {x: ratio}))
    if (
        isinstance(rest, sp.Sum)
        and first == 0
        and (low := rest.args[1][1]).is_Integer
        and rest.args[1][2] == k + low
    ):
        j, m = sp.Dummy("j", integer=True), sp.Dummy("m", integer=True)
        summand = ratio**j * ratio**m * substitute(rest.args[0], {rest.args[1][0]: m + low, k: j + m})
        product = context.normal(over(sp.Sum, over(sp.Sum, summand, (j, 0, sp.oo)), (m, 0, sp.oo)))
        context.ledger.convergent += [atom for atom in surface(product) if isinstance(atom, sp.Sum)]
        return product
    return None


def _is_small(ratio: sp.Expr, context: Context) -> bool:
    """Whether |ratio| < 1. The variable of a contour integral has modulus 1."""
    on_circle = [
        f
        for f in sp.Mul.make_args(ratio)
        if _is_on_circle(f.as_base_exp()[0]) and f.as_base_exp()[1].is_Integer
    ]
    size = ratio / sp.Mul(*on_circle)
    return context.holds(sp.Lt(size, 1, evaluate=False)) and context.holds(sp.Gt(size, -1, evaluate=False))


def misses_circle(divisor: sp.Expr, context: Context) -> bool:
    """Whether `divisor` is linear in a contour's variable, with its zero strictly inside the circle."""
    for u in filter(_is_on_circle, divisor.free_symbols):
        if divisor.is_polynomial(u) and (slope := divisor.diff(u)).is_number and slope != 0:
            return _is_small(canonical(u - divisor / slope), context)
    return False


def _is_on_circle(expr: sp.Expr) -> bool:
    return bool(expr.is_Symbol) and expr.name.startswith("_u")


def may_diverge(series: sp.Expr, context: Context) -> bool:
    """Whether the definitions make `series` explicit, and it is then none that is known to converge."""
    explicit = context.fresh().normal(context.scope.unfold(series, lambda meaning: meaning.kind == "defined"))
    return any(
        isinstance(atom, sp.Sum) and not _is_opaque(atom.args[0], atom.args[1][0])
        for atom in surface(explicit)
    )


def term_of_series(body: sp.Expr, z: sp.Symbol, n: sp.Expr) -> sp.Expr | None:
    """The coefficient of z**n, for a whole n >= 0, in a normal power series or in c/(1 - r*z)."""
    if not n.is_integer:
        return None
    if isinstance(body, sp.Sum) and body.args[1][1:] == (0, sp.oo):
        k = body.args[1][0]
        weight = body.args[0] / z**k
        return None if weight.has(z) else substitute(weight, {k: n})
    top, bottom = body.as_numer_denom()
    if top.has(z) or not bottom.is_polynomial(z) or (slope := bottom.diff(z)).has(z) or slope == 0:
        return None
    first = bottom.xreplace({z: sp.S.Zero})
    return top / first * (-slope / first) ** n if first.is_nonzero else None


def aligned(expr: sp.Expr, context: Context) -> sp.Expr:
    """A normal `expr` in which sums of one term over nearly one range share their common part."""
    sums = list(
        dict.fromkeys(atom for atom in surface(expr) if isinstance(atom, sp.Sum) and len(atom.args) == 2)
    )
    values = {}
    for this in sums:
        k, first, last = this.args[1]
        start, end = first, last
        for other in sums:
            if other.args[0] == this.args[0] and other.args[1][0] == k:
                _, low, high = other.args[1]
                if _is_near(low, first) and _is_near(high, last):
                    start = low if low != start and low - start > 0 else start
                    end = high if high != end and high - end < 0 else end
        if (start, end) == (first, last):
            continue
        if end is sp.oo or context.holds(sp.Le(start, end + 1, evaluate=False)):
            ends = [first + j for j in range(start - first)] if start != first else []
            ends += [last - j for j in range(last - end)] if end != last else []
            peeled = sp.Add(*(context.normal(substitute(this.args[0], {k: index})) for index in ends))
            values[this] = over(sp.Sum, this.args[0], (k, start, end)) + peeled
            if end is sp.oo:
                context.ledger.convergent.append(this)
    return replace_surface(expr, values)


def _is_near(one: sp.Expr, other: sp.Expr) -> bool:
    return one == other or bool((one - other).is_Integer and abs(one - other) <= _WRITTEN_OUT)


def contour(body: sp.Expr, u: sp.Symbol, context: Context) -> sp.Expr:
    """The normal form of a contour integral: the rational part of each term in partial fractions."""
    total = sp.S.Zero
    for part, coefficient in forms.linear_parts(body, lambda part: u in part.free_symbols).items():
        rational = sp.Mul(
            *(f for f in sp.Mul.make_args(part) if not _is_opaque(f, u) and f.is_rational_function(u))
        )
        for fraction, weight in _partial_fractions(rational, u):
            context.ledger.nonzero += denominators(weight)
            integrand = part / rational * fraction
            total += coefficient * weight * forms.closed(ContourIntegral(integrand, u), u, integrand)
    return total


def _partial_fractions(rational: sp.Expr, u: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs of a fraction with a monic denominator and its weight."""
    unknowns = Unknowns()
    weight, poles = sp.S.One, dict[sp.Expr, int]()
    for factor in sp.Mul.make_args(factored(unknowns.hide(rational))):
        base, exponent = factor.as_base_exp()
        if not base.has(u):
            weight *= factor
        elif exponent.is_negative and not (slope := base.diff(u)).has(u):
            pole = canonical(u - base / slope)
            weight, poles[pole] = weight * slope**exponent, poles.get(pole, 0) - int(exponent)
        else:
            return [(rational, sp.S.One)]
    pairs = []
    for pole, order in poles.items():
        rest = weight / sp.Mul(*((u - other) ** n for other, n in poles.items() if other != pole))
        for j in range(order):
            residue = rest.diff(u, j).xreplace({u: pole}) / sp.factorial(j)
            pairs.append((unknowns.show((u - pole) ** (j - order)), unknowns.show(residue)))
    return pairs or [(sp.S.One, unknowns.show(weight))]
