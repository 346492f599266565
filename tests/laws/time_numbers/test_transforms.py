"""The transforms that inversion samples: each ball must hold the true value, and be narrow."""

import flint
import mpmath
import numpy as np
import pytest

from symqueue import Empirical, Lognormal, Lomax, Weibull
from symqueue.laws.time_numbers.structure import Compiler
from symqueue.numerics.ball_arrays import Floats, Precise
from symqueue.numerics.precision import flint_precision

POINTS = np.array([1e-4 + 3e-4j, 0.3 + 0.4j, 2 + 9j])


def by_quadrature(density, s, edges):
    """FLINT's rigorous integral, over a range of log x that holds all but 1e-35 of the law."""
    z = flint.acb(s)

    def integrand(u, _):
        return density(u) * (-z * u.exp()).exp()

    return flint.acb.integral(integrand, *edges, abs_tol=1e-36, rel_tol=1e-36, eval_limit=10**6)


def normal(sigma):
    sigma = flint.fmpq(*sigma)
    return lambda u: (-((u / sigma) ** 2) / 2).exp() / (sigma * (2 * flint.arb.pi()).sqrt())


def weibull(shape):
    shape = flint.fmpq(*shape)
    return lambda u: shape * (u * shape - (u * shape).exp()).exp()


@pytest.mark.parametrize(
    ("law", "density", "edges", "more"),
    [
        (Lognormal(0, 0.5), normal((1, 2)), (-7, 7), []),
        (Lognormal(0, 0.05), normal((1, 20)), (-1, 1), [1 + 60j]),
        (Weibull(0.75, 1), weibull((3, 4)), (-110, 6), []),
        (Weibull(1.5, 1), weibull((3, 2)), (-55, 4), [-2 + 1j, -1 + 14j]),
        (Weibull(8, 1), weibull((8, 1)), (-11, 1), [-9 + 30j]),
        (Lomax(6, 1), lambda u: 6 * u.exp() / (1 + u.exp()) ** 7, (-85, 14), []),
    ],
    ids=lambda value: repr(value) if hasattr(value, "lst") else "",
)
def test_integral_transforms(law, density, edges, more):
    node, points = Compiler()(law), np.append(POINTS, more)
    with flint_precision(128), np.errstate(all="ignore"):
        found = [
            (node.transform(kind.of(points)), width) for kind, width in ((Floats, 1e-11), (Precise, 1e-22))
        ]
        for i, s in enumerate(points.tolist()):
            wanted = by_quadrature(density, s, edges) + flint.arb(0, 1e-33)
            for values, width in found:
                assert values.item(i).overlaps(wanted)
                assert values.item(i).rad() + wanted.rad() < width * max(1, float(mpmath.exp(-s.real)))


def test_the_transform_of_many_samples_off_any_line():
    x = np.random.default_rng(4).lognormal(0, 0.5, 4000)
    points = np.linspace(-0.3, 0.7, 400) + 1j * np.linspace(-200, 900, 400)
    with flint_precision(80), np.errstate(all="ignore"):
        found = Compiler()(Empirical(x)).transform(Floats.of(points))
    wanted = np.exp(-np.outer(points[::20].astype(np.clongdouble), x)).mean(axis=1)
    assert (abs(found.values[::20] - wanted) < found.errors[::20] + 1e-14).all()
    assert found.errors.max() < 1e-11
