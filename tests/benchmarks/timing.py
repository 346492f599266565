"""Times two routes to one answer side by side."""

import sys
import time
from dataclasses import dataclass

from sympy.core.cache import clear_cache


@dataclass
class Side:
    seconds: float
    error: float | None = None


@dataclass
class Row:
    work: str
    against: str
    target: float  # the least ratio of the peer's time to ours
    ours: Side
    peer: Side

    @property
    def ratio(self):
        return self.peer.seconds / self.ours.seconds

    @property
    def is_met(self):
        return self.ratio >= self.target


def forget():
    """Empty SymPy's cache and every functools cache of symqueue."""
    clear_cache()
    for name, module in list(sys.modules.items()):
        if name.startswith("symqueue."):
            for value in list(vars(module).values()):
                if hasattr(value, "cache_clear") and value.__module__ == name:
                    value.cache_clear()


def side_by_side(ours, peer, error, budget=1.5, most=100):
    """The best CPU time of each route, and the error of its answer. They take turns, with empty caches."""
    times, answers = ([], []), [None, None]
    ours()  # loads whatever is imported on first use
    for _ in range(most):
        for index, work in enumerate((ours, peer)):
            if sum(times[index]) < budget:
                forget()
                start = time.process_time()
                answers[index] = work()
                times[index].append(time.process_time() - start)
    return [Side(min(taken), float(error(answer))) for taken, answer in zip(times, answers, strict=True)]


def relative(values, expected):
    """The worst relative error; infinite if a value is not a number."""
    errors = [abs(value / right - 1) for value, right in zip(values, expected, strict=True)]
    return max(error if error == error else float("inf") for error in errors)


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"
