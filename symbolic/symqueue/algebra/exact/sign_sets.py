"""The set of signs that a quantity may have, and arithmetic on such sets."""

from fractions import Fraction
from functools import cache
from typing import TypeAlias

import sympy as sp

Signs: TypeAlias = frozenset[int]

_NOT_REAL = 2
ZERO, POSITIVE, NEGATIVE = frozenset({0}), frozenset({1}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE = ZERO | POSITIVE, ZERO | NEGATIVE
REAL = NONNEGATIVE | NEGATIVE
ANY = REAL | {_NOT_REAL}
NONZERO = ANY - ZERO

# What each relation says of its left side minus its right.
OF_RELATION = {"==": ZERO, "!=": NONZERO, "<": NEGATIVE, "<=": NONPOSITIVE, ">": POSITIVE, ">=": NONNEGATIVE}


def of_number(number: Fraction | int) -> Signs:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO


def declared(expr: sp.Expr) -> Signs:
    """What SymPy's own assumptions say of `expr`."""
    ruled_out = {
        1: expr.is_nonpositive,
        -1: expr.is_nonnegative,
        0: expr.is_zero is False,
        _NOT_REAL: expr.is_extended_real,
    }
    return frozenset(sign for sign, excluded in ruled_out.items() if not excluded)


@cache
def times(left: Signs, right: Signs) -> Signs:
    result = {max(-1, a * b) if abs(a * b) < 2 else _NOT_REAL for a in left for b in right}
    return frozenset(result) | NONZERO if _NOT_REAL in left & right else frozenset(result)


@cache
def plus(left: Signs, right: Signs) -> Signs:
    if _NOT_REAL in left | right:
        return ANY
    return frozenset().union(*(REAL if a * b < 0 else {a or b} for a in left for b in right))


def power(signs: Signs, count: int) -> Signs:
    if _NOT_REAL in signs and count > 1:
        return signs | NONZERO
    return signs if count % 2 else frozenset(sign * sign for sign in signs)


def satisfy(signs: Signs, relation: sp.Rel) -> bool | None:
    """Whether a relation holds whose left side minus its right has one of `signs`; `None` if it may."""
    wanted = OF_RELATION[relation.rel_op]
    return True if signs <= wanted else None if signs & wanted else False


def negated(signs: Signs) -> Signs:
    return times(signs, NEGATIVE)


def is_mixed(signs: Signs) -> bool:
    """Whether `signs` lies on neither side of zero."""
    return not (signs <= NONNEGATIVE or signs <= NONPOSITIVE)
