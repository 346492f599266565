"""One column of numbers, from a CSV, TSV or one-column text file."""

import csv
import io
import os
import re
from array import array
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from symqueue.errors import ParameterError
from symqueue.laws.measured.cells import marks_of, numbers
from symqueue.laws.measured.decoding import decoded
from symqueue.laws.measured.layout import Row, locate, same_name

# The layout is judged from this many rows. Every row is checked against it.
_HEAD = 500
_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\n]*(?=\n)', re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?(total|sum|summe|mean|average|avg|median|min|max|count):?", re.IGNORECASE)


def read_column(source: Any, column: str | int | None, decimal: str | None) -> np.ndarray:
    """The numbers in one column of `source`, which is a path or an open file."""
    is_path = isinstance(source, str | os.PathLike)
    name = os.fspath(source) if is_path else getattr(source, "name", "the file")
    try:
        data = Path(name).expanduser().read_bytes() if is_path else source.read()
    except (OSError, ValueError) as error:
        raise ParameterError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
    try:
        text, is_legacy = (data, False) if isinstance(data, str) else decoded(data)
        del data
        text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
        return _read(re.sub("\r+\n|\r", "\n", text) if "\r" in text else text, column, decimal, is_legacy)
    except ParameterError as error:
        raise ParameterError(f"{name}: {error}") from None


def _read(text: str, column: str | int | None, decimal: str | None, is_legacy: bool) -> np.ndarray:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    lines = io.StringIO(text)
    delimiter = declared[1] if declared else _delimiter(lines, column, decimal)
    head = _head(lines, delimiter)
    if not head:
        raise ParameterError("it is empty")
    header, index = locate(head, column, is_legacy)
    data = [row for row in head if header is None or row.number > header.number]
    if not data:
        raise ParameterError("it has no samples below its header")
    # A row that is wider than the table may hold a number cut in two at its decimal comma.
    if header and (isinstance(column, str) or len(header.cells) > 1):
        width = len(header.cells)
    else:
        widths = Counter(len(row.cells) for row in data)
        width = widths.most_common(1)[0][0] if delimiter == "," else max(widths)
    cells, rows = _column(lines, delimiter, header.number if header else 0, index, max(width, index + 1))
    if width == 1:
        _check_lone_column(text, header.number if header else 0, cells, rows, decimal)
    # The mark that goes with the delimiter is usual, unless another column has the other one.
    usual = {"," if delimiter == ";" and width > 1 else "."}
    for row in data:
        for marks in map(marks_of, row.cells[:index] + row.cells[index + 1 :]):
            usual &= marks or usual
    return numbers(cells, rows, decimal, usual)


def _check_lone_column(text: str, skip: int, cells: list[str], rows: Any, decimal: str | None) -> None:
    # This is how a missing value is written where an empty line would be a blank row.
    for found in re.finditer('^""$', text, re.MULTILINE) if '""' in text else ():
        if (row := text.count("\n", 0, found.start()) + 1) > skip:
            raise ParameterError(f"row {row} has no value in the column; fill it in or remove the row")
    if decimal is None and all(" " in cell and "," not in cell and "." not in cell for cell in cells):
        fault = "is ambiguous: it is one number or two columns" if marks_of(cells[0]) else "is not a number"
        raise ParameterError(
            f"row {rows[0]} has {cells[0]!r}, which {fault}; separate columns by commas, or pass "
            "decimal='.' if spaces group the digits"
        )


def _reader(lines: io.StringIO, delimiter: str) -> Any:
    lines.seek(0)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _head(lines: io.StringIO, delimiter: str) -> list[Row]:
    reader, rows = _reader(lines, delimiter), []
    try:
        for cells in islice((cells for cells in reader if "".join(cells).strip()), _HEAD):
            cells = [cell.strip() for cell in cells]
            while not cells[-1]:
                cells.pop()
            rows.append(Row(reader.line_num, cells))
    except csv.Error:
        # Reading the whole file reports it, if this delimiter is chosen.
        return rows
    return rows


