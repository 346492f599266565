"""Numbers as people write them, with either decimal mark."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from symqueue.errors import ParameterError

_SPACES = " '’"
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_SPACES}]\d{{3}})+"
    return rf"[+-]?(?:(?:\d++|{grouped})(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][+-]?\d++)?"


_NUMBER = {mark: re.compile(_pattern(mark), re.ASCII) for mark in _OTHER}
_BAD_LINE = {mark: re.compile(rf"\n(?!{_pattern(mark)}\n|\Z)", re.ASCII) for mark in _OTHER}


def plain(text: str) -> str:
    """`text` with ordinary digits, spaces and minus signs."""
    if text.isascii():
        return text
    # Normalising all would turn 10² into 102.
    for character in set(text):
        if unicodedata.decomposition(character).startswith("<wide>") or character.isdecimal():
            digit = unicodedata.decimal(character, None)
            text = text.replace(
                character, unicodedata.normalize("NFKC", character) if digit is None else str(digit)
            )
        elif unicodedata.category(character) == "Zs":
            text = text.replace(character, " ")
    return text.replace("−", "-")


def marks_of(cell: str) -> set[str]:
    """The decimal marks with which `cell` is a number."""
    cell = plain(cell).strip()
    return {mark for mark, number in _NUMBER.items() if number.fullmatch(cell)}


def numbers(cells: list[str], rows: Sequence[int], decimal: str | None, usual: set[str]) -> np.ndarray:
    """The values of `cells`, which came from `rows`.

    `usual` holds the marks that the rest of the file leaves no reason to doubt, for cells such as 1.234.
    """
    text = "\n" + plain("\n".join(cells)) + "\n"
    if text.count("\n") != len(cells) + 1:
        raise _not_a_number(cells, rows, next(i for i, cell in enumerate(cells) if "\n" in cell))
    present = [mark for mark in _OTHER if mark in text]
    mark = decimal or (present[0] if present else ".")
    if (fault := _first_fault(text, mark)) is not None:
        if decimal or (other := _first_fault(text, _OTHER[mark])) is not None:
            raise _misfit(cells, rows, mark, [fault] if decimal else [fault, other or 0])
        mark = _OTHER[mark]
    elif not decimal and present and mark not in usual and _first_fault(text, _OTHER[mark]) is None:
        index = text.count("\n", 0, text.index(mark)) - 1
        cell = cells[index]
        raise ParameterError(
            f"row {rows[index]} has {cell!r}, which is ambiguous: it is {cell.replace(mark, '.')} with a "
            f"decimal {_NAMES[mark]}, or {cell.replace(mark, '')} with a thousands separator; "
            "pass decimal='.' or decimal=','"
        )
    for separator in _OTHER[mark] + _SPACES:
        text = text.replace(separator, "")
    values = np.fromiter(map(float, text.replace(",", ".").split()), float, len(cells))
    (bad,) = np.nonzero((values < 0) | np.isinf(values))
    if len(bad):
        why = "negative" if values[bad[0]] < 0 else "too large"
        raise ParameterError(
            f"row {rows[bad[0]]} has {cells[bad[0]]!r}, which is {why}; correct or remove it"
        )
    return values


def _first_fault(text: str, mark: str) -> int | None:
    """The index of the first line that is not a number with this decimal mark."""
    found = _BAD_LINE[mark].search(text)
    return None if found is None else text.count("\n", 0, found.start())


def _not_a_number(cells: list[str], rows: Sequence[int], index: int) -> ParameterError:
    cell = cells[index]
    if not cell:
        return ParameterError(f"row {rows[index]} has no value in the column; fill it in or remove the row")
    shown = cell if len(cell) <= 40 else cell[:40] + "..."
    return ParameterError(f"row {rows[index]} has {shown!r}, which is not a number; correct or remove it")


def _misfit(cells: list[str], rows: Sequence[int], mark: str, faults: list[int]) -> ParameterError:
    """Why no decimal mark fits, from the first cell that fails with each mark tried."""
    first, last = min(faults), max(faults)
    if not marks_of(cells[last]):
        return _not_a_number(cells, rows, last)
    if len(faults) == 1:
        return ParameterError(f"row {rows[last]} has {cells[last]!r}, which does not fit decimal={mark!r}")
    return ParameterError(
        f"row {rows[first]} has {cells[first]!r} and row {rows[last]} has {cells[last]!r}, which mixes "
        "decimal points and commas; write all with one of them"
    )
