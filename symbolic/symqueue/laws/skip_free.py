"""Chains that step down by at most one, once they are away from zero."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import sympy

from symqueue.algebra import series
from symqueue.algebra.balls import BallRing
from symqueue.algebra.ring import ExactRing, exactly, tidy
from symqueue.algebra.series import Element, Ring, Series
from symqueue.algebra.textbook import textbook_form
from symqueue.errors import LimitError, ParameterError
from symqueue.laws.compose import Composite
from symqueue.laws.counts import ball_tables
from symqueue.laws.quantity import Quantity
from symqueue.laws.standin import unfolded

# Beyond this many states an exact answer that is not a plain fraction runs to megabytes.
MAX_EXACT_STATES = 200


class ChainState(Composite):
    """The stationary law of a chain that moves from i to `boundary[i]`, and above to i - 1 + `arrivals`.

    The caller makes sure that the mean of `arrivals` is below 1 and those of `boundary` are finite.
    """

    def __init__(self, arrivals: Quantity, boundary: Sequence[Quantity]) -> None:
        super().__init__(arrivals, *boundary, is_count=True)
        self.arrivals, self.boundary = arrivals, tuple(boundary)

    @cached_property
    def boundary_weights(self) -> list[sympy.Expr]:
        """In proportion to the stationary probabilities of the boundary states."""
        if len(self.boundary) == 1:
            return [sympy.S.One]
        return exactly(lambda ring: [textbook_form(ring, w) for w in _stationary(ring, self.censored(ring))])

    def censored(self, ring: Ring) -> list[Series]:
        """The chain watched only on the boundary. Whatever rises above it comes back through its top."""
        rows = [law._series_at(ring, sympy.S.Zero, len(self.boundary) - 1) for law in self.boundary]
        return [[*row, ring.one - sum(row, ring.zero)] for row in rows]

    @cached_property
    def boundary_probabilities(self) -> list[sympy.Expr]:
        """Scaled so that the mean step is zero."""
        idle = 1 - self.arrivals._mean
        drifts = [law._mean - i + idle for i, law in enumerate(self.boundary)]
        total = sympy.Add(*(w * drift for w, drift in zip(self.boundary_weights, drifts, strict=True)))
        return [tidy(weight * idle / total, [idle]) for weight in self.boundary_weights]

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        a = self.arrivals._at(z)
        terms = zip(self.boundary_probabilities, self.boundary, strict=True)
        above = sympy.Add(*(p * (z**i * a - z * law._at(z)) for i, (p, law) in enumerate(terms)))
        return above / (a - z)

    def reduced(self, z: sympy.Expr) -> sympy.Expr:
        """The pgf in lowest terms, written in the transforms of the underlying laws."""
        return tidy(unfolded(self._formula(z)), [1 - self.arrivals._mean], together=True)


def renewal_sequence(ring: Ring, arrivals: Quantity, length: int) -> Series:
    """The coefficients of (1 - z)/(a(z) - z), by a recursion that only adds. Any load."""
    if isinstance(ring, BallRing):
        from symqueue.laws.count_numbers.compositions import crossings

        return crossings(arrivals, ball_tables(ring), length).tolist()
    probs = _exact_probabilities(ring, arrivals, length)
    tails = [below - ring.one for below in accumulate(probs)]
    shape = series.reciprocal(ring, ring.monic([probs[0], *tails[1:]]), length)
    return series.scaled(shape, ring.inverse(probs[0]))


def _exact_probabilities(ring: Ring, arrivals: Quantity, length: int) -> Series:
    if length > MAX_EXACT_STATES and not ExactRing.all_rational(arrivals._series_at(ring, sympy.S.Zero, 2)):
        raise LimitError(
            f"an exact answer is limited to {MAX_EXACT_STATES} states unless it is a plain fraction; "
            "give the parameters numbers and pass digits="
        )
    return arrivals._series_at(ring, sympy.S.Zero, length)


def _stationary(ring: ExactRing, matrix: list[Series]) -> Series:
    """The stationary vector, up to scale, by the state reduction of Grassmann, Taksar and Heyman."""
    states = _closed_class([[not ring.is_zero(p) for p in row] for row in matrix])
    rows = [[matrix[i][j] for j in states] for i in states]
    for n in range(len(states) - 1, 0, -1):
        stay = ring.inverse(sum(rows[n][:n], ring.zero))
        for row in rows[:n]:
            row[n] = ring.lowest_terms(row[n] * stay)
            row[:n] = [ring.lowest_terms(p + row[n] * q) for p, q in zip(row[:n], rows[n], strict=False)]
    weights: list[Element] = [ring.one]
    for n in range(1, len(states)):
        weights.append(ring.lowest_terms(ring.dot(weights, [row[n] for row in rows])))
    found = dict(zip(states, weights, strict=True))
    return [found.get(state, ring.zero) for state in range(len(matrix))]


def _closed_class(steps: list[list[bool]]) -> list[int]:
    edges = [(i, j) for i, row in enumerate(steps) for j, possible in enumerate(row) if possible]
    classes = sympy.utilities.iterables.strongly_connected_components((range(len(steps)), edges))
    closed = sorted(sorted(c) for c in classes if all(j in c for i, j in edges if i in c))
    if len(closed) > 1:
        raise ParameterError(
            f"the chain has no unique stationary law: it never passes between state {closed[0][0]} and "
            f"state {closed[1][0]}; change the boundary so that one can reach the other"
        )
    return closed[0]