def _delimiter(lines: io.StringIO, column: str | int | None, decimal: str | None) -> str:
    """The delimiter that gives most rows a number. Commas come late, as they may be decimal marks."""
    heads = {delimiter: _head(lines, delimiter) for delimiter in _DELIMITERS}
    scores = {delimiter: sum(row.has_number for row in head) for delimiter, head in heads.items()}
    best = max(scores.values())
    # A few bad rows must not tip the choice.
    good = [delimiter for delimiter in _DELIMITERS if 2 * scores[delimiter] > best] or [","]
    for delimiter in good:
        if delimiter != "," and 2 * sum(len(row.cells) > 1 for row in heads[delimiter]) > best:
            return delimiter
    whole = max(_DELIMITERS.replace(",", ""), key=scores.__getitem__)
    split = [row for row in heads[","] if row.has_number]
    if all(len(row.cells) == 1 for row in split):
        return "," if scores[","] > scores[whole] else whole
    return "," if _commas_divide(heads[whole], heads[","], column, decimal) else whole


def _commas_divide(whole: list[Row], split: list[Row], column: str | int | None, decimal: str | None) -> bool:
    """Whether commas divide columns, in a file whose rows may each be one number, such as 1,5."""
    data = [row for row in split if row.has_number]
    above = [row for row in whole if row.number < data[0].number]
    names = [row for row in split if row.number < data[0].number]
    intact = [row for row in whole if row.has_number]
    if 2 * len(intact) <= len(data) or (isinstance(column, int) and column > 0):
        return True
    if isinstance(column, str) and any(same_name(row.filled[0], column) for row in above[-1:]):
        return False
    if decimal == "," or (names and len(names[-1].cells) == 1):
        return False
    if names and above and ", " not in above[-1].filled[0]:
        return True
    if 2 * sum(len(row.cells) > 1 for row in data) <= len(data):
        return False
    if decimal == "." or len(intact) < len(data):
        return column is not None or len(intact) < len(data)
    if not names and any(len(row.cells) == 1 or re.fullmatch(r"0\d+", row.cells[-1]) for row in data):
        return False
    example = next(row for row in intact if "," in row.filled[0])
    raise ParameterError(
        f"row {example.number} has {example.filled[0]!r}, which is ambiguous: it is one number or two "
        "columns; pass decimal=',' for a decimal comma, or decimal='.' with column= for columns"
    )


def _column(lines: io.StringIO, delimiter: str, skip: int, index: int, width: int) -> tuple[list[str], Any]:
    """The cell at `index` of each row after line `skip` that is not blank, and the numbers of those rows."""
    reader, cells, rows = _reader(lines, delimiter), [], array("q")
    last: list[str] = []
    line = 0
    try:
        for row in reader:
            start, line = line + 1, reader.line_num
            if line <= skip:
                continue
            cell = row[index].strip() if index < len(row) else ""
            if not cell and not "".join(row).strip():
                continue
            if len(row) > width and "".join(row[width:]).strip():
                raise ParameterError(
                    f"row {start} has more cells than the table's {width}: {delimiter.join(row)[:60]!r}; "
                    "correct it, and quote any cell that holds the delimiter"
                )
            if line > start:
                _require_closed_quotes(row, start, delimiter, index)
            cells.append(cell)
            rows.append(start)
            last = row
    except csv.Error as error:
        raise ParameterError(f"row {line + 1} cannot be read ({error}); look for a stray quote") from None
    labels = [cell for cell in last if _SUMMARY.fullmatch(cell.strip())]
    if labels and len(re.findall(rf"\b{re.escape(labels[0].strip())}", lines.getvalue())) == 1:
        raise ParameterError(f"row {rows[-1]} is marked {labels[0]!r}, so it is no sample; remove it")
    return cells, rows


def _require_closed_quotes(row: list[str], number: int, delimiter: str, index: int) -> None:
    """A quote left open would swallow the rows after it."""
    for cell in row:
        for line in cell.split("\n")[1:]:
            parts = line.split(delimiter)
            if len(parts) > max(index, 1) and marks_of(parts[index]):
                raise ParameterError(f"row {number} opens a quote that runs over later rows; close it")
