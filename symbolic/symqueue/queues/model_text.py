"""Reads a model from text, such as 'MG1(0.9, Gamma(2, 2))' or 'M/D/1', without running it as code."""

import ast
import inspect
import re
from difflib import get_close_matches
from typing import Any

import sympy

import symqueue
from symqueue.errors import NotationError
from symqueue.laws.law import Law
from symqueue.notation.reader import FUNCTIONS, parse_tree, read_tree
from symqueue.notation.reader_syntax import pointing_at
from symqueue.queues.model import Model

_KENDALL = re.compile(r"\s*(\w+)\s*/\s*(\w+)\s*/\s*(\w+)((?:\s*/\s*\w+)*)\s*")
# The laws of Kendall's notation: of the time between arrivals, and of a service.
_LAWS = {
    "G": ('General("a")', "General()"),
    "GI": ('General("a")', "General()"),
    "M": ("Exponential(lambda)", "Exponential(mu)"),
    "D": ("Deterministic(a)", "Deterministic(d)"),
    "EK": ("Erlang(j, nu)", "Erlang(k, mu)"),
    "H2": ("Hyperexponential([q, 1 - q], [nu1, nu2])", "Hyperexponential([p, 1 - p], [mu1, mu2])"),
}
_WORDS = ("fcfs", "lcfs")
_EXAMPLE = "'MG1(0.9, Gamma(2, 2))' or M/D/1"


def read_model(text: str) -> Model:
    """The model that `text` describes. Names that are not constructors are positive symbols."""
    if shorthand := _KENDALL.fullmatch(text):
        text = _spelled_out(*shorthand.groups())
    tree = parse_tree(text)
    model = _Reader(text).value(tree) if isinstance(tree, ast.Call | ast.BinOp | ast.Name) else None
    if isinstance(model, Law):
        raise NotationError(f"this is a law, and a model is needed, such as 'MG1(lam, {model!r})'")
    if not isinstance(model, Model):
        raise NotationError(f"{text[:80]!r} is not a model; write one like {_EXAMPLE}")
    return model


def _spelled_out(arrivals: str, service: str, servers: str, rest: str) -> str:
    gaps, law = _kendall_laws(arrivals)[0], _kendall_laws(service)[1]
    room = re.fullmatch(r"(?:\s*/\s*([0-9]{1,9}))?", rest)
    if gaps and law and servers == "1" and room:
        if arrivals.upper() == "M":
            return f"MG1(lambda, {law}{f', capacity={int(room[1])}' if room[1] else ''})"
        if not room[1]:
            return f"GIG1({gaps}, {law})"
    raise NotationError(
        f"{arrivals}/{service}/{servers}{rest} is not a known shorthand. There is one server; each law is "
        "M, D, G, Ek, E2 (or another number of phases) or H2; and with M arrivals a capacity may follow, "
        f"as in M/D/1/10. Or write a model like {_EXAMPLE}"
    )


def _kendall_laws(letters: str) -> tuple[str, str]:
    code = letters.upper().replace("_", "")
    if re.fullmatch("E[0-9]{1,9}", code):
        return f"Erlang({int(code[1:])}, nu)", f"Erlang({int(code[1:])}, mu)"
    return _LAWS.get(code, ("", ""))


def _constructors() -> dict[str, type]:
    """The public classes that describe laws and models. Nothing else is imported."""
    homes = {name: home for name, home in symqueue._HOME.items() if home.startswith(("laws.", "queues."))}
    found = {name: getattr(symqueue, name) for name in homes}
    return {name: value for name, value in found.items() if isinstance(value, type)}


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.constructors = _constructors()

    def error(self, node: ast.expr | ast.keyword, problem: str) -> NotationError:
        return NotationError(pointing_at(self.text, node.col_offset, problem))

    def value(self, node: ast.expr) -> Any:
        if isinstance(node, ast.List | ast.Tuple):
            items = [self.value(item) for item in node.elts]
            return items if isinstance(node, ast.List) else tuple(items)
        if isinstance(node, ast.Constant) and (node.value is None or isinstance(node.value, str | bool)):
            return node.value
        if isinstance(node, ast.Name) and node.id in self.constructors:
            raise self.error(node, f"{node.id} needs brackets, as in {self.usage(node.id)}")
        if isinstance(node, ast.Attribute) or (isinstance(node, ast.Name) and node.id.lower() in _WORDS):
            raise self.error(
                node, f'a word or the name of a file goes in quotes, as in "{ast.unparse(node)}"'
            )
        if not any(self.is_construction(part) for part in ast.walk(node)):
            return self.parameter(node)
        if isinstance(node, ast.Call) and self.is_construction(node):
            return self.construct(node)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            left, right = self.value(node.left), self.value(node.right)
            if isinstance(left, Law) and isinstance(right, Law):
                method = getattr(left, "__add__" if isinstance(node.op, ast.Add) else "__sub__", None)
                if method is not None:
                    return method(right)
        for part in ast.walk(node):
            if isinstance(part, ast.Call) and self.is_construction(part):
                self.constructor(part)
        raise self.error(node, "laws and models cannot be combined in this way")

    def is_construction(self, node: ast.AST) -> bool:
        return (
            isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id not in FUNCTIONS
        )

    def parameter(self, node: ast.expr) -> Any:
        value = read_tree(node, self.text)
        if value.is_Integer:
            return int(value)
        return value.xreplace({x: sympy.Symbol(x.name, positive=True) for x in value.free_symbols})

    def usage(self, name: str) -> str:
        return f"{name}({', '.join(inspect.signature(self.constructors[name]).parameters)})"

    def constructor(self, node: ast.Call) -> type:
        name = ast.unparse(node.func)
        if name in self.constructors:
            return self.constructors[name]
        lowered = {known.lower(): known for known in [*FUNCTIONS, *self.constructors]}
        started = [known for known in self.constructors if len(name) > 2 and known.startswith(name.title())]
        close = started or [lowered[match] for match in get_close_matches(name.lower(), lowered, n=1)]
        advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(sorted(self.constructors))}"
        raise self.error(node, f"no law or model is named {name}; {advice}")

    def construct(self, node: ast.Call) -> Any:
        constructor = self.constructor(node)
        signature = inspect.signature(constructor)
        arguments = [self.value(argument) for argument in node.args]
        keywords: dict[str, Any] = {}
        for keyword in node.keywords:
            if keyword.arg is None or keyword.arg in keywords:
                raise self.error(keyword, "give each keyword once, by its name")
            if keyword.arg not in signature.parameters:
                close = get_close_matches(keyword.arg, signature.parameters, n=1)
                advice = f"did you mean {close[0]}?" if close else f"write {self.usage(constructor.__name__)}"
                raise self.error(keyword, f"{constructor.__name__} has no argument {keyword.arg}; {advice}")
            keywords[keyword.arg] = self.value(keyword.value)
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            raise self.error(node, f"{error}; write {self.usage(constructor.__name__)}") from None
        return constructor(*arguments, **keywords)
