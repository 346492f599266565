"""The search for a counterexample, and for a point that shows the assumptions can hold."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import sympy as sp

from symqueue.algebra.assumptions import Assumptions
from symqueue.algebra.deadline import Deadline
from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.points.constraints import unknowns_in
from symqueue.algebra.points.point import Point
from symqueue.algebra.points.sampler import Sampler
from symqueue.algebra.points.values import NoValue, as_number, ball, signs_of
from symqueue.algebra.unknowns import symbols_in
from symqueue.numerics.precision import flint_precision
from symqueue.proof.verdict import Status, Verdict

_BITS = 512
_PLAIN_POINTS = 12
_EXTREME_POINTS = 40
_AGREEMENTS_NEEDED = 5
_LANDMARKS = [
    sign * Fraction(10) ** power for power in (0, 1, 2, 4, 10, 30, 120, -1, -4, -10, -30) for sign in (1, -1)
]


@lru_cache(maxsize=1024)
def has_witness(assumptions: Assumptions, deadline: Deadline, patient: bool = True) -> bool:
    """Whether some point was found that meets the assumptions."""
    if not assumptions.statements or (patient and has_witness(assumptions, deadline, patient=False)):
        return True
    sampler = Sampler(assumptions, (), deadline)
    for attempt in range(6 if patient else 1):
        sampler.extreme = attempt > 2 and attempt % 2 == 1
        with flint_precision(_precision(assumptions.statements)):
            if sampler.sample():
                return True
    return False


def search(
    claim: sp.Basic, residual: sp.Expr | None, assumptions: Assumptions, deadline: Deadline
) -> Verdict:
    """Refutes `claim` at some point, or reports how far the points agree with it."""
    about = [claim] if residual is None else [claim, residual]
    sampler = Sampler(assumptions, about, deadline)
    bits = _precision([claim, *assumptions.statements])
    points, agreements, doubtful = _points(sampler, about, assumptions), 0, False
    symbols = list(symbols_in([claim, *assumptions.statements]))
    while True:
        # The precision is held for one point at a time, so that other threads get their turn.
        with flint_precision(bits):
            point = next(points, None)
            if point is None:
                break
            try:
                holds = point.truth(claim)
                if not _meets_declarations(point, symbols):
                    continue
                if holds is False or (holds is None and _residual_refutes(point, claim, residual)):
                    return _refutation(point, claim, residual)
                # An irrational zero can only be enclosed, and is enough to break a strict claim.
                doubtful |= holds is None and not _allows_equality(claim)
                agreements += not point.guessed and (holds or _agrees(point, claim))
            except NoValue:
                continue
    if doubtful:
        return Verdict(Status.UNDECIDED, residual=residual, reason="not proved, and the sides may be equal")
    if agreements >= _AGREEMENTS_NEEDED:
        reason = f"not proved, but it holds to 30 digits at {agreements} points"
        return Verdict(Status.NUMERIC, residual=residual, reason=reason)
    return Verdict(
        Status.UNDECIDED, residual=residual, reason="not proved, and too few points could be evaluated"
    )


def _meets_declarations(point: Point, symbols: Sequence[sp.Symbol]) -> bool:
    """The sampler knows signs and integers. SymPy can declare more, such as that n is even."""
    facts = ("even", "odd", "prime", "composite", "irrational", "noninteger", "imaginary")
    return all(
        getattr(as_number(point.value(symbol)), f"is_{fact}")
        for symbol in symbols
        for fact in facts
        if getattr(symbol, f"is_{fact}")
    )


def _residual_refutes(point: Point, claim: sp.Basic, residual: sp.Expr | None) -> bool:
    """The exact residual shows a difference that rounding hides in the two sides."""
    if residual is None or not claim.is_Relational:
        return False
    return not signs_of(point.value(residual)) & ss.OF_RELATION[claim.rel_op]


def _allows_equality(claim: sp.Basic) -> bool:
    return bool(claim.is_Relational and claim.rel_op in ("==", "<=", ">="))


def _agrees(point: Point, claim: sp.Basic) -> bool:
    if not _allows_equality(claim):
        return False
    left, right = ball(point.value(claim.lhs)), ball(point.value(claim.rhs))
    scale = abs(left) + abs(right)
    return bool(abs(left - right) * 10**30 < (1 if scale.contains(0) else scale))


def _refutation(point: Point, claim: sp.Basic, residual: sp.Expr | None) -> Verdict:
    for unknown in unknowns_in(claim):
        point.value(unknown)
    values = {str(unknown): as_number(value, 40) for unknown, value in point.unknowns.items()}
    values = dict(sorted(values.items()))
    if residual is None and claim.is_Relational:
        residual = sp.Add(claim.lhs, sp.Mul(-1, claim.rhs, evaluate=False), evaluate=False)
    if point.guessed:
        reason = f"it fails unless {point.guessed[0]} has a property that is not among the assumptions"
        return Verdict(Status.UNDECIDED, (), values, residual, reason)
    reason = "it is false at the counterexample"
    if claim.is_Relational:
        left, right = (as_number(ball(point.value(side)), 15) for side in claim.args)
        reason = f"at the counterexample the left side is {left} and the right side is {right}"
        if left == right and claim.rel_op == "==":
            gap = point.value(claim.lhs) - point.value(claim.rhs)
            gap = point.value(residual) if 0 in signs_of(gap) else gap
            reason = f"at the counterexample the sides differ by {as_number(ball(gap), 6)}"
    return Verdict(Status.REFUTED, (), values, residual, reason)


def _points(sampler: Sampler, about: Sequence[sp.Basic], assumptions: Assumptions) -> Iterator[Point]:
    plain, failures = 0, 0
    while plain < _PLAIN_POINTS and failures < 4 + plain:
        if point := sampler.sample():
            plain += 1
            yield point
        else:
            failures += 1
    edges = list(dict.fromkeys(_breakpoints([*about, *assumptions.statements])))
    for extreme in (False, False, True):
        sampler.extreme = extreme
        if not (point := sampler.sample()):
            continue
        for edge in edges:
            yield from sampler.beside(point, edge)
        yield from sampler.at(point, about, [Fraction(0), *_LANDMARKS])
    for _ in range(_EXTREME_POINTS if plain else 4):
        if point := sampler.sample():
            yield point
    yield from _corners(sampler, edges)


def _corners(sampler: Sampler, edges: Sequence[sp.Expr]) -> Iterator[Point]:
    """A walk from one breakpoint to the next, which reaches regions that several of them bound."""
    sampler.extreme = False
    for start in range(6 if len(edges) > 1 else 0):
        point = sampler.sample()
        for step, edge in enumerate(edges[:12] if point else ()):
            assert point is not None
            neighbours = list(sampler.beside(point, edge))
            yield from neighbours
            if neighbours:
                point = neighbours[(start + 1 + step * (start // 2)) % len(neighbours)]


def _breakpoints(exprs: Sequence[sp.Basic]) -> Iterator[sp.Expr]:
    """Expressions at whose zeros a formula changes branch, or an inequality may turn."""
    for node in (node for expr in exprs for node in sp.preorder_traversal(expr)):
        if node.is_Pow and not node.exp.is_Integer:
            yield node.base
        elif node.is_Relational and node.rel_op != "==":
            yield node.lhs - node.rhs
        elif isinstance(node, sp.Piecewise):
            yield from (relation.lhs - relation.rhs for relation in sorted(node.atoms(sp.Rel), key=str))
        elif isinstance(node, sp.Abs | sp.sign | sp.log | sp.Heaviside | sp.LambertW):
            yield node.args[0]
        elif isinstance(node, sp.floor | sp.ceiling | sp.asin | sp.acos):
            yield from (node.args[0] - edge for edge in (-1, 0, 1))
        elif isinstance(node, sp.Min | sp.Max | sp.KroneckerDelta):
            yield from (a - b for a, b in combinations(node.args, 2))


def _precision(exprs: Sequence[sp.Basic]) -> int:
    numbers = (number for expr in exprs for number in expr.atoms(sp.Rational))
    return _BITS + 2 * min(max((max(abs(n.p), n.q).bit_length() for n in numbers), default=0), 14_000)
