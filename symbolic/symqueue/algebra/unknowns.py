"""Which parts of an expression are unknowns, and which are operations that can be carried out."""

from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.algebra.opaque import OpaqueTransform
from symqueue.algebra.written import evaluated

_MAX_TERMS_WRITTEN_OUT = 1_000
_MAX_DERIVATIVE = 30


class Application(NamedTuple):
    """An unknown that depends only on its head and on the values of its arguments."""

    head: Hashable
    arguments: tuple[sp.Expr, ...]


def identity_of(symbol: sp.Symbol) -> Hashable:
    """Symbols that print alike are one unknown, whatever SymPy assumes of each."""
    return symbol if isinstance(symbol, sp.Dummy) else symbol.name


def may_be_complex(unknown: sp.Expr) -> bool:
    """Unknowns are real unless declared complex."""
    return bool(unknown.is_extended_real is False or (unknown.is_complex and not unknown.is_extended_real))


@lru_cache(maxsize=4096)
def application(expr: sp.Basic) -> Application | None:
    """`expr` as the value of an unknown function, sequence or derivative of one."""
    if isinstance(expr, AppliedUndef) and all(isinstance(argument, sp.Expr) for argument in expr.args):
        name = expr.func if isinstance(expr, OpaqueTransform) else expr.func.__name__
        return Application((name, (0,) * len(expr.args)), expr.args)
    if isinstance(expr, sp.Indexed):
        return Application((str(expr.base.label), "indexed"), expr.indices)
    if isinstance(expr, sp.Derivative):
        return _derivative(expr)
    if (
        isinstance(expr, sp.Subs)
        and isinstance(expr.expr, sp.Derivative)
        and (inner := application(expr.expr))
    ):
        values = dict(zip(expr.variables, expr.point, strict=True))
        return Application(inner.head, tuple(argument.xreplace(values) for argument in inner.arguments))
    return None


def _derivative(expr: sp.Derivative) -> Application | None:
    function = expr.expr
    if not isinstance(function, AppliedUndef) or isinstance(function, OpaqueTransform):
        return None
    orders = [0] * len(function.args)
    for variable, count in expr.variable_count:
        holders = [i for i, argument in enumerate(function.args) if _mentions(argument, variable)]
        if not count.is_Integer or len(holders) != 1 or function.args[holders[0]] != variable:
            return None
        orders[holders[0]] += int(count)
    return Application((function.func.__name__, tuple(orders)), function.args)


def _mentions(expr: sp.Basic, variable: sp.Expr) -> bool:
    if variable.is_Symbol:
        return identity_of(variable) in map(identity_of, expr.atoms(sp.Symbol))
    return bool(expr.has(variable))


@lru_cache(maxsize=4096)
def unfolded(expr: sp.Basic) -> sp.Expr | None:
    """`expr` with its outermost derivative, substitution or finite sum carried out, if that can be done."""
    if not isinstance(expr, sp.Derivative | sp.Subs | sp.Sum | sp.Product | sp.UnevaluatedExpr):
        return None
    if isinstance(expr, sp.UnevaluatedExpr):
        return expr.args[0]
    expr = with_one_symbol_per_name(expr)
    if isinstance(expr, sp.Derivative):
        if not all(count.is_Integer and count <= _MAX_DERIVATIVE for _, count in expr.variable_count):
            return None
        result = sp.diff(_inner_unfolded(expr.expr), *expr.variable_count)
        return None if isinstance(result, sp.Derivative) and not application(result) else result
    if isinstance(expr, sp.Subs):
        result = _inner_unfolded(expr.expr).subs(
            list(zip(expr.variables, expr.point, strict=True)), simultaneous=True
        )
        return None if isinstance(result, sp.Subs) and not application(result) else result
    return _written_out(expr) if isinstance(expr, sp.Sum | sp.Product) else expr


def _inner_unfolded(expr: sp.Expr) -> sp.Expr:
    def carried_out(node: sp.Expr) -> sp.Expr:
        result = None if application(node) else unfolded(node)
        return node if result is None else result

    return evaluated(expr).replace(lambda node: isinstance(node, sp.Derivative | sp.Subs), carried_out)


def _written_out(expr: sp.Sum | sp.Product) -> sp.Expr | None:
    *inner, (variable, low, high) = expr.limits
    count = evaluated(high) - evaluated(low) + 1
    if not (count.is_Integer and 0 <= count <= _MAX_TERMS_WRITTEN_OUT):
        return None
    term = evaluated(expr.func(expr.function, *inner) if inner else expr.function)
    terms = [term.subs(variable, evaluated(low) + step) for step in range(count)]
    return (sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*terms, evaluate=False)


def with_one_symbol_per_name(expr: sp.Basic) -> sp.Basic:
    """SymPy's own operations treat a positive `mu` and a real `mu` as strangers."""
    chosen: dict[Hashable, sp.Symbol] = {}
    symbols = sorted(expr.atoms(sp.Symbol), key=lambda symbol: (len(symbol.assumptions0), sp.srepr(symbol)))
    rule = {symbol: chosen.setdefault(identity_of(symbol), symbol) for symbol in symbols}
    return expr if len(chosen) == len(symbols) else expr.xreplace(rule)


@lru_cache(maxsize=8192)
def _free_symbols(expr: sp.Basic) -> frozenset[sp.Symbol]:
    return frozenset(symbol for symbol in expr.free_symbols if isinstance(symbol, sp.Symbol))


def symbols_in(exprs: Iterable[sp.Basic]) -> Iterator[sp.Symbol]:
    for expr in exprs:
        yield from sorted(_free_symbols(expr), key=lambda symbol: symbol.name)
