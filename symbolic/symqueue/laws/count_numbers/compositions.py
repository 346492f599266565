"""The tables of counts that are made of other counts."""

from typing import Any

import numpy as np
import sympy

from symqueue.laws.compose import Choice, Excess, RandomSum, Total
from symqueue.laws.count_numbers.tables import Tables, in_balls, rewrite, rule
from symqueue.laws.counts import Fixed, Geometric, LessOne, Positive, Tabulated
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import ChainState
from symqueue.numerics.sequences import Array, suffix_sums


@rule.register
def _fixed(count: Fixed, tables: Tables, order: int, length: int) -> Array:
    gap = int(count.value) - np.arange(length)
    terms = (gap == 0, gap > 0, np.maximum(gap - 1, 0))[order]
    return tables.arithmetic.filled(length) + terms.astype(int)


@rewrite.register
def _geometric(count: Geometric) -> Quantity:
    return RandomSum(count, Fixed(1))


@rule.register
def _choice(count: Choice, tables: Tables, order: int, length: int) -> Array:
    total = tables.arithmetic.filled(length)
    for prob, part in zip(count.probs, count.parts, strict=True):
        total += tables.of(part, order, length) * tables.number(prob)
    return total


@rule.register
def _total(count: Total, tables: Tables, order: int, length: int) -> Array:
    """X + Y passes n if X does, or if Y makes up what X lacks."""
    *others, last = count.parts
    terms, mean = tables.of(last, order, length), last._mean if order == 2 else None
    for part in others:
        terms = tables.arithmetic.product(tables.of(part, 0, length), terms, length)
        if order:
            terms += tables.of(part, order, length)
        if mean is not None:
            terms += tables.of(part, 1, length) * tables.number(mean)
            mean += part._mean
    return terms


@rule.register
def _excess(count: Excess, tables: Tables, order: int, length: int) -> Array:
    return tables.quotient(count.whole, order + 1, length, tables.balls.number(count.whole._mean))


@rule.register
def _less_one(count: LessOne, tables: Tables, order: int, length: int) -> Array:
    terms = tables.of(count.count, order, length + 1)
    return terms[1:] if order else np.concatenate(([terms[0] + terms[1]], terms[2:]))


@rule.register
def _positive(count: Positive, tables: Tables, order: int, length: int) -> Array:
    terms = tables.quotient(count.count, order, length, tables.balls.of(count.count, 1, 1)[0])
    if not order:
        terms[0] = tables.arithmetic.zero
    return terms


@rule.register
@in_balls
def _tabulated(count: Tabulated, tables: Tables, order: int, length: int) -> Array:
    terms = tables.taken(count.table(tables.balls.ring))
    for _ in range(order):
        terms = suffix_sums(terms, tables.arithmetic.zero)
    return tables.arithmetic.padded(terms, length)


@rule.register
def _random_sum(count: RandomSum, tables: Tables, order: int, length: int) -> Array:
    if isinstance(count.count, Geometric):
        return _geometric_sum(count.count.ratio, count.term, tables, order, length)
    if tables.balls.of(count.term, 0, 1)[0] != 0:
        return tables.from_head(count, order, length)
    arithmetic = tables.arithmetic
    terms = arithmetic.compose(
        tables.of(count.count, order, length), tables.of(count.term, 0, length), length
    )
    for _ in range(order):
        terms = arithmetic.product(terms, tables.of(count.term, 1, length), length)
    if order == 2:
        terms += tables.of(count.term, 2, length) * tables.number(count.count._mean)
    return terms


def _geometric_sum(ratio: sympy.Expr, term: Quantity, tables: Tables, order: int, length: int) -> Array:
    def parts(tables: Tables, length: int) -> tuple[Any, Array]:
        more = tables.number(ratio)
        kernel = tables.of(term, 0, length) * more
        return tables.number(1 - ratio) + more * tables.of(term, 1, 1)[0], kernel

    renewals = tables.renewal(parts, length)
    if not order:
        return renewals * tables.number(1 - ratio)
    feed = tables.of(term, order, length)
    if order == 2:
        feed = feed + tables.of(term, 1, length) * tables.number(ratio * term._mean / (1 - ratio))
    return tables.arithmetic.product(renewals, feed, length) * tables.number(ratio)


def crossings(arrivals: Quantity, tables: Tables, length: int) -> Array:
    """The coefficients of (1 - z)/(a(z) - z): a skip-free chain crosses each level as often down as up."""

    def parts(tables: Tables, length: int) -> tuple[Any, Array]:
        kernel = tables.of(arrivals, 1, length)
        return tables.of(arrivals, 0, 1)[0], kernel

    return tables.renewal(parts, length)


def free_levels(arrivals: Quantity, tables: Tables, inflow: Array, inflow_tail: Array | None) -> Array:
    """The weights of the levels where a chain moves by `arrivals` - 1, or with `inflow_tail` their tails.

    `inflow[n]` enters from elsewhere at level n or above, and `inflow_tail` sums it beyond n.
    """
    length, product = len(inflow), tables.arithmetic.product
    weights = product(crossings(arrivals, tables, length), inflow, length)
    if inflow_tail is None:
        return weights
    overshoot = product(weights, tables.of(arrivals, 2, length), length)
    return (inflow_tail + overshoot) / tables.number(1 - arrivals._mean)


@rule.register
def _chain_state(count: ChainState, tables: Tables, order: int, length: int) -> Array:
    size = len(count.boundary)
    if size == 1:
        idle = 1 - count.arrivals._mean
        exact = [idle / (idle + count.boundary[0]._mean)]
    else:
        exact = count.boundary_probabilities
    probs, length = [tables.number(prob) for prob in exact], max(length, size + 1)

    def inflow(order: int) -> Array:
        flows = [tables.of(law, order, length - 1) * p for p, law in zip(probs, count.boundary, strict=True)]
        return sum(flows[1:], flows[0])[size - 1 :]

    low, entering = tables.arithmetic.array(probs), inflow(1)
    if not order:
        return np.concatenate((low, free_levels(count.arrivals, tables, entering, None)))
    later = inflow(2)
    above = (entering[0] + later[0]) / tables.number(1 - count.arrivals._mean)
    return np.concatenate((suffix_sums(low, above), free_levels(count.arrivals, tables, entering, later)))
