"""A model's formulas as a standalone Python module."""

import json
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import jinja2
import sympy

from symqueue.emit.python_conditions import moment_conditions, whole_symbols
from symqueue.emit.python_contents import INITIAL, Entry, contents
from symqueue.emit.python_formula import formula_lines, sample_tables
from symqueue.emit.python_names import formula_names, natural_order, python_names, transform_letters
from symqueue.emit.python_runtime import optional_parts, runtime
from symqueue.emit.python_size import checked_order
from symqueue.errors import AccuracyError, ParameterError, UnsupportedError
from symqueue.notation.text import plain
from symqueue.queues.model_text import read_model
from symqueue.resources import TEMPLATES

TARGETS = ("numpy", "math", "mpmath")
_WIDTH = 104
_BUNDLED = {
    "general": "M/G/1",
    "exponential": "M/M/1",
    "deterministic": "M/D/1",
    "gamma": "MG1(lambda, Gamma(k, mu))",
}


@dataclass(frozen=True)
class Module:
    source: str
    functions: list[str]
    # The functions that the model cannot give, under the reason.
    left_out: dict[str, list[str]]


def module_source(model: Any, order: int = 4, target: str = "numpy") -> str:
    return export(model, order, target).source


def bundled_modules() -> dict[str, str]:
    return {f"mg1_{name}.py": module_source(read_model(text)) for name, text in _BUNDLED.items()}


def export(
    model: Any, order: int = 4, target: str = "numpy", working_on: Callable[[str], None] = lambda work: None
) -> Module:
    if target not in TARGETS:
        raise ParameterError(f"the target must be one of {', '.join(TARGETS)}, not {target!r}")
    order = checked_order(model, order)
    found = contents(model, order, working_on)
    parts = _Parts(model, found.entries)
    for entry in found.entries:
        working_on(f"Writing {entry.name}")
        try:
            parts.add(entry)
        except (AccuracyError, UnsupportedError) as error:
            found.leave_out(entry.name, error)
    if not parts.functions:
        raise UnsupportedError(f"there is nothing to export: {next(iter(found.left_out))}")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"prose": _prose, "literal": _literal, "call": _call}
    source = environment.get_template("module.py.j2").render(
        model=textwrap.shorten(repr(model), 1000, placeholder=" ..."),
        target=target,
        functions=parts.functions,
        exported=sorted((function.name for function in parts.functions), key=natural_order),
        formulas=parts.formulas.values(),
        conditions=parts.conditions.values(),
        domains=parts.domains,
        tables=parts.tables,
        signs={
            name: (formula, _tuple([*map(_literal, names)]))
            for (formula, *names), name in parts.signs.items()
        },
        takes_transforms=any(function.transforms for function in parts.functions),
        left_out=found.left_out,
        runtime=runtime(target, optional_parts("".join("".join(f[2]) for f in parts.formulas.values()))),
    )
    return Module(source, [function.name for function in parts.functions], found.left_out)


@dataclass
class _Function:
    name: str
    summary: str
    shown: str
    signature: list[str] = field(default_factory=list)
    requires: list[str] = field(default_factory=list)
    transforms: list[str] = field(default_factory=list)
    # The arguments of the runtime's `_evaluate`; none where the value is infinite.
    call: list[str] = field(default_factory=list)


