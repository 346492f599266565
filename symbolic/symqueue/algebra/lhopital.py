"""Limits by continuity and by L'Hôpital's rule, for expressions in undefined functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from symqueue.algebra.asymptotic import ZeroTest, expand_to, is_rational_zero
from symqueue.errors import UnsupportedError

_ENTIRE = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_ARROWS = {-1: r"\uparrow", 0: r"\to", 1: r"\downarrow"}

# The limit of a node that is not elementary, given a way to take the limits of other expressions.
Values = Callable[[Expr, Callable[[Expr], Expr]], Expr]


class NoLimitError(UnsupportedError):
    """A limit does not follow by the method that was asked for."""


class NotIndeterminateError(NoLimitError):
    """L'Hôpital's rule was applied to a quotient that is not 0/0."""

    def __init__(self, top: Expr, bottom: Expr) -> None:
        super().__init__(f"not 0/0: the numerator tends to {top} and the denominator to {bottom}")
        self.top, self.bottom = top, bottom


class Lim(Expr):
    """The limit of `body` as `variable` tends to `point`: from below (side -1), above (1) or both (0).

    Unlike SymPy's Limit it never evaluates itself, since `limit` mishandles undefined functions.
    """

    is_commutative = True
    is_number = False

    def __new__(cls, body: Any, variable: Any, point: Any, side: Any = 0) -> Lim:
        arguments = [sympy.sympify(each, strict=True) for each in (body, variable, point, side)]
        if not arguments[1].is_Symbol or arguments[1] in arguments[2].free_symbols:
            raise NoLimitError("write a limit as lim(expression, variable, point)")
        return Expr.__new__(cls, *arguments)

    body = property(lambda self: self.args[0])
    variable = property(lambda self: self.args[1])
    point = property(lambda self: self.args[2])
    side = property(lambda self: int(self.args[3]))

    @property
    def free_symbols(self) -> set[Symbol]:
        return (self.body.free_symbols - {self.variable}) | self.point.free_symbols

    def of(self, body: Expr) -> Lim:
        """The same passage to the limit, applied to another expression."""
        return Lim(body, *self.args[1:])

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        if self.variable in old.free_symbols:
            return self
        if self.variable in new.free_symbols:
            fresh = sympy.Dummy(self.variable.name, **self.variable.assumptions0)
            return self.xreplace({self.variable: fresh}).subs(old, new)
        return None

    def _latex(self, printer: Any) -> str:
        body = printer._print(self.body)
        if hasattr(printer, "factor"):
            body = printer.factor(self.body)
        elif self.body.is_Add:
            body = rf"\left({body}\right)"
        variable, point = printer._print(self.variable), printer._print(self.point)
        return rf"\lim_{{{variable} {_ARROWS[self.side]} {point}}} {body}"

    def _sympystr(self, printer: Any) -> str:
        name = {-1: "lim_up", 0: "lim", 1: "lim_down"}[self.side]
        return f"{name}({', '.join(printer._print(each) for each in self.args[:3])})"


@dataclass(frozen=True)
class Value:
    """A limit, provided that its divisors are nonzero and its roots and logarithms are off their cuts."""

    expr: Expr
    nonzero: tuple[Expr, ...]
    positive: tuple[Expr, ...]


def value_at(limit: Lim, values: Values, is_zero: ZeroTest = is_rational_zero) -> Value:
    """The limit where it follows from continuity.

    A 0/0 in elementary functions is resolved by expansion; one in undefined functions is refused.
    """
    x = limit.variable
    nonzero: list[Expr] = []
    positive: list[Expr] = []
    if limit.point.has(S.Infinity, S.NegativeInfinity):
        raise NoLimitError(f"a limit at infinity needs a change of variable, such as {x} = 1/u")

    def walk(node: Expr) -> Expr:
        if x not in node.free_symbols:
            return node
        if node == x:
            return limit.point
        if not (node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, (*_ENTIRE, sympy.log))):
            return values(node, walk)
        try:
            return continuous(node)
        except NoLimitError:
            if node.has(AppliedUndef) or (value := by_expansion(node)) is None:
                raise
            return value

    def continuous(node: Expr) -> Expr:
        if node.is_Add or node.is_Mul or isinstance(node, _ENTIRE):
            return node.func(*map(walk, node.args))
        base, *exponent = map(walk, node.args)
        whole = node.is_Pow and node.exp.is_integer
        if not (whole and node.exp.is_nonnegative):
            if is_zero(base):
                raise NoLimitError(f"{node.args[0]} tends to 0, so {node} is not continuous there")
            (nonzero if whole else positive).append(base)
        return node.func(base, *exponent)

    def by_expansion(node: Expr) -> Expr | None:
        step = sympy.Dummy("h")
        try:
            expansion, leading = expand_to(node.xreplace({x: limit.point + step}), step, 0, None, is_zero)
        except UnsupportedError:
            return None
        if expansion.size < 0:
            return None
        nonzero.extend(leading)
        return expansion[0]

    return Value(walk(limit.body), tuple(nonzero), tuple(positive))


def split_quotient(expr: Expr) -> tuple[Expr, Expr]:
    """The numerator and the denominator as they are written, with no common denominator taken."""
    top, bottom = [], []
    for factor in sympy.Mul.make_args(expr):
        if factor.is_Mul:
            above, below = split_quotient(factor)
            top.append(above)
            bottom.append(below)
        elif factor.is_Pow and factor.exp.is_negative:
            bottom.append(factor.base**-factor.exp)
        else:
            top.append(factor)
    return sympy.Mul(*top), sympy.Mul(*bottom)


@dataclass(frozen=True)
class Stage:
    """One application of L'Hôpital's rule: the two limits that vanished, and the derivatives."""

    vanishing: tuple[Value, Value]
    top: Expr
    bottom: Expr

    @property
    def quotient(self) -> Expr:
        """Unevaluated, so that the two derivatives stay in view."""
        if self.bottom == 1:
            return self.top
        return sympy.Mul(self.top, sympy.Pow(self.bottom, -1, evaluate=False), evaluate=False)


def lhopital(limit: Lim, values: Values, is_zero: ZeroTest = is_rational_zero) -> Stage:
    """Verify that `limit` is 0/0, and differentiate above and below the line."""
    top, bottom = split_quotient(limit.body)
    above, below = (value_at(limit.of(part), values, is_zero) for part in (top, bottom))
    if not (is_zero(above.expr) and is_zero(below.expr)):
        raise NotIndeterminateError(above.expr, below.expr)
    slope = bottom.diff(limit.variable)
    if is_rational_zero(slope):
        raise NoLimitError(f"the denominator {bottom} is constant")
    return Stage((above, below), top.diff(limit.variable), slope)
