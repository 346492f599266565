"""Laws given by a transform."""

import pytest
import sympy
from sympy import Rational, oo

from support.compare import near
from symqueue import (
    MG1,
    Deterministic,
    Exponential,
    FromTransform,
    Gamma,
    InverseGaussian,
    Mixture,
    SymqueueError,
    Uniform,
)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("2/(2 + s)", Exponential(2)),
        ("exp(-2*s)", Deterministic(2)),
        ("(mu/(mu + s))^k", Gamma("k", "mu")),
        ("(exp(-s) - exp(-3*s))/(2*s)", Uniform(1, 3)),
        ("exp(-s)/(1 + 2*s)^2", Gamma(2, 0.5) + Deterministic(1)),
        ("(3*s + 4)/(2*s^2 + 6*s + 4)", Mixture([0.5, 0.5], [Exponential(1), Exponential(2)])),
        ("exp(2 - 2*sqrt(1 + s))", InverseGaussian(1, 2)),
    ],
)
def test_named_laws_are_recognised(text, law):
    given = FromTransform(text, "s")
    found = given._structure()
    assert type(found) is type(law)
    assert (given._lower_end, given._decay_rate) == (law._lower_end, law._decay_rate)
    for n in (1, 2, 3):
        assert (
            sympy.cancel(given.moment(n) - law.moment(n))
            == sympy.cancel(found.moment(n) - law.moment(n))
            == 0
        )


@pytest.mark.parametrize(
    ("text", "mean", "variance", "decay"),
    [
        # The density 2 exp(-x) (1 - cos x), and the same after a delay.
        ("2/((s + 1)*(s^2 + 2*s + 2))", 2, 1, 1),
        ("2*exp(-s)/((s + 1)*(s^2 + 2*s + 2))", 3, 1, 1),
        # A geometric count; the time that Brownian motion takes to leave (-1, 1).
        ("1/(2 - exp(-s))", 1, 2, sympy.log(2)),
        ("1/cosh(sqrt(2*s))", 1, Rational(2, 3), sympy.pi**2 / 8),
        # Levy's law; the inverse gamma law of shape 3/2; a tail of 1/x**2.
        ("exp(-sqrt(s))", oo, oo, 0),
        ("(1 + sqrt(s))*exp(-sqrt(s))", Rational(1, 2), oo, 0),
        ("1 - s + s^2*log(1 + 1/s)", 1, oo, 0),
    ],
)
def test_other_transforms(text, mean, variance, decay):
    law = FromTransform(text, "s")
    assert (law.mean(), law.var()) == (mean, variance)
    assert float(law._decay_rate) == near(float(decay), 1e-14)


def test_a_sympy_transform_with_a_special_function():
    s = sympy.Symbol("s")
    pareto = FromTransform(3 * sympy.expint(4, s), "s")
    assert [pareto.moment(n) for n in (1, 2, 3)] == [Rational(3, 2), 3, oo]
    assert MG1(0.5, pareto).waiting_time.mean() == 3
    assert MG1(0.5, pareto).waiting_time.var() == oo


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2/(1 + s)", "it is 2, not 1"),
        ("1/s", "it is oo, not 1"),
        ("1/(1 - s)", "moment generating function"),
        ("exp(-s^2)", "mean would be 0"),
        ("1/(1 + s + s^2)", "variance would be -1"),
        ("exp(s)/(1 + 2*s)", "wrong sign"),
        ("2*(s^2 + 1)/((s + 1)^2*(s + 2))", "wrong sign"),
        ("1/(1 + z)", "does not depend on s"),
        ("f(s)", "unknown function"),
    ],
)
def test_what_is_no_transform_is_refused(text, message):
    with pytest.raises(SymqueueError, match=message):
        FromTransform(text, "s")
