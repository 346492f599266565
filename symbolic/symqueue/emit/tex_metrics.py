"""How wide TeX will set a formula, in ems of Computer Modern, estimated without TeX.

A formula is read as a flat list of TeX's atoms. Estimates lean to the wide side.
"""

import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Kind = Literal["ordinary", "operator", "binary", "relation", "open", "close", "comma", "inner", "space"]


def _table(keys: Sequence[str], hundredths: str) -> dict[str, float]:
    return {key: int(width) / 100 for key, width in zip(keys, hundredths.split(), strict=True)}


_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon"
_ITALIC = _table(
    [*string.ascii_letters, *("\\" + name for name in f"{_GREEK} phi chi psi omega varepsilon".split())],
    "53 43 43 52 47 60 51 58 34 47 55 32 88 60 48 50 48 48 47 36 57 52 74 57 53 51 "
    "75 81 79 86 80 78 79 91 52 65 92 68 108 91 79 78 79 77 67 72 79 81 108 91 80 75 "
    "64 62 57 48 41 51 53 50 35 58 58 60 56 48 61 52 61 55 58 60 63 69 66 47",
)
_ROMAN = _table(
    string.ascii_letters + " .,;:'!()[]-",
    "50 56 44 56 44 31 50 56 28 31 53 28 83 56 50 56 53 39 39 39 56 53 72 53 53 44 "
    "75 71 72 76 68 65 78 75 36 51 78 63 92 75 78 68 78 74 56 72 75 75 103 75 75 61 "
    "34 28 28 28 28 28 28 39 39 28 28 34",
) | dict.fromkeys(string.digits, 0.5)
_SIGNS: dict[str, tuple[Kind, float]] = {
    sign: (kind, size)
    for kind, size, signs in (
        ("binary", 0.78, r"+ - \times \pm \mp \wedge \vee \cap \cup"),
        ("binary", 0.28, r"\cdot"),
        ("relation", 0.78, r"= < > \leq \geq \neq \le \ge \ne \approx \sim \in \equiv"),
        ("relation", 1.0, r"\to \rightarrow \Rightarrow"),
        ("relation", 0.5, r"\uparrow \downarrow \mid :"),
        ("open", 0.39, "("),
        ("close", 0.39, ")"),
        ("open", 0.28, r"[ \lvert"),
        ("close", 0.28, r"] \rvert"),
        ("open", 0.5, r"\{ \lfloor \lceil"),
        ("close", 0.5, r"\} \rfloor \rceil"),
        ("comma", 0.28, ", ;"),
        ("ordinary", 0.28, r". ! | ' \prime"),
        ("ordinary", 0.5, r"0 1 2 3 4 5 6 7 8 9 / * \backslash"),
        ("ordinary", 1.0, r"\infty"),
        ("inner", 1.2, r"\dots \ldots \cdots"),
        ("operator", 1.45, r"\sum \prod"),
        ("operator", 1.0, r"\int \oint"),
        ("space", 0.17, r"\,"),
        ("space", 0.28, r"\; \:"),
        ("space", -0.16, r"\!"),
        ("space", 1.0, r"\quad"),
        ("space", 2.0, r"\qquad"),
        ("space", 0.0, r"\middle \limits \nolimits \displaystyle \textstyle"),
    )
    for sign in signs.split()
} | {"\\ ": ("space", 0.34)}  # type: ignore[assignment]
_WORDS = re.compile(r"\\(lim|max|min|sup|inf|det|Pr|log|exp|arg|(sin|cos|tan)h?)")
_LIMITS_BELOW = (r"\sum", r"\prod", r"\lim", r"\max", r"\min", r"\sup", r"\inf", r"\operatorname*")
_TEXT = (r"\text", r"\mathrm", r"\mathit", r"\mathbf", r"\mathsf", r"\operatorname", r"\operatorname*")
_ACCENTS = (
    r"\hat",
    r"\bar",
    r"\tilde",
    r"\widehat",
    r"\widetilde",
    r"\overline",
    r"\mathcal",
    r"\boldsymbol",
)
_FRACTIONS = {r"\frac": 0.24, r"\dfrac": 0.24, r"\tfrac": 0.24, r"\binom": 1.5}
_SIZED = {r"\left": 0.8, r"\right": 0.8, r"\bigl": 0.46, r"\bigr": 0.46, r"\Bigl": 0.6, r"\Bigr": 0.6}
_SIZED |= {r"\biggl": 0.74, r"\biggr": 0.74}
_TOKEN = re.compile(r"\\operatorname\*|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_TALL = re.compile(r"\\(frac|sum|prod|o?int|binom|begin|lim)(?![a-zA-Z])")
_SCALES = (1.0, 1.0, 0.8, 0.7)  # display, text, script and scriptscript style
DISPLAY, TEXT, SCRIPT = 0, 1, 2


@dataclass(frozen=True)
class Atom:
    tex: str
    kind: Kind
    width: float
    spaced: bool
    """Whether a blank comes before it in the source. The printer puts one between factors."""
    command: str
    arguments: tuple[str, ...] = ()


def text_width(text: str) -> float:
    """The width of plain text."""
    return sum(_ROMAN.get(char, 0.8) for char in text)


@lru_cache(maxsize=4096)
def width(tex: str, style: int = DISPLAY) -> float:
    """The width of a formula."""
    return sum(advances(atoms(tex, style), style))


def advances(row: Sequence[Atom], style: int = DISPLAY) -> Iterator[float]:
    """The width of each atom with the space that TeX puts before it."""
    last: Atom | None = None
    for atom in row:
        yield atom.width + (_gap(last, atom, style) if last and atom.kind != "space" else 0)
        last = last if atom.kind == "space" else atom


def _gap(left: Atom, right: Atom, style: int) -> float:
    kinds = (left.kind, right.kind)
    if style >= SCRIPT:
        return 0.14 * ("operator" in kinds)
    if "relation" in kinds:
        return 0.28
    if "binary" in kinds:
        return 0.225
    if left.kind == "open" or right.kind == "close":
        return 0
    inner = left.command == r"\right" or right.command == r"\left" or "inner" in kinds
    operator = right.kind == "operator" or (left.kind == "operator" and right.kind != "open")
    return 0.17 * (inner or operator or left.kind == "comma")


def atoms(tex: str, style: int = DISPLAY) -> list[Atom]:
    """A formula as atoms, each with its subscript and superscript."""
    tokens = _TOKEN.findall(tex)[::-1]
    found: list[Atom] = []
    opened: list[int] = []
    while tokens:
        spaced = tokens[-1].isspace()
        while tokens and tokens[-1].isspace():
            tokens.pop()
        if not tokens:
            break
        atom = _atom(tokens, style, spaced)
        if atom.kind == "binary" and (not found or found[-1].kind in ("open", "relation", "binary", "comma")):
            atom = Atom(atom.tex, "ordinary", atom.width, spaced, "sign")
        found.append(atom)
        if atom.command == r"\left":
            opened.append(len(found) - 1)
        elif atom.command == r"\right" and opened:
            _shrink_brackets(found, opened.pop(), style)
    return found


def _shrink_brackets(found: list[Atom], start: int, style: int) -> None:
    if not any(_TALL.search(atom.tex) for atom in found[start + 1 : -1]):
        for index in (start, -1):
            old = found[index]
            size = old.width - 0.33 * _SCALES[style]
            found[index] = Atom(old.tex, old.kind, size, old.spaced, old.command, old.arguments)


def _argument(tokens: list[str], source: list[str]) -> str:
    """Take one token, or one braced group, from the stack, and copy what is taken to `source`."""
    start, depth = len(source), 0
    while tokens:
        source.append(token := tokens.pop())
        depth += (token == "{") - (token == "}")
        if depth <= 0 and not token.isspace():
            break
    taken = "".join(source[start:]).strip()
    return taken[1:-1] if taken.startswith("{") else taken


def _atom(tokens: list[str], style: int, spaced: bool) -> Atom:
    source: list[str] = []
    command = tokens[-1]
    kind, size, arguments = _nucleus(tokens, source, style)
    scripts = [0.0]
    while tokens and tokens[-1] in ("^", "_"):
        source.append(tokens.pop())
        scripts.append(width(_argument(tokens, source), min(max(style + 1, SCRIPT), 3)) + 0.05)
    below = style == DISPLAY and command in _LIMITS_BELOW
    size = max(size, *scripts) if below else size + max(scripts)
    return Atom("".join(source), kind, size, spaced, command, arguments)


def _nucleus(tokens: list[str], source: list[str], style: int) -> tuple[Kind, float, tuple[str, ...]]:
    scale = _SCALES[style]
    if tokens[-1] == "{":
        return "ordinary", width(_argument(tokens, source), style), ()
    source.append(command := tokens.pop())
    if command in _FRACTIONS:
        parts = _argument(tokens, source), _argument(tokens, source)
        return "ordinary", max(width(part, min(style + 1, 3)) for part in parts) + _FRACTIONS[command], parts
    if command in _SIZED:
        bracket = _argument(tokens, source)
        kind: Kind = "open" if command.endswith(("l", "left")) else "close"
        return kind, _SIZED[command] * scale, (bracket,)
    if command in _TEXT:
        letters = re.sub(r"\\[a-zA-Z]+|\\.", "M", _argument(tokens, source))
        size = text_width(re.sub("[{}]", "", letters)) * scale * (1.15 if command == r"\mathbf" else 1.05)
        return "operator" if "operator" in command else "ordinary", size, ()
    if command in (*_ACCENTS, r"\sqrt"):
        inside = _argument(tokens, source)
        return "ordinary", width(inside, style) + (1.0 if command == r"\sqrt" else 0.05), (inside,)
    if command == r"\begin":
        return "inner", _array(tokens, source), ()
    if _WORDS.fullmatch(command):
        return "operator", text_width(command[1:]) * scale, ()
    kind, size = _SIGNS.get(command, ("ordinary", _ITALIC.get(command, 0.8)))
    return kind, size * scale, ()


def _array(tokens: list[str], source: list[str]) -> float:
    name = _argument(tokens, source)
    rows, depth = [[""]], 0
    while tokens:
        source.append(token := tokens.pop())
        depth += (token == r"\begin") - (token == r"\end")
        if depth < 0:
            _argument(tokens, source)
            break
        if depth == 0 and token == "\\\\":
            rows.append([""])
        elif depth == 0 and token == "&":
            rows[-1].append("")
        else:
            rows[-1][-1] += token
    columns = range(max(map(len, rows)))
    cells = sum(max(width(row[i], TEXT) for row in rows if i < len(row)) + 1 for i in columns)
    return cells + (0.6 if name != "matrix" else -0.9)
