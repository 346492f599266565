import numpy as np
import pytest
import sympy

from support.chains import SERVICES
from support.compare import assert_count, near
from support.threshold import threshold_chain
from symqueue import MG1, Deterministic, Exponential, Gamma, General, SymqueueError, ThresholdMG1


def queue_and_chain(first_load, threshold, states=150):
    queue = ThresholdMG1(1, Gamma(2.5, f"2.5/{first_load}"), Deterministic(0.5), threshold)
    first, second = SERVICES["gamma"][1](first_load, states), SERVICES["deterministic"][1](0.5, states)
    return queue, threshold_chain(first, second, threshold)


@pytest.mark.parametrize("first_load", [0.8, 1, 2.5])
@pytest.mark.parametrize("threshold", [0, 1, 4])
def test_against_the_chain(first_load, threshold):
    queue, by_phase = queue_and_chain(first_load, threshold)
    pi = by_phase.sum(axis=0)
    waiting = np.append(pi[0] + pi[1], pi[2:])
    assert_count(queue.number_in_system, pi)
    assert_count(queue.number_in_queue, waiting)
    assert float(queue.waiting_time.mean()) == near(waiting @ np.arange(len(waiting)))
    assert float(queue.sojourn_time.mean()) == near(pi @ np.arange(len(pi)))
    assert [float(share) for share in queue.service_shares()] == near(by_phase.sum(axis=1))
    assert float(queue.served_in_busy_period.mean()) == near(1 / pi[0])
    assert float(queue.busy_period.mean()) == near(by_phase.sum(axis=1) @ [first_load, 0.5] / pi[0])


@pytest.mark.parametrize("first_load", [0.95, 1, 1.05, 4])
def test_high_threshold_against_the_chain(first_load):
    queue, by_phase = queue_and_chain(first_load, 120, states=260)
    pi = by_phase.sum(axis=0)
    assert queue.number_in_system.moment(2, digits=15) == near(pi @ np.arange(len(pi)) ** 2, 1e-12)
    assert queue.service_shares(digits=15) == near(by_phase.sum(axis=1), 1e-11)


@pytest.mark.parametrize(
    ("threshold", "mean"), [(0, 1.7857142857), (1, 1.9558521561), (3, 2.5192759339), (10, 5.2552393707)]
)
def test_reference_means(threshold, mean):
    queue = ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), threshold)
    assert float(queue.number_in_system.mean()) == pytest.approx(mean, abs=5e-11)


def test_threshold_of_ten_thousand():
    """Overloaded, the queue climbs to k and falls back at steady speeds; stable, it never gets there."""
    overloaded = ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), 10_000)
    assert overloaded.number_in_system.mean(digits=15) == near(5000, 1e-3)
    assert overloaded.service_shares(digits=15) == near((2 / 3, 1 / 3), 1e-3)
    stable = ThresholdMG1(0.9, Deterministic(1), Deterministic(0.5), 10_000)
    assert stable.number_in_system.mean(digits=15) == near(4.95, 1e-15)


def test_general_laws():
    alike = ThresholdMG1("lam", General(), General(), 3)
    assert sympy.cancel(alike.number_in_system.var() - MG1("lam", General()).number_in_system.var()) == 0
    lam, a1, b1 = sympy.symbols("lam a1 b1", positive=True)
    yeo = ThresholdMG1("lam", General("a"), General("b"), 0).served_in_busy_period.mean()
    assert sympy.cancel(yeo - (lam * b1 - 1 - lam * a1) / (lam * b1 - 1)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ThresholdMG1(1, Exponential(2), Exponential(1), 3).number_in_system.mean(), "its load is 1"),
        (lambda: ThresholdMG1(1, Exponential(2), Exponential(1), 3).service_shares(), "unstable"),
        (lambda: ThresholdMG1(1, Exponential(1), Exponential(2), 3).waiting_time.var(), "later arrivals"),
        (lambda: ThresholdMG1(1, Exponential(1), Exponential(2), 3).waiting_time.lst(0), "only its mean"),
        (lambda: ThresholdMG1(1, Exponential(1), Exponential(2), -1), "whole number"),
        (
            lambda: ThresholdMG1(1, Deterministic(1), Exponential(2), 10_000).number_in_system.mean(),
            "digits=",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SymqueueError, match=message):
        call()
