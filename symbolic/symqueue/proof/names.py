"""The symbols and functions that a script names, and finding them in a formula."""

from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.proof.trees import (
    bound_variable,
)


def _derivative(self: Any, argindex: int = 1) -> sp.Expr:
    if len(self.args) > 1:
        return sp.Function.fdiff(self, argindex)
    return named_function(self.name + "'", matrix=self.is_commutative is False)(*self.args)


@lru_cache(maxsize=1024)
def named_function(name: str, integer: bool = False, matrix: bool = False) -> Any:
    """An undefined function whose derivative is another one, with a prime on its name."""
    return sp.Function(
        name,
        fdiff=_derivative,
        **({"commutative": False} if matrix else {"integer": True} if integer else {}),
    )


@lru_cache(maxsize=8192)
def name_of(expr: sp.Basic) -> str | None:
    """The name that a script wrote for `expr`, without primes. The model's own symbols have none."""
    if isinstance(expr, sp.Indexed):
        return expr.base.name
    if isinstance(expr, AppliedUndef):
        return expr.name.rstrip("'") if type(expr).fdiff is _derivative else None
    if type(expr) is sp.Symbol and expr in (
        script_symbol(expr.name, False),
        script_symbol(expr.name, True),
        sp.Symbol(expr.name, commutative=False),
    ):
        return expr.name
    return None


def arguments_of(expr: sp.Basic) -> tuple[sp.Basic, ...]:
    return tuple(expr.indices) if isinstance(expr, sp.Indexed) else expr.args


@lru_cache(maxsize=8192)
def named_parts(expr: sp.Basic) -> tuple[sp.Basic, ...]:
    """Every free symbol, function value and indexed value in `expr` that has a name."""
    bound = bound_variable(expr)
    within = [part for argument in arguments_of(expr) for part in named_parts(argument) if part != bound]
    return tuple(dict.fromkeys([expr, *within] if name_of(expr) else within))


def names_in(*exprs: sp.Basic) -> set[str]:
    return {str(name_of(part)) for expr in exprs for part in named_parts(expr)}


def script_symbol(name: str, integer: bool) -> sp.Symbol:
    return sp.Symbol(name, integer=True) if integer else sp.Symbol(name, real=True)
