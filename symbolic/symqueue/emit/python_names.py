"""Python names for the symbols and the unknown transforms of an expression."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import sympy

from symqueue.algebra.opaque import OpaqueTransform

# Names that the body of a formula uses for its own ends.
_IN_FORMULAS = ("m", "value", "error", "abs", "Any")


def transform_letters(expr: sympy.Expr) -> list[str]:
    return sorted({call.letter for call in expr.atoms(OpaqueTransform)})


def natural_order(name: object) -> list[Any]:
    """A sort key that puts m2 before m10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split("([0-9]+)", str(name)))]


def python_names(keys: Iterable[Any], taken: Collection[str] = ()) -> dict[Any, str]:
    """A name for each symbol or letter of a transform. One that is a Python name already keeps it."""
    keys = list(keys)
    names: dict[Any, str] = {}
    for key in sorted(keys, key=lambda key: _spelling(key) != str(key)):
        names[key] = _unused(_spelling(key), {*taken, *names.values()})
    return {key: names[key] for key in keys}


def formula_names(names: Mapping[Any, str]) -> dict[Any, str]:
    """The same names, apart from those that would hide something a formula needs."""
    return {
        key: _unused(name, {*_IN_FORMULAS, *names.values()}) if name in _IN_FORMULAS else name
        for key, name in names.items()
    }


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken or keyword.iskeyword(name):
        name += "_"
    return name


def _spelling(key: sympy.Symbol | str) -> str:
    if isinstance(key, str):
        return "lst" if key == "S" else f"{key.lower()}_lst"
    if key.name == "lambda":
        return "lam"
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", key.name)).lstrip("_")
    if not name.isidentifier():
        name = "p" + re.sub("[^A-Za-z0-9_]", "", name)
    return name
