"""Turns a SymPy tree, as written, into a rational function of generators."""

from collections.abc import Hashable, Iterator
from copy import copy
from fractions import Fraction
from functools import cache

import sympy as sp

from symqueue.algebra.assumptions import Assumptions, Kind, truth
from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.exact.functions import Functions
from symqueue.algebra.exact.knowledge import Contradiction, Knowledge
from symqueue.algebra.exact.powers import Powers
from symqueue.algebra.exact.ratio import Ratio, Undefined
from symqueue.algebra.fixed_point import CountRoot, FixedPoint
from symqueue.algebra.opaque import OpaqueTransform
from symqueue.algebra.unknowns import Application, application, identity_of, may_be_complex, unfolded
from symqueue.algebra.written import evaluated

_MAX_SELF_EVALUATION = 1_000


@cache
def _placeholder(level: int) -> sp.Dummy:
    """Stands for a bound variable, so that its name does not matter."""
    return sp.Dummy(f"bound{level}")


class Canonical:
    """Equal values get equal rational functions, as far as the known laws and assumptions show it."""

    def __init__(
        self, assumptions: Assumptions, size: int, deadline: Deadline, circular_as_exp: bool = False
    ) -> None:
        self.known = Knowledge(size, deadline)
        self.powers = Powers(self.known)
        self.functions = Functions(self.known, self.powers, circular_as_exp)
        self._assumptions = assumptions
        self._seen: dict[sp.Basic, Ratio] = {}
        self._unassuming: Canonical | None = None
        self._distinct: list[Ratio] = []

    def continued(self, assumptions: Assumptions, deadline: Deadline) -> "Canonical":
        """An independent copy, for `assumptions` that only declare more symbols."""
        other = copy(self)
        other.known = self.known.continued(deadline)
        other.powers = self.powers.continued(other.known)
        other.functions = Functions(other.known, other.powers, self.functions.circular_as_exp)
        other.functions.saw_circular = self.functions.saw_circular
        other._assumptions, other._seen, other._distinct = assumptions, dict(self._seen), list(self._distinct)
        if inner := self._unassuming:
            other._unassuming = inner.continued(inner._assumptions, deadline)
        return other

    def assume(self) -> None:
        """Learn the assumptions. Alternatives become forks, for a proof by cases."""
        known, statements = self.known, self._assumptions.statements
        relations = sorted((s for s in statements if s.is_Relational), key=_difficulty)
        # An assumption may change how an earlier one reads: f(rho) > 0 before rho == lambda*m1.
        for _ in range(3):
            before = len(known.rules), len(known.relations)
            for relation in relations:
                for denominator in _denominators(relation):
                    known.learn(self.value(denominator), ss.NONZERO)
                known.learn(self.difference(relation), ss.OF_RELATION[relation.rel_op])
            self._seen.clear()
            if before == (len(known.rules), len(known.relations)) and not known.forks:
                break
            known.forks.clear()

    def difference(self, relation: sp.Rel) -> Ratio:
        return self.value(relation.lhs) - self.value(relation.rhs)

    def truth(self, statement: sp.Basic) -> bool | None:
        """Whether `statement` holds, or `None` if that is not known."""
        return truth(statement, self._simple_truth)

    def _simple_truth(self, part: sp.Basic) -> bool | None:
        if not part.is_Relational:
            return self.known.is_integer(self.value(part.args[0])) or None
        value = self.difference(part)
        return ss.satisfy(ss.ZERO if self.known.is_zero(value) else self.known.sign(value), part)

    def value(self, expr: sp.Expr) -> Ratio:
        if expr not in self._seen:
            self.known.deadline.check()
            self._seen[expr] = self.known.reduce(self._convert(expr))
        return self._seen[expr]

    def _convert(self, expr: sp.Expr) -> Ratio:
        known = self.known
        if expr.is_Rational:
            return known.number(Fraction(expr.p, expr.q))
        if expr.is_Symbol and expr.is_commutative:
            return self._symbol(expr)
        if (
            not isinstance(expr, sp.Expr)
            or expr.is_Symbol
            or expr.is_Matrix
            or isinstance(expr, sp.Order | sp.AccumBounds)
        ):
            raise Undefined(f"{expr} is not a number")
        if expr.is_Add or expr.is_Mul:
            values = [self.value(argument) for argument in expr.args]
            while len(values) > 1:  # in pairs, which keeps a long sum from costing its length squared
                known.deadline.check()
                pairs = zip(values[::2], values[1::2], strict=False)
                values = [a + b if expr.is_Add else a * b for a, b in pairs] + values[len(values) & ~1 :]
            return values[0]
        if expr.is_Pow:
            base, exponent = self.value(expr.base), self.value(expr.exp)
            direction = known.sign(exponent)
            if direction == ss.NEGATIVE or not (direction <= ss.NONNEGATIVE or known.is_zero(base)):
                self._require_nonzero(expr.base)
            return self.powers.power(base, exponent)
        if expr.is_Atom and not isinstance(expr, sp.Indexed):
            return self._constant(expr)
        if found := application(expr):
            return self._unknown_function(expr, found)
        if isinstance(expr, FixedPoint):
            return self._fixed_point(expr)
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(expr)
        if (simpler := unfolded(expr)) is not None:
            if isinstance(expr, sp.Derivative):
                self.value(expr.expr)  # for its denominators, which differentiating may cancel
            return self.value(simpler)
        built_in = isinstance(expr, sp.Function | sp.Min | sp.Max) and expr.func.__module__
        if built_in and built_in.startswith("sympy.functions"):
            if all(map(_is_finite, expr.args)):
                return self._built_in(expr)
            if not isinstance(at_infinity := evaluated(expr), expr.func):
                return self.value(at_infinity)
        return self._foreign(expr)

    def _require_nonzero(self, written: sp.Expr) -> None:
        if written.is_Mul:
            for factor in written.args:
                self._require_nonzero(factor)
        elif written.is_Pow:
            self._require_nonzero(written.base)
        else:
            self.known.require(self.value(written), written)

    def _symbol(self, symbol: sp.Symbol) -> Ratio:
        head = "symbol", identity_of(symbol)
        index = self.known.find(head)
        if index is None:
            kind = self._assumptions.kinds.get(head[1], Kind(ss.ANY))
            if not kind.signs:
                raise Contradiction
            index = self.known.introduce(symbol, head, (), kind.signs, kind.integer)
        return self.known.element(index)

    def _constant(self, expr: sp.Expr) -> Ratio:
        if expr.is_Float:
            return self.value(evaluated(expr))
        if expr is sp.I:
            return self.powers.imaginary_unit()
        if expr is sp.E:
            return self.powers.exp(self.known.number(1))
        if expr is sp.pi:
            return self.powers.pi()
        if expr.is_Number or expr is sp.zoo:
            raise Undefined(f"{expr} is not a finite number")
        return self._generator(expr, expr, [], ss.declared(expr))[0]

    def _generator(
        self, expr: sp.Expr, head: Hashable, arguments: list[Ratio], signs: ss.Signs
    ) -> tuple[Ratio, bool]:
        index = self.known.find(head, arguments)
        if index is not None:
            return self.known.element(index), False
        index = self.known.introduce(expr, head, arguments, signs, bool(expr.is_integer))
        return self.known.element(index), True

    def _unknown_function(self, expr: sp.Expr, found: Application) -> Ratio:
        known = self.known
        arguments = [self.value(argument) for argument in found.arguments]
        if isinstance(expr, OpaqueTransform):
            return self._transform(expr, found.head, arguments[0])
        function = expr
        while isinstance(function, sp.Derivative | sp.Subs):
            function = function.expr
        real = not may_be_complex(function) and all(map(known.is_real, arguments))
        signs = ss.declared(expr) if function is expr else ss.ANY
        return self._generator(expr, found.head, arguments, signs & ss.REAL if real else signs)[0]

    def _transform(self, expr: OpaqueTransform, head: Hashable, point: Ratio) -> Ratio:
        known = self.known
        if known.is_zero(point):
            return self.value(expr.func(sp.S.Zero))
        where = known.sign(point)
        signs = ss.REAL if where <= ss.REAL else ss.ANY
        if where <= ss.NONNEGATIVE:
            signs = ss.NEGATIVE if expr.order % 2 else ss.POSITIVE
        value, new = self._generator(expr, head, [point], signs)
        if new and not expr.order and where <= ss.NONNEGATIVE:
            known.learn(value - 1, ss.negated(where))
        return value

    def _fixed_point(self, expr: FixedPoint) -> Ratio:
        known = self.known
        (w, x), body = expr.equation.variables, expr.equation.expr
        point = self.value(expr.point)
        if point.constant() is not None and not isinstance(
            known_value := expr.func(expr.equation, known.as_expr(point)), FixedPoint
        ):
            return self.value(known_value)
        bound = _placeholder(len(expr.atoms(FixedPoint)))
        conditions, forks = len(known.conditions), len(known.forks)
        shape = self.value(body.xreplace({w: bound, x: expr.point}))
        known.conditions[conditions:] = [c for c in known.conditions[conditions:] if not c[0].has(bound)]
        del known.forks[forks:]
        inside = known.sign(point) <= ss.NONNEGATIVE
        if isinstance(expr, CountRoot):
            inside = inside and known.sign(point - 1) <= ss.NONPOSITIVE
        root, new = self._generator(expr, "fixed point", [shape], ss.NONNEGATIVE if inside else ss.ANY)
        if new:
            self._seen[expr] = root
            if inside:
                known.learn(
                    root - 1, ss.NONPOSITIVE if 0 in known.sign(point - expr.neutral.p) else ss.NEGATIVE
                )
                if known.sign(self.value(body.xreplace({w: sp.S.Zero, x: expr.point}))) == ss.POSITIVE:
                    known.learn(root, ss.POSITIVE)
            image = self.value(body.xreplace({w: expr, x: expr.point}))
            known.equate(image - root, oldest=min(root.generators()) - 1)
        return root

    def _piecewise(self, expr: sp.Piecewise) -> Ratio:
        for branch, condition in expr.args:
            holds = self.truth(condition)
            if holds:
                return self.value(branch)
            if holds is None:
                self.known.forks.append([condition, sp.Not(condition, evaluate=False)])
                return self._generator(expr, expr, [], ss.ANY)[0]
        raise Undefined("no case of a piecewise expression applies")

    def _built_in(self, expr: sp.Expr) -> Ratio:
        known = self.known
        arguments = [self.value(argument) for argument in expr.args]
        if isinstance(expr, sp.log):
            for argument in expr.args:
                self._require_nonzero(argument)
            value = self.powers.log(arguments[0])
            return self.functions.quotient(value, self.powers.log(arguments[1])) if arguments[1:] else value
        rule = self.functions.rules.get(expr.func)
        if rule and (result := rule(*arguments)) is not None:
            return result
        numbers = [argument.constant() for argument in arguments]
        if all(number is not None and abs(number) <= _MAX_SELF_EVALUATION for number in numbers):
            special = expr.func(*map(sp.Rational, numbers))
            if not special.has(expr.func):
                return self.value(special)
        index = known.find(expr.func, arguments)
        if index is None:
            stand_ins = [_stand_in(known.sign(argument)) for argument in arguments]
            index = known.introduce(expr, expr.func, arguments, ss.declared(expr.func(*stand_ins)))
        return known.element(index)

    def _foreign(self, expr: sp.Expr) -> Ratio:
        """A node with a meaning of its own, such as an expectation or an infinite sum.

        It may bind its symbols, so the assumptions are not applied inside it.
        """
        if self._unassuming is None:
            self._unassuming = Canonical(Assumptions((), ()), self.known.size, self.known.deadline)
        inner = self._unassuming
        head = "foreign", inner._shape(expr)
        free = set(map(str, expr.free_symbols))
        for condition, _, signs in inner.known.conditions[:]:
            if condition.lhs.free_symbols and set(map(str, condition.lhs.free_symbols)) <= free:
                self.known.require(self.value(condition.lhs), condition.lhs, signs)
        return self._generator(expr, head, [], ss.declared(expr))[0]

    def _shape(self, node: sp.Basic) -> Hashable:
        if isinstance(node, sp.Sum | sp.Product | sp.Integral):
            level = len(node.atoms(sp.Sum, sp.Product, sp.Integral))
            if len(node.limits) == 1 and len(node.limits[0]) == 3:
                variable, low, high = node.limits[0]
                namesakes = [
                    s for s in node.function.atoms(sp.Symbol) if identity_of(s) == identity_of(variable)
                ]
                body = node.function.xreplace(dict.fromkeys(namesakes, _placeholder(-level)))
                return node.func, self._name(body), self._name(low), self._name(high)
        return (type(node), *map(self._name, node.args)) if node.args else node

    def _name(self, node: sp.Basic) -> Hashable:
        """The same name for parts that are equal under no assumptions."""
        if not isinstance(node, sp.Expr) or isinstance(node, sp.Lambda):
            return self._shape(node)
        try:
            value = self.value(node)
        except Undefined:
            return self._shape(node)
        for position, other in enumerate(self._distinct):
            if self.known.equal(value, other):
                return position
        self._distinct.append(value)
        return len(self._distinct) - 1