class _Parts:
    """The functions of a module, and the formulas, conditions and domains that they share."""

    def __init__(self, model: Any, entries: list[Entry]) -> None:
        self.model, self.whole = model, whole_symbols(model)
        symbols = set(model._symbols).union(*(entry.expr.free_symbols for entry in entries))
        variables = dict.fromkeys(x for entry in entries for x in entry.variables)
        # The arrival rate leads: it is the parameter that is most often swept.
        rate = getattr(model, "arrival_rate", sympy.S.One).free_symbols
        self.parameters = sorted(symbols - set(variables), key=lambda x: (x not in rate, natural_order(x)))
        letters = sorted({letter for entry in entries for letter in transform_letters(entry.expr)})
        self.names = python_names([*self.parameters, *letters])
        taken = list(self.names.values())
        for variable in variables:
            self.names |= python_names([variable], taken)
        self.functions: list[_Function] = []
        self.formulas: dict[Any, tuple[str, list[str], list[str]]] = {}
        self.conditions: dict[Any, tuple[str, list[str]]] = {}
        self.signs: dict[tuple[str, ...], str] = {}
        self.tables: dict[str, tuple[int, ...]] = {}
        self.domains: dict[tuple[str, ...], str] = {}

    def text(self, expr: sympy.Basic) -> str:
        """The expression in the names of the arguments."""
        renamed = {
            x: sympy.Symbol(self.names[x], **x.assumptions0)
            for x in expr.free_symbols
            if str(x) != self.names[x]
        }
        if expr.is_Relational:
            return f"{self.text(expr.lhs)} {expr.rel_op} {self.text(expr.rhs)}"
        return plain(expr.xreplace(renamed))

    def add(self, entry: Entry) -> None:
        if entry.expr is sympy.oo:
            self.functions.append(_Function(entry.name, entry.summary, "infinite"))
            return
        stability = [c for c in entry.conditions if c in entry.stability]
        needed = entry.expr.free_symbols.union(entry.variables, *(c.free_symbols for c in stability))
        parameters = [x for x in self.parameters if x in needed]
        conditions = [c for c in dict.fromkeys(entry.conditions) if c.free_symbols <= needed]
        signs = {c.gts: c.rel_op in "<>" for c in conditions if _is_sign(c)}
        positive = [x for x in [*entry.variables, *parameters] if signs.get(x, x.is_positive)]
        real = [x for x in [*entry.variables, *parameters] if x in parameters or x.is_real]
        conditions = [c for c in conditions if not (_is_sign(c) and c.gts in positive)]

        attainable = moment_conditions(self.model, needed)
        symbols, letters = [*entry.variables, *parameters], transform_letters(entry.expr)
        formula = self.formula(f"_{entry.name}", entry.expr, [*symbols, *letters], {*positive, *signs})
        fields = {
            "positive": [_literal(self.names[x]) for x in positive],
            "real": [_literal(self.names[x]) for x in real if x not in positive],
            "whole": [_literal(self.names[x]) for x in symbols if x.is_integer or x in self.whole],
            "conditions": [self.condition(c, positive, c in stability) for c in conditions]
            + [self.condition(c, positive, False, complaint) for c, complaint in attainable],
        }
        key = tuple(f"{name}={_tuple(items)}" for name, items in fields.items() if items)
        if entry.origin is not None:
            keepers = self.keepers(entry, [*symbols, *letters], {*positive, *signs})
            key += (f"origin={entry.origin}", f"sign_keepers={_tuple(keepers)}")
        domain = self.domains.setdefault(key, f"_DOMAIN_{len(self.domains) + 1}")

        is_short = sum(1 for _ in zip(range(150), sympy.preorder_traversal(entry.expr), strict=False)) < 150
        shown = self.text(entry.expr) if is_short else ""
        function = _Function(entry.name, entry.summary, shown if len(shown) < 400 else "")
        function.transforms = [self.names[letter] for letter in letters]
        by_name = [f"{self.names[x]}: _Number" for x in parameters]
        by_name += [f"{name}: _Transform" for name in function.transforms]
        function.signature = [f"{self.names[x]}: _Number{' = 0' * (x == INITIAL)}" for x in entry.variables]
        function.signature += ["*", *by_name] if by_name else []
        function.requires = [f"{', '.join(self.names[x] for x in positive)} > 0"] if positive else []
        function.requires += ["the load " * (c in stability) + self.text(c) for c in conditions]
        function.call = [formula, _by_name(self.names[x] for x in symbols), domain]
        function.call += [_by_name(function.transforms)] if letters else []
        function.call += [] if entry.one_at is None else [f"one_at={entry.one_at}"]
        self.functions.append(function)

    def formula(self, name: str, expr: sympy.Expr, arguments: list[Any], positive: set[Any]) -> str:
        key = expr, tuple(arguments), frozenset(positive)
        if key not in self.formulas:
            local = formula_names({x: self.names[x] for x in arguments})
            signature = [f"{argument}: Any" for argument in ["m", *local.values()]]
            self.formulas[key] = name, signature, formula_lines(expr, local, positive)
            self.tables |= sample_tables(expr)
        return self.formulas[key][0]

    def keepers(self, entry: Entry, arguments: list[Any], positive: set[Any]) -> list[str]:
        """The formulas that tell where a transform converges, each with the names of its arguments."""
        found = []
        for expr in entry.sign_keepers:
            used = {*expr.free_symbols, *transform_letters(expr)}
            if used.issubset(arguments):
                own = [x for x in arguments if x in used]
                name = self.formula(f"_sign_{len(self.formulas)}", expr, own, positive & used)
                found.append(
                    self.signs.setdefault(
                        (name, *(self.names[x] for x in own)), f"_SIGN_{len(self.signs) + 1}"
                    )
                )
        return found

    def condition(
        self, relation: Any, positive: list[sympy.Symbol], is_load: bool, complaint: str = ""
    ) -> str:
        """Writes the relation as `formula < limit`, or with <= or !=, and returns its name."""
        arguments = [x for x in self.names if x in relation.free_symbols]
        key = relation, frozenset(positive).intersection(arguments)
        if key not in self.conditions:
            if isinstance(relation, sympy.Eq):
                raise UnsupportedError(f"floats cannot be held to {self.text(relation)}; eliminate a symbol")
            small, large = relation.args if isinstance(relation, sympy.Ne) else (relation.lts, relation.gts)
            expr, limit = (small, large) if large.is_Integer else (small - large, 0)
            if is_load:
                complaint = (
                    f"the queue is unstable: its load {self.text(expr)} is {{}}, and must be below {limit}"
                )
            elif not complaint:
                complaint = f"the arguments must have {self.text(relation)}"
            name = f"_CONDITION_{len(self.conditions) + 1}"
            self.conditions[key] = (
                name,
                [
                    self.formula(name.lower(), expr, arguments, set(key[1])),
                    _tuple([_literal(self.names[x]) for x in arguments]),
                    _literal(relation.rel_op.replace(">", "<")),
                    str(limit),
                    _literal(complaint),
                ],
            )
        return self.conditions[key][0]


def _is_sign(relation: Any) -> bool:
    return hasattr(relation, "gts") and relation.gts.is_Symbol and relation.lts == 0


def _tuple(items: list[str]) -> str:
    return f"({', '.join(items)}{',' * (len(items) == 1)})"


def _by_name(names: Iterable[str]) -> str:
    return "{" + ", ".join(f"{_literal(name)}: {name}" for name in names) + "}"


def _literal(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _prose(text: str, indent: int = 0) -> str:
    """Text that stays text inside a docstring, wrapped."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    lines = textwrap.wrap(printable, _WIDTH - 4 - indent, break_on_hyphens=False)
    return ("\n" + " " * indent).join(lines).replace("\\", "\\\\").replace('"', '\\"')


def _call(items: Iterable[str], head: str, tail: str = "", indent: int = 0) -> str:
    """`head(items)tail`, on one line if it fits."""
    line = f"{head}({', '.join(items)}){tail}"
    if indent + len(line) <= _WIDTH:
        return line
    margin = " " * indent
    return f"{head}(\n" + "".join(f"{margin}    {item},\n" for item in items) + f"{margin}){tail}"
