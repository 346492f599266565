"""Expressions in LaTeX, as people write them, with no command beyond amsmath."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symqueue.errors import NotationError
from symqueue.notation import arrange
from symqueue.notation.latex_text import name_latex

_TALL = re.compile(r"\\(frac|sum|prod|int|binom|begin|left|lim)(?![a-zA-Z])")
_OPERATOR = re.compile(r"\\(sum|prod|i+nt|lim|sup|inf)(?![a-zA-Z])|\\frac\{(d|\\partial)[}^]")
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.DOTALL)
_PLACE = re.compile(r"\(#([1-9])\)|(?<!\\)#([1-9])")
_LOOSE = {"+", "-", "=", "<", ">", ",", r"\leq", r"\geq", r"\neq", r"\wedge", r"\vee", r"\bmod", r"\mid"}
_NOT_IN_AMSMATH = {r"\mathbb": r"\mathbf", r"\mathfrak": r"\mathrm", r"\nleq": r"\not\leq"}
_LONGEST_EXPONENT = 70  # characters; a longer one is set on the line, where it can be broken


def latex(expr: Any, names: Mapping[str, str] | None = None, *, inline: bool = False) -> str:
    """LaTeX for an expression or a relation.

    `names` gives the LaTeX of symbols and functions, by name. In a function's, #1, #2 ... stand for its
    arguments. With `inline`, fractions take a slash, to fit a line of text.
    """
    return Printer(names, inline).doprint(expr)


def _outer_tokens(tex: str) -> list[str]:
    """The tokens that lie outside every group and bracket."""
    depth, found = 0, []
    for token in _TOKEN.findall(re.sub(r"\\(left|right)(\\[a-zA-Z]+|\\.|.)", _as_brace, tex)):
        depth -= token in ("}", ")", "]", r"\}", r"\rvert", r"\end")
        if depth == 0:
            found.append(token)
        depth += token in ("{", "(", "[", r"\{", r"\lvert", r"\begin")
    return found


def _as_brace(match: re.Match[str]) -> str:
    return "(" if match[1] == "left" else ")"


class Printer(arrange.Signs, LatexPrinter):
    """What a node's `_latex(self, printer)` is given: it may use `_print`, `brackets`, `call` and `factor`.

    Whether a part needs brackets is read from its printed form, so such nodes declare no precedence.
    """

    def __init__(self, names: Mapping[str, str] | None = None, inline: bool = False) -> None:
        super().__init__({"mat_delim": "(", "mat_str": "matrix"})
        self._names = {str(name): tex for name, tex in (names or {}).items()}
        self._in_script = inline
        self._bars = 0

    def doprint(self, expr: Any) -> str:
        tex = self._print(expr)
        return re.sub(r"\\[a-zA-Z]+|\\.", lambda match: _NOT_IN_AMSMATH.get(match[0], match[0]), tex)

    def brackets(self, tex: str, left: str = "(", right: str = ")") -> str:
        """`tex` between brackets of the size that it needs."""
        if _TALL.search(tex):
            return rf"\left{left} {tex} \right{right}"
        if not self._in_script and left in tex and " " in tex:
            return rf"\bigl{left}{tex}\bigr{right}"
        return f"{left}{tex}{right}"

    def call(self, head: str, *args: Any) -> str:
        """A function, whose name is the LaTeX `head`, applied to expressions."""
        if _PLACE.search(head):
            return _PLACE.sub(lambda place: self._fill(place, args), head)
        inside = self.brackets(", ".join(self._print(arg) for arg in args))
        return head + (r"\!" if inside.startswith(r"\left") else "") + inside

    def _fill(self, place: re.Match[str], args: tuple[Any, ...]) -> str:
        index = int(place[1] or place[2]) - 1
        if index >= len(args):
            raise NotationError(f"The LaTeX name {place.string} uses #{index + 1}, but has no such argument.")
        if place[1]:
            return self.call("", args[index])
        before, after = place.string[: place.start()].rstrip(), place.string[place.end() :].lstrip()
        if before.endswith(("_", "^")):
            return f"{{{self.script(args[index])}}}"
        if not (before.endswith(tuple("{([,;")) and after.startswith(tuple("})],;"))):
            return self._base(args[index])
        return self.script(args[index]) if re.search(r"[_^]\{[^{}]*$", before) else self._print(args[index])

    def factor(self, expr: Any, last: bool = True) -> str:
        """An expression as one factor of a product; `last` if no other follows it."""
        tex = self._print(expr)
        outer = _outer_tokens(tex)
        loose = not _LOOSE.isdisjoint(outer) or "/" in outer
        swallows = not last and any(
            _OPERATOR.match(part) for part in (tex, *outer, *(["\\sum"] if _ends_in_derivative(expr) else []))
        )
        return self.brackets(tex) if loose or swallows else tex

    def script(self, expr: Any) -> str:
        """An expression as a subscript or an exponent, where fractions take a slash."""
        before, self._in_script = self._in_script, True
        try:
            return self._print(expr)
        finally:
            self._in_script = before

    def _name(self, name: str, upright: bool = False) -> str:
        stem = name.rstrip("'")
        if name in self._names or stem in (name, ""):
            return self._names.get(name) or name_latex(name, upright)
        return _with_primes(self._name(stem, upright), len(name) - len(stem))

    def _print(self, expr: Any, **kwargs: Any) -> str:
        # SymPy picks a method by class name, and would take a user's function called gamma for its own.
        if isinstance(expr, AppliedUndef) and not hasattr(expr, "_latex"):
            return self._print_Function(expr)
        return super()._print(expr, **kwargs)

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return self._name(expr.name)

    _print_Dummy = _print_MatrixSymbol = _print_RandomSymbol = _print_Symbol

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        base = self._print(expr.base)
        if _PLACE.search(base):
            return self.call(base, *expr.indices)
        base = f"{{{base}}}" if "_" in _outer_tokens(base) else base
        return f"{base}_{{{','.join(map(self.script, expr.indices))}}}"

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(expr.p) if expr.q == 1 else self._print_Mul(expr)

    def _unsigned(self, product: arrange.Product) -> str:
        parts: list[str] = []
        for quotient in product.quotients:
            last = quotient is product.quotients[-1]
            if not quotient.below:
                parts.append(self._factors(quotient.above, last))
            elif self._in_script or self._bars > 1:  # a third storey of fractions is too small to read
                below = self._factors(quotient.below)
                if " " in _outer_tokens(below):
                    below = self.brackets(below)
                slashed = f"{self._factors(quotient.above, last=False)}/{below}"
                parts.append(slashed if last else self.brackets(slashed))
            else:
                self._bars += 1
                parts.append(rf"\frac{{{self._side(quotient.above)}}}{{{self._side(quotient.below)}}}")
                self._bars -= 1
        return _side_by_side(parts)

    def _side(self, factors: list[sp.Expr]) -> str:
        if len(factors) > 1 and arrange.is_negated(factors[0]):
            return self._print(sp.Mul(*factors, evaluate=False))
        return self._print(factors[0]) if len(factors) == 1 else self._factors(factors)

    def _factors(self, factors: list[sp.Expr], last: bool = True) -> str:
        final = len(factors) - 1
        return _side_by_side(self.factor(f, last and i == final) for i, f in enumerate(factors)) or "1"

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, exponent = expr.args
        if exponent.is_Rational and exponent.is_negative and expr.is_commutative is not False:
            return self._print_Mul(expr)
        if exponent is sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        return f"{self._base(base)}^{{{self.script(exponent)}}}"

    def _base(self, expr: sp.Expr) -> str:
        """An expression that an exponent or a factorial sign can follow."""
        tex = self._print(expr)
        outer = _outer_tokens(tex)
        applied = outer[-1:] in ([")"], ["]"]) and not expr.is_Mul
        marks = {" ", "/", "!", r"\frac", r"\sqrt", *_LOOSE, *(() if applied else ("^", "'"))}
        return tex if marks.isdisjoint(outer) and not _OPERATOR.match(tex) else self.brackets(tex)

    def _print_ExpBase(self, expr: sp.Expr, exp: None = None) -> str:
        exponent = self.script(expr.args[0])
        if len(exponent) > _LONGEST_EXPONENT or _TALL.search(exponent):
            return self.call(r"\exp", expr.args[0])
        return f"e^{{{exponent}}}"

    def _print_factorial(self, expr: sp.Expr, exp: None = None) -> str:
        return self._base(expr.args[0]) + "!"

    def _print_Function(self, expr: sp.Expr, exp: None = None) -> str:
        name = expr.func.__name__
        if getattr(sp, name, None) is expr.func:
            return self.call(self._hprint_Function(name), *expr.args)
        return self.call(self._name(name, upright=True), *expr.args)

    def _print_log(self, expr: sp.Expr, exp: None = None) -> str:
        base = f"_{{{self.script(expr.args[1])}}}" if len(expr.args) > 1 else ""
        return self.call(r"\log" + base, expr.args[0])

    def _print_gamma(self, expr: sp.Expr, exp: None = None) -> str:
        return self.call(r"\Gamma", *expr.args)

    def _print_LambertW(self, expr: sp.Expr, exp: None = None) -> str:
        branch = self.script(expr.args[1]) if len(expr.args) > 1 else "0"
        return self.call(f"W_{{{branch}}}", expr.args[0])

    def _print_Max(self, expr: sp.Expr, exp: None = None) -> str:
        return self.call("\\" + expr.func.__name__.lower(), *sorted(expr.args, key=lambda a: a.is_Number))

    _print_Min = _print_Max

    def _print_Abs(self, expr: sp.Expr, exp: None = None) -> str:
        return self.brackets(self._print(expr.args[0]), r"\lvert ", r"\rvert ").rstrip()

    def _print_Identity(self, expr: sp.Expr) -> str:
        return "I"

    def _primed(self, expr: sp.Derivative, point: sp.Expr | None = None) -> str | None:
        """a''(point), where `expr` differentiates a function of one plain variable."""
        function, (variable, order), *others = expr.args
        if others or not isinstance(function, AppliedUndef) or function.args != (variable,):
            return None
        head = self._name(function.func.__name__, upright=True)
        if _PLACE.search(head):
            return None
        marks = int(order) if order.is_Integer else self.script(order)
        return self.call(_with_primes(head, marks), variable if point is None else point)

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        if primed := self._primed(expr):
            return primed
        several = len(expr.variable_count) > 1 or isinstance(expr.expr, AppliedUndef)
        d = r"\partial" if several and len(expr.expr.free_symbols) > 1 else "d"
        operators = []
        for variable, order in expr.variable_count:
            power = "" if order == 1 else f"^{{{self.script(order)}}}"
            operators.append(rf"\frac{{{d}{power}}}{{{d} {self._base(variable)}{power}}}")
        body = self._print(expr.expr)
        if " " in _outer_tokens(body) or body.startswith("-"):
            body = self.brackets(body, "[", "]")
        return " ".join([*operators, body])

    def _print_Subs(self, expr: sp.Subs) -> str:
        inner, variables, points = expr.args
        at_its_variable = isinstance(inner, sp.Derivative) and inner.expr.args == tuple(variables)
        if at_its_variable and (primed := self._primed(inner, points[0])):
            return primed
        where = ", ".join(
            f"{self.script(v)} = {self.script(p)}" for v, p in zip(variables, points, strict=True)
        )
        return rf"\left. {self.factor(inner)} \right|_{{{where}}}"

    def _print_Sum(self, expr: sp.Expr) -> str:
        sign = r"\prod" if isinstance(expr, sp.Product) else r"\sum"
        signs = [
            f"{sign}_{{{self.script(index)}={self.script(low)}}}^{{{self.script(high)}}}"
            for index, low, high in reversed(expr.limits)
        ]
        return " ".join([*signs, self.factor(expr.function)])

    _print_Product = _print_Sum

    def _print_Integral(self, expr: sp.Integral) -> str:
        tex = self.factor(expr.function)
        for variable, *ends in expr.limits:
            marks = "".join(
                f"{m}{{{self.script(e)}}}" for m, e in zip("_^"[2 - len(ends) :], ends, strict=True)
            )
            tex = rf"\int{marks} {tex} \,d{self._print(variable)}"
        return tex

    def _print_Limit(self, expr: sp.Limit) -> str:
        body, variable, point, side = expr.args
        arrow = r"\to" if point.is_infinite else {"+": r"\downarrow", "-": r"\uparrow"}.get(str(side), r"\to")
        return rf"\lim_{{{self.script(variable)} {arrow} {self.script(point)}}} {self.factor(body)}"

    def _print_And(self, expr: sp.And) -> str:
        if chain := arrange.chain(expr):
            first, second = chain
            sign = "<" if second.rel_op == "<" else r"\leq"
            return f"{self._print(first)} {sign} {self._print(second.rhs)}"
        return r",\ ".join(self._clause(arg) for arg in sp.ordered(expr.args))

    def _print_Or(self, expr: sp.Or) -> str:
        return r" \text{ or } ".join(self._clause(arg) for arg in sp.ordered(expr.args))

    def _clause(self, expr: sp.Basic) -> str:
        tex = self._print(expr)
        return self.brackets(tex) if isinstance(expr, sp.And | sp.Or) and not arrange.chain(expr) else tex


def _with_primes(head: str, order: int | str) -> str:
    """The name of a function's derivative. The marks go before any arguments that `head` places."""
    name, *rest = re.split(r"(?=\(#)", head, maxsplit=1)
    name = name if {"^", "'"}.isdisjoint(_outer_tokens(name)) else f"{{{name}}}"
    marks = "'" * order if isinstance(order, int) and 0 < order < 4 else f"^{{({order})}}"
    return "".join([name, marks, *rest])


def _ends_in_derivative(expr: Any) -> bool:
    last = expr.args[-1] if getattr(expr, "is_Mul", False) else None
    return isinstance(last, sp.Derivative) and not isinstance(last.expr, AppliedUndef)


def _side_by_side(factors: Iterable[str]) -> str:
    parts: list[str] = []
    for factor in factors:
        if parts and _needs_dot(parts[-1], factor):
            parts.append(r"\cdot")
        parts.append(factor)
    return " ".join(parts)


def _needs_dot(left: str, right: str) -> bool:
    """Without a dot, 2 3 reads as 23, a fraction after 2 as a mixed number, and two bars as one."""
    if right.startswith(r"\frac") and not _OPERATOR.match(right):
        ends_in_bar = _outer_tokens(left)[-5:] == [r"\frac", "{", "}", "{", "}"]
        return ends_in_bar or (left[-1].isdigit() and right[6].isdigit())
    return left == "1" or bool(re.match(r"\d|\(-\d", right))
