"""Draws a distribution with matplotlib, which is the extra `plot`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symqueue.errors import ParameterError, UnsupportedError

if TYPE_CHECKING:
    from symqueue.laws.quantity import Quantity

_LABELS = {"sf": "P(X > x)", "cdf": "P(X ≤ x)", "pdf": "density", "pmf": "P(X = x)"}
_POINTS = 80
_MOST_STATES = 200
# How much of the distribution the tail, and the other kinds of plot, leave to the right.
_BEYOND_TAIL, _BEYOND_BODY = 1e-4, 1e-2


def matplotlib(module: str) -> Any:
    try:
        return import_module(f"matplotlib.{module}")
    except ImportError:
        raise UnsupportedError("plots need matplotlib: pip install matplotlib") from None


def plot(quantity: "Quantity", ax: Any = None, kind: str = "sf") -> Any:
    """Draw on `ax`, or on a new figure, and return the axes."""
    if kind not in _LABELS:
        raise ParameterError(f"kind must be one of {', '.join(_LABELS)}, not {kind!r}")
    matplotlib("figure")
    xs, is_wide = _grid(quantity, _BEYOND_TAIL if kind == "sf" else _BEYOND_BODY, kind)
    ys = getattr(quantity, kind)(xs)
    if ax is None:
        ax = matplotlib("pyplot").subplots(layout="constrained")[1]
    # A dollar sign in a label would start mathematics.
    label = quantity._description.removeprefix("the ").replace("$", r"\$")
    if kind == "pmf":
        ax.plot(xs, ys, marker="o" if len(xs) < 60 else None, markersize=3, linewidth=1, label=label)
    else:
        ax.plot(xs, ys, drawstyle="steps-post" if quantity._is_count else "default", label=label)
    if kind == "sf":
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0)
    if is_wide:
        ax.set_xscale("log")
    elif quantity._is_count:
        ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set(xlabel=f"{label[:60]}, x", ylabel=_LABELS[kind])
    ax.grid(True, alpha=0.3)
    return ax


def _grid(quantity: "Quantity", beyond: float, kind: str) -> tuple[Any, bool]:
    """Points that cover the distribution, and whether they span so much that x needs a log scale."""
    import numpy as np

    # Above load 1 a busy period may never end.
    mass = quantity.cdf(np.inf)
    low, middle, high = quantity.quantile([mass * beyond, mass * 0.9, mass * (1 - beyond)])
    low, high = min(low, 0), high if high > 0 else 1
    if kind == "sf" and low == 0 < middle < high / 50:
        xs = np.geomspace(middle / 20, high, _POINTS)
        return (np.unique(np.ceil(xs).astype(int)) if quantity._is_count else xs), True
    if quantity._is_count:
        return np.unique(np.linspace(low, high + 1, _MOST_STATES).round().astype(int)), False
    # Rounded points keep the exact arithmetic of lattice laws small.
    step = float(f"{1.05 * (high - low) / _POINTS:.2g}")
    first = int(np.floor(low / step)) + (kind == "pdf" and low == 0)
    return np.array([float(f"{n * step:.6g}") for n in range(first, first + _POINTS + 1)]), False
