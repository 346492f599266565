"""The bookkeeping behind a `Derivation`: its blocks, hypotheses and borrowed results."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any

import sympy as sp

from symqueue.algebra.opaque import OpaqueTransform
from symqueue.errors import DerivationError
from symqueue.notation.probability import Expectation
from symqueue.proof import record
from symqueue.proof.chain import Chain, Formula
from symqueue.proof.context import Context, Ledger
from symqueue.proof.equation import Claim, Equation
from symqueue.proof.matrices import SCALAR, Shape, shape_of
from symqueue.proof.names import arguments_of, name_of, names_in
from symqueue.proof.prose import marker, read_prose
from symqueue.proof.record import EquationRef, Fact, Problem, Result, ResultRef
from symqueue.proof.scope import Meaning, Scope
from symqueue.proof.trees import BINDERS, conjuncts, negation, substitute, surface

if TYPE_CHECKING:
    from symqueue.proof.script import Script


class Draft:
    def __init__(
        self, id: str, path: Path, script: Script, model: Any, find: Callable[[str, Any], Draft]
    ) -> None:
        self._id, self._path, self._script, self._model, self._find = id, path, script, model, find
        self._scope = Scope()
        self._scope.model_parameters = {str(symbol) for symbol in getattr(script.model, "_symbols", ())}
        self._blocks: list[record.Block | Chain] = []
        self._statement_at: int | None = None
        self._conclusions: list[record.Conclusion] = []
        self._hypotheses: list[sp.Basic] = []
        self._ranges: list[sp.Basic] = []
        self._bounds: list[Claim] = []
        self._named: dict[str, Equation] = {}
        self._anchors = 0
        self._notation: list[record.Notation] = []
        self._facts: list[Fact] = []
        self._used: dict[str, Draft] = {}
        self._problems: list[Problem] = []

    def _context(self) -> Context:
        hypotheses = tuple(part for relation in self._hypotheses for part in conjuncts(relation))
        model_conditions = tuple(getattr(self._model, "conditions", ()))
        return Context(self._scope, hypotheses, (), tuple(self._bounds), model_conditions).given(
            *self._ranges
        )

    def _line(self) -> int:
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename != str(self._path):
            frame = frame.f_back
        return frame.f_lineno if frame else 0

    def _object(self, message: str) -> None:
        self._problems.append(Problem(message, self._path, self._line()))

    def _expression(self, formula: Formula) -> sp.Expr:
        expr = self._scope.read(formula)
        if not isinstance(expr, sp.Expr):
            raise DerivationError(f"expected one side of an equation, not {expr}")
        self._shape(expr)
        return expr

    def _relation(self, text: str, simple: bool = False) -> sp.Basic:
        (relation,) = self._scope.read_relations([text])
        if not relation.is_Relational and (simple or relation.has(sp.Eq)):
            raise DerivationError("give one equation or inequality at a time")
        self._shape(relation)
        return relation

    def _shape(self, formula: sp.Basic) -> Shape:
        has_matrices = any(meaning.shape for meaning in self._scope.meanings.values())
        return shape_of(formula, self._scope) if has_matrices else SCALAR

    def _head(self, name: str, integer: bool = False) -> sp.Basic:
        head = self._checked_head(self._scope.parse(name))
        own = str(name_of(head))
        # The name may have had another meaning in a result that this one uses.
        return Scope().parse(name, [own] * integer + [p.name for p in arguments_of(head) if p.is_integer])

    def _checked_head(self, head: sp.Basic) -> sp.Basic:
        parameters = arguments_of(head)
        distinct = len(set(parameters)) == len(parameters) and all(type(p) is sp.Symbol for p in parameters)
        if not name_of(head) or not distinct or getattr(head, "name", "").endswith("'"):
            raise DerivationError(f"expected a name such as rho, a(z) or X[n], not {head}")
        return head

    def _check_definition(self, head: sp.Basic, body: sp.Expr, parameters: tuple[sp.Basic, ...]) -> None:
        """A definition must add a name and no knowledge."""
        scope = self._scope
        if name_of(head) in names_in(body):
            raise DerivationError(f"{name_of(head)} cannot be defined by itself; cite or assume a recursion")
        if hidden := [v for v in scope.variables_in(body) if v not in parameters]:
            raise DerivationError(f"the right side depends on {hidden[0]}; make that an argument on the left")
        if any((meaning := scope.meaning(p)) and meaning.kind != "variable" for p in parameters):
            raise DerivationError("an argument on the left has a meaning already; choose another letter")
        if self._shape(body) != SCALAR:
            raise DerivationError("the right side is a matrix; declare one by its entries with d.matrix(...)")
        self._scope.read(substitute(body, {p: sp.Dummy(**p.assumptions0) for p in parameters}))

    def _declare(self, meaning: Meaning, words: str) -> sp.Expr:
        self._scope.declare(meaning)
        name = name_of(meaning.head)
        self._bounds = [bound for bound in self._bounds if self._is_unaffected(bound, name)]
        if words:
            self._notation.append(record.Notation(meaning.head, read_prose(words, self._scope)))
        return meaning.head

    def _is_unaffected(self, bound: Claim, declared: str | None) -> bool:
        names = names_in(*bound.parts) - names_in(*bound.variables)
        return declared not in names and all(
            name in self._scope.meanings or name in self._scope.fixed for name in names
        )

    def _determined_in(self, expr: sp.Expr) -> list[sp.Basic]:
        """The unknowns of `expr` that a definition or the model fixes, or that sum or average something."""
        return [
            atom
            for atom in surface(expr)
            if isinstance(atom, (*BINDERS, Expectation))
            or (
                (meaning := self._scope.meaning(atom)) and meaning.body is not None and meaning.body.is_number
            )
            or (meaning and meaning.kind == "defined")
        ]

    def _require_not_unstable(self, context: Context) -> None:
        """With symbols for parameters, the library returns its stationary formulas whatever is assumed."""
        for needed in getattr(self._model, "_stability", ()):
            if needed.is_Relational and needed.free_symbols and context.unfolded().holds(negation(needed)):
                raise DerivationError(
                    "the hypotheses make this model unstable, and the library's formula may need it stable; "
                    "leave out library=, or give the model numbers, with which the library can tell"
                )

    def _from_outside(self, value: Any) -> sp.Expr:
        if type(value) in (int, float):
            return sp.Rational(str(value))
        if not isinstance(value, sp.Expr):
            raise DerivationError(f"expected a number or a SymPy expression, not {type(value).__name__}")
        return value

    def _library_value(self, value: Any) -> sp.Expr:
        """`value`, with its symbols matched by name to the script's, unless they are the model's own."""
        value = self._from_outside(value)
        bodies = [m.body for m in self._scope.meanings.values() if m.kind == "model" and m.body is not None]
        own = set(getattr(self._model, "_symbols", ())).union(*(body.free_symbols for body in bodies))
        # The moments of an unknown law are the model's too, though no formula of the script holds them.
        stems = {law.moments for body in bodies for law in body.atoms(OpaqueTransform)}
        own |= {s for s in value.free_symbols if s.is_positive and s.name.rstrip("0123456789") in stems}
        others = [s for s in value.free_symbols - own if type(s) is sp.Symbol and s.name in self._scope.fixed]
        return substitute(value, {symbol: self._scope.parse(symbol.name) for symbol in others})

    def _reference(self, name: str | None) -> EquationRef:
        self._anchors += 1
        if name is not None and not (isinstance(name, str) and name.isidentifier()):
            raise DerivationError(f"an equation's name is letters, digits and underscores, not {name!r}")
        if name in self._named:
            raise DerivationError(f"two equations are named {name}")
        return EquationRef(f"{self._id}:{name or self._anchors}", self._script.title)

    def _keep(self, name: str | None, equation: Equation) -> Equation:
        if name:
            self._named[name] = equation
        if not isinstance(equation._claim.relation, sp.Eq) and equation._claim not in self._bounds:
            self._bounds.append(equation._claim)
        return equation

    def _account(self, ledger: Ledger) -> list[Fact]:
        """Takes on what a check drew on."""
        self._hypotheses += [h for h in dict.fromkeys(ledger.hypotheses) if h not in self._hypotheses]
        self._facts += ledger.facts
        return ledger.facts

    def _claim(self, relation: sp.Basic, conditions: Iterable[sp.Basic], facts: Iterable[Fact]) -> Claim:
        """`relation` for all its variables, under everything that is assumed so far."""
        scope, conditions = self._scope, list(conditions)
        linked = [limit for limit in self._ranges if len(names_in(limit)) > 1]
        variables = scope.variables_in(relation, *conditions, *self._hypotheses, *linked)
        ranges = [limit for limit in self._ranges if limit in linked or (variables and limit.has(*variables))]
        needed = scope.variables_in(relation, *conditions, *self._hypotheses)
        for variable in [v for v in variables if v not in needed]:
            if (rest := _without(variable, ranges)) is not None:
                variables, ranges = tuple(v for v in variables if v != variable), rest
        return Claim(
            relation,
            variables,
            tuple(dict.fromkeys(ranges + conditions)),
            tuple(self._hypotheses),
            tuple(dict.fromkeys(facts)),
        )

    def _use(self, wanted: str, model: Any) -> Used:
        other = self._find(wanted, model)
        if other._id not in self._used and not other._result().passes(allow_numeric=True):
            self._object(f"it uses {other._id}, which does not pass")
        self._used[other._id] = other
        self._scope.borrow(other._scope)
        if not self._scope.approach(other._scope.approaches):
            self._object(f"{other._id} takes a one-sided derivative from another side than this result does")
        for bound in other._bounds:
            if (claim := self._translated(bound, other)) and claim not in self._bounds:
                self._bounds.append(claim)
        return Used(self, other)

    def _translated(self, claim: Claim, other: Draft) -> Claim | None:
        """A claim of `other` in this scope, or None if one of its names means something else here."""
        if not self._scope.agrees(other._scope, names_in(*claim.parts) - names_in(*claim.variables)):
            return None
        taken = [v for v in claim.variables if (m := self._scope.meaning(v)) and m.kind != "variable"]
        fresh = {variable: sp.Dummy(variable.name, **variable.assumptions0) for variable in taken}
        return claim.instance(fresh, tuple(fresh.values()))

    def _result(self) -> Result:
        blocks = [block._record() if isinstance(block, Chain) else block for block in self._blocks]
        blocks = [block for block in blocks if not isinstance(block, record.Chain) or block.steps]
        problems = list(self._problems)
        # The statement gives the ranges of its own variables; a citation gives those of any others.
        stated = self._scope.variables_in(*(c.relation for c in self._conclusions))
        ranges = [limit for limit in self._ranges if stated and limit.has(*stated)]
        for index, block in enumerate(blocks):
            if isinstance(block, record.Citation):
                own = [c for c in block.conditions if c in self._ranges and c not in ranges]
                blocks[index] = replace(block, where=(*own, *block.where))
        if self._conclusions:
            at = len(blocks) if self._statement_at is None else self._statement_at
            blocks.insert(at, record.Theorem(tuple(self._conclusions), proof_follows=at < len(blocks)))
        if not any(problem.broken for problem in problems):
            line = self._script.line
            if not any(isinstance(block, record.Chain) for block in blocks):
                problems.append(Problem("it has no step; add one with d.calc(...).eq(...)", self._path, line))
            elif not self._conclusions:
                problems.append(
                    Problem("it concludes nothing; end it with d.conclude(...)", self._path, line)
                )
        return Result(
            self._id,
            self._path,
            self._script.title,
            self._script.label,
            self._script.source,
            assumptions=(*self._hypotheses, *ranges),
            blocks=tuple(blocks),
            latex_names=self._scope.latex_names(),
            notation=tuple(self._notation),
            rests_on=tuple(dict.fromkeys(self._facts)),
            uses=tuple(self._used),
            problems=tuple(problems),
        )


def _without(variable: sp.Symbol, ranges: list[sp.Basic]) -> list[sp.Basic] | None:
    """What it takes for `variable` to have a value in `ranges`: 0 < s < c needs 0 < c. None if unclear."""
    lower: list[sp.Basic] = []
    upper: list[sp.Basic] = []
    rest = [limit for limit in ranges if not limit.has(variable)]
    for part in (part for limit in ranges if limit.has(variable) for part in conjuncts(limit)):
        if (
            variable.is_integer
            or part.rel_op in ("==", "!=")
            or part.lts.has(variable) == part.gts.has(variable)
        ):
            return None
        if variable not in part.args:
            return None
        (lower if part.gts == variable else upper).append(part)
    return rest + [
        sp.Rel(low.lts, high.gts, "<=" if "=" in low.rel_op and "=" in high.rel_op else "<", evaluate=False)
        for low in lower
        for high in upper
    ]


class Used:
    """Another result. Index it by the name of an equation; put it in an f-string to refer to it."""

    def __init__(self, user: Draft, used: Draft) -> None:
        self._user, self._used = user, used

    def __getitem__(self, name: str) -> Equation:
        user, used = self._user, self._used
        if name not in used._named:
            known = ", ".join(used._named) or "none"
            raise DerivationError(f"{used._id} has no equation named {name!r}; it has: {known}")
        equation = used._named[name]
        claim = user._translated(equation._claim, used)
        if claim is None:
            names = used._scope.closure(
                names_in(*equation._claim.parts) - names_in(*equation._claim.variables)
            )
            clash = min(n for n in names if user._scope.meanings.get(n) != used._scope.meanings.get(n))
            raise DerivationError(f"{clash} means one thing in {used._id} and another here; rename it here")
        user._scope.fix(names_in(*claim.parts) - names_in(*claim.variables))
        return Equation(claim, user._context(), equation._reference)

    def __format__(self, specification: str) -> str:
        return marker(ResultRef(self._used._id, self._used._script.title))
