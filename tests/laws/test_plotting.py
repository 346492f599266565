import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

from symqueue import MG1, Exponential, Pareto, SymqueueError

QUEUE = MG1(1, Exponential(2))


def drawn(quantity, **options):
    ax = quantity.plot(Figure().subplots(), **options)
    return ax, *map(np.asarray, ax.lines[0].get_data())


def test_the_tail_is_on_a_log_scale():
    ax, xs, ys = drawn(QUEUE.waiting_time)
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    np.testing.assert_allclose(ys, np.exp(-xs) / 2, rtol=1e-9)
    assert xs[0] == 0 and ys[-1] < 1e-4


def test_a_count_is_drawn_at_whole_numbers():
    _, xs, ys = drawn(QUEUE.number_in_system, kind="pmf")
    assert list(xs) == list(range(len(xs)))
    np.testing.assert_allclose(ys, 0.5 ** (xs + 1), rtol=1e-12)


def test_a_heavy_tail_has_a_log_axis_too():
    assert drawn(Pareto(1.2, 1))[0].get_xscale() == "log"


def test_refusals(monkeypatch):
    with pytest.raises(SymqueueError, match="kind must be"):
        QUEUE.waiting_time.plot(kind="pie")
    with pytest.raises(SymqueueError, match="numbers for lam"):
        MG1("lam", Exponential(2)).waiting_time.plot()
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(SymqueueError, match="pip install matplotlib"):
        QUEUE.waiting_time.plot()
