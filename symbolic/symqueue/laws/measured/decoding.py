"""The text of a file, whatever its encoding."""

import codecs
from contextlib import suppress

from symqueue.errors import ParameterError

# UTF-32 goes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"\x93NUMPY": "a NumPy array",
    b"%PDF": "a PDF document",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("iso8859-2", "iso8859-5", "iso8859-15", "koi8-r", "cp437", "cp850", "cp852", "cp866", "mac-roman"),
    *("cp932", "euc-jp", "gb18030", "cp950", "cp949", "utf-8"),
)


def decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether its code page is unknown. If so, each character stands for one byte.

    Digits and separators are the same bytes in every code page, so only names depend on which it is.
    """
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise ParameterError(f"it is {kind}, not text; save the times as CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 4 * data[:4096].count(0) > len(data[:4096]):
        encoding = "utf-16-be" if data[:4096:2].count(0) > data[1:4096:2].count(0) else "utf-16-le"
    try:
        text, is_legacy = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        if encoding:
            raise ParameterError(
                f"its {encoding} text is damaged at byte {error.start}; save it again"
            ) from None
        text, is_legacy = data.removeprefix(codecs.BOM_UTF8).decode("latin-1"), True
    if "\0" in text:
        raise ParameterError("it is not text, as it holds null bytes; save the times as CSV")
    return text, is_legacy


def readings(cell: str) -> set[str]:
    """What the bytes of `cell` say in each common code page."""
    found = {cell}
    for page in () if cell.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            found.add(cell.encode("latin-1").decode(page))
    return found
