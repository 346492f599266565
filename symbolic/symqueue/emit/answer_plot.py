"""The picture of `symqueue solve --plot`: each distribution, with its tail on a log scale beside it."""

import io
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from symqueue.emit.whole_file import write_whole
from symqueue.errors import ParameterError
from symqueue.laws.plotting import matplotlib, plot
from symqueue.laws.quantity import Quantity

# The formats, and the dates to leave out of each.
_FORMATS: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_plot(path: Path) -> None:
    """Raise now what would otherwise be found after the work is done."""
    if path.suffix.lower()[1:] not in _FORMATS:
        raise ParameterError(f"a plot is written as .png, .svg or .pdf, and {path.name} is none of them")
    matplotlib("figure")


def figure(title: str, quantities: Mapping[str, Quantity]) -> Any:
    picture = matplotlib("figure").Figure(figsize=(9, 0.5 + 3 * len(quantities)), layout="constrained")
    picture.suptitle(textwrap.shorten(title, 100, placeholder=" ..."), parse_math=False)
    rows = picture.subplots(len(quantities), 2, squeeze=False)
    for (name, quantity), (body, tail) in zip(quantities.items(), rows, strict=True):
        plot(quantity, body, "pmf" if quantity._is_count else "cdf")
        plot(quantity, tail, "sf")
        for ax in (body, tail):
            ax.set_xlabel(f"{name}, x", parse_math=False)
    return picture


def write_plot(path: Path, title: str, quantities: Mapping[str, Quantity]) -> None:
    kind, content = path.suffix.lower()[1:], io.BytesIO()
    figure(title, quantities).savefig(content, format=kind, dpi=130, metadata=_FORMATS[kind])
    write_whole(path, content.getvalue())
