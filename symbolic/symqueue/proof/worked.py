"""A result worked for one model: the same checked steps, with the model's formulas in place of its names.

Each step was proved for any values of those names, and the steps that use the values were proved
for this model. So putting the values in, and doing the arithmetic on numbers, leaves every line true.
"""

from dataclasses import replace

import sympy as sp

from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.lhopital import Lim
from symqueue.algebra.written import evaluated
from symqueue.errors import SymqueueError
from symqueue.proof import record
from symqueue.proof.folding import folded
from symqueue.proof.names import names_in
from symqueue.proof.record import Result
from symqueue.proof.scope import Meaning, Scope
from symqueue.proof.trees import conjuncts, rebuild, substitute

_LONGEST_VALUE = 70  # nodes of its tree
_LONGEST_GIVEN = 400


def worked(result: Result, scope: Scope) -> Result:
    fill = _Filler(result, scope)
    blocks = [fill.block(block) for block in result.blocks if not getattr(block, "slip", False)]
    return replace(result, blocks=tuple(blocks), assumptions=fill.conditions(result.assumptions))


def model_values(result: Result, scope: Scope) -> list[sp.Eq]:
    """What the names for parts of the model stand for, where that says something and fits on a page."""
    fill, found = _Filler(result, scope), []
    # A slip may name the values of an example, which are not this model's.
    shown = names_in(*_formulas(result), *result.assumptions)
    for meaning in (meaning for name, meaning in scope.meanings.items() if name in shown):
        if meaning.kind == "model" and meaning.body is not None and not meaning.body.has(FixedPoint):
            value = substitute(meaning.body, fill.renamed)
            is_indexed = isinstance(meaning.head, sp.Indexed)
            if not is_indexed and _size(value) <= _LONGEST_GIVEN and str(value) != str(meaning.head):
                found.append(sp.Eq(meaning.head, _with_whole_numbers(evaluated(value)), evaluate=False))
    return found


def _size(expr: sp.Basic) -> int:
    return sum(1 for _ in sp.preorder_traversal(expr))


def _with_whole_numbers(value: sp.Basic) -> sp.Basic:
    """4/(29/10 - 9 z/10)**2 as 400/(29 - 9 z)**2."""
    terms = (term for total in value.atoms(sp.Add) for term in total.args)
    has_fractions = any(not term.as_coeff_Mul()[0].is_Integer for term in terms)
    return sp.factor_terms(value, clear=True) if has_fractions and value.is_commutative else value


def _is_plain_truth(relation: sp.Basic) -> bool:
    numbers = relation.is_Relational and all(side.is_Rational for side in relation.args)
    return numbers and relation.func(*relation.args) is sp.true


class _Filler:
    def __init__(self, result: Result, scope: Scope) -> None:
        self.scope = scope
        self.values: dict[sp.Basic, sp.Basic | None] = {}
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

    def _filled(self, expr: sp.Basic, under_limit: bool = False) -> sp.Basic:
        meaning = self.scope.meaning(expr)
        if meaning and self.is_filled(meaning) and (value := self.value(expr)) is not None:
            return value
        if not expr.args or isinstance(expr, sp.Indexed | sp.Lambda):
            return expr
        args = [self._filled(argument, under_limit or isinstance(expr, Lim)) for argument in expr.args]
        return folded(expr, args, keep_bars=under_limit)

    def value(self, name: sp.Basic) -> sp.Basic | None:
        """What a name stands for, unless that is infinite, or too long to repeat on every line."""
        if name not in self.values:
            try:
                value = evaluated(self.scope.unfold(name, self.is_filled))
            except SymqueueError:
                value = sp.nan
            fits = not value.has(sp.nan, sp.zoo) and not value.is_infinite and _size(value) <= _LONGEST_VALUE
            self.values[name] = _with_whole_numbers(value) if fits else None
        return self.values[name]

    def conditions(self, relations: tuple[sp.Basic, ...]) -> tuple[sp.Basic, ...]:
        """Without those that have become plain truths, such as 9/10 > 0."""
        filled = map(self.formula, relations)
        return tuple(relation for relation in filled if not all(map(_is_plain_truth, conjuncts(relation))))

    def conclusion(self, conclusion: record.Conclusion) -> record.Conclusion:
        relation, check = self._keeping_the_subject(conclusion.relation), conclusion.library
        if check and isinstance(relation, sp.Eq) and check.previous == conclusion.relation.rhs:
            check = replace(
                check, previous=relation.rhs, expr=substitute(check.expr, self.renamed), recheck=None
            )
        return replace(conclusion, relation=relation, where=self.conditions(conclusion.where), library=check)

    def block(self, block: record.Block) -> record.Block:
        if isinstance(block, record.Definition):
            return replace(block, relation=self._keeping_the_subject(block.relation))
        if isinstance(block, record.Citation):
            relation = self._keeping_the_subject(block.relation)
            return replace(block, relation=relation, where=self.conditions(block.where))
        if isinstance(block, record.Theorem):
            return replace(block, conclusions=tuple(map(self.conclusion, block.conclusions)))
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


def _formulas(result: Result) -> list[sp.Basic]:
    chains = [block for block in result.blocks if isinstance(block, record.Chain)]
    stated = [block for block in result.blocks if isinstance(block, record.Definition | record.Citation)]
    return [
        *(expr for chain in chains for expr in (chain.start, *(step.expr for step in chain.steps))),
        *(block.relation for block in stated),
    ]


def _bound_names(result: Result) -> set[str]:
    binders = (node for expr in _formulas(result) for node in expr.atoms(sp.Sum, sp.Product, sp.Integral))
    return {node.args[1][0].name for node in binders}