def _difficulty(relation: sp.Rel) -> tuple[bool, bool]:
    """Plain bounds are learnt first, then equations, since they decide how functions are read."""
    simple = all(side.is_Atom for side in relation.args)
    return not simple, relation.rel_op != "=="


def _denominators(node: sp.Basic) -> Iterator[sp.Expr]:
    """What must be nonzero for `node` to have a value, innermost first."""
    if node.is_Relational or node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, sp.log | sp.exp):
        for argument in node.args:
            yield from _denominators(argument)
        if isinstance(node, sp.log) or (node.is_Pow and node.exp.is_Number and node.exp.is_negative):
            yield node.args[0]
    elif found := application(node):
        for argument in found.arguments:
            yield from _denominators(argument)


def _is_finite(argument: sp.Basic) -> bool:
    return isinstance(argument, sp.Expr) and argument not in (sp.oo, sp.S.NegativeInfinity)


def _stand_in(signs: ss.Signs) -> sp.Dummy:
    """A symbol of which SymPy knows no more than `signs`."""
    facts = {"positive": ss.POSITIVE, "negative": ss.NEGATIVE, "nonnegative": ss.NONNEGATIVE, "real": ss.REAL}
    return sp.Dummy(**next(({name: True} for name, allowed in facts.items() if signs <= allowed), {}))
