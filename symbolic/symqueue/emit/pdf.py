"""Compiles LaTeX sources with pdflatex, in a scratch folder and with shell escape off."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from symqueue.errors import SymqueueError

_MOST_RUNS = 5
_SECONDS = 600
# No dates, paths or random identifier, so that the same sources give the same bytes.
_REPRODUCIBLE = r"\pdfinfoomitdate=1 \pdftrailerid{}\pdfsuppressptexinfo=-1 "
_FAULT = re.compile(
    r"^(Overfull \\[hv]box.*|LaTeX Warning: .*(?:undefined|multiply).*|Missing character.*)", re.M
)


class TexError(SymqueueError):
    """pdflatex did not produce the PDF."""


@dataclass(frozen=True)
class Pdf:
    content: bytes
    warnings: tuple[str, ...]
    """Overfull lines, undefined references and missing characters, in TeX's words."""


def has_tex() -> bool:
    return shutil.which("pdflatex") is not None


def compile_pdf(files: Mapping[str, str], main: str, mark: str = "") -> Pdf:
    """Run pdflatex on `main` until its references settle. `mark` is stored in the PDF's properties."""
    start = _REPRODUCIBLE + (rf"\pdfinfo{{/Generator ({mark})}}" if mark else "") + rf"\input{{./{main}}}"
    flags = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-file-line-error"]
    with tempfile.TemporaryDirectory(prefix="symqueue-") as scratch:
        folder = Path(scratch)
        for name, source in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(source, encoding="utf-8")
        carried: list[bytes] = []
        for _ in range(_MOST_RUNS):
            log = _run(["pdflatex", *flags, "-jobname=job", start], folder)
            before, carried = (
                carried,
                [path.read_bytes() for path in sorted(folder.glob("job.[aot][uo][xtc]"))],
            )
            if carried == before and (folder / "job.pdf").exists():
                return Pdf((folder / "job.pdf").read_bytes(), tuple(_FAULT.findall(log)))
    raise TexError(f"pdflatex gave no settled PDF of {main} in {_MOST_RUNS} runs.")


def _run(command: list[str], folder: Path) -> str:
    settings = {**os.environ, "max_print_line": "1000", "openout_any": "p"}
    try:
        run = subprocess.run(
            command, cwd=folder, env=settings, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise TexError(f"pdflatex did not finish in {_SECONDS} seconds.") from None
    output = (run.stdout + run.stderr).decode(errors="replace")
    if run.returncode:
        error = re.search(r"^(?:!|\S+:\d+:) .*(?:\n.*){0,3}", output, re.M)
        raise TexError(f"pdflatex failed:\n{(error[0] if error else output[-500:]).strip()}")
    return output
