"""Expressions kept as they were written, and their ordinary evaluated form."""

import sympy as sp


def evaluated(expr: sp.Basic) -> sp.Basic:
    """`expr` with SymPy's automatic arithmetic applied. Sums, integrals and relations stay undone."""
    if expr.is_Float:
        # A float means the decimal it prints as.
        return sp.Rational(repr(float(expr)) if expr._prec <= 53 else str(expr))
    if not expr.args or (isinstance(expr, sp.Indexed) and all(index.is_Atom for index in expr.indices)):
        return expr
    arguments = [evaluated(argument) for argument in expr.args]
    if expr.is_Relational:
        return expr.func(*arguments, evaluate=False)
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Function | sp.Min | sp.Max):
        return expr.func(*arguments)
    return expr if tuple(arguments) == expr.args else expr.func(*arguments)
