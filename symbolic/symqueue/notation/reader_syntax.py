"""From typed text to a checked Python syntax tree. Nothing here evaluates anything."""

import ast
import re
import unicodedata

from symqueue.errors import LimitError, NotationError

MAX_LENGTH = 20_000
MAX_NESTING = 50
MAX_DIGITS = 4_000

# Stands between the two sides of `a | b`. As one item of a comma list it binds more loosely than
# `==`, which Python's own bar does not.
GIVEN = "_given_"
_LAMBDA = "_lambda_"

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"""(?P<string>"[^"\n]*"|'[^'\n]*')
    |(?P<number>(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+−]?[0-9][0-9_]*)?(?:j\b)?)
    |(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    |(?P<name>[^\W0-9](?:(?![⁰¹²³⁴⁵⁶⁷⁸⁹])\w)*)
    |(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    "^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/",
    "≤": "<=", "≥": ">=", "≠": "!=", "∞": " oo ", "&": " and ", "|": f",{GIVEN},",
}  # fmt: skip
_PUNCTUATION = set("+-*/()[],.<>=!")
_ALLOWED = (
    ast.Name, ast.Constant, ast.Call, ast.keyword, ast.Subscript, ast.Attribute, ast.Tuple, ast.List,
    ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.UnaryOp, ast.UAdd, ast.USub, ast.Not,
    ast.BoolOp, ast.And, ast.Or, ast.Compare, ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Load,
)  # fmt: skip
_CHAINS = ((ast.Add, ast.Sub), (ast.Mult, ast.Div))


def pointing_at(text: str, column: int, problem: str) -> str:
    """A message that shows `text` with a caret under `column`, counted from 0."""
    start = max(0, column - 60)
    shown = "".join(char if char.isprintable() else " " for char in text[start : column + 30])
    return f"column {column + 1}: {problem}\n    {shown}\n    {' ' * (column - start)}^"


def parse_tree(text: str) -> ast.expr:
    """The syntax tree of `text`, with spellings normalised and sizes checked.

    Each node's `col_offset` counts characters of `text`. A decimal keeps its digits in
    `Constant.kind`. Strings, lists, keywords and attributes pass, for readers of models and queries.
    """
    if not isinstance(text, str):
        raise NotationError(f"expected text in the notation, not {type(text).__name__}")
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the text has {len(text):,} characters and the limit is {MAX_LENGTH:,}; split it")
    if not text.strip():
        raise NotationError("the text is empty; write an expression such as 1 - rho")
    source, columns = _normalise(text)
    try:
        tree = ast.parse(source, mode="eval").body
    except SyntaxError as error:
        column = columns[min(error.offset or len(columns), len(columns)) - 1]
        problem = "this is not an expression; write a product as a*b and an equation as a == b"
        raise NotationError(pointing_at(text, column, problem)) from None
    except (RecursionError, MemoryError):
        raise LimitError("the expression has too many operations in a row; split it") from None
    _check(tree, text, source, columns)
    return tree


def same_chain(node: ast.AST, child: ast.AST) -> bool:
    """Whether `child` is the unbracketed start of the sum or product `node`."""
    return (
        isinstance(node, ast.BinOp)
        and child is node.left
        and isinstance(child, ast.BinOp)
        and child.col_offset == node.col_offset
        and any(isinstance(node.op, kind) and isinstance(child.op, kind) for kind in _CHAINS)
    )


def _normalise(text: str) -> tuple[str, list[int]]:
    """Python source for `text`, and for each of its characters the column it came from."""
    pieces: list[str] = []
    columns: list[int] = []
    opened: list[int] = []
    previous = None
    for match in _TOKEN.finditer(text):
        token, column, kind = match.group(), match.start(), match.lastgroup
        if previous == "number" and kind == "name":
            raise NotationError(pointing_at(text, column, "write a product with *, as in 2*x"))
        if token in "([":
            opened.append(column)
            if len(opened) > MAX_NESTING:
                raise LimitError(pointing_at(text, column, f"the limit on nested brackets is {MAX_NESTING}"))
        elif token in ")]" and (not opened or text[opened.pop()] + token not in ("()", "[]")):
            raise NotationError(pointing_at(text, column, "this bracket matches no opening one"))
        previous = kind
        piece = _spell(kind, token, text, column)
        if not pieces:
            piece = piece.lstrip()
        if piece:
            pieces.append(piece)
            columns += [column] * len(piece)
    if opened:
        raise NotationError(pointing_at(text, opened[-1], "this bracket is never closed"))
    return "".join(pieces), [*columns, len(text.rstrip())]


def _spell(kind: str | None, token: str, text: str, column: int) -> str:
    """The token in ASCII, so that Python's byte offsets count characters."""
    if kind == "string":
        return ascii(token[1:-1])
    if kind == "superscript":
        return "**" + token.translate(_SUPERSCRIPTS)
    if kind == "name":
        return _spell_name(token, text, column)
    if kind == "number":
        token = token.replace("−", "-")
        digits, _, exponent = token.lower().rstrip("j").replace("_", "").partition("e")
        if len(exponent) > 6 or len(digits) + abs(int(exponent or 0)) > MAX_DIGITS:
            raise LimitError(pointing_at(text, column, f"the limit on a number is {MAX_DIGITS:,} digits"))
        return token
    if token.isspace():
        return " "
    if token in _SPELLINGS or token in _PUNCTUATION:
        return _SPELLINGS.get(token, token)
    raise NotationError(pointing_at(text, column, f"{token!r} is not part of the notation"))


