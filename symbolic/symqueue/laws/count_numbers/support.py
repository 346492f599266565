"""The least and the greatest value that a count can take."""

import math
from functools import singledispatch
from itertools import count as naturals

import sympy

from symqueue.laws.compose import Choice, Excess, RandomSum, Total
from symqueue.laws.count_numbers.arrivals import During
from symqueue.laws.count_numbers.tables import rewrite
from symqueue.laws.count_numbers.walks import Descendants
from symqueue.laws.counts import Fixed, Geometric, LessOne, Positive, Tabulated
from symqueue.laws.pgf_count import PgfCount
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import ChainState

Ends = tuple[float, float]


@singledispatch
def support(count: Quantity) -> Ends:
    simpler = rewrite(count)
    return (least_value(count), math.inf) if simpler is count else support(simpler)


def least_value(count: Quantity, start: int = 0) -> int:
    return next(n for n in naturals(start) if count.probability(n) != 0)


@support.register
def _fixed(count: Fixed) -> Ends:
    return int(count.value), int(count.value)


@support.register
def _geometric(count: Geometric) -> Ends:
    return 0, math.inf if count.ratio != 0 else 0


@support.register
def _during(count: During) -> Ends:
    return 0, 0 if count.time._mean.is_zero else math.inf


@support.register
def _pgf(count: PgfCount) -> Ends:
    pgf = sympy.cancel(count.expression) if count.expression.is_rational_function() else count.expression
    if not pgf.is_polynomial(count.variable):
        return least_value(count), math.inf
    powers = [power for (power,) in sympy.Poly(pgf, count.variable).monoms()]
    return min(powers), max(powers)


@support.register
def _tabulated(count: Tabulated) -> Ends:
    return 0, count.top


@support.register
def _total(count: Total) -> Ends:
    lows, highs = zip(*map(support, count.parts), strict=True)
    return sum(lows), sum(highs)


@support.register
def _choice(count: Choice) -> Ends:
    lows, highs = zip(*map(support, count.parts), strict=True)
    return min(lows), max(highs)


@support.register
def _excess(count: Excess) -> Ends:
    return 0, support(count.whole)[1] - 1


@support.register
def _less_one(count: LessOne) -> Ends:
    low, high = support(count.count)
    return max(low - 1, 0), max(high - 1, 0)


@support.register
def _positive(count: Positive) -> Ends:
    low, high = support(count.count)
    return low or (1 if isinstance(rewrite(count.count), During) else _least_positive(count.count)), high


def _least_positive(count: Quantity) -> float:
    count = rewrite(count)
    if isinstance(count, PgfCount):
        return least_value(count, 1)
    # Otherwise it counts Poisson arrivals, of which there may be just one batch.
    return support(count.term)[0] or 1 if isinstance(count, RandomSum) else 1


@support.register
def _random_sum(count: RandomSum) -> Ends:
    if (simpler := rewrite(count)) is not count:
        return support(simpler)
    (few, many), (low, high) = support(count.count), support(count.term)
    return few * low, many * high if many and high else 0


@support.register
def _descendants(count: Descendants) -> Ends:
    low, high = support(count.founders)
    return low, math.inf if high and support(count.offspring)[1] else high


@support.register
def _chain_state(count: ChainState) -> Ends:
    visited = [i for i, weight in enumerate(count.boundary_weights) if weight != 0]
    high = max(support(count.boundary[i])[1] for i in visited)
    return visited[0], math.inf if high >= len(count.boundary) and support(count.arrivals)[1] > 1 else high
