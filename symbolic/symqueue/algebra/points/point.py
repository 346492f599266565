"""One choice of values for the unknowns, and the value of any expression there."""

from collections.abc import Callable, Hashable, Mapping

import sympy as sp

from symqueue.algebra.assumptions import truth
from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.opaque import OpaqueTransform
from symqueue.algebra.points.crossings import least_root
from symqueue.algebra.points.values import NoValue, Value, compute, signs_of
from symqueue.algebra.unknowns import application, identity_of, unfolded
from symqueue.algebra.written import evaluated


def key_of(unknown: sp.Expr) -> Hashable:
    return identity_of(unknown) if unknown.is_Symbol else unknown


def is_solvable(root: FixedPoint) -> bool:
    """Whether the equation of `root` is free of unknown functions."""
    return not any(application(node) for node in sp.preorder_traversal(root.equation.expr))


class Point:
    """Values are drawn when first needed. A function gets one value for arguments that may be equal."""

    def __init__(
        self,
        chosen: dict[Hashable, Value],
        definitions: Mapping[Hashable, sp.Expr],
        draw: Callable[[sp.Expr], Value],
        deadline: Deadline,
    ) -> None:
        self.chosen, self._definitions, self._draw, self._deadline = chosen, definitions, draw, deadline
        self.unknowns: dict[sp.Expr, Value] = {}
        # Nodes such as infinite sums, which were given an arbitrary value for want of their true one.
        self.guessed: list[sp.Expr] = []
        self._values: dict[sp.Expr, Value] = {}
        self._tables: dict[Hashable, list[tuple[list[Value], Value]]] = {}
        self._pending: set[Hashable] = set()

    def moved(self, unknown: sp.Expr, value: Value) -> "Point":
        return Point({**self.chosen, key_of(unknown): value}, self._definitions, self._draw, self._deadline)

    def value(self, expr: sp.Expr) -> Value:
        if expr not in self._values:
            self._deadline.check()
            value = compute(expr, self.value)
            self._values[expr] = self._other(expr) if value is None else value
        return self._values[expr]

    def truth(self, statement: sp.Basic) -> bool | None:
        """Whether `statement` holds here, or `None` if the precision does not tell."""
        return truth(statement, self._simple_truth)

    def _simple_truth(self, part: sp.Basic) -> bool | None:
        if not part.is_Relational:
            raise NoValue
        return ss.satisfy(signs_of(self.value(part.lhs) - self.value(part.rhs)), part)

    def _other(self, expr: sp.Expr) -> Value:
        if expr.is_Symbol:
            return self._unknown(expr)
        if found := application(expr):
            arguments = [self.value(argument) for argument in found.arguments]
            if isinstance(expr, OpaqueTransform) and signs_of(arguments[0]) == ss.ZERO:
                return self.value(expr.func(sp.S.Zero))
            value = self._tabled(expr, found.head, arguments)
            if isinstance(expr, OpaqueTransform) and not _transform_allows(expr, arguments[0], value):
                raise NoValue
            return value
        if isinstance(expr, FixedPoint):
            return self._fixed_point(expr)
        if isinstance(expr, sp.Piecewise):
            for branch, condition in expr.args:
                if (holds := self.truth(condition)) is None:
                    break
                if holds:
                    return self.value(branch)
            raise NoValue
        if (simpler := unfolded(expr)) is not None:
            return self.value(simpler)
        self.guessed.append(expr)
        return self._tabled(expr, evaluated(expr), [])

    def _fixed_point(self, root: FixedPoint) -> Value:
        (w, x), body = root.equation.variables, root.equation.expr
        if not is_solvable(root):
            return self._tabled(root, root.equation, [self.value(root.point)])
        bound = sp.Dummy()
        gap = body.xreplace({w: bound, x: root.point}) - bound
        for symbol in sorted(root.free_symbols, key=str):
            self.value(symbol)
        return least_root(lambda value: self.moved(bound, value).value(gap))

    def _tabled(self, expr: sp.Expr, head: Hashable, arguments: list[Value]) -> Value:
        for earlier, value in self._tables.setdefault(head, []):
            pairs = zip(earlier, arguments, strict=False)
            if len(earlier) == len(arguments) and all(0 in signs_of(a - b) for a, b in pairs):
                return value
        value = self._unknown(expr)
        self._tables[head].append((arguments, value))
        return value

    def _unknown(self, expr: sp.Expr) -> Value:
        key = key_of(expr)
        if key in self._definitions:
            if key in self._pending:
                raise NoValue
            self._pending.add(key)
            try:
                value = self.value(self._definitions[key])
            finally:
                self._pending.remove(key)
        else:
            if key not in self.chosen:
                self.chosen[key] = self._draw(expr)
            value = self.chosen[key]
        self.unknowns[expr] = value
        return value


def _transform_allows(transform: OpaqueTransform, point: Value, value: Value) -> bool:
    if signs_of(point) != ss.POSITIVE:
        return True
    if transform.order:
        return signs_of(value) == (ss.NEGATIVE if transform.order % 2 else ss.POSITIVE)
    return signs_of(value) == signs_of(1 - value) == ss.POSITIVE
