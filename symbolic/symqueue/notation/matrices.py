"""Nodes for matrices of symbolic size. The matrices themselves are symbols that do not commute."""

from typing import Any

import sympy as sp


class _Scalar(sp.Expr):
    is_commutative = True
    is_number = False
    is_real = True

    def __new__(cls, *args: sp.Expr) -> "_Scalar":
        if not args or not all(isinstance(argument, sp.Expr) for argument in args):
            raise TypeError("expected a matrix")
        return sp.Expr.__new__(cls, *args)


class Entry(_Scalar):
    """`Entry(matrix, i, j)`, or `Entry(vector, i)`; rows and columns count from 1."""

    def _latex(self, printer: Any) -> str:
        matrix, *indices = map(printer._print, self.args)
        comma = "" if all(len(index) == 1 and index.isalpha() for index in indices) else ","
        return rf"[{matrix}]_{{{comma.join(indices)}}}"

    def _sympystr(self, printer: Any) -> str:
        return f"entry({', '.join(map(printer._print, self.args))})"


class Determinant(_Scalar):
    def _latex(self, printer: Any) -> str:
        return rf"\det({printer._print(self.args[0])})"

    def _sympystr(self, printer: Any) -> str:
        return f"det({printer._print(self.args[0])})"
