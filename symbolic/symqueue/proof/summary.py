"""What `symqueue check` reports of each result. The bundled chapters are checked side by side."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from symqueue.proof.loader import Session, check_paths
from symqueue.proof.record import Result
from symqueue.proof.report import failure_lines, open_conditions


@dataclass(frozen=True)
class Summary:
    """Plain data, unlike a result, so that it can pass between processes."""

    id: str
    label: str
    ok: bool
    broken: bool
    counts: dict[str, int]
    rests_on: list[str]
    conditions: list[str]
    failures: list[str]

    @classmethod
    def of(cls, result: Result, allow_numeric: bool) -> "Summary":
        return cls(
            result.id,
            result.label or result.title,
            result.passes(allow_numeric),
            any(problem.broken for problem in result.problems),
            result.counts,
            list(dict.fromkeys(fact.name for fact in result.rests_on)),
            open_conditions(result),
            failure_lines(result, allow_numeric),
        )


def summaries(paths: Sequence[Path], allow_numeric: bool) -> list[Summary]:
    """For the scripts at `paths`, or the bundled ones. A user's scripts run in order, in this process."""
    # A fork inherits the imports and the time limit. It is safe only on Linux, with no other thread.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    if paths or not can_fork or (cores := len(os.sched_getaffinity(0))) == 1:
        return _checked(paths, allow_numeric)
    with Session() as session:
        scripts = session.collect()
    chapters = [list(group) for _, group in groupby(scripts, key=lambda script: script.parent)]
    longest_first = sorted(chapters, key=len, reverse=True)
    with ProcessPoolExecutor(min(cores, len(chapters)), multiprocessing.get_context("fork")) as pool:
        found = list(pool.map(partial(_checked, allow_numeric=allow_numeric), longest_first))
    return [summary for chapter in chapters for summary in found[longest_first.index(chapter)]]


def _checked(paths: Sequence[Path], allow_numeric: bool) -> list[Summary]:
    return [Summary.of(result, allow_numeric) for result in check_paths(paths)]
