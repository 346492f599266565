"""LaTeX mathematics as MathML that browsers set well, and in which text stays text."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from symqueue.notation.latex_text import unescape

_TEXT = re.compile(r"\\text\{((?:\\.|[^{}\\]|\{(?:\\.|[^{}\\]|\{[^{}]*\})*\})*)\}")
_ATTRIBUTES = {
    *("stretchy", "form", "minsize", "maxsize", "lspace", "rspace", "accent", "width", "mathvariant"),
    *("linethickness", "displaystyle", "scriptlevel", "movablelimits", "columnalign"),
}
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "munderover")
_BEFORE_A_SIGN = set("=<>≤≥≠([,")
_LIMITS_BELOW = ("lim", "max", "min", "sup", "inf")


@lru_cache(maxsize=8192)
def mathml(tex: str, display: bool = False) -> Markup:
    """A <math> element, to sit in a line. With `display`, fractions and sums have their full size."""
    texts: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        texts.append(unescape(match[1]).replace(" ", "\u00a0"))
        return rf"\text{{{len(texts) - 1}}}"

    # Browsers give a bracket of fixed size too much room.
    source = re.sub(r"\\big[lr](?![a-zA-Z])", "", _TEXT.sub(set_aside, tex))
    try:
        math = convert_to_element(source, display="block" if display else "inline")
    except Exception:  # its errors share no base class; a user's own LaTeX may be beyond it
        return Markup("<code>{}</code>").format(tex)
    for parent, node in list(_descendants(math)):
        is_ours = node.tag == "mtext" and (node.text or "").isdigit() and int(node.text or 0) < len(texts)
        node.text = texts[int(node.text or 0)] if is_ours else node.text and html.unescape(node.text)
        node.attrib = {name: value for name, value in node.attrib.items() if name in _ATTRIBUTES}
        _adjust(parent, node, display)
    for script in (child for node in math.iter() if node.tag in _SCRIPTED for child in node[1:]):
        for sign in script.iter("mo"):
            sign.attrib |= {"lspace": "0", "rspace": "0"}
    math.attrib = {"displaystyle": "true"} if display else {}
    return Markup(tostring(math, encoding="unicode", method="html"))


def _descendants(parent: Element) -> Iterator[tuple[Element, Element]]:
    for node in parent:
        yield parent, node
        yield from _descendants(node)


def _adjust(parent: Element, node: Element, display: bool) -> None:
    """Bring the spacing of MathML Core nearer to TeX's."""
    text = node.text or ""
    if node.tag == "mspace" and not node.get("width", "0")[0].isdigit():
        node.set("width", "0")
    elif node.tag == "mo" and text.isalpha():
        below = text in _LIMITS_BELOW and parent.tag == "msub" and parent[0] is node
        if below and display:
            parent.tag = "munder"
        node.attrib = {"lspace": "0.1em", "rspace": "0.17em" if below else "0"}
    elif text == "−" and (place := list(parent).index(node)) and parent[place - 1].text in _BEFORE_A_SIGN:
        node.attrib |= {"lspace": "0", "rspace": "0"}
    elif text in ("∞", "∂"):
        node.tag = "mi"
    elif text in ("′", "″", "‴") and parent.tag == "msup" and parent[1] is node:
        parent.tag = "mrow"  # the glyph is raised already
    elif text in ("*", "/", "!", "."):
        node.text = text.replace("*", "∗")
        node.attrib |= {"lspace": "0", "rspace": "0", "stretchy": "false"} if node.tag == "mo" else {}
    elif node.tag == "mo" and text in ("(", ")", "[", "]"):
        node.attrib |= {"lspace": "0", "rspace": "0"}
    elif node.tag == "mo" and text == "^":
        node.text, node.attrib = "\u02c6", {"stretchy": "false"}
