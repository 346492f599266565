"""Comparisons of a quantity's exact methods with a chain's answers."""

import numpy as np
import pytest


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def assert_count(quantity, probabilities):
    n = np.arange(len(probabilities), dtype=float)
    assert float(quantity.mean()) == near(probabilities @ n)
    assert quantity.moment(3, digits=15) == near(probabilities @ n**3)
    assert float(quantity.pgf(0.6)) == near(probabilities @ 0.6**n)
    assert float(quantity.probability(0)) == near(probabilities[0])
    assert quantity.probability(1, digits=15) == near(probabilities[1])
    assert float(quantity._structure()._structure().pgf(0.6)) == near(probabilities @ 0.6**n)


def assert_time(quantity, absorption):
    assert float(quantity.mean()) == near(absorption.moment(1))
    assert quantity.moment(3, digits=15) == near(absorption.moment(3))
    assert float(quantity.lst(0.45)) == near(absorption.lst(0.45))
    assert float(quantity._structure()._structure().lst(0.45)) == near(absorption.lst(0.45))
