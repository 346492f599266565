"""Assumptions in one plain form: relations, alternatives, and the kind of each symbol."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.unknowns import identity_of, may_be_complex, symbols_in
from symqueue.errors import ParameterError

_NEGATIONS = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


@dataclass(frozen=True)
class Kind:
    """What is declared of a symbol."""

    signs: ss.Signs = ss.REAL
    integer: bool = False


@dataclass(frozen=True)
class Assumptions:
    """`statements` all hold; each is a relation, or an Or of further statements."""

    statements: tuple[sp.Basic, ...]
    declared: tuple[tuple[Hashable, Kind], ...]

    @classmethod
    def gather(cls, statements: Iterable[sp.Basic], about: Iterable[sp.Basic] = ()) -> "Assumptions":
        """Reads the declarations of the symbols in `statements` and in the expressions `about`."""
        flat = list(dict.fromkeys(part for statement in statements for part in conjuncts(statement)))
        integers = {identity_of(part.args[0]) for part in flat if _declares_integer(part)}
        kinds: dict[Hashable, Kind] = {}
        for symbol in dict.fromkeys(symbols_in([*flat, *about])):
            name = identity_of(symbol)
            earlier = kinds.get(name, Kind(ss.ANY))
            integer = bool(earlier.integer or symbol.is_integer or name in integers)
            signs = ss.declared(symbol) & (ss.ANY if may_be_complex(symbol) and not integer else ss.REAL)
            kinds[name] = Kind(earlier.signs & signs, integer)
        return cls(tuple(part for part in flat if not _declares_integer(part)), tuple(kinds.items()))

    @cached_property
    def kinds(self) -> dict[Hashable, Kind]:
        return dict(self.declared)

    def adding(self, statements: Iterable[sp.Basic]) -> "Assumptions":
        added = [part for statement in statements for part in conjuncts(statement)]
        return Assumptions(tuple(dict.fromkeys([*self.statements, *added])), self.declared)

    def alone(self) -> "Assumptions":
        """Without the symbols that no statement mentions, so that many steps share one value."""
        names = set(map(identity_of, symbols_in(self.statements)))
        return Assumptions(self.statements, tuple(item for item in self.declared if item[0] in names))


def conjuncts(statement: sp.Basic, negate: bool = False) -> Iterator[sp.Basic]:
    """Statements that together say what `statement` says, with negations pushed into the relations."""
    if isinstance(statement, bool) or statement in (sp.true, sp.false):
        if bool(statement) == negate:
            yield sp.Lt(1, 0, evaluate=False)
    elif isinstance(statement, sp.Not):
        yield from conjuncts(statement.args[0], not negate)
    elif isinstance(statement, sp.Or if negate else sp.And):
        for part in statement.args:
            yield from conjuncts(part, negate)
    elif isinstance(statement, sp.And | sp.Or):
        parts = [sp.Not(part, evaluate=False) if negate else part for part in statement.args]
        yield joined(sp.Or, parts)
    elif isinstance(statement, sp.Rel) and all(isinstance(side, sp.Expr) for side in statement.args):
        operator = _NEGATIONS[statement.rel_op] if negate else statement.rel_op
        if not _holds_at_infinity(statement.lhs, operator, statement.rhs):
            yield sp.Rel(*statement.args, operator, evaluate=False) if negate else statement
    elif _declares_integer(statement) and not negate:
        yield statement
    else:
        raise ParameterError(f"{statement} is not a condition; write a relation such as 0 < rho < 1")


def truth(statement: sp.Basic, of_simple: Callable[[sp.Basic], bool | None]) -> bool | None:
    """Whether `statement` holds, given that for its simple parts. `None` stands for not known."""
    answers = []
    for part in conjuncts(statement):
        if isinstance(part, sp.Or):
            cases = [truth(case, of_simple) for case in part.args]
            answers.append(True if True in cases else None if None in cases else False)
        else:
            answers.append(of_simple(part))
    return False if False in answers else None if None in answers else True


def joined(connective: type, conditions: list[sp.Basic]) -> sp.Basic:
    """And or Or in the given order, which SymPy's constructors would sort and simplify."""
    if len(conditions) == 1:
        return conditions[0]
    result = sp.Basic.__new__(connective, *conditions)
    result._argset = frozenset(conditions)
    return result


def _declares_integer(statement: sp.Basic) -> bool:
    return (
        isinstance(statement, sp.Contains)
        and statement.args[0].is_Symbol
        and statement.args[1] is sp.S.Integers
    )


def _holds_at_infinity(lhs: sp.Expr, operator: str, rhs: sp.Expr) -> bool:
    """Unknowns are finite, so `m2 < oo` says nothing new."""
    if lhs.is_Number and rhs.is_Number:
        return False
    low, high = (lhs, rhs) if operator in ("<", "<=") else (rhs, lhs)
    return operator not in ("==", "!=") and (high is sp.oo or low is sp.S.NegativeInfinity)
