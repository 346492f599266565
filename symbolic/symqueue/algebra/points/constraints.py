"""A plan for meeting assumptions at a point: which unknown each equation is solved for."""

from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache

import sympy as sp

from symqueue.algebra.assumptions import Kind
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.points.point import is_solvable, key_of
from symqueue.algebra.points.values import is_computed
from symqueue.algebra.unknowns import application, unfolded, with_one_symbol_per_name


@lru_cache(maxsize=4096)
def unknowns_in(expr: sp.Basic) -> tuple[sp.Expr, ...]:
    """The unknowns on which the value of `expr` depends, in a fixed order."""
    if expr.is_Symbol:
        return (expr,)
    own: tuple[sp.Expr, ...] = (expr,)
    parts: Sequence[sp.Basic] = ()
    if found := application(expr):
        parts = found.arguments
    elif isinstance(expr, FixedPoint):
        own, parts = (() if is_solvable(expr) else own), sorted(expr.free_symbols, key=str)
    elif (simpler := unfolded(expr)) is not None:
        own, parts = (), [simpler]
    elif is_computed(expr) or isinstance(expr, sp.Piecewise) or not isinstance(expr, sp.Expr):
        own, parts = (), expr.args
    return tuple(dict.fromkeys([*own, *(unknown for part in parts for unknown in unknowns_in(part))]))


class Constraints:
    def __init__(
        self,
        relations: Sequence[sp.Rel],
        about: Sequence[sp.Basic],
        kinds: Mapping[Hashable, Kind],
        variant: int,
    ) -> None:
        self.definitions: dict[Hashable, sp.Expr] = {}
        self.defined: list[sp.Expr] = []
        self.implicit: list[tuple[sp.Expr, sp.Expr]] = []
        # An expression, the signs it must have, and whether it was solved to be zero.
        self.checks: list[tuple[sp.Expr, ss.Signs, bool]] = []
        self._kinds, self._variant = kinds, variant
        self._expanded: dict[sp.Expr, sp.Expr] = {}
        gaps = [(_gap(r.lhs, r.rhs), ss.OF_RELATION[r.rel_op]) for r in relations]
        unknowns = dict.fromkeys(unknown for expr in (*relations, *about) for unknown in unknowns_in(expr))
        for root in (unknown for unknown in unknowns if isinstance(unknown, FixedPoint)):
            (w, x), body = root.equation.variables, root.equation.expr
            gaps += [(_gap(body.xreplace({w: root, x: root.point}), root), ss.ZERO), (root, ss.POSITIVE)]
            gaps.append((1 - root, ss.POSITIVE))
        for gap, wanted in gaps:
            self.checks.append((gap, wanted, wanted == ss.ZERO and self._solve(gap)))

    def expanded(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the unknowns that equations define replaced by their definitions."""
        if expr not in self._expanded:
            result = with_one_symbol_per_name(expr)
            for _ in self.definitions:
                rule = {
                    u: self.definitions[key_of(u)] for u in _outer(result) if key_of(u) in self.definitions
                }
                if not rule:
                    break
                result = with_one_symbol_per_name(_replaced(result, rule))
            self._expanded[expr] = result
        return self._expanded[expr]

    def movable(self, expr: sp.Expr) -> list[sp.Expr]:
        """The free unknowns that can change `expr`."""
        unknowns = list(unknowns_in(self.expanded(expr)))
        for gap, solved in self.implicit:
            if solved in unknowns:
                unknowns += unknowns_in(gap)
        return [unknown for unknown in dict.fromkeys(unknowns) if key_of(unknown) not in self.definitions]

    def mentioning(self, unknown: sp.Expr) -> list[sp.Expr]:
        return [gap for gap, _, solved in self.checks if not solved and unknown in _outer(self.expanded(gap))]

    def _solve(self, gap: sp.Expr) -> bool:
        gap = _replaced(self.expanded(gap), {})
        self._expanded.clear()
        outer = _outer(gap)
        nested = {inner for unknown in outer for inner in unknowns_in(unknown) if inner != unknown}
        tied = {unknown for earlier, _ in self.implicit for unknown in unknowns_in(earlier)}
        candidates = [u for u in outer if u not in nested | tied and key_of(u) not in self.definitions]
        candidates.sort(key=lambda u: (self._kinds.get(key_of(u), Kind()).integer, u.is_Symbol))
        stand_ins = {unknown: sp.Dummy() for unknown in outer}
        top = _replaced(gap, stand_ins).as_numer_denom()[0]
        if top == 0:
            return True
        back = {dummy: unknown for unknown, dummy in stand_ins.items()}
        solutions = []
        for unknown in candidates:
            dummy = stand_ins[unknown]
            slope = top.diff(dummy)
            if slope != 0 and not slope.has(dummy) and top.is_polynomial(dummy):
                integer = self._kinds.get(key_of(unknown), Kind()).integer
                solutions.append(((integer, not slope.is_number), unknown, -top.subs(dummy, 0) / slope))
        if solutions and (self._variant < 3 or len(solutions) == len(candidates)):
            solutions.sort(key=lambda entry: entry[0])
            _, unknown, solution = solutions[self._variant % len(solutions)]
            self.definitions[key_of(unknown)] = solution.xreplace(back)
            self.defined.append(unknown)
        elif candidates:
            linear = {unknown for _, unknown, _ in solutions}
            self.implicit.append((gap, next(u for u in candidates if u not in linear)))
        return bool(candidates)


def _gap(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    return sp.Add(left, sp.Mul(-1, right, evaluate=False), evaluate=False)


def _outer(expr: sp.Basic) -> list[sp.Expr]:
    """The unknowns of `expr` that are not merely arguments of other unknowns."""
    if isinstance(expr, sp.Expr) and not is_computed(expr):
        return [expr] if expr in unknowns_in(expr) else list(unknowns_in(expr))
    return list(dict.fromkeys(unknown for argument in expr.args for unknown in _outer(argument)))


def _replaced(expr: sp.Expr, rule: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Like `xreplace`, but leaves the arguments of unknown functions alone."""
    if expr in rule:
        return rule[expr]
    if not application(expr) and (simpler := unfolded(expr)) is not None:
        return _replaced(simpler, rule)
    if not expr.args or not is_computed(expr):
        return expr
    return expr.func(*(_replaced(argument, rule) for argument in expr.args))
