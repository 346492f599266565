"""Times two routes to one answer side by side."""

import time
from dataclasses import dataclass

from sympy.core.cache import clear_cache


@dataclass
class Side:
    seconds: float
    error: float


def measure(work, error, budget=2.0, most=200):
    """The best time of `work` within `budget` seconds, from an empty SymPy cache, and its answer's error."""
    times = []
    while not times or (sum(times) < budget and len(times) < most):
        clear_cache()
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return Side(min(times), float(error(answer)))
