"""Whole commands, against the time that importing SymPy takes."""

import resource
import subprocess
import sys

from timing import Row, Side

from symqueue.resources import DERIVATIONS

SOURCES = ("baccelli_makowski", "pollaczek_khinchine", "rosenkrantz", "roughan", "random_walks")


def _best(repeats, *arguments):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    times = []
    for _ in range(repeats):
        start = used()
        subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
        times.append(used() - start)
    return Side(min(times))


def start_up():
    sides = _best(5, "-m", "symqueue", "--help"), _best(5, "-c", "import sympy")
    yield Row("`symqueue --help`", "`import sympy`", 1, *sides)


def checking():
    ours = _best(1, "-m", "symqueue", "check", *(DERIVATIONS / source for source in SOURCES))
    yield Row(
        "checking the five sources",
        "40 × `import sympy`",
        1,
        ours,
        Side(40 * _best(5, "-c", "import sympy").seconds),
    )
