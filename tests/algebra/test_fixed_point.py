import pytest
import sympy
from sympy import Lambda, Rational, sqrt

from symqueue.algebra.fixed_point import CountRoot
from symqueue.errors import SymqueueError

w, x, y, p = sympy.symbols("w x y p")


def root_and_closed_form(p):
    """The least root of w = y (1 - p + p w**2), which the quadratic formula also gives."""
    return CountRoot(Lambda((w, x), x * (1 - p + p * w**2)), y), (1 - sqrt(1 - 4 * p * (1 - p) * y**2)) / (
        2 * p * y
    )


@pytest.mark.parametrize("chance", [Rational(1, 4), Rational(1, 2), Rational(3, 4)])
@pytest.mark.parametrize(
    "point", [Rational(1, 10**30), Rational(1, 2), 1 - Rational(1, 10**20), 1, Rational(-1, 2), sympy.I / 2]
)
@pytest.mark.parametrize("digits", [15, 60])
def test_evaluates_to_any_precision(chance, point, digits):
    root, closed = (form.subs(y, point) for form in root_and_closed_form(chance))
    assert abs(root.evalf(digits) / closed.evalf(100, maxn=500) - 1) < 10.0 ** (1 - digits)


@pytest.mark.parametrize("variables", [(y,), (y, y), (p,), (p, y)])
def test_differentiates(variables):
    point = {y: Rational(1, 2), p: Rational(1, 3)}
    root, closed = (form.diff(*variables).subs(point).evalf(30) for form in root_and_closed_form(p))
    assert abs(root - closed) < 1e-25


def test_expands_in_series():
    root, closed = root_and_closed_form(Rational(1, 3))
    assert sympy.series(root, y, 0, 8) == sympy.series(closed, y, 0, 8)


def test_no_root_beyond_the_branch_point():
    with pytest.raises(SymqueueError, match="no root"):
        root_and_closed_form(Rational(1, 2))[0].subs(y, 2).evalf()
