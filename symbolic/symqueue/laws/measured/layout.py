"""Where the header and the column of times are, judged from the first rows of a table."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from symqueue.errors import ParameterError
from symqueue.laws.measured.cells import marks_of
from symqueue.laws.measured.decoding import readings

# A sample gone wrong, which must not pass for a header or a title.
_FAILED_VALUE = re.compile(
    r"[-+<>~≈=$]*\s*[.,]?\d\S*(\s+\S+)?|[-–—?.]+|#(N/[AV]|[A-Z/0]+[!?])|[-+]?(nan|inf|infinity)"
    r"|n\.?/?a\.?|null|none|nil|err(or)?|fail(ed)?|missing|unknown|timed? ?out",
    re.IGNORECASE,
)
_HEADER_WORD = re.compile(
    r"time(?!d? ?out)|durat|laten|servi|elapsed|delay|second|minute|hour|sample|value|zeit|dauer"
    r"|dur[ée]e|temp[so]|(?<![a-z])([mnuµμ]?s|secs?|mins?|[tx]|id)(?![a-z/])",
    re.IGNORECASE,
)
_COMPLAINT = re.compile(r"\d|\b(no|not|bad|invalid|down|error|failed|missing|lost|out|too)\b", re.IGNORECASE)
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+\s*([mnuµμ]?s|secs?|seconds?|min|h|%)", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """A row that is not blank: its number in the file, and its cells up to the last that is filled."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_number(self) -> bool:
        return any(map(marks_of, self.filled))

    @property
    def is_comment(self) -> bool:
        return self.filled[0].startswith("#") and not _FAILED_VALUE.fullmatch(self.filled[0])

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def same_name(cell: str, name: str) -> bool:
    """Whether two names differ only in letter case, spacing or Unicode form."""

    def key(text: str) -> list[str]:
        return unicodedata.normalize("NFKC", text).casefold().lstrip("# ").replace("_", " ").split()

    return bool(cell) and key(cell) == key(name)


def locate(rows: list[Row], column: str | int | None, is_legacy: bool) -> tuple[Row | None, int]:
    """The header, if there is one, and the position of the column. Every row below the header is data."""
    if isinstance(column, str):
        return _named(rows, column, is_legacy)
    header = _header(rows)
    data = rows if header is None else rows[rows.index(header) + 1 :]
    if not data:
        raise ParameterError("it has no samples below its header")
    if column is None:
        return header, _only_numeric_column(header, data)
    width = max(len(row.cells) for row in [*data, header or data[0]])
    if column >= width:
        raise ParameterError(f"it has no column {column}; its columns are numbered 0 to {width - 1}")
    return header, column


def _named(rows: list[Row], name: str, is_legacy: bool) -> tuple[Row, int]:
    found: tuple[Row, list[int]] | None = None
    for row in rows:
        spellings = [readings(cell) if is_legacy else {cell} for cell in row.cells]
        matches = [i for i, texts in enumerate(spellings) if any(same_name(text, name) for text in texts)]
        if matches and not (found and row.has_number):
            exact = [i for i in matches if name in spellings[i]]
            found = row, exact or matches
        elif (found and row.has_number) or all(map(marks_of, row.filled)):
            break
    if found is None:
        header = _header(rows)
        if header is None:
            raise ParameterError(f"it has no header to name {name!r}; give column= a position from 0")
        doubt = ". It is not UTF-8, so letters beyond ASCII may be misread" if is_legacy else ""
        raise ParameterError(
            f"it has no column {name!r}; its header has {_listing(header.filled)}{doubt}. "
            "Give column= one of these, or a position from 0"
        )
    header, matches = found
    if len(matches) > 1:
        doubt = ", depending on the file's code page" if is_legacy and not name.isascii() else ""
        raise ParameterError(
            f"{name!r} is ambiguous: it may be column {' or '.join(map(str, matches))}{doubt}; "
            "give column= the position"
        )
    return header, matches[0]


