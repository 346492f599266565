"""The figures of the bundled document, from the library's own numbers.

The templates draw them, not a plotting library, so that a build gives the same bytes whatever is installed.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from math import exp

from symqueue.emit import layout
from symqueue.laws.discrete import Deterministic
from symqueue.laws.gamma import Exponential
from symqueue.queues.mg1 import MG1
from symqueue.queues.threshold import ThresholdMG1

Points = Iterable[tuple[float, float]]


def bundled_figures() -> dict[str, layout.Figure]:
    """By the id of the result that each follows."""
    return {
        "pollaczek_khinchine/heavy_traffic": _heavy_traffic(),
        "baccelli_makowski/any_initial_state": _transient_mean(),
        "roughan/stationary_pgf": _threshold(),
    }


def _figure(
    caption: str,
    x: tuple[str, Sequence[float]],
    y: tuple[str, Sequence[float]],
    curves: Mapping[str, Points],
    legend: tuple[float, float],
) -> layout.Figure:
    """Each axis is its label and its ticks, which run from 0 to its end."""
    axes = [layout.Axis(name, tuple((t / ticks[-1], f"{t:g}") for t in ticks)) for name, ticks in (x, y)]
    # Rounding first keeps the last bits of a float out of the files.
    scaled = (
        layout.Curve(name, tuple((round(a / x[1][-1], 5), round(b / y[1][-1], 5)) for a, b in points))
        for name, points in curves.items()
    )
    return layout.Figure(caption, axes[0], axes[1], tuple(scaled), legend)


def _heavy_traffic() -> layout.Figure:
    curves: dict[str, Points] = {}
    for load in (0.5, 0.8, 0.95):
        queue, step = MG1(load, Deterministic(1)), 1 - load
        chances = (queue.number_in_system.probability(n, digits=15) for n in range(round(2 / step)))
        tails = [1 - total for total in accumulate(chances)]
        curves[f"ρ = {load}"] = [(step * (n + end), p) for n, p in enumerate(tails) for end in (0, 1)]
    mean = queue.heavy_traffic_limit.mean(digits=15)
    curves["the limit"] = [(n / 20, exp(-n / 20 / mean)) for n in range(41)]
    return _figure(
        "The scaled number in an M/D/1 queue approaches the exponential law of mean 1/2 as ρ rises.",
        ("x", (0, 0.5, 1, 1.5, 2)),
        ("the chance that (1 − ρ)X exceeds x", (0, 0.25, 0.5, 0.75, 1)),
        curves,
        (0.68, 0.94),
    )


def _transient_mean() -> layout.Figure:
    queue = MG1(0.8, Deterministic(1))
    departures = (1, 2, 4, 6, 9, 12, 16, 20, 25, 30, 40, 50, 65, 80, 100)
    curves: dict[str, Points] = {}
    for start in (8, 4, 0):
        means = [(n, queue.number_after_departure(n, initial=start).mean(digits=15)) for n in departures]
        curves[f"from {start}"] = [(0, start), *means]
    curves["the limit"] = [(n, queue.number_in_system.mean(digits=15)) for n in (0, 100)]
    return _figure(
        "An M/D/1 queue at load 0.8 forgets its start, but only after dozens of departures.",
        ("departures", range(0, 101, 20)),
        ("the mean number left behind", range(0, 9, 2)),
        curves,
        (0.68, 0.94),
    )


def _threshold() -> layout.Figure:
    curves: dict[str, Points] = {}
    for rate in (0.8, 1, 1.25):
        queues = (ThresholdMG1(1, Exponential(rate), Deterministic(0.5), k) for k in range(0, 21, 2))
        curves[f"first load {1 / rate:g}"] = [
            (q.threshold, q.number_in_system.mean(digits=15)) for q in queues
        ]
    return _figure(
        "The cost of a late switch. The first law is exponential, and the second is constant with load "
        "0.5. The mean levels off only if the first load is below 1.",
        ("the threshold k", range(0, 21, 5)),
        ("the mean number in the system", range(0, 13, 3)),
        curves,
        (0.05, 0.94),
    )
