"""Counts that come from stepping a skip-free walk: its state at a given step, and its time to reach 0."""

import numpy as np
from flint import arb

from symqueue.laws.branching import Progeny
from symqueue.laws.compose import Composite, RandomSum
from symqueue.laws.count_numbers.tables import Tables, rewrite, rule
from symqueue.laws.counts import Fixed
from symqueue.laws.quantity import Quantity
from symqueue.numerics.lattice_walk import Spread, added, cut, walk
from symqueue.numerics.sequences import Array, suffix_sums

# Rounding a jump's law costs a far tail about 40 sqrt(steps) roundings. Long walks round a sum of jumps.
_LONG_WALK = 20_000
_COPIES_IN_BALLS = 128


class Descendants(Composite):
    """A number of `founders` and all their descendants, when each has `offspring` children."""

    def __init__(self, founders: Quantity, offspring: Quantity) -> None:
        super().__init__(founders, offspring, is_count=True)
        self.founders, self.offspring = founders, offspring


@rewrite.register
def _progeny(count: Progeny) -> Quantity:
    return Descendants(Fixed(1), count.offspring)


@rewrite.register
def _sum_of_progenies(count: RandomSum) -> Quantity:
    return Descendants(count.count, count.term.offspring) if isinstance(count.term, Progeny) else count


@rule.register
def _descendants(count: Descendants, tables: Tables, order: int, length: int) -> Array:
    """Take the individuals one at a time: the total is the step at which none is left waiting."""
    key = count, length
    if key not in tables.memo:
        start = _spread(count.founders, tables, length + 1)
        jumps = _Jumps(count.offspring, tables, length + 1)
        tables.memo[key] = walk(tables.walking, start, jumps, length, 1, absorbed=True)
    alive, ended = tables.memo[key]
    return _widened(tables, suffix_sums(ended, alive.mass) if order else ended, alive.lost)


def state_after(jump: Quantity, tables: Tables, steps: int, initial: int, order: int, length: int) -> Array:
    """A table of the chain X' = max(X - 1, 0) + `jump`, `steps` steps after `initial`."""
    arithmetic, least = tables.walking, max(0, initial - steps)
    below = arithmetic.filled(min(least, length)) + order
    if length <= least:
        return below
    size = length - least
    law, _ = _reflected(jump, tables, steps, initial - least, size)
    probs = arithmetic.padded(np.concatenate((arithmetic.filled(min(law.start, size)), law.probs)), size)
    return np.concatenate(
        (below, _widened(tables, suffix_sums(probs, law.beyond) if order else probs, law.lost))
    )


def emptiness(jump: Quantity, tables: Tables, steps: int, initial: int) -> Array:
    """The chance that the same chain is at 0, before each of its steps."""
    law, visits = _reflected(jump, tables, steps, initial, 1)
    return _widened(tables, visits, law.lost)


def _reflected(jump: Quantity, tables: Tables, steps: int, initial: int, length: int) -> tuple[Spread, Array]:
    key, arithmetic = (jump, steps, initial, length), tables.walking
    if key not in tables.memo:
        start = Spread(initial, arithmetic.filled(1) + 1, arithmetic.zero, arithmetic.zero)
        start, jumps = (
            cut(arithmetic, start, length + steps),
            _Jumps(jump, tables, length + steps, steps > _LONG_WALK),
        )
        tables.memo[key] = walk(arithmetic, start, jumps, steps, length, absorbed=False)
    return tables.memo[key]


def _spread(count: Quantity, tables: Tables, reach: int) -> Spread:
    arithmetic = tables.walking
    whole = Spread(0, tables.of(count, 0, reach), tables.of(count, 1, reach)[-1], arithmetic.zero)
    return cut(arithmetic, whole, reach)


class _Jumps:
    """The sums of 1, 2, 4, ... copies of `jump`."""

    def __init__(self, jump: Quantity, tables: Tables, reach: int, is_long: bool = False) -> None:
        self.arithmetic, self.reach = tables.walking, reach
        self.sums = {1: _spread(jump, tables, reach)}
        if is_long and tables is not tables.balls:
            exact = _Jumps(jump, tables.balls, reach)
            for copies in (1 << k for k in range(_COPIES_IN_BALLS.bit_length())):
                found = exact(copies)
                rounded = Spread(found.start, found.probs.astype(float), float(found.beyond), 0.0)
                self.sums[copies] = cut(self.arithmetic, rounded, reach)

    def __call__(self, copies: int) -> Spread:
        if copies not in self.sums:
            half = self(copies // 2)
            self.sums[copies] = cut(self.arithmetic, added(self.arithmetic, half, half), self.reach).unit()
        return self.sums[copies]


def _widened(tables: Tables, terms: Array, lost: float | arb) -> Array:
    if isinstance(lost, arb):
        return terms + arb(0, lost.abs_upper())
    tables.lost += lost
    return terms
