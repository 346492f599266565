"""Models, laws and random quantities as mathematics."""

import ast
import re
from typing import Any

import sympy as sp

from symqueue.emit.web_math import words_in_math
from symqueue.errors import SymqueueError
from symqueue.laws.law import Law
from symqueue.notation.latex import latex
from symqueue.notation.reader import FUNCTIONS, parse_tree, read_tree
from symqueue.queues.model import ModelQuantity

_LONGEST_TEXT = 400  # characters of a description that is still worth setting
_LONGEST_TRANSFORM = 900
_LARGEST_SIZE = 4  # of a threshold or a room whose transform is quick to write out
_LETTERS = {
    "number_in_system": "X",
    "number_in_queue": "Q",
    "waiting_time": "W",
    "sojourn_time": "T",
    "busy_period": "B",
    "served_in_busy_period": "N",
}


def described(subject: Any) -> str:
    """What a notebook shows: the description, and for a law or a quantity its transform if that is short."""
    if not isinstance(subject, Law | ModelQuantity):
        return constructor_latex(subject)
    if isinstance(subject, Law):
        letter, head = "X", rf"X \sim {constructor_latex(subject)}"
    else:
        letter = letter_of(subject)
        head = f"{letter}{words_in_math(f', {subject._description} of ')}{constructor_latex(subject._model)}"
    transform = _transform(subject, letter)
    return rf"\begin{{aligned}} &{head} \\ &{transform} \end{{aligned}}" if transform else head


def letter_of(quantity: Any) -> str:
    return _LETTERS.get(getattr(quantity, "_name", ""), "X")


def _transform(quantity: Any, letter: str) -> str | None:
    model = getattr(quantity, "_model", None)
    sizes = [getattr(model, name, None) or 0 for name in ("threshold", "capacity")]
    sizes += map(int, re.findall(r"NPolicy\((\d+)\)", repr(model)))
    if len(repr(quantity)) > 150 or "(" in getattr(quantity, "_name", "") or max(sizes) > _LARGEST_SIZE:
        return None
    taken = {symbol.name for symbol in quantity._symbols}
    name = next((name for name in ("zyw" if quantity._is_count else "suv") if name not in taken), "x_0")
    point = sp.Symbol(name, positive=True)
    try:
        tex = latex(quantity.pgf(point) if quantity._is_count else quantity.lst(point))
    except SymqueueError:  # an unstable queue, or a law that is known only in part
        return None
    left = f"E[{name}^{{{letter}}}]" if quantity._is_count else f"E[e^{{-{name} {letter}}}]"
    return f"{left} = {tex}" if len(tex) <= _LONGEST_TRANSFORM else None


def constructor_latex(subject: Any, inline: bool = False) -> str:
    """The call that makes `subject`, with its parameters as mathematics."""
    text = re.sub(r"<([^<>]*)>", r'"\1"', repr(subject))  # a summary, such as <5,000 samples>
    if len(text) <= _LONGEST_TEXT:
        try:
            return _part(parse_tree(text), text, inline)
        except SymqueueError:
            pass
    return rf"\operatorname{{{type(subject).__name__}}}(\ldots)"


def _part(node: ast.expr, text: str, inline: bool) -> str:
    def listed(nodes: list[ast.expr]) -> list[str]:
        return [_part(each, text, inline) for each in nodes]

    if isinstance(node, ast.List | ast.Tuple):
        return ("[{}]" if isinstance(node, ast.List) else "({})").format(", ".join(listed(node.elts)))
    if isinstance(node, ast.Constant) and (node.value is None or isinstance(node.value, str | bool)):
        return words_in_math(str(node.value))
    if not any(map(_is_constructor, ast.walk(node))):
        return latex(read_tree(node, text), inline=inline)
    if isinstance(node, ast.Call):
        named = [
            f"{words_in_math(str(k.arg).replace('_', ' '))} = {listed([k.value])[0]}" for k in node.keywords
        ]
        return rf"\operatorname{{{ast.unparse(node.func)}}}({', '.join([*listed(node.args), *named])})"
    if isinstance(node, ast.BinOp):
        left, right = listed([node.left, node.right])
        right = f"({right})" if isinstance(node.right, ast.BinOp) else right
        return f"{left} {'+' if isinstance(node.op, ast.Add) else '-'} {right}"
    if isinstance(node, ast.Subscript):
        return "{}[{}]".format(*listed([node.value, node.slice]))
    return words_in_math(ast.unparse(node))


def _is_constructor(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id not in FUNCTIONS
