"""Answers to queries as plain text, as LaTeX and as JSON."""

import itertools
import math
from typing import Any

import mpmath
import sympy

from symqueue.algebra.balls import FLOAT_DIGITS
from symqueue.algebra.fixed_point import FixedPoint
from symqueue.notation.latex import latex
from symqueue.notation.text import plain
from symqueue.queues.answers import DIGITS, Answer

# The exact form of a number is shown beside it only if it is this short.
_SHORT = 70
_DISTRIBUTION = ("pdf", "cdf", "sf", "quantile", "tail_asymptote")


def shown_digits(answer: Answer, digits: int | None) -> int:
    """No more digits than are promised, unless more were asked for."""
    asked = dict(answer.query.keywords).get("digits", digits)
    return asked or (10 if answer.query.name in _DISTRIBUTION else DIGITS)


def decimal(number: Any, digits: int) -> str:
    if isinstance(number, list):
        return f"[{', '.join(decimal(part, digits) for part in number)}]"
    if number.imag:
        imaginary = decimal(number.imag, digits)
        return f"{decimal(number.real, digits)}{'' if imaginary[0] == '-' else '+'}{imaginary}j"
    if isinstance(number, float | int):
        return f"{number:.{digits}g}".replace("inf", "oo")
    return mpmath.nstr(number, digits).replace("+inf", "oo").replace("inf", "oo")


def as_text(answer: Answer, digits: int) -> str:
    if answer.number is None:
        return _formula(answer.exact)
    if answer.fields:
        pairs = zip(answer.fields, answer.number, strict=True)
        return ", ".join(f"{name} {decimal(part, digits)}" for name, part in pairs)
    number = decimal(answer.number, digits)
    exact = _short_formula(answer.exact)
    return number if exact in (None, number) else f"{exact} = {number}"


def as_latex(answer: Answer, digits: int) -> str:
    value = answer.number if answer.exact is None else answer.exact
    parts = [
        _decimal_latex(part, digits) if answer.exact is None else _formula_latex(part)
        for part in (value if isinstance(value, list) else [value])
    ]
    return rf"\left({', '.join(parts)}\right)" if isinstance(value, list) else parts[0]


def as_json(answer: Answer, digits: int) -> dict[str, Any]:
    value = _json_number(answer.number, digits)
    return {
        "query": answer.query.text,
        "value": dict(zip(answer.fields, value, strict=True)) if answer.fields else value,
        "exact": _formula(answer.exact) if answer.number is None else _short_formula(answer.exact),
    }


def _formula(exact: Any) -> str:
    return f"[{', '.join(map(_formula, exact))}]" if isinstance(exact, list) else _formula_text(exact)


def _formula_text(expr: sympy.Expr) -> str:
    named, roots = _with_named_roots(expr)
    clauses = (f"{plain(x)} is the least root of {plain(x)} = {plain(image)}" for x, image in roots)
    return plain(named) + (f", where {' and '.join(clauses)}" if roots else "")


def _formula_latex(expr: sympy.Expr) -> str:
    named, roots = _with_named_roots(expr)
    return latex(named) + "".join(
        rf", \quad {latex(x)} \text{{ the least root of }} {latex(x)} = {latex(image)}" for x, image in roots
    )


def _with_named_roots(expr: sympy.Expr) -> tuple[sympy.Expr, list[tuple[sympy.Symbol, sympy.Expr]]]:
    """The expression with a symbol for each implicit root, and the right side of each one's equation."""
    taken = {str(x) for x in expr.free_symbols}
    names = (name for n in itertools.count(1) if (name := f"sigma{n if n > 1 else ''}") not in taken)
    # A root inside another's equation may depend on that one's unknown, and then has no value of its own.
    roots = [x for x in sympy.ordered(expr.atoms(FixedPoint)) if x.free_symbols <= expr.free_symbols]
    symbols = {root: sympy.Symbol(name, positive=True) for root, name in zip(roots, names, strict=False)}
    equations = [(x, root.equation(x, root.point).xreplace(symbols)) for root, x in symbols.items()]
    return expr.xreplace(symbols), equations


def _short_formula(exact: Any) -> str | None:
    if exact is None:
        return None
    numbers = set().union(*(x.atoms(sympy.Rational) for x in (exact if isinstance(exact, list) else [exact])))
    if any(max(abs(number.p), number.q) > 10**_SHORT for number in numbers):
        return None
    text = _formula(exact)
    return text if len(text) <= _SHORT else None


def _decimal_latex(number: Any, digits: int) -> str:
    if number.imag:
        real, imaginary = (_decimal_latex(part, digits) for part in (number.real, number.imag))
        return f"{real} {'' if imaginary[0] == '-' else '+'}{imaginary}\\,i"
    mantissa, _, exponent = decimal(number, digits).partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa.replace("oo", r"\infty")


def _json_number(number: Any, digits: int) -> Any:
    """JSON has no infinity and no complex number, and its readers keep 15 digits: those go as strings."""
    if isinstance(number, list):
        return [_json_number(part, digits) for part in number]
    if number is None or (isinstance(number, float | int) and math.isfinite(number)):
        return number
    return decimal(number, max(digits, FLOAT_DIGITS)).replace("oo", "inf")
