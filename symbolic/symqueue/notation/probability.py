"""Expectations, probabilities and indicators as expression nodes that never evaluate themselves."""

from typing import Any

import sympy as sp
from sympy.core.symbol import Str


class Event(sp.Basic):
    """A relation between random variables. SymPy would reduce its own `N < oo` to true."""

    def __new__(cls, operator: Str, lhs: sp.Expr, rhs: sp.Expr) -> "Event":
        return sp.Basic.__new__(cls, operator, lhs, rhs)

    @classmethod
    def of(cls, relation: sp.Basic) -> "Event":
        if not relation.is_Relational:
            raise TypeError("an event is a relation such as X == 0, or several joined by commas")
        return cls(Str(relation.rel_op), relation.lhs, relation.rhs)

    @property
    def relation(self) -> sp.Basic:
        return sp.Rel(self.args[1], self.args[2], self.args[0].name, evaluate=False)

    def _latex(self, printer: Any) -> str:
        return printer._print(self.relation)

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[1])} {self.args[0].name} {printer._print(self.args[2])}"


class _Bracketed(sp.Expr):
    """`letter[subject | given]`, where `given` holds events and sigma-fields."""

    is_commutative = True
    is_real: bool | None = True
    is_number = False
    letter = ""

    def __new__(cls, subject: sp.Basic, *given: sp.Basic) -> "_Bracketed":
        return sp.Expr.__new__(cls, subject, *given)

    @property
    def subject(self) -> sp.Basic:
        return self.args[0]

    @property
    def given(self) -> tuple[sp.Basic, ...]:
        return self.args[1:]

    def _parts(self, printer: Any, comma: str) -> tuple[str, str]:
        subjects = self.subject if isinstance(self.subject, sp.Tuple) else [self.subject]
        return comma.join(map(printer._print, subjects)), comma.join(map(printer._print, self.given))

    def _latex(self, printer: Any) -> str:
        subject, given = self._parts(printer, r",\, ")
        inside = rf"{subject} \mid {given}" if given else subject
        brackets = getattr(printer, "brackets", None)
        whole = brackets(inside, "[", "]") if brackets else rf"\left[{inside}\right]"
        if given and whole.startswith(r"\left"):
            whole = whole.replace(inside, rf"{subject} \;\middle|\; {given}")
        return self.letter + whole

    def _sympystr(self, printer: Any) -> str:
        subject, given = self._parts(printer, ", ")
        return f"{self.letter}[{subject}{f' | {given}' if given else ''}]"


class Expectation(_Bracketed):
    """The subject is an expression."""

    letter = "E"
    is_real = None  # A characteristic function is an expectation too.


class Probability(_Bracketed):
    """The subject is a tuple of events, all of which happen."""

    letter = "P"
    is_nonnegative = True


class Indicator(_Bracketed):
    """1 if all the events of the subject happen, and otherwise 0."""

    letter = "I"
    is_integer = True
    is_nonnegative = True
