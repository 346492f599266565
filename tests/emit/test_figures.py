import numpy as np
import pytest

from symqueue.emit.figures import bundled_figures


@pytest.fixture(scope="module")
def figures():
    return {name.partition("/")[0]: figure for name, figure in bundled_figures().items()}


def plotted(figure, label):
    (curve,) = (curve for curve in figure.curves if curve.label == label)
    return np.array(curve.points) * [float(axis.ticks[-1][1]) for axis in (figure.x, figure.y)]


def test_every_curve_lies_inside_its_frame(figures):
    for figure in figures.values():
        assert all(0 <= value <= 1 for curve in figure.curves for point in curve.points for value in point)


def test_the_scaled_queue_comes_nearer_to_the_exponential_law(figures):
    curves = (plotted(figures["pollaczek_khinchine"], f"ρ = {load}") for load in (0.5, 0.8, 0.95))
    gaps = [abs(curve[:, 1] - np.exp(-2 * curve[:, 0])).max() for curve in curves]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < 0.06


def test_the_transient_means_start_with_one_service_and_approach_the_classical_mean(figures):
    figure = figures["baccelli_makowski"]
    assert plotted(figure, "from 8")[1] == pytest.approx([1, 8 - 1 + 0.8])
    assert plotted(figure, "from 0")[-1] == pytest.approx([100, 0.8 + 0.8**2 / (2 * 0.2)], abs=0.05)


def test_the_threshold_curve_has_the_means_of_the_markov_chain(figures):
    curve = dict(plotted(figures["roughan"], "first load 1.25").round(3))
    assert (curve[0], curve[10]) == (1.786, 5.255)
