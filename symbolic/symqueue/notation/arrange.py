"""The order and the signs in which people write sums and products. Shared by the printers.

A node whose arguments are not in SymPy's own order was built unevaluated, and keeps its order. Any other
node may have lost the order it was written in, and is arranged as a textbook would have it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.alphabets import greeks

_GREEK = {*greeks, "lam"}


@dataclass
class Quotient:
    """Factors above and below one fraction bar. With nothing below, there is no bar."""

    above: list[sp.Expr] = field(default_factory=list)
    below: list[sp.Expr] = field(default_factory=list)


@dataclass
class Product:
    """A sign, then quotients side by side."""

    negative: bool
    quotients: list[Quotient]


class Signs:
    """The part of a printer that sets the signs of sums and products."""

    _print: Callable[..., str]
    brackets: Callable[..., str]
    _unsigned: Callable[..., str]

    def _print_Add(self, expr: sp.Expr, order: object = None) -> str:
        parts: list[str] = []
        for term in terms(expr):
            if is_negated(term):
                parts.append(("- " if parts else "-") + self._unsigned(product(term)))
            else:
                text = self._print(term)
                grouped = parts and (term.is_Add or text.startswith("-"))
                parts.append(("+ " if parts else "") + (self.brackets(text) if grouped else text))
        return " ".join(parts)

    def _print_Mul(self, expr: sp.Expr) -> str:
        laid_out = product(expr, absorb_sign=True)
        return "-" * laid_out.negative + self._unsigned(laid_out)


def is_evaluated(node: sp.Expr) -> bool:
    """Whether a sum or a product has the shape that SymPy's evaluation leaves."""
    rest = node.args[1:] if node.args[0].is_Number else node.args
    if node.args[0] is node.identity or any(arg.is_Number or arg.func is node.func for arg in rest):
        return False
    return node.is_commutative is not False and all(a.compare(b) < 0 for a, b in pairwise(rest))


def is_negated(term: sp.Expr) -> bool:
    """Whether a term is written with a minus sign in front."""
    while term.is_Mul:
        if any(arg.is_Pow and arg.exp is sp.S.NegativeOne and is_negated(arg.base) for arg in term.args):
            return False  # in (-a)/(-b) each sign stays on its side of the bar
        term = term.args[0]
    return bool(term.is_Number and term.is_extended_negative)


def reaches_right(factor: sp.Expr) -> bool:
    """Whether a factor is an operator, such as a sum or a limit, that would swallow what follows it."""
    return isinstance(factor, ExprWithLimits | sp.Limit)


