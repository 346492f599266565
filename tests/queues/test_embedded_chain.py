import numpy as np
import pytest
import sympy
from scipy import stats

from support.chains import departure_matrix, stationary
from support.compare import assert_count, near
from symqueue import EmbeddedChain, SymqueueError

N = np.arange(150)
PGFS = {
    "exp(0.6*(z - 1))": stats.poisson.pmf(N, 0.6),
    "(0.8 + 0.2*z)**3": stats.binom.pmf(N, 3, 0.2),
    "1/(2 - z)": stats.geom.pmf(N + 1, 0.5),
    "z**5": N == 5,
    "z**2": N == 2,
    "z": N == 1,
    "(1 + z**4)/2": np.isin(N, [0, 4]) / 2,
}


@pytest.mark.parametrize("arrivals", ["exp(0.6*(z - 1))", "(0.8 + 0.2*z)**3"])
@pytest.mark.parametrize(
    "boundary",
    [["z**5"], ["z", "1/(2 - z)"], ["z**2", "z**5", "(1 + z**4)/2", "exp(0.6*(z - 1))"]],
    ids=len,
)
def test_against_the_matrix(arrivals, boundary):
    matrix = departure_matrix(PGFS[arrivals])
    matrix[: len(boundary)] = [PGFS[row] for row in boundary]
    assert_count(EmbeddedChain(arrivals, boundary, "z").state, stationary(matrix))


def test_a_state_that_is_left_for_good():
    state = EmbeddedChain("(3 + z**2)/4", ["z", "z**2"], "z").state
    assert [state.probability(n) for n in (0, 1)] == [0, sympy.Rational(1, 3)]


def test_symbols_of_the_user():
    p, x = sympy.symbols("p x")
    chain = EmbeddedChain(1 - p + p * x**2, [x], x)
    assert chain.load == 2 * p
    assert sympy.Lt(2 * p, 1) in chain.state.conditions
    assert sympy.cancel(chain.state.probability(0) - (1 - 2 * p) / (2 - 2 * p)) == 0


def test_heavy_traffic_limit():
    chain = EmbeddedChain("(1 - p + p*z)**2", ["z**3", "1"], "z")
    scaled = (1 - chain.load) ** 2 * chain.state.moment(2)
    (p,) = scaled.free_symbols
    assert float(chain.heavy_traffic_limit.moment(2)) == near(float(sympy.cancel(scaled).subs(p, 0.5)))


@pytest.mark.parametrize("arrivals", ["(3 + z**2)/4", "1 - p + p*z**2"])
def test_no_heavy_traffic_limit_along_a_family_that_does_not_exist(arrivals):
    """Scaling these up gives a negative probability, and a mean that no real chain has."""
    with pytest.raises(SymqueueError, match="not a thinning"):
        EmbeddedChain(arrivals, ["z"], "z").heavy_traffic_limit.mean()
    assert EmbeddedChain("(1 + z**2)/2", ["z"], "z").heavy_traffic_limit.mean() == sympy.Rational(1, 2)


def test_heavy_tail_gives_an_infinite_mean():
    arrivals = "1 - (1 - z)/2 + (1 - z)**(3/2)/4"
    assert EmbeddedChain(arrivals, [arrivals], "z").state.mean() == sympy.oo


def test_pgf_diverges_beyond_a_pole_of_the_boundary():
    state = EmbeddedChain("(9 + z)/10", ["1/(2 - z)**2"], "z").state
    assert state.pgf(1.5).is_finite and state.pgf(3) == sympy.oo


@pytest.mark.parametrize(
    ("arrivals", "boundary", "message"),
    [
        ("z/2", ["z"], "at z = 1 it is 1/2"),
        ("1 + z - z**2", ["z"], r"coefficient of z\*\*2 is -1"),
        ("(1 + z)/2", ["(1 + z**70 - z**60 + z)/2"], r"boundary\[0\].*z\*\*60"),
        ("(1 + z)/2", ["1/z"], "pole"),
        ("(1 + z)/2", ["sqrt(z)"], "branch point"),
        ("(1 + z)/2", ["1/(2*z - 1)"], "not a pgf"),
        ("(1 + z)/2", ["1", "z"], "no unique stationary law"),
        ("(1 + z)/2", ["1 - sqrt(1 - z)"], "infinite mean"),
        ("(1 + z)/2", [], "empty"),
        ("(1 + z**2)/2", ["z"], "its load is 1"),
    ],
)
def test_refusals(arrivals, boundary, message):
    with pytest.raises(SymqueueError, match=message):
        EmbeddedChain(arrivals, boundary, "z").state.mean()
