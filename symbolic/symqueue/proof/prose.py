"""Prose of a script: plain text, formulas in backticks, and references put in by f-strings."""

import re
from contextvars import ContextVar
from typing import TypeAlias

import sympy as sp

from symqueue.errors import DerivationError
from symqueue.proof.record import EquationRef, ResultRef, Text
from symqueue.proof.scope import Scope

Mention: TypeAlias = EquationRef | ResultRef | sp.Basic

# What the f-strings of the running script refer to. Each leaves its index between private-use characters.
MENTIONS: ContextVar[list[Mention]] = ContextVar("mentions")
_PIECE = re.compile("`([^`]*)`|\ue000([0-9]+)\ue001")


def marker(mention: Mention) -> str:
    mentions = MENTIONS.get(None)
    if mentions is None:
        return str(mention)
    mentions.append(mention)
    return f"\ue000{len(mentions) - 1}\ue001"


def read_prose(text: str, scope: Scope) -> Text:
    if not isinstance(text, str):
        raise DerivationError(f"expected text in quotes, not {type(text).__name__}")
    if text.count("`") % 2:
        raise DerivationError("a backtick is not closed; write a formula in prose as `a(z)`")
    text = " ".join(text.split())
    pieces: list[str | Mention] = []
    position = 0
    for match in _PIECE.finditer(text):
        formula, index = match.groups()
        pieces += [
            text[position : match.start()],
            MENTIONS.get()[int(index)] if index else scope.parse(formula),
        ]
        position = match.end()
    return tuple(piece for piece in [*pieces, text[position:]] if not isinstance(piece, str) or piece)


def paragraphs(text: str) -> list[str]:
    return [part for part in re.split(r"\n\s*\n", text) if part.strip()]
