"""The probabilities of 0, 1, 2, ... Poisson arrivals during each basic law, in balls."""

from functools import singledispatch
from weakref import WeakKeyDictionary

import sympy
from flint import arb, arb_mat

from symqueue.algebra.balls import BallRing
from symqueue.errors import LimitError
from symqueue.laws.count_numbers.arrivals import During
from symqueue.laws.count_numbers.formulas import formula_head
from symqueue.laws.count_numbers.tables import BallTables, Head, head, head_by_subtraction
from symqueue.laws.discrete import Discrete
from symqueue.laws.empirical import Empirical
from symqueue.laws.gamma import Gamma
from symqueue.laws.lognormal import Lognormal
from symqueue.laws.pareto import Lomax, Pareto
from symqueue.laws.phase_type import PhaseType
from symqueue.laws.quantity import Quantity
from symqueue.laws.uniform import Uniform
from symqueue.laws.weibull import Weibull
from symqueue.numerics import poisson_atoms, poisson_quadrature

# A law with a heavy tail has a term for every state.
MAX_ARRIVALS = 1_000_000

# The power sums of a large sample take seconds, and serve every rate.
_SAMPLES: WeakKeyDictionary[Empirical, poisson_atoms.Samples] = WeakKeyDictionary()


@head.register
def _head(count: During, balls: BallTables, length: int) -> Head:
    if length > MAX_ARRIVALS + 16 and count.time._decay_rate == 0:  # type: ignore[attr-defined]
        raise LimitError(
            f"with a heavy tail such as that of {count.time}, states are limited to {MAX_ARRIVALS:,}"
        )
    return _arrivals(count.time, count, balls, length)


@singledispatch
def _arrivals(law: Quantity, count: During, balls: BallTables, length: int) -> Head:
    return formula_head(count, balls, length)


@_arrivals.register
def _gamma(law: Gamma, count: During, balls: BallTables, length: int) -> Head:
    def start(ring: BallRing) -> tuple[arb, arb, arb]:
        rate, own, shape = map(ring.element, (count.rate, law.rate, law.shape))
        ratio = rate / (rate + own)
        return (-shape * (rate / own).log1p()).exp(), shape * ratio, ratio

    found = poisson_atoms.ratio_terms(*start(balls.ring), length, balls.bits, balls.floor)
    if found is not None:
        return Head(*found)
    return head_by_subtraction(
        lambda ring, size: poisson_atoms.first_terms(*start(ring), size), count._mean, balls, length
    )


@_arrivals.register
def _discrete(law: Discrete, count: During, balls: BallTables, length: int) -> Head:
    atoms = [(balls.number(count.rate * value), balls.number(prob)) for value, prob in law._atoms]
    return Head(*poisson_atoms.mixture(atoms, length, balls.bits, balls.floor))


@_arrivals.register
def _empirical(law: Empirical, count: During, balls: BallTables, length: int) -> Head:
    samples, unit = clustered(law, count.rate, balls)
    return Head(*samples.mixture(unit, length, balls.bits, balls.floor))


def clustered(law: Empirical, rate: sympy.Expr, balls: BallTables) -> tuple[poisson_atoms.Samples, arb]:
    """The samples on their lattice, and the mean number of arrivals in one step of it."""
    numerators, denominator = law._lattice
    if law not in _SAMPLES:
        _SAMPLES[law] = poisson_atoms.Samples(numerators, law._counts)
    return _SAMPLES[law], balls.number(rate) / denominator


@_arrivals.register
def _uniform(law: Uniform, count: During, balls: BallTables, length: int) -> Head:
    def probabilities(ring: BallRing, size: int) -> list[arb]:
        low, high = ring.element(count.rate * law.low), ring.element(count.rate * law.high)
        ends = (poisson_atoms.first_terms((-x).exp(), x, ring.zero, size) for x in (low, high))
        gap, width, probs = ring.zero, high - low, []
        for before, after in zip(*ends, strict=True):
            gap += before - after
            probs.append(gap / width)
        return probs

    return head_by_subtraction(probabilities, count._mean, balls, length)


@_arrivals.register
def _phase_type(law: PhaseType, count: During, balls: BallTables, length: int) -> Head:
    def probabilities(ring: BallRing, size: int) -> list[arb]:
        rate, phases = ring.element(count.rate), len(law.initial)
        rows = [
            [(i == j) * rate - ring.element(entry) for j, entry in enumerate(row)]
            for i, row in enumerate(law.generator)
        ]
        stay = arb_mat(rows).solve(
            arb_mat([[int(i == j) for j in range(phases)] for i in range(phases)]), nonstop=True
        )
        leave, step = stay * arb_mat([[ring.element(value)] for value in law._exit_rates]), stay * rate
        present, probs = arb_mat([[ring.element(prob) for prob in law.initial]]), []
        for _ in range(size):
            probs.append((present * leave)[0, 0])
            present *= step
        probs[0] += ring.element(law._atom)
        return probs

    return head_by_subtraction(probabilities, count._mean, balls, length)


@_arrivals.register
def _pareto(law: Pareto, count: During, balls: BallTables, length: int) -> Head:
    def probabilities(ring: BallRing, size: int) -> list[arb]:
        x, shape = ring.element(count.rate * law.scale), ring.element(law.shape)
        probs = [shape * x.expint(shape + 1)]
        for n, poisson in enumerate(poisson_atoms.first_terms((-x).exp(), x, ring.zero, size)[:-1]):
            probs.append(((n - shape) * probs[-1] + shape * poisson) / (n + 1))
        return probs

    return head_by_subtraction(probabilities, count._mean, balls, length)


@_arrivals.register
def _lomax(law: Lomax, count: During, balls: BallTables, length: int) -> Head:
    def probabilities(ring: BallRing, size: int) -> list[arb]:
        x, shape = ring.element(count.rate * law.scale), ring.element(law.shape)
        probs, carried, shift = [shape * x.exp() * x.expint(shape + 1)], shape, shape + x
        for n in range(size - 1):
            probs.append(((n - shift) * probs[n] + carried) / (n + 1))
            carried = x * probs[n]
        return probs

    return head_by_subtraction(probabilities, count._mean, balls, length)


@_arrivals.register
def _lognormal(law: Lognormal, count: During, balls: BallTables, length: int) -> Head:
    shape = poisson_quadrature.LogNormal(balls.number(law.sigma))
    shift = balls.number(count.rate).log() + balls.number(law.mu)
    return Head(*poisson_quadrature.mixture(shape, shift, length, balls.bits, balls.floor))


@_arrivals.register
def _weibull(law: Weibull, count: During, balls: BallTables, length: int) -> Head:
    shape = poisson_quadrature.LogWeibull(balls.number(law.shape))
    shift = balls.number(count.rate * law.scale).log()
    return Head(*poisson_quadrature.mixture(shape, shift, length, balls.bits, balls.floor))
