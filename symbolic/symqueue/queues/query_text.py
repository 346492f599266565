"""Reads a question about a model, such as 'waiting_time.quantile(0.99)', without running it as code."""

import ast
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import sympy

from symqueue.errors import LimitError, NotationError, UnsupportedError
from symqueue.laws.numeric_methods import TailAsymptote
from symqueue.laws.quantity import Quantity
from symqueue.notation.reader import parse_tree, read_tree
from symqueue.notation.reader_syntax import pointing_at
from symqueue.queues.model import QUANTITIES, Model

MAX_POINTS = 1_000_000
_EXAMPLE = "'waiting_time.quantile(0.99)'"
# Methods that give a picture or a document, and the command that does their work.
_ELSEWHERE = {"plot": "use --plot FILE", "derivation": "use symqueue derive"}
_SYNONYMS = {"variance": "var", "percentile": "quantile", "median": "quantile(0.5)", "ppf": "quantile"}


@dataclass(frozen=True)
class Query:
    """`owner.name`, with the arguments of the call if that is a method. Nothing is computed yet."""

    text: str
    owner: Any
    name: str
    arguments: tuple[Any, ...] = ()
    keywords: tuple[tuple[str, Any], ...] = ()
    # One part of an answer that has several: an index, or the name of a field.
    part: int | str | None = None

    @property
    def takes_digits(self) -> bool:
        target = getattr(self.owner, self.name)
        return inspect.ismethod(target) and "digits" in inspect.signature(target).parameters

    def run(self, **options: Any) -> Any:
        value = getattr(self.owner, self.name)
        if inspect.ismethod(value):
            value = value(*self.arguments, **(options | dict(self.keywords)))
        if self.part is None:
            return value
        if isinstance(self.part, str):
            return getattr(value, self.part)
        if not isinstance(value, tuple) or not -len(value) <= self.part < len(value):
            raise NotationError(f"{self.name} has no part [{self.part}]")
        return value[self.part]


def read_query(model: Any, text: str) -> Any:
    """A `Query`, or the quantity or class of customers where the text names no more than that."""
    reader = _Reader(model, text)
    return reader.target(parse_tree(text))


def _is_subject(value: Any) -> bool:
    return isinstance(value, Model | Quantity)


def _offered(owner: Any) -> list[str]:
    """The public names that a query may use. Looking for them computes nothing."""
    has = getattr(owner, "_quantity_names", QUANTITIES)
    hidden = {*_ELSEWHERE, "conditions", *(name for name in QUANTITIES if name not in has)}
    return [name for name in dir(owner) if not name.startswith("_") and name not in hidden]


class _Reader:
    def __init__(self, model: Any, text: str) -> None:
        self.model, self.text = model, text

    def error(self, node: ast.expr | ast.keyword, problem: str) -> NotationError:
        return NotationError(pointing_at(self.text, node.col_offset, problem))

    def target(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Name) and node.id == "queue":
            return self.model
        if isinstance(node, ast.List) and len(node.elts) == 1:
            return self.indexed(self.model, node.elts[0])
        if isinstance(node, ast.Subscript):
            return self.indexed(self.target(node.value), node.slice)
        member = node.func if isinstance(node, ast.Call) else node
        if isinstance(member, ast.Name):
            return self.member(self.model, member.id, node)
        if isinstance(member, ast.Attribute):
            return self.member(self.target(member.value), member.attr, node)
        raise self.error(node, f"this is not a query; write one like {_EXAMPLE}")

    def indexed(self, owner: Any, node: ast.expr) -> Any:
        index = self.argument(node)
        if not isinstance(index, int):
            raise self.error(node, "an index is a whole number, such as 0")
        if isinstance(owner, Query) and owner.part is None:
            return replace(owner, part=index)
        if not hasattr(owner, "__getitem__"):
            raise self.error(node, "only a priority queue has numbered classes")
        return owner[index]

    def member(self, owner: Any, name: str, node: ast.expr) -> Any:
        if isinstance(owner, Query):
            if owner.name == "tail_asymptote" and owner.part is None and name in TailAsymptote._fields:
                return replace(owner, part=name)
            raise self.error(node, f"{owner.name} is an answer already, and has no {name}")
        offered = _offered(owner)
        if name not in offered:
            raise self.unknown(owner, name, offered, node)
        value = getattr(owner, name)
        if not inspect.ismethod(value):
            if isinstance(node, ast.Call) and (node.args or node.keywords):
                raise self.error(node, f"{name} takes no arguments")
            return value if _is_subject(value) else Query(self.text, owner, name)
        query = self.call(owner, name, value, node)
        gives = str(inspect.signature(value).return_annotation)
        return query.run() if "Quantity" in gives else query

    def unknown(self, owner: Any, name: str, offered: list[str], node: ast.expr) -> Exception:
        if name in QUANTITIES and isinstance(owner, Model):
            return owner._lacks(name)
        if name in _ELSEWHERE:
            return UnsupportedError(f"{name} is not a query; {_ELSEWHERE[name]}")
        if isinstance(owner, Model) and name in _offered(Quantity):
            return self.error(node, f"say what the {name} is of, as in {_EXAMPLE}")
        choices = [*offered, *(QUANTITIES if hasattr(owner, "__getitem__") else ())]
        close = [known for known in choices if len(name) > 3 and known.startswith(name)]
        close = [_SYNONYMS[name]] if name in _SYNONYMS else close or get_close_matches(name, choices, n=1)
        advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(offered)}"
        return self.error(node, f"there is no {name}; {advice}")

    def call(self, owner: Any, name: str, method: Callable[..., Any], node: ast.expr) -> Query:
        given, named = (node.args, node.keywords) if isinstance(node, ast.Call) else ([], [])
        arguments = tuple(self.argument(argument) for argument in given)
        keywords = {str(keyword.arg): self.argument(keyword.value) for keyword in named}
        signature = inspect.signature(method)
        try:
            if len(keywords) < len(named):
                raise TypeError("a keyword is given twice")
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            usage = ", ".join(parameter for parameter in signature.parameters if parameter != "digits")
            raise self.error(node, f"{error}; write {name}({usage})") from None
        return Query(self.text, owner, name, arguments, tuple(keywords.items()))

    def argument(self, node: ast.expr) -> Any:
        if isinstance(node, ast.List | ast.Tuple):
            return [self.argument(item) for item in node.elts]
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return node.value
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "range":
            return self.range(node)
        value = read_tree(node, self.text, {symbol.name: symbol for symbol in self.model._symbols})
        if not isinstance(value, sympy.Expr) or value.atoms(sympy.core.function.AppliedUndef):
            raise self.error(node, "expected a number or a formula here")
        return int(value) if value.is_Integer else value

    def range(self, node: ast.Call) -> range:
        ends = [self.argument(argument) for argument in node.args]
        if node.keywords or not 0 < len(ends) < 4 or {type(end) for end in ends} != {int} or ends[2:] == [0]:
            raise self.error(node, "write a range in whole numbers, as in range(10) or range(0, 100, 5)")
        points = range(*ends)
        if points[MAX_POINTS:]:
            raise LimitError(f"a range is limited to {MAX_POINTS:,} points")
        return points