def terms(total: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, in the order to print them."""
    found = list(total.args)
    if not is_evaluated(total):
        return terms(found[0]) + found[1:] if found[0].is_Add else found
    # One unevaluated term shows that the sum was written so, and has SymPy's order by chance.
    written = [term for term in found if term.is_Mul and not is_evaluated(term)]
    if written and (written[0] is found[0] or not is_negated(found[0])):
        return found
    if len(found) > 2:
        found.sort(key=_term_key)
    if found[0].is_Number and all(term.is_integer for term in found[1:]):
        found.append(found.pop(0))  # n + 1, but 1 + rho
    found.sort(key=_is_remainder)
    lead = next((i for i, term in enumerate(found) if not is_negated(term) and not _is_remainder(term)), 0)
    return [found.pop(lead), *found]


def product(expr: sp.Expr, absorb_sign: bool = False) -> Product:
    """Lay out any term as a product. With `absorb_sign`, -x/(x - 1) becomes x/(1 - x)."""
    evaluated = expr.is_Mul and is_evaluated(expr)
    factors = list(sp.Mul.make_args(expr))
    negative = is_negated(expr)
    if negative:
        factors = _without_sign(factors)
    if evaluated:
        factors.sort(key=_factor_key)
        if negative and absorb_sign:
            negative = not _turn_a_difference(factors)
        return Product(negative, _one_bar(factors))
    return Product(negative, _bars_as_written(factors))


def _without_sign(factors: list[sp.Expr]) -> list[sp.Expr]:
    first, *rest = factors
    if first.is_Mul:
        inner = _without_sign(list(first.args))
        return [inner[0] if len(inner) == 1 else sp.Mul(*inner, evaluate=False), *rest]
    return rest if first is sp.S.NegativeOne and rest else [-first, *rest]


def _divisor(factor: sp.Expr, symbolic_powers: bool = False) -> sp.Expr | None:
    """What a factor divides by, if it is a negative power."""
    if not factor.is_Pow or factor.is_commutative is False:
        return None
    base, exponent = factor.args
    if exponent is sp.S.NegativeOne:
        return base
    if is_negated(exponent) and (exponent.is_Rational or symbolic_powers):
        return sp.Pow(base, -exponent, evaluate=False)
    return None


def _one_bar(factors: list[sp.Expr]) -> list[Quotient]:
    main, after = Quotient(), Quotient()
    for factor in factors:
        if factor.is_Rational:
            main.above += [sp.Integer(factor.p)] * (factor.p != 1)
            main.below += [sp.Integer(factor.q)] * (factor.q != 1)
        elif (divisor := _divisor(factor, factor.is_Pow and factor.base.is_Add)) is not None:
            main.below.append(divisor)
        else:
            (after if reaches_right(factor) else main).above.append(factor)
    return [part for part in (main, after) if part.above or part.below]


def _bars_as_written(factors: list[sp.Expr]) -> list[Quotient]:
    """a*b/c*d is (ab/c) d: a factor after a division starts anew."""
    if len(factors) == 1 and factors[0].is_Mul and not is_negated(factors[0]):
        return product(factors[0]).quotients
    first = factors[0]
    divides = any(_divisor(factor) is not None for factor in factors)
    if _divisor(first) is not None or (first.is_Rational and first.q != 1 and (divides or len(factors) == 1)):
        return _one_bar(factors)
    quotients = [Quotient()]
    for factor in factors:
        if (divisor := _divisor(factor)) is not None:
            quotients[-1].below.append(divisor)
        elif quotients[-1].below:
            quotients.append(Quotient([factor]))
        else:
            quotients[-1].above.append(factor)
    return quotients


def _turn_a_difference(factors: list[sp.Expr]) -> bool:
    """Negate, in place, one factor that reads as well or better the other way round."""
    choices = []
    for index, factor in enumerate(factors):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if not (base.is_Add and exponent.is_Integer and exponent.is_odd and is_evaluated(base)):
            continue
        constant = base.args[0] if base.args[0].is_Number else 0
        if constant <= 0 and any(map(is_negated, base.args)) and len(factors) > 1:
            choices.append((constant == 0, bool(exponent > 0), index, base, exponent))
    if not choices:
        return False
    *_, index, base, exponent = min(choices, key=lambda choice: choice[:3])
    turned = sp.Add(*(-term for term in base.args))
    factors[index] = turned if exponent == 1 else sp.Pow(turned, exponent, evaluate=False)
    return True


def _is_remainder(term: sp.Expr) -> bool:
    return bool(term.is_Order or getattr(term, "_is_remainder", False))


def _name_key(symbol: sp.Symbol) -> tuple[bool, str, int]:
    stem = symbol.name.rstrip("0123456789")
    return stem.rstrip("_") not in _GREEK, stem, len(symbol.name)


def _factor_key(factor: sp.Expr) -> tuple:
    base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
    if not factor.free_symbols and (base.is_Atom and exponent.is_Number):
        return (0, not factor.is_Number)
    if base.is_Symbol and exponent.is_Number:
        return (1, _name_key(base), base.name)
    if base.is_Atom:
        return (2,)
    return (3,) if base.is_Add else (5,) if reaches_right(factor) else (4,)


def _term_key(term: sp.Expr) -> tuple:
    """Rising degree, with the terms that hold functions last."""
    degree, others, names = sp.S.Zero, 0, []
    for factor in sorted(sp.Mul.make_args(term), key=_factor_key):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if base.is_Symbol and exponent.is_Rational:
            degree += abs(exponent)
            names.append((_name_key(base), base.name, -exponent))
        elif not factor.is_Number:
            others += 1
    return others > 0, degree, names


def chain(both: sp.Basic) -> tuple[sp.Rel, sp.Rel] | None:
    """Two inequalities that share a side, as the rising pair a < b, b < c."""
    if not isinstance(both, sp.And) or len(both.args) != 2:
        return None
    if any(getattr(arg, "rel_op", None) not in ("<", "<=", ">", ">=") for arg in both.args):
        return None
    a, b = (sp.Rel(arg.lts, arg.gts, arg.rel_op.replace(">", "<"), evaluate=False) for arg in both.args)
    return (a, b) if a.rhs == b.lhs else (b, a) if b.rhs == a.lhs else None
