"""What a script writes its derivation on."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import sympy as sp

from symqueue.algebra.written import evaluated
from symqueue.errors import DerivationError
from symqueue.notation.matrices import Entry
from symqueue.notation.text import plain
from symqueue.proof import record
from symqueue.proof.calculus import ByContinuity, LHopital
from symqueue.proof.chain import Chain, Formula, Reason, as_rule, checked_step
from symqueue.proof.draft import Draft, Used
from symqueue.proof.equation import Claim, Equation
from symqueue.proof.identity import Status
from symqueue.proof.matrices import SCALAR
from symqueue.proof.names import arguments_of, name_of, named_parts, names_in
from symqueue.proof.prose import paragraphs, read_prose
from symqueue.proof.record import Fact
from symqueue.proof.remainders import ByExpansion
from symqueue.proof.rules import AgainstLibrary, Cases, Entrywise, FromModel, Rule
from symqueue.proof.scope import COLUMN, ROW, Meaning, Scope
from symqueue.proof.trees import conjuncts, negation, substitute

Conditions = str | Iterable[str]


class Derivation(Draft):
    """The first argument of a script. Its methods add to the text in reading order.

    Formulas are strings in the notation. Wherever a name is declared, `meaning` is its row in the
    notation table and `latex` is how it is set, with #1, #2 ... for a function's arguments.
    """

    def text(self, prose: str) -> None:
        """Plain text, with formulas in backticks. A blank line starts a new paragraph."""
        read_prose(prose, self._scope)
        self._blocks += [record.Paragraph(read_prose(part, self._scope)) for part in paragraphs(prose)]

    def note(self, prose: str) -> None:
        """A remark, set apart from the argument."""
        self._blocks.append(record.Note(read_prose(prose, self._scope)))

    def slip(
        self, prose: str, printed: str | None = None, *, by: Reason = None, where: Conditions = ()
    ) -> None:
        """Notes a slip in the source. The formula as `printed` there must be refuted, from `by`.

        `where` narrows it to the case that serves as the counterexample.
        """
        if printed is None:
            self._blocks.append(record.Note(read_prose(prose, self._scope), slip=True))
            return
        relation = self._relation(printed, simple=True)
        operator = "=" if isinstance(relation, sp.Eq) else relation.rel_op
        context = self._context().given(*self._scope.read_relations(where))
        verdict = as_rule(by).check(relation.lhs, operator, relation.rhs, context)
        if verdict.status is not Status.REFUTED:
            self._object(f"the formula given as a slip is not refuted: it is {verdict.status}")
        elif verdict.residual is not None and (loose := self._determined_in(verdict.residual)):
            self._object(
                f"the slip is refuted only by a free choice of {plain(loose[0])}; give its value in by="
            )
        # Where the model's own numbers refute it, they are the counterexample.
        numbers = {str(part): self._scope.unfold(part) for part in named_parts(relation)}
        found = verdict.counterexample or {name: x for name, x in numbers.items() if x.is_number}
        self._blocks.append(record.Note(read_prose(prose, self._scope), True, relation, found))

    def symbol(
        self, name: str, meaning: str = "", *, latex: str | None = None, integer: bool = False
    ) -> sp.Expr:
        """Declares a constant `c` or an unknown function `f(k)`. Real ones need no declaration."""
        return self._declare(Meaning("symbol", self._head(name, integer), integer, latex=latex), meaning)

    def variable(
        self,
        name: str,
        over: Conditions = (),
        meaning: str = "",
        *,
        latex: str | None = None,
        integer: bool = False,
    ) -> sp.Symbol:
        """Declares a variable. Statements hold for all its values in the range `over`."""
        head = self._head(name, integer)
        if head.args:
            raise DerivationError(f"a variable is a single name, not {name}")
        if head.name in self._scope.model_parameters:
            raise DerivationError(
                f"{name} is a parameter of the model, which cannot vary; choose another name"
            )
        self._declare(Meaning("variable", head, integer, latex=latex), meaning)
        for relation in self._scope.read_relations(over):
            if not relation.has(head):
                raise DerivationError(f"the range {plain(relation)} does not mention {name}")
            self._require_possible(relation)
            self._ranges.append(relation)
        return head

    def random(
        self,
        name: str,
        meaning: str = "",
        *,
        latex: str | None = None,
        integer: bool = False,
        adapted_to: str | None = None,
    ) -> sp.Expr:
        """Declares a random `S` or `X[n]`. With `adapted_to="F"`, the history F[n] reveals X[n]."""
        head = self._head(name, integer)
        return self._declare(Meaning("random", head, integer, filtration=adapted_to, latex=latex), meaning)

    def let(
        self,
        name: str,
        value: sp.Expr | Callable[..., sp.Expr],
        meaning: str = "",
        *,
        latex: str | None = None,
        integer: bool = False,
    ) -> sp.Expr:
        """Names a part of the model: `let("lambda", queue.arrival_rate)`, `let("a(z)", queue.arrivals_pgf)`.

        Steps treat the name as unknown, except those `by=d.model()`. A worked derivation shows the value.
        """
        head = self._head(name, integer)
        body = self._model_value(head, value)
        if integer and not body.is_integer:
            raise DerivationError(f"{body} is not an integer")
        return self._declare(
            Meaning("model", head, integer, body=body, substitute=True, latex=latex), meaning
        )

    def define(
        self,
        equation: str,
        meaning: str = "",
        *,
        latex: str | None = None,
        name: str | None = None,
        substitute: bool = False,
    ) -> Equation:
        """Displays the definition of a new name: `define("xi(z) == z / a(z)")`.

        With `substitute`, a worked derivation shows the right side wherever the name occurs.
        """
        written = self._scope.parse(equation)
        if not isinstance(written, sp.Eq):
            raise DerivationError("write a definition as an equation, such as f(x) == 1 - x")
        head, body = self._checked_head(written.lhs), written.rhs
        parameters = arguments_of(head)
        self._check_definition(head, body, parameters)
        self._declare(Meaning("defined", head, body=body, substitute=substitute, latex=latex), meaning)
        reference = self._reference(name)
        self._blocks.append(record.Definition(written, reference.anchor))
        return self._keep(name, Equation(Claim(written, parameters), self._context(), reference))

    def matrix(
        self,
        name: str,
        meaning: str = "",
        *,
        rows: Formula = 1,
        columns: Formula = 1,
        entry: str | None = None,
        latex: str | None = None,
    ) -> Equation | None:
        """Declares a matrix or a vector of any size, whose `entry` in row `i` and column `j` is displayed.

        Returns that equation, for `d.entrywise`. With the entry `I[i == j]` it is the identity.
        """
        plain_head = self._head(name)
        head = Scope().parse(name, matrix=str(name_of(plain_head)))
        shape = (self._expression(rows), self._expression(columns))
        if shape == SCALAR or not all(evaluated(size).is_integer for size in shape):
            raise DerivationError("give rows= or columns= as integers, such as a symbol with integer=True")
        i, j = (self._scope.parse(index, "ij") for index in "ij")
        indices = [index for index, size in zip((i, j), shape, strict=True) if size != 1]
        written = None if entry is None else self._scope.parse(entry, "ij")
        if written is not None:
            self._check_definition(head, written, (*head.args, *indices))
            if self._scope.is_random(written):
                raise DerivationError("the entries of a matrix cannot be random")
        formula = None if written is None else substitute(written, {i: ROW, j: COLUMN})
        declared = Meaning("matrix", head, shape=shape, entry=formula, latex=latex)
        self._declare(declared, meaning)
        if written is None:
            return None
        relation, reference = sp.Eq(Entry(head, *indices), written, evaluate=False), self._reference(None)
        if not declared.is_identity:
            self._blocks.append(record.Definition(relation, reference.anchor))
        claim = Claim(relation, (*head.args, *indices))
        return Equation(claim, self._context(), None if declared.is_identity else reference)

    def assume(self, *relations: str) -> Equation:
        """Adds hypotheses to the result, for the steps that follow. Returns the last, for `by=`."""
        read = self._scope.read_relations(relations)
        if not read:
            raise DerivationError('give at least one hypothesis, such as d.assume("rho < 1")')
        for relation in read:
            self._require_possible(relation)
            self._require_of_model(relation)
            self._hypotheses.append(relation)
        return Equation(Claim(read[-1], hypotheses=(read[-1],)), self._context(), None)

    def cite(
        self,
        fact: Fact,
        gives: str,
        *,
        where: Conditions = (),
        given: Equation | Iterable[Equation] = (),
        name: str | None = None,
    ) -> Equation:
        """Displays a statement on the authority of `fact`, applied to the equations `given`."""
        if not isinstance(fact, Fact):
            raise DerivationError('cite takes a Fact first, such as Fact("the key renewal theorem")')
        relation, conditions = self._relation(gives), self._scope.read_relations(where)
        if names_in(relation) <= names_in(*self._scope.variables_in(relation)):
            raise DerivationError(
                "this statement is plain algebra, which cannot be cited; prove it with d.calc"
            )
        context = self._context()
        for premise in Rule(*([given] if isinstance(given, Equation) else given)).claims:
            context.ledger.facts += premise.facts
            context.ledger.hypotheses += [h for h in premise.hypotheses if not context.meets([h])]
        context.ledger.facts.append(fact)
        facts = self._account(context.ledger)
        claim, reference = self._claim(relation, conditions, facts), self._reference(name)
        self._blocks.append(
            record.Citation(
                fact,
                read_prose(fact.hypotheses, self._scope),
                relation,
                reference.anchor,
                conditions,
                self._line(),
                claim.variables,
                claim.hypotheses + claim.conditions,
            )
        )
        return self._keep(name, Equation(claim, self._context(), reference))

    def use(self, result: str, model: Any = None) -> Used:
        """Another result, by its id or its name in this folder, and with it its notation.

        `used["name"]` is an equation that was given that name there. It brings its hypotheses and
        its cited facts along. The result is derived for this script's model unless `model` is given.
        """
        return self._use(result, model)

    def calc(self, start: Formula, *, where: Conditions = (), name: str | None = None) -> Chain:
        """Starts a calculation. `where` narrows a variable's range, or names the event of a case."""
        conditions = self._scope.read_relations(where)
        for condition in conditions:
            self._require_possible(condition)
        chain = Chain(self, self._expression(start), conditions, self._reference(name))
        chain._numbered = name is not None
        self._blocks.append(chain)
        self._keep(name, chain)
        return chain

    def model(self, *known: Equation) -> Rule:
        """A reason: algebra, once every name is replaced by what it stands for in the model."""
        return FromModel(*known)

    def cases(self, *cases: Equation) -> Rule:
        """A reason: the step was shown in each case, and the cases leave nothing out."""
        return Cases(*cases)

    def limit(self, *known: Equation) -> Rule:
        """A reason: a limit by continuity, or algebra under a limit."""
        return ByContinuity(*known)

    def lhopital(self, *known: Equation) -> Rule:
        """A reason: the quotient is 0/0, and both its parts are differentiated."""
        return LHopital(*known)

    def expansion(self, *known: Equation) -> Rule:
        """A reason: a Taylor expansion, with its remainder terms o(...) tracked."""
        return ByExpansion(*known)

    def entrywise(self, *known: Equation) -> Rule:
        """A reason: two matrices agree entry by entry, or a row times a column is its sum."""
        return Entrywise(*known)

    def proof(self) -> None:
        """Sets the statement of the result here, with its proof to follow. By default it comes last."""
        if self._statement_at is not None:
            raise DerivationError("a result has one statement; call d.proof() once")
        self._statement_at = len(self._blocks)

    def conclude(
        self,
        shown: Equation,
        *,
        library: sp.Expr | None = None,
        of: str | None = None,
        by: Reason = None,
        name: str | None = None,
    ) -> Equation:
        """Makes `shown` part of the statement.

        Its right side must equal `library`, if that is given; `of` names another part to compare,
        and `by` the equations that the comparison needs.
        """
        if not isinstance(shown, Equation) or (isinstance(shown, Chain) and not shown._steps):
            raise DerivationError("conclude takes a calculation with at least one step, or an equation")
        claim, step = shown._claim, None
        for condition in claim.conditions:
            self._require_possible(condition)
        if library is not None:
            context = self._context().given(*claim.conditions)
            self._require_not_unstable(context)
            value, part = self._library_value(library), shown.rhs if of is None else self._expression(of)
            if not claim.relation.has(part):
                raise DerivationError(f"{of} is not a part of the conclusion, as written")
            step = checked_step(
                part,
                "=",
                value,
                AgainstLibrary(*as_rule(by).premises),
                context,
                ("the library",),
                self._line(),
            )
            if step.status is not Status.PROVED:
                step = replace(step, message=f"the library returns another formula. {step.message}".strip())
        context = self._context()
        context.ledger.facts += claim.facts
        context.ledger.hypotheses += [h for h in claim.hypotheses if not context.meets([h])]
        self._account(context.ledger)
        where = tuple(c for c in claim.conditions if c not in self._ranges and not context.holds(c))
        reference = self._reference(name)
        self._conclusions.append(record.Conclusion(claim.relation, reference.anchor, where, step))
        return self._keep(name, Equation(claim, self._context(), reference))

    def _require_possible(self, relation: sp.Basic) -> None:
        """From a contradiction everything would follow."""
        context = self._context()
        for part in conjuncts(relation):
            if context.holds(negation(part)):
                raise DerivationError(f"{plain(relation)} contradicts what is assumed")
            context = context.given(part)

    def _require_of_model(self, relation: sp.Basic) -> None:
        for part in conjuncts(relation):
            in_model = self._scope.unfold(part)
            if in_model != part and self._context().unfolded().holds(negation(in_model)):
                raise DerivationError(f"this result needs {plain(relation)}, which is false for this model")

    def _model_value(self, head: sp.Basic, value: Any) -> sp.Expr:
        parameters = arguments_of(head)
        if callable(value) and not isinstance(value, sp.Expr):
            # A model takes a symbol that has the name of one of its own parameters to be that parameter.
            unique = [sp.Symbol(f"argument_{index}_", real=True) for index in range(len(parameters))]
            return substitute(self._from_outside(value(*unique)), dict(zip(unique, parameters, strict=True)))
        body = self._from_outside(value)
        if hidden := [v for v in self._scope.variables_in(body) if v not in parameters]:
            raise DerivationError(f"the value depends on {hidden[0]}; make that an argument of the name")
        return body
