"""Reads the notation: Python's expression syntax through an allow-list, never run as code."""

import ast
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.algebra.assumptions import joined
from symqueue.errors import LimitError, NotationError, SymqueueError
from symqueue.notation.reader_limits import check_call, check_power, check_size
from symqueue.notation.reader_syntax import GIVEN, parse_tree, pointing_at, same_chain

__all__ = ["Given", "parse_tree", "read", "read_tree"]

CONSTANTS = {"pi": sp.pi, "oo": sp.oo}
FUNCTIONS = {
    "sqrt": sp.sqrt, "cbrt": sp.cbrt, "exp": sp.exp, "log": sp.log, "ln": sp.log, "LambertW": sp.LambertW,
    "abs": sp.Abs, "Abs": sp.Abs, "sign": sp.sign, "floor": sp.floor, "ceiling": sp.ceiling,
    "min": sp.Min, "Min": sp.Min, "max": sp.Max, "Max": sp.Max,
    "factorial": sp.factorial, "binomial": sp.binomial, "erf": sp.erf, "erfc": sp.erfc,
    "sin": sp.sin, "cos": sp.cos, "tan": sp.tan, "asin": sp.asin, "acos": sp.acos, "atan": sp.atan,
    "sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh,
}  # fmt: skip
_RELATIONS = {ast.Eq: sp.Eq, ast.NotEq: sp.Ne, ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge}


class Given(sp.Basic):
    """`target | condition, ...` between the brackets of a call or a subscript."""

    @property
    def target(self) -> sp.Basic:
        return self.args[0]

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        return self.args[1:]


def read(text: str, names: Mapping[str, Any] | None = None, evaluate: bool = True) -> sp.Basic:
    """The expression or relation that `text` spells.

    `names` gives a name its meaning: a SymPy object, a callable for `f(...)`, or an object with
    `__getitem__` for `X[...]`. Other names are real symbols and undefined functions. With
    `evaluate=False` the tree keeps the written order. A relation is never reduced to true or false.
    """
    return read_tree(parse_tree(text), text, names, evaluate)


def read_tree(
    node: ast.expr, text: str, names: Mapping[str, Any] | None = None, evaluate: bool = True
) -> sp.Basic:
    """Like `read`, for one node of `parse_tree(text)`."""
    builder = _Builder(text, names or {}, evaluate)
    result = builder.build(node)
    if not isinstance(result, sp.Basic) or isinstance(result, sp.Tuple):
        raise builder.error(node, "expected one expression or relation")
    return result