def _header(rows: list[Row]) -> Row | None:
    """The last row of text above the data, if no row that could be data is lost by that."""
    width = Counter(len(row.filled) for row in rows if row.has_number).most_common(1)
    if not width and len(rows) == 1:
        raise ParameterError(f"it has no samples, only {_listing(rows[0].filled)} in row {rows[0].number}")
    if not width:
        raise ParameterError(
            f"it has no column of numbers; row {rows[1].number} has {_listing(rows[1].filled)}"
        )
    start = next(i for i, row in enumerate(rows) if row.has_number and not _is_note(rows, i, width[0][0]))
    texts: list[Row] = []
    for row in rows[:start]:
        if row.has_number:
            continue
        if _has_failed_value(row, rows[start]) and len(row.filled) >= len(rows[start].filled):
            break
        if texts and len(row.filled) < min(len(texts[-1].filled), width[0][0]):
            break
        texts.append(row)
    # Of several titles, any that could be the header makes the rows below it doubtful.
    if not all(_is_title(row, texts[-1], rows[start]) for row in texts[:-1]):
        raise ParameterError(
            f"row {texts[-1].number} has {_listing(texts[-1].filled)}, which is ambiguous: it is a header "
            "below a title, or a value that is not a number; correct it, or give column= the header's name"
        )
    return texts[-1] if texts else None


def _is_note(rows: list[Row], index: int, width: int) -> bool:
    """Whether a row with a number, such as "Run;7", is part of a preamble above the header."""
    row = rows[index]
    if row.is_comment:
        return True
    if marks_of(row.filled[0]):
        return False
    for above, below in pairwise(rows[index:]):
        if marks_of(above.filled[0]):
            break
        if not below.has_number and len(below.filled) >= width:
            is_apart = (
                below.number > above.number + 1 or row.filled[0].endswith(":") or len(row.filled) < width
            )
            has_header = any(len(r.filled) >= max(width, 2) and not r.has_number for r in rows[:index])
            return is_apart and not has_header and _looks_like_header(below.filled)
    return False


def _has_failed_value(row: Row, first: Row) -> bool:
    """Whether `row` has a failed value where the `first` row of data has a number."""
    return any(marks_of(cell) and _FAILED_VALUE.fullmatch(row.cell(i)) for i, cell in enumerate(first.cells))


def _looks_like_header(cells: list[str]) -> bool:
    return any(_HEADER_WORD.search(cell) and not _COMPLAINT.search(cell) for cell in cells)


def _is_title(row: Row, below: Row, first: Row) -> bool:
    """Whether `row` is clearly a title, and not the header of a bad value `below`, above the `first` data."""
    if len(row.cells) < len(below.cells) or (row.is_comment and below.is_comment):
        return True
    over_numbers = [i for i, cell in enumerate(first.cells) if marks_of(cell)]
    upper, lower = ([line.cell(i) for i in over_numbers] for line in (row, below))
    words = max(len(cell.lstrip("#").split()) for cell in upper)
    if _looks_like_header(lower):
        return words > 1 or not _looks_like_header(upper)
    is_apart = below.number > row.number + 1 or row.is_comment
    return is_apart and (words > 2 or (words > 1 and not _looks_like_header(upper)))


def _only_numeric_column(header: Row | None, data: list[Row]) -> int:
    width = max(len(row.cells) for row in data)
    columns = [[row.cell(i) for row in data] for i in range(width)]
    if header and len(header.filled) > 1:
        columns = columns[: len(header.cells)]
    found = [
        i for i, cells in enumerate(columns) if any(marks_of(c) or _WITH_UNIT.fullmatch(c) for c in cells)
    ]
    if header and len(header.filled) == 1 and len(header.cells) - 1 in found:
        named = len(header.cells) - 1
        # Rows that are wider than the header are reported with their number, as they are read.
        if named or Counter(len(row.cells) for row in data).most_common(1)[0][0] == 1:
            return named
    others = [i for i, cells in enumerate(columns) if any(cells)]
    if len(found) == 1 and not (len(others) > 1 and _is_counter(columns[found[0]])):
        return found[0]
    names = [repr(header.cell(i)) if header and header.cell(i) else str(i) for i in found or others]
    if len(found) > 1:
        raise ParameterError(f"several columns hold numbers: {', '.join(names)}; choose one with column=")
    raise ParameterError(
        f"no column is clearly one of times (it has {', '.join(names)}); choose one with column="
    )


def _is_counter(cells: list[str]) -> bool:
    return len(cells) > 1 and cells in ([str(i + start) for i in range(len(cells))] for start in (0, 1))


def _listing(cells: list[str]) -> str:
    return ", ".join(repr(cell[:40]) for cell in cells[:12]) + (", ..." if len(cells) > 12 else "")
