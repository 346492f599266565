"""Prints the speed of symqueue as a ratio to its peers, measured in one run, as Markdown tables.

With arguments, runs only the benchmarks so named. The exit status is 1 if a target is missed.
"""

import os
import sys

# Both sides get one core. NumPy reads this when it is imported.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import commands
import exact
import exported
import numeric
import scaling
from timing import duration

BENCHMARKS = [
    exact.factorial_moment,
    exact.general_moment,
    numeric.gamma_states,
    numeric.deterministic_states,
    numeric.percentile,
    numeric.threshold,
    exported.exported_moments,
    exported.exported_pgf,
    commands.start_up,
    commands.checking,
]


def line(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def header(*names):
    line(*names)
    line(*["---"] * len(names))


def described(side):
    error = "" if side.error is None else "0" if side.error == 0 else f"{side.error:.0e}"
    return duration(side.seconds), error.replace("inf", "not a number")


def compare(benchmarks):
    header("work", "time", "error", "against", "time", "error", "ratio", "target")
    missed = 0
    for benchmark in benchmarks:
        for row in benchmark():
            ratio = f"{row.ratio:,.0f}×" if row.ratio >= 100 else f"{row.ratio:.3g}×"
            target = f"{row.target}×" + ("" if row.is_met else ", MISSED")
            line(row.work, *described(row.ours), row.against, *described(row.peer), ratio, target)
            missed += not row.is_met
    print()
    return missed


def scale():
    header("size of", "sizes", "time", "growth", "added peak memory")
    for name in scaling.PROBLEMS:
        (small, quick, less), (large, slow, more) = scaling.measured(name)
        times = f"{duration(quick)}, {duration(slow)}"
        line(name, f"{small:,}, {large:,}", times, f"{slow / quick:.1f}×", f"{less:.0f} MB, {more:.0f} MB")


def main(wanted):
    known = [*(benchmark.__name__ for benchmark in BENCHMARKS), "scaling"]
    if not set(wanted) <= set(known):
        sys.exit(f"The benchmarks are: {' '.join(known)}")
    chosen = [benchmark for benchmark in BENCHMARKS if benchmark.__name__ in (wanted or known)]
    missed = compare(chosen) if chosen else 0
    if "scaling" in (wanted or known):
        scale()
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