class _Builder:
    def __init__(self, text: str, names: Mapping[str, Any], evaluate: bool) -> None:
        self.text, self.names, self.evaluate = text, names, evaluate

    def error(self, node: ast.expr | ast.keyword, problem: str) -> NotationError:
        return NotationError(pointing_at(self.text, node.col_offset, problem))

    def build(self, node: ast.expr) -> Any:
        method = getattr(self, "_" + type(node).__name__.lower(), None)
        if method is None:
            raise self.error(node, "a formula has no attributes; write a product as a*b")
        try:
            return method(node)
        except LimitError as error:
            if str(error).startswith("column "):
                raise
            raise LimitError(pointing_at(self.text, node.col_offset, str(error))) from None
        except SymqueueError:
            raise
        except (TypeError, ValueError, IndexError, ArithmeticError) as error:
            raise self.error(node, f"this has no value: {str(error).strip()}") from None

    def operand(self, node: ast.expr) -> sp.Expr:
        value = self.build(node)
        if not isinstance(value, sp.Expr) or isinstance(value, sp.Lambda):
            raise self.error(node, "expected a number or a formula here")
        return value

    def condition(self, node: ast.expr) -> Boolean:
        value = self.build(node)
        if not isinstance(value, Boolean):
            raise self.error(node, "expected a condition here, such as x > 0")
        return value

    def items(self, nodes: Sequence[ast.expr]) -> list[Any]:
        bars = [i for i, node in enumerate(nodes) if isinstance(node, ast.Name) and node.id == GIVEN]
        if not bars:
            return [self.build(node) for node in nodes]
        if len(bars) > 1:
            raise self.error(nodes[bars[1]], "use one | for conditioning, and abs(x) for a modulus")
        before, after = self.items(nodes[: bars[0]]), self.items(nodes[bars[0] + 1 :])
        return [Given(before[0] if len(before) == 1 else sp.Tuple(*before), *after)]

    def _constant(self, node: ast.Constant) -> sp.Basic:
        if isinstance(node.value, bool):
            return sp.true if node.value else sp.false
        if isinstance(node.value, int):
            return sp.Integer(node.value)
        if isinstance(node.value, float | complex):
            number = sp.Rational(Fraction((node.kind or repr(node.value)).replace("_", "").rstrip("j")))
            return number * sp.I if isinstance(node.value, complex) else number
        raise self.error(node, "expected a number or a formula here, without quotes")

    def _name(self, node: ast.Name) -> Any:
        if node.id == GIVEN:
            raise self.error(node, "| means conditioning, inside brackets such as E[X | Y]; else write `or`")
        if node.id in self.names:
            value = self.names[node.id]
            return sp.Rational(str(value)) if type(value) in (int, float, Fraction) else value
        return CONSTANTS[node.id] if node.id in CONSTANTS else sp.Symbol(node.id, real=True)

    def _tuple(self, node: ast.Tuple | ast.List) -> sp.Tuple:
        return sp.Tuple(*map(self.build, node.elts))

    _list = _tuple

    def _unaryop(self, node: ast.UnaryOp) -> sp.Basic:
        if isinstance(node.op, ast.Not):
            return sp.Not(self.condition(node.operand), evaluate=self.evaluate)
        value = self.operand(node.operand)
        return self.negated(value) if isinstance(node.op, ast.USub) else value

    def negated(self, value: sp.Expr) -> sp.Expr:
        if self.evaluate or (value.is_Number and value.is_extended_positive):
            return -value
        return sp.Mul(sp.S.NegativeOne, value, evaluate=False)

    def _binop(self, node: ast.BinOp) -> sp.Expr:
        if isinstance(node.op, ast.Pow):
            base, exponent = self.operand(node.left), self.operand(node.right)
            check_power(base, exponent)
            return sp.Pow(base, exponent, evaluate=self.evaluate)
        chain = [node]
        while isinstance(left := chain[-1].left, ast.BinOp) and same_chain(chain[-1], left):
            chain.append(left)
        parts = [self.operand(chain[-1].left)]
        for link in reversed(chain):
            value = self.operand(link.right)
            if isinstance(link.op, ast.Sub):
                value = self.negated(value)
            elif isinstance(link.op, ast.Div):
                if len(parts) == 1 and _in_lowest_terms(parts[0], value):
                    value = parts.pop() / value
                else:
                    value = sp.Pow(value, sp.S.NegativeOne, evaluate=self.evaluate)
            parts.append(value)
        operation = sp.Add if isinstance(node.op, ast.Add | ast.Sub) else sp.Mul
        written = operation(*parts, evaluate=False)
        check_size(written)
        return operation(*parts) if self.evaluate else written

    def _compare(self, node: ast.Compare) -> Boolean:
        sides = [self.operand(side) for side in (node.left, *node.comparators)]
        relations = [
            _RELATIONS[type(op)](left, right, evaluate=False)
            for op, left, right in zip(node.ops, sides, sides[1:], strict=False)
        ]
        return joined(sp.And, relations)

    def _boolop(self, node: ast.BoolOp) -> Boolean:
        conditions = [self.condition(value) for value in node.values]
        return joined(sp.And if isinstance(node.op, ast.And) else sp.Or, conditions)

    def _call(self, node: ast.Call) -> Any:
        if not isinstance(node.func, ast.Name):
            function = self.build(node.func) if isinstance(node.func, ast.Subscript | ast.Call) else None
            if not callable(function) or isinstance(function, sp.Symbol):
                raise self.error(node, "only a name can be called; write a product as a*(b)")
        elif node.func.id in self.names:
            function = self.names[node.func.id]
            if not callable(function) or isinstance(function, sp.Symbol):
                raise self.error(node, f"{node.func.id} is not a function; write a product as a*(b)")
        else:
            return self.default_call(node.func.id, node)
        options = {str(keyword.arg): self.build(keyword.value) for keyword in node.keywords}
        return function(*self.items(node.args), **options)

    def default_call(self, name: str, node: ast.Call) -> sp.Expr:
        if node.keywords:
            raise self.error(node.keywords[0], f"{name} takes no keyword arguments")
        if not node.args:
            raise self.error(node, f"{name} needs an argument")
        if name in CONSTANTS:
            raise self.error(node, f"{name} is not a function; write a product as a*(b)")
        if name not in FUNCTIONS:
            return sp.Function(name)(*self.items(node.args))
        function, arguments = FUNCTIONS[name], [self.operand(argument) for argument in node.args]
        if function in (sp.sqrt, sp.cbrt) and len(arguments) > 1:
            raise self.error(node, f"{name} takes one argument")
        check_call(function, arguments)
        return function(*arguments, evaluate=self.evaluate)

    def _subscript(self, node: ast.Subscript) -> Any:
        if not isinstance(node.value, ast.Name):
            raise self.error(node, "only a name can take a subscript")
        items = self.items(node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice])
        name = node.value.id
        base = self.names[name] if name in self.names else sp.IndexedBase(name, real=True)
        if not hasattr(base, "__getitem__"):
            raise self.error(node, f"{name} takes no subscript")
        if isinstance(base, sp.IndexedBase) and not (items and all(isinstance(i, sp.Expr) for i in items)):
            raise self.error(node.slice, f"the subscript of {name} must be a number or a formula")
        return base[items[0] if len(items) == 1 else tuple(items)]


def _in_lowest_terms(top: sp.Expr, bottom: sp.Expr) -> bool:
    return bool(top.is_Integer and bottom.is_Integer and bottom > 1 and sp.igcd(top, bottom) == 1)