def _spell_name(token: str, text: str, column: int) -> str:
    name = unicodedata.normalize("NFKC", token)
    if name.startswith("_"):
        raise NotationError(pointing_at(text, column, "a name must start with a letter"))
    parts = []
    for part in name.split("_"):
        greek = re.fullmatch(r"([Α-Ωα-ω])([0-9]*)", part)
        if greek:
            letter = unicodedata.name(greek[1], "?").split()[-1].lower().replace("lamda", "lambda")
            part = (letter.capitalize() if greek[1].isupper() else letter) + greek[2]
        parts.append(part)
    name = "_".join(parts)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        problem = f"{token!r} is not a name; use Latin letters or one Greek letter, and * for a product"
        raise NotationError(pointing_at(text, column, problem))
    return _LAMBDA if name == "lambda" else name


def _check(tree: ast.expr, text: str, source: str, columns: list[int]) -> None:
    """Refuse what is off the allow-list, and point every node back at the typed text."""
    pending: list[tuple[ast.AST, int, int]] = [(tree, 0, 0)]
    while pending:
        node, depth, column = pending.pop()
        deeper = [(child, depth + (not same_chain(node, child))) for child in ast.iter_child_nodes(node)]
        if isinstance(node, ast.expr | ast.keyword):
            if isinstance(node, ast.Constant) and isinstance(node.value, float | complex):
                node.kind = source[node.col_offset : node.end_col_offset]
            column = node.col_offset = columns[node.col_offset]
            node.end_col_offset = columns[node.end_col_offset or 0]
        if depth > 2 * MAX_NESTING:
            raise LimitError(pointing_at(text, column, f"operations may nest {2 * MAX_NESTING} deep"))
        if (
            not isinstance(node, _ALLOWED)
            or (isinstance(node, ast.keyword) and node.arg is None)
            or (isinstance(node, ast.Constant) and isinstance(node.value, bytes | type(...)))
        ):
            problem = "this is not part of the notation, which has + - * / ^, comparisons and calls"
            raise NotationError(pointing_at(text, column, problem))
        if isinstance(node, ast.Name) and node.id == _LAMBDA:
            node.id = "lambda"
        if isinstance(node, ast.keyword) and node.arg == _LAMBDA:
            node.arg = "lambda"
        pending += [(child, level, column) for child, level in deeper]
