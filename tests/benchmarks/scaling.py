"""How time and peak memory grow with the size of a problem. Each problem has a process of its own."""

import json
import resource
import subprocess
import sys
import time

import numpy as np
from timing import forget

import symqueue as sq


def _queue(**options):
    return sq.MG1(0.9, sq.Gamma(2.5, 2.5), **options)


def _threshold(k):
    return sq.ThresholdMG1(1, sq.Exponential(0.8), sq.Deterministic(0.5), k).number_in_system.mean(digits=12)


def _samples(n):
    samples = np.random.default_rng(0).gamma(2.5, 0.4, n)
    return sq.MG1(0.8, sq.Empirical(samples)).waiting_time.quantile(0.99)


# Each problem: its two sizes, and the work.
PROBLEMS = {
    "state probabilities": (
        (1000, 10_000),
        lambda n: sq.MG1(0.99, sq.Gamma(2.5, 2.5)).number_in_system.pmf(range(n)),
    ),
    "threshold k, the mean": ((1000, 10_000), _threshold),
    "capacity K, blocking": (
        (1000, 10_000),
        lambda n: sq.MG1(1, sq.Gamma(2.5, 2.5), capacity=n).blocking_probability(digits=12),
    ),
    "departure n, a probability": ((1000, 10_000), lambda n: _queue().number_after_departure(n).pmf(5)),
    "samples, a percentile": ((100_000, 1_000_000), _samples),
    "order of a general waiting moment": (
        (15, 30),
        lambda n: sq.MG1("lam", sq.General()).waiting_time.moment(n),
    ),
    "order of a waiting moment with numbers": (
        (500, 1000),
        lambda n: _queue().waiting_time.moment(n, digits=16),
    ),
}


def measured(name):
    """For each size: the size, CPU seconds, and the megabytes by which the process's peak has risen."""
    result = subprocess.run([sys.executable, __file__, name], check=True, stdout=subprocess.PIPE)
    return json.loads(result.stdout)


def _peak():
    try:
        # On Linux the figure of getrusage includes the parent's peak.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1000
    except FileNotFoundError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _measure(sizes, work):
    work(sizes[0] // 10)  # loads whatever is imported on first use
    before = _peak()
    for size in sizes:
        forget()
        start = time.process_time()
        work(size)
        yield size, time.process_time() - start, _peak() - before


if __name__ == "__main__":
    print(json.dumps(list(_measure(*PROBLEMS[sys.argv[1]]))))
