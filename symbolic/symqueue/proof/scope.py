"""The names of a derivation: what each stands for, and reading formulas that use them."""

import ast
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.algebra.asymptotic import LittleO
from symqueue.algebra.taylor import coefficients
from symqueue.algebra.written import evaluated
from symqueue.errors import DerivationError
from symqueue.notation.probability import Event, Expectation, Indicator, Probability
from symqueue.notation.reader import FUNCTIONS, parse_tree, read_tree
from symqueue.proof.names import arguments_of, name_of, named_function, named_parts, names_in, script_symbol
from symqueue.proof.script_notation import BRACKETS, FORMS, OPERATORS
from symqueue.proof.trees import (
    BINDERS,
    binds_otherwise,
    bound_variable,
    conjuncts,
    rebound,
    rebuild,
    substitute,
)

# The reader knows no primes. It gets a'(1) as a_(1), so that columns keep their places.
_PRIMES = re.compile(r"(?<=\w)'+(?=\()")


# The indices in the formula for a matrix's entries.
ROW, COLUMN = sp.Dummy("i", integer=True), sp.Dummy("j", integer=True)


@dataclass(frozen=True)
class Meaning:
    """What a name stands for. Two derivations share a name only if its meanings are equal."""

    kind: str
    """"symbol", "variable", "random", "defined", "matrix", or "model" for a name that `let` binds."""
    head: sp.Basic
    """The name with its parameters: rho, a(z), X[n]."""
    integer: bool = False
    body: sp.Expr | None = None
    filtration: str | None = None
    shape: tuple[sp.Expr, sp.Expr] | None = None
    entry: sp.Expr | None = None
    substitute: bool = field(default=False, compare=False)
    latex: str | None = field(default=None, compare=False)

    @property
    def parameters(self) -> tuple[sp.Basic, ...]:
        return arguments_of(self.head)

    @property
    def is_identity(self) -> bool:
        diagonal = Indicator(sp.Tuple(Event.of(sp.Eq(ROW, COLUMN, evaluate=False))))
        return self.entry == diagonal and self.shape is not None and self.shape[0] == self.shape[1]

    @property
    def formulas(self) -> list[sp.Expr]:
        return [part for part in (self.body, self.entry, *(self.shape or ())) if part is not None]


