"""A result worked for one model: the same checked steps, with the model's formulas in place of its names.

Each step was proved for any values of those names, and the steps that use the values were proved
for this model. So putting the values in, as written, leaves every line true.
"""

from dataclasses import replace

import sympy as sp

from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.written import evaluated
from symqueue.proof import record
from symqueue.proof.record import Result
from symqueue.proof.scope import Meaning, Scope, names_in
from symqueue.proof.trees import rebuild, substitute


def worked(result: Result, scope: Scope) -> Result:
    fill = _Filler(result, scope)
    blocks = [fill.block(block) for block in result.blocks]
    return replace(result, blocks=tuple(blocks), assumptions=fill.conditions(result.assumptions))


class _Filler:
    def __init__(self, result: Result, scope: Scope) -> None:
        self.scope = scope
        bodies = [m.body for m in scope.meanings.values() if m.kind == "model" and m.body is not None]
        own = {symbol for body in bodies for symbol in body.free_symbols if not names_in(symbol)}
        taken = {name for name in scope.fixed if self._is_shown_symbol(name)} | _bound_names(result)
        # A parameter k must not be mistaken for the script's index k.
        self.renamed = {s: sp.Symbol(f"{s.name}_0", **s.assumptions0) for s in own if s.name in taken}

    def _is_shown_symbol(self, name: str) -> bool:
        meaning = self.scope.meanings.get(name)
        return meaning is None or not (meaning.parameters or self.is_filled(meaning))

    def is_filled(self, meaning: Meaning) -> bool:
        # A root with no closed form reads best under its name.
        return meaning.substitute and not (meaning.body is not None and meaning.body.has(FixedPoint))

    def formula(self, expr: sp.Basic) -> sp.Basic:
        return substitute(self._filled(expr), self.renamed)

    def _filled(self, expr: sp.Basic) -> sp.Basic:
        meaning = self.scope.meaning(expr)
        if meaning and self.is_filled(meaning):
            return evaluated(self.scope.unfold(expr, self.is_filled))
        if not expr.args or isinstance(expr, sp.Indexed | sp.Lambda):
            return expr
        return rebuild(expr, [self._filled(argument) for argument in expr.args])

    def conditions(self, relations: tuple[sp.Basic, ...]) -> tuple[sp.Basic, ...]:
        return tuple(map(self.formula, relations))

    def block(self, block: record.Block) -> record.Block:
        if isinstance(block, record.Definition):
            return replace(block, relation=self._keeping_the_subject(block.relation))
        if isinstance(block, record.Citation):
            relation = self._keeping_the_subject(block.relation)
            return replace(block, relation=relation, where=self.conditions(block.where))
        if isinstance(block, record.Theorem):
            conclusions = [
                replace(c, relation=self._keeping_the_subject(c.relation), where=self.conditions(c.where))
                for c in block.conclusions
            ]
            return replace(block, conclusions=tuple(conclusions))
        return self._chain(block) if isinstance(block, record.Chain) else block

    def _subject(self, expr: sp.Basic) -> sp.Basic:
        """A lone name on the left says what is being worked out, and stays."""
        return expr if self.scope.meaning(expr) else self.formula(expr)

    def _keeping_the_subject(self, relation: sp.Basic) -> sp.Basic:
        if not relation.is_Relational:
            return self.formula(relation)
        return rebuild(relation, [self._subject(relation.lhs), self.formula(relation.rhs)])

    def _chain(self, chain: record.Chain) -> record.Chain:
        start = previous = self._subject(chain.start)
        steps: list[record.Step] = []
        for step in chain.steps:
            expr = self.formula(step.expr)
            # A step that only named the model's formula now repeats its line.
            if expr == previous and step.relation == "=" and step.status == "proved" and steps:
                steps[-1] = replace(steps[-1], reason=steps[-1].reason or step.reason)
                continue
            conditions = self.conditions(step.conditions)
            steps.append(replace(step, previous=previous, expr=expr, conditions=conditions, recheck=None))
            previous = expr
        return replace(chain, start=start, steps=tuple(steps), where=self.conditions(chain.where))


def _bound_names(result: Result) -> set[str]:
    shown = [step.expr for block in result.blocks if isinstance(block, record.Chain) for step in block.steps]
    shown += [
        block.relation for block in result.blocks if isinstance(block, record.Definition | record.Citation)
    ]
    return {node.args[1][0].name for expr in shown for node in expr.atoms(sp.Sum, sp.Product, sp.Integral)}
