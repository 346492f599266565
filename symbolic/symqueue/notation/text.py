"""Expressions as plain text in the notation: 1 - rho, not -rho + 1."""

from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.str import StrPrinter

from symqueue.notation import arrange


def plain(expr: Any) -> str:
    """Text for an expression or a relation, in the order and with the signs that `latex` gives it."""
    return _Printer().doprint(expr)


class _Printer(arrange.Signs, StrPrinter):
    def brackets(self, text: str) -> str:
        return f"({text})"

    def _print_Dummy(self, expr: sp.Dummy) -> str:
        return expr.name

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"  # E is a plain symbol in the notation

    def _unsigned(self, product: arrange.Product) -> str:
        parts: list[str] = []
        for quotient in product.quotients:
            text = "*".join(map(self._factor, quotient.above)) or "1"
            if len(quotient.below) == 1:
                below = quotient.below[0]
                whole = below.is_Pow and not arrange.is_negated(below.exp)
                text += "/" + (self._print(below) if whole else self._tight(below))
            elif quotient.below:
                text += f"/({'*'.join(map(self._factor, quotient.below))})"
            parts.append(text)
        return "*".join(parts)

    def _factor(self, expr: sp.Expr) -> str:
        text = self._print(expr)
        loose = text.startswith("-") or (not expr.is_Mul and precedence(expr) < PRECEDENCE["Mul"])
        return f"({text})" if loose else text

    def _tight(self, expr: sp.Expr) -> str:
        text = self._print(expr)
        return f"({text})" if text.startswith("-") or precedence(expr) <= PRECEDENCE["Pow"] else text

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        base, exponent = expr.args
        if exponent.is_Rational and exponent.is_negative and expr.is_commutative is not False:
            return self._print_Mul(expr)
        if exponent is sp.S.Half:
            return f"sqrt({self._print(base)})"
        return f"{self._tight(base)}**{self._tight(exponent)}"

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.And) -> str:
        if chain := arrange.chain(expr):
            first, second = chain
            return f"{self._print(first)} {second.rel_op} {self._print(second.rhs)}"
        return " and ".join(self._clause(arg) for arg in sp.ordered(expr.args))

    def _print_Or(self, expr: sp.Or) -> str:
        return " or ".join(self._clause(arg) for arg in sp.ordered(expr.args))

    def _clause(self, expr: sp.Basic) -> str:
        return f"({self._print(expr)})" if isinstance(expr, sp.Or) else self._print(expr)