class Scope:
    def __init__(self) -> None:
        self.meanings: dict[str, Meaning] = {}
        # Names that a checked formula holds already. To give one a new meaning would change that formula.
        self.fixed: set[str] = set()
        # The symbols of the model that the script was written for.
        self.model_parameters: set[str] = set()
        # Where an unknown function has a one-sided derivative: its name, the point, and the side.
        self.approaches: set[tuple[str, sp.Expr, int]] = set()
        # What has been worked out under the present meanings.
        self.memory: dict[Any, Any] = {}

    def parse(self, text: str, integers: Iterable[str] = (), matrix: str = "") -> sp.Basic:
        """`text` as written, leaving its names free to be declared."""
        if not isinstance(text, str):
            raise DerivationError(f"expected a formula in quotes, not {type(text).__name__}")
        text = _PRIMES.sub(lambda primes: "_" * len(primes.group()), text)
        tree = parse_tree(text)
        whole = {name for name, meaning in self.meanings.items() if meaning.integer} | set(integers)
        names: dict[str, Any] = {name: script_symbol(name, True) for name in whole}
        matrices = {name for name, meaning in self.meanings.items() if meaning.shape} | {matrix}
        names |= {name: sp.Symbol(name, commutative=False) for name in matrices}
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                name = node.func.id
                if name in OPERATORS and name not in self.meanings:
                    names[name] = OPERATORS[name]
                    if name in FORMS and len(node.args) != FORMS[name][0]:
                        raise DerivationError(f"write {name}({FORMS[name][1]})")
                elif name not in FUNCTIONS:
                    names[name] = named_function(
                        name.rstrip("_").ljust(len(name), "'"), name in whole, name.rstrip("_") in matrices
                    )
            elif isinstance(node, ast.Subscript) and isinstance(node.value, ast.Name):
                name = node.value.id
                base = sp.IndexedBase(name, **{"integer" if name in whole else "real": True})
                names[name] = BRACKETS.get(name, base)
        return read_tree(tree, text, names, evaluate=False)

    def read(self, text: str | int | sp.Basic) -> sp.Basic:
        """A formula that is to be checked."""
        expr = text if isinstance(text, sp.Basic) else self.parse(str(text) if type(text) is int else text)  # type: ignore[arg-type]
        for mean in expr.atoms(Expectation, Probability):
            if not self.is_random(mean.subject):
                raise DerivationError(
                    f"nothing in {mean} is random; declare its variables with d.random(...)"
                )
        for part in named_parts(expr):
            meaning = self.meaning(part)
            if meaning and _shape(meaning.head) != _shape(part):
                raise DerivationError(f"{part} does not fit {meaning.head}, as which it was declared")
        for node in expr.atoms(*BINDERS, LittleO):
            self._require_in_view(node, expr)
        for part in named_parts(expr):
            if (
                isinstance(part, AppliedUndef)
                and part.name == "E"
                and self.is_random(part)
                and not self.meaning(part)
            ):
                raise DerivationError("write an expectation with square brackets, as E[...]")
        self.fix(names_in(expr))
        return expr

    def _require_in_view(self, node: sp.Basic, whole: sp.Basic) -> None:
        """A name is a constant under a sum or a limit, so it must not hide the variable that moves."""
        is_remainder = isinstance(node, LittleO)
        moving = str(node.args[1] if is_remainder else bound_variable(node))
        in_model = moving in self.model_parameters
        # If what moves is itself a name for something, whatever that is made of moves too.
        own = self.meanings.get(moving)
        beneath = set() if own is None or own.body is None or own.parameters else own.body.free_symbols
        for name in sorted(self.closure(names_in(whole if is_remainder else node.args[0]) - {moving})):
            meaning = self.meanings.get(name)
            if meaning is None or meaning.body is None or name == moving:
                continue
            inside = meaning.body.free_symbols - set(meaning.parameters)
            if inside & beneath or any(str(s) == moving and (in_model or name_of(s)) for s in inside):
                raise DerivationError(
                    f"{name} depends on {moving}, which moves here; write it as {name}({moving})"
                )

    def read_relations(self, texts: str | Iterable[str]) -> tuple[sp.Basic, ...]:
        relations = tuple(map(self.read, [texts] if isinstance(texts, str) else texts))
        for relation in relations:
            if not all(part.is_Relational for part in conjuncts(relation)):
                raise DerivationError(f"expected a relation such as x > 0 or a == b, not {relation}")
        return relations

    def closure(self, names: Iterable[str]) -> set[str]:
        """`names`, and all those that their definitions use."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                meaning = self.meanings.get(name)
                if meaning:
                    waiting += names_in(*meaning.formulas) - names_in(*meaning.parameters)
        return found

    def fix(self, names: Iterable[str]) -> None:
        self.fixed |= self.closure(names)

    def declare(self, meaning: Meaning) -> None:
        name = str(name_of(meaning.head))
        if name in self.fixed:
            raise DerivationError(f"{name} is in use already; declare a name once, before its first use")
        self.memory.clear()
        # Borrowed definitions that use the old meaning go with it.
        self.meanings = {other: m for other, m in self.meanings.items() if name not in self.closure([other])}
        self.meanings[name] = meaning
        self.fix([name])

    def approach(self, new: Iterable[tuple[str, sp.Expr, int]]) -> bool:
        """Records one-sided derivatives, unless a function might then have two at one point."""
        every = self.approaches.union(new)
        for (name, point, side), (other, there, opposite) in combinations(every, 2):
            if name == other and side != opposite and not (point - there).is_nonzero:
                return False
        self.approaches = every
        return True

    def agrees(self, other: "Scope", names: Iterable[str]) -> bool:
        return all(self.meanings.get(name) == other.meanings.get(name) for name in other.closure(names))

    def borrow(self, other: "Scope") -> None:
        """Takes over the names of `other` that are still free here. Variables stay with their script."""
        free = {
            name: meaning
            for name, meaning in other.meanings.items()
            if meaning.kind != "variable" and name not in self.meanings and name not in self.fixed
        }
        self.memory.clear()
        merged = self.meanings | free
        for name, meaning in free.items():
            if all(merged.get(used) == other.meanings.get(used) for used in other.closure([name])):
                self.meanings[name] = meaning

    def meaning(self, expr: sp.Basic) -> Meaning | None:
        return self.meanings.get(name_of(expr) or "")

    def signs(self) -> list[sp.Basic]:
        """That a name for a positive constant of the model is positive."""
        constants = [m for m in self.meanings.values() if m.kind == "model" and not m.parameters]
        return [sp.Gt(m.head, 0, evaluate=False) for m in constants if m.body.is_positive]  # type: ignore[union-attr]

    def variables_in(self, *exprs: sp.Basic) -> tuple[sp.Symbol, ...]:
        names = names_in(*exprs)
        return tuple(m.head for name, m in self.meanings.items() if m.kind == "variable" and name in names)

    def is_random(self, expr: sp.Basic) -> bool:
        if (key := ("random", expr)) not in self.memory:
            self.memory[key] = self._is_random(expr)
        return self.memory[key]

    def _is_random(self, expr: sp.Basic) -> bool:
        if isinstance(expr, Expectation | Probability):
            return not all(isinstance(given, Event) for given in expr.given)
        if meaning := self.meaning(expr):
            if meaning.kind == "random":
                return True
            if meaning.kind == "defined" and self.is_random(meaning.body):
                return True
        return any(map(self.is_random, arguments_of(expr)))

    def unfolded_once(self, expr: sp.Basic) -> sp.Basic | None:
        """What `expr` stands for, if it is a defined name or a name for part of the model."""
        meaning = self.meaning(expr)
        if meaning is None or meaning.body is None:
            return None
        values = dict(zip(meaning.parameters, arguments_of(expr), strict=True))
        if not all(self.admits(old, new, meaning.body) for old, new in values.items()):
            return None
        order = expr.name.count("'") if isinstance(expr, AppliedUndef) else 0
        if meaning.kind == "model" and len(values) == 1 and expr.args[-1].is_number:
            # A transform may be 0/0 as written at the point where its moments are read off.
            return _derivative_at(meaning.body, meaning.parameters[0], evaluated(expr.args[-1]), order)
        body = evaluated(meaning.body).diff(meaning.parameters[0], order) if order else meaning.body
        return substitute(body, values)

    def entry_formula(self, matrix: sp.Basic) -> sp.Expr | None:
        """The entry of a named matrix, or of its derivative, in terms of ROW and COLUMN."""
        meaning = self.meaning(matrix)
        if meaning is None or meaning.entry is None:
            return None
        order = matrix.name.count("'")
        formula = evaluated(meaning.entry).diff(meaning.parameters[0], order) if order else meaning.entry
        return substitute(formula, dict(zip(meaning.parameters, matrix.args, strict=True)))

    def admits(self, variable: sp.Basic, value: sp.Basic, statement: sp.Basic) -> bool:
        """Whether `value` may stand for `variable`: a random one would be caught by an expectation."""
        if variable.is_integer and not evaluated(value).is_integer:
            return False
        return not (self.is_random(value) and statement.has(Expectation, Probability))

    def unfold(self, expr: sp.Basic, wanted: Callable[[Meaning], bool] = lambda meaning: True) -> sp.Basic:
        """`expr` with names replaced by what they stand for, down to the model's own expressions."""
        if not expr.args and not expr.is_Symbol:
            return expr
        if binds_otherwise(expr) or isinstance(expr, sp.IndexedBase):
            return expr
        if (variable := bound_variable(expr)) is not None:
            whole = isinstance(expr, sp.Sum | sp.Product) or variable.is_integer
            fresh = sp.Dummy(variable.name, **({"integer": True} if whole else {"real": True}))
            body = self.unfold(substitute(expr.args[0], {variable: fresh}), wanted)
            if variable not in body.free_symbols:
                body, fresh = substitute(body, {fresh: variable}), variable
            return rebound(expr, fresh, body, lambda limit: self.unfold(limit, wanted))
        expr = rebuild(expr, [self.unfold(argument, wanted) for argument in expr.args])
        meaning = self.meaning(expr)
        if meaning and wanted(meaning) and (value := self.unfolded_once(expr)) is not None:
            return value if meaning.kind == "model" else self.unfold(value, wanted)
        return expr

    def latex_names(self) -> Mapping[str, str]:
        """LaTeX for each name that needs more than the printer's default, and for its derivatives."""
        table = {}
        for name in sorted(self.fixed | self.meanings.keys()):
            meaning = self.meanings.get(name)
            latex = meaning.latex if meaning else None
            if latex is None and name.endswith("_star"):
                latex = sp.latex(sp.Symbol(name.removesuffix("_star"))) + "^*"
            if latex is None:
                continue
            table[name] = latex
            for order in range(1, 7) if "#" not in latex else ():
                if order > 3:
                    table[name + "'" * order] = f"{{{latex}}}^{{({order})}}"
                elif latex.endswith("^*"):
                    table[name + "'" * order] = latex[:-1] + "{*" + r"\prime" * order + "}"
                else:
                    table[name + "'" * order] = (f"{{{latex}}}" if "^" in latex else latex) + "'" * order
        return table


@lru_cache(maxsize=1024)
def _derivative_at(body: sp.Expr, variable: sp.Symbol, point: sp.Expr, order: int) -> sp.Expr:
    return coefficients(body, variable, point, order)[order] * sp.factorial(order)


def _shape(expr: sp.Basic) -> tuple[bool, int]:
    return isinstance(expr, sp.Indexed), len(arguments_of(expr))
