"""Names and plain text in LaTeX. Whatever they hold, they stay text."""

import re
import unicodedata

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_VARIANTS = "varepsilon vartheta varphi varrho ell"
_LETTERS = {name: "\\" + name for name in f"{_SMALL} {_CAPITAL} {_VARIANTS}".split()}
_LETTERS |= {"lam": r"\lambda", "lamda": r"\lambda", "epsilon": r"\varepsilon", "eps": r"\varepsilon"}

_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", f"{_SMALL} {_CAPITAL}".split(), strict=True))
_MATH_SIGNS = {char: _LETTERS[name] for char, name in _GREEK.items()} | {
    "−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "→": r"\to", "∞": r"\infty",
    "×": r"\times", "·": r"\cdot", "±": r"\pm", "∘": r"\circ", "∈": r"\in", "′": "'", "µ": r"\mu",
    "<": "<", ">": ">", "|": "|", "↑": r"\uparrow", "↓": r"\downarrow", "°": r"{}^{\circ}",
}  # fmt: skip
_MATH_SIGNS |= {char: f"{{}}^{{{digit}}}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_MATH_SIGNS |= {char: f"{{}}_{{{digit}}}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_TEXT_SIGNS = {char: "\\" + char for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", '"': "''",
    "`": "{`}", "–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "{``}", "”": "''", "…": r"\dots{}",
    "\u00a0": "~", "§": r"\S{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ı": r"\i{}", "[": "{[}", "]": "{]}",
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_ORIGINALS = {tex: char for char, tex in reversed(_TEXT_SIGNS.items()) if tex[0] in "\\{"}
_ORIGINALS |= {rf"\ensuremath{{{tex}}}": char for char, tex in reversed(_MATH_SIGNS.items())}
_ESCAPED = re.compile(
    r"\{\[\}U\+(?P<code>[0-9A-F]{4,6})\{\]\}"
    + rf"|\\(?P<accent>[{re.escape(''.join(_ACCENTS.values()))}])\{{(?P<letter>[A-Za-z])\}}|"
    + "|".join(map(re.escape, _ORIGINALS))
)
_DECORATED = re.compile(r"(.+?)_?(hat|bar|tilde|star|prime|\^?\*|')")
_INDEXED = re.compile(r"([A-Za-z]+)(?:([0-9]+)|((?:_[A-Za-z0-9]+)+))?")


def escape(text: str) -> str:
    """Text as pdflatex reads it in any font encoding. A character it lacks is shown by its code point."""
    return "".join(map(_character, re.sub(r"[ \t\r\n]+", " ", unicodedata.normalize("NFC", text))))


def unescape(tex: str) -> str:
    """The text that `escape` made `tex` from, for formats that take any character."""
    return _ESCAPED.sub(_original, tex)


def _original(match: re.Match[str]) -> str:
    if match["code"]:
        return chr(min(int(match["code"], 16), 0x10FFFF))
    if match["accent"]:
        mark = next(mark for mark, command in _ACCENTS.items() if command == match["accent"])
        return unicodedata.normalize("NFC", match["letter"] + mark)
    return _ORIGINALS[match[0]]


def _character(char: str) -> str:
    if char in _TEXT_SIGNS:
        return _TEXT_SIGNS[char]
    if char in _MATH_SIGNS:
        return rf"\ensuremath{{{_MATH_SIGNS[char]}}}"
    if " " <= char <= "~":
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def safe_label(target: str) -> str:
    """Any text as a label for LaTeX or an id for HTML. Different texts get different labels."""
    return re.sub(r"[^A-Za-z0-9/:_-]", lambda char: f".{ord(char[0]):x}.", target)


def name_latex(name: str, upright: bool = False) -> str:
    """A name in mathematics: lam, m1, X_n, pi_hat and R_star as people write them."""
    spelled = "".join(_GREEK.get(char, char) for char in name)
    return _name(spelled, upright) or rf"\text{{{escape(name)}}}"


def _name(name: str, upright: bool) -> str | None:
    if (match := _DECORATED.fullmatch(name)) and _is_letter(re.split(r"[_\d]", match[1])[0]):
        inner, mark = _name(match[1], upright), match[2]
        if inner is None:
            return None
        if mark in ("hat", "bar", "tilde"):
            letter, underscore, index = inner.partition("_")
            return rf"\{mark}{{{letter}}}{underscore}{index}"
        inner = f"{{{inner}}}" if inner.endswith(("'", "^{*}")) else inner
        return inner + ("'" if mark in ("prime", "'") else "^{*}")
    if not (match := _INDEXED.fullmatch(name)):
        return None
    stem, digits, indices = match.groups()
    index = digits or ",".join(_word(part, True) for part in (indices or "").split("_")[1:])
    return _word(stem, upright) + (f"_{{{index}}}" if index else "")


def _is_letter(word: str) -> bool:
    return len(word) == 1 or word in _LETTERS


def _word(word: str, upright: bool) -> str:
    if _is_letter(word) or word.isdigit():
        return _LETTERS.get(word, word)
    return rf"\mathrm{{{word}}}" if upright else rf"\mathit{{{word}}}"
