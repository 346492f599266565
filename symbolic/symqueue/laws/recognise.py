"""Finding named laws in a transform, so that numbers can come by their exact routes."""

from collections.abc import Callable

import sympy

from symqueue.errors import ParameterError
from symqueue.laws.discrete import Deterministic
from symqueue.laws.gamma import Exponential, Gamma
from symqueue.laws.inverse_gaussian import InverseGaussian
from symqueue.laws.law import Law
from symqueue.laws.mixture import Mixture
from symqueue.laws.sums import Sum
from symqueue.laws.uniform import Uniform

# Partial fractions of a higher degree take long, and the rational routes do as well.
_HIGHEST_DEGREE = 12


def recognised(expr: sympy.Expr, s: sympy.Symbol, other: Callable[[sympy.Expr], Law]) -> Law | None:
    """The law with transform `expr`, from named laws. `other` makes the law of what follows a delay."""
    try:
        law = _in_proportion(expr, s)
        delay = delay_of(expr, s)
        if law is None and delay.is_positive:
            rest = sympy.powsimp(sympy.factor_terms(expr) * sympy.exp(delay * s))
            law = None if delay_of(rest, s) != 0 else Deterministic(delay) + other(rest)
    except ParameterError:
        return None
    return law


def delay_of(expr: sympy.Expr, s: sympy.Symbol) -> sympy.Expr:
    """The c of a factor exp(-c s), where the other factors cannot make up for it; else 0."""
    delay = sympy.S.Zero
    for factor in sympy.Mul.make_args(sympy.factor_terms(expr)):
        if isinstance(factor, sympy.exp):
            slope, rest = _split_linear(factor.exp, s)
            delay -= slope
            if not (rest.is_rational_function(s) or rest.is_algebraic_expr(s)):
                return sympy.S.Zero
        elif not factor.is_algebraic_expr(s) and not (factor.is_Pow and factor.base.is_polynomial(s)):
            return sympy.S.Zero
    return delay if delay.is_positive else sympy.S.Zero


def _split_linear(expr: sympy.Expr, s: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr]:
    """c and r, where `expr` is c s + r and no term of r is a multiple of s."""
    terms = sympy.Add.make_args(sympy.expand(expr))
    slope = sympy.Add(*(term / s for term in terms if not (term / s).has(s)))
    return slope, sympy.Add(*(term for term in terms if (term / s).has(s)))


def _in_proportion(expr: sympy.Expr, s: sympy.Symbol) -> Law | None:
    """A law whose transform is a constant multiple of `expr`."""
    if not expr.has(s):
        return Deterministic(0)
    law = _mixture(expr, s) if expr.is_Add else _product(expr, s)
    if law is None and expr.is_rational_function(s) and expr.free_symbols == {s}:
        expr = sympy.factor(expr)
        law = _product(expr, s)
        if law is None and sympy.degree(sympy.denom(expr), s) <= _HIGHEST_DEGREE:
            law = _mixture(sympy.apart(expr, s), s)
    return law


def _mixture(expr: sympy.Expr, s: sympy.Symbol) -> Law | None:
    terms = sympy.Add.make_args(expr)
    weights = [term.subs(s, 0) for term in terms]
    if len(terms) < 2 or any(w.has(sympy.nan, sympy.zoo) or w.is_nonpositive for w in weights):
        return None
    laws = [law for term in terms if (law := _product(term, s)) is not None]
    total = sympy.cancel(sympy.Add(*weights))
    return Mixture([w / total for w in weights], laws) if len(laws) == len(terms) and total != 0 else None


def _product(expr: sympy.Expr, s: sympy.Symbol) -> Law | None:
    factors = [factor for factor in sympy.Mul.make_args(expr) if factor.has(s)]
    laws: list[Law] = []
    if 1 / s in factors:
        found = [(f, law) for f in factors if (law := _uniform(f, s)) is not None]
        if not found:
            return None
        factors = [factor for factor in factors if factor not in (1 / s, found[0][0])]
        laws.append(found[0][1])
    for factor in factors:
        if (law := _factor(factor, s)) is None:
            return None
        laws.append(law)
    return Deterministic(0) if not laws else laws[0] if len(laws) == 1 else Sum(laws)


def _factor(factor: sympy.Expr, s: sympy.Symbol) -> Law | None:
    if factor.is_Add:
        return _mixture(factor, s)
    if isinstance(factor, sympy.exp):
        slope, rest = _split_linear(factor.exp, s)
        if not rest.has(s):
            return None if slope.is_positive else Deterministic(-slope)
        return _inverse_gaussian(rest, s) if slope == 0 else None
    base, exponent = factor.as_base_exp()
    above, below = sympy.fraction(sympy.together(base))
    line, shape = (below, exponent) if below.has(s) else (above, -exponent)
    slope, level = _split_linear(line, s)
    if (above.has(s) and below.has(s)) or shape.has(s) or level.has(s) or slope == 0:
        return None
    if shape.is_nonpositive or (level / slope).is_nonpositive:
        return None
    return Exponential(level / slope) if shape == 1 else Gamma(shape, level / slope)


def _uniform(factor: sympy.Expr, s: sympy.Symbol) -> Law | None:
    """The uniform law, if `factor` is a multiple of exp(-low s) - exp(-high s)."""
    if not factor.is_Add or len(factor.args) != 2 or factor.subs(s, 0) != 0:
        return None
    ends = [sympy.cancel(-term.diff(s) / term) for term in factor.args]
    if any(end.has(s) or end.is_negative for end in ends) or (ends[0] - ends[1]).is_positive is None:
        return None
    return Uniform(sympy.Min(*ends), sympy.Max(*ends))


def _inverse_gaussian(exponent: sympy.Expr, s: sympy.Symbol) -> Law | None:
    """The inverse Gaussian law, if `exponent` is a constant less the root of a line."""
    term = exponent.as_independent(s, as_Add=True)[1]
    slope, level = _split_linear(term**2, s)
    if not (term.is_negative and slope.is_positive and level.is_positive) or level.has(s):
        return None
    return InverseGaussian(slope / (2 * sympy.sqrt(level)), slope / 2)
