"""Phase-type laws: the time until a Markov chain leaves its transient phases."""

import sys
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import sympy

from symqueue.algebra import series
from symqueue.algebra.series import Ring, Series
from symqueue.errors import ParameterError
from symqueue.laws.law import Law
from symqueue.laws.parameters import (
    Conditions,
    Parameter,
    listed,
    probabilities,
    real,
    require,
    simple_fraction,
)


class PhaseType(Law):
    """Starts in a phase drawn from `initial`, and moves at the rates of `generator` until it leaves.

    What `initial` lacks of 1 is an atom at 0. What a row of `generator` lacks of 0 is the rate of leaving.
    """

    def __init__(self, initial: Iterable[Parameter], generator: Iterable[Iterable[Parameter]]) -> None:
        self.initial, conditions = _initial_vector(initial)
        rows = [_row(row, i, len(self.initial)) for i, row in enumerate(_rows(generator, len(self.initial)))]
        self.generator = tuple(row for row, _ in rows)
        self._atom = 1 - sympy.Add(*self.initial)
        self._exit_rates = tuple(sympy.expand(-sympy.Add(*row)) for row in self.generator)
        super().__init__((self.initial, self.generator), sum((found for _, found in rows), conditions))
        leaving = _reached([rate != 0 for rate in self._exit_rates], list(zip(*self.generator, strict=True)))
        if trapped := [i + 1 for i in range(len(self.initial)) if i not in leaving]:
            raise ParameterError(
                f"the generator never ends from phase {trapped[0]}; give the rates among the transient "
                "phases alone, so that some row within its reach sums to less than 0"
            )
        self._visited = sorted(_reached([prob != 0 for prob in self.initial], self.generator))
        self._upper_end = sympy.oo if self._visited else sympy.S.Zero

    @cached_property
    def _fraction(self) -> tuple[sympy.Poly, sympy.Poly]:
        """The numerator and denominator of the transform, less its atom, in lowest terms.

        By the determinant lemma, a (sI - T)**-1 t = 1 - det(sI - T - t a)/det(sI - T).
        """
        s, kept = sympy.Dummy("s"), self._visited
        moves = sympy.Matrix(self.generator).extract(kept, kept)
        restarts = (sympy.Matrix(self._exit_rates) * sympy.Matrix([self.initial])).extract(kept, kept)
        below, renewed = (sympy.Poly(m.charpoly().all_coeffs(), s) for m in (moves, moves + restarts))
        return (below - renewed).cancel(below, include=True)

    @cached_property
    def _decay_rate(self) -> sympy.Expr:
        below = self._fraction[1]
        if below.degree() == 0:
            return sympy.oo
        if below.domain.is_ZZ or below.domain.is_QQ:
            return -below.real_roots()[-1]
        roots = sympy.roots(below, cubics=False, quartics=False, multiple=True)
        if len(roots) < below.degree():
            return sympy.Function("decay_rate", positive=True)(*sorted(self._symbols, key=str))
        return sympy.Min(*(-sympy.re(root) for root in roots))

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        above, below = self._fraction
        return self._atom + sympy.factor(above.as_expr() / below.as_expr()).xreplace({below.gen: s})

    def _series(self, ring: Ring, length: int) -> Series:
        above, below = ([ring.element(c) for c in p.all_coeffs()[::-1]] for p in self._fraction)
        terms = ring.product(above, series.reciprocal(ring, ring.monic(below), length), length)
        return [ring.one, *(ring.lowest_terms(term * ring.inverse(below[0])) for term in terms[1:])]

    def _moment(self, n: int) -> sympy.Expr:
        return self.moment(n)


def _initial_vector(initial: Any) -> tuple[tuple[sympy.Expr, ...], Conditions]:
    given = listed(list(initial) if isinstance(initial, sympy.MatrixBase) else initial, "initial")
    probs = tuple(real(value, "an initial probability") for value in given)
    total = sympy.cancel(sympy.Add(*probs))
    if total.is_Rational and abs(total - 1) <= _rounding(given):
        return probabilities(given, len(given), "phases")
    conditions: Conditions = ()
    for prob in probs:
        conditions += require(prob, 0, f"a probability cannot be negative, as {prob} is", strict=False)
    complaint = f"the initial probabilities must sum to at most 1, and these sum to {total}"
    return probs, conditions + require(sympy.S.One, total, complaint, strict=False)


def _rows(generator: Any, size: int) -> list[Any]:
    rows = listed(generator.tolist() if hasattr(generator, "tolist") else generator, "generator")
    if len(rows) != size:
        raise ParameterError(f"the generator needs a row for each of the {size} phases, and has {len(rows)}")
    return rows


def _row(row: Any, index: int, size: int) -> tuple[tuple[sympy.Expr, ...], Conditions]:
    name = f"row {index + 1} of the generator"
    given = listed(row, name)
    if len(given) != size:
        raise ParameterError(f"{name} needs a rate for each of the {size} phases, and has {len(given)}")
    rates = [real(value, "a rate") for value in given]
    total = sympy.expand(sympy.Add(*rates))
    # Floats such as 1/3 can miss a sum of 0 by rounding alone.
    if all(rate.is_Rational for rate in rates) and 0 < abs(total) <= -rates[index] * _rounding(given):
        rates, total = list(map(simple_fraction, rates)), sympy.S.Zero
        rates[index] -= sum(rates)
    conditions = require(
        -rates[index], 0, f"the diagonal entry in {name} must be negative, not {rates[index]}"
    )
    for rate in rates[:index] + rates[index + 1 :]:
        conditions += require(rate, 0, f"{name} has the negative rate {rate} off the diagonal", strict=False)
    complaint = f"{name} must sum to 0 or less, and sums to {total}"
    return tuple(rates), conditions + require(-total, 0, complaint, strict=False)


def _rounding(given: list[Any]) -> float:
    rounded = any(isinstance(value, float | sympy.Float) for value in given)
    return len(given) * sys.float_info.epsilon if rounded else 0


def _reached(starts: list[bool], rates: Any) -> set[int]:
    """The phases that nonzero `rates` lead to from those marked in `starts`."""
    found = [i for i, start in enumerate(starts) if start]
    for i in found:
        found += [j for j, rate in enumerate(rates[i]) if rate != 0 and j not in found]
    return set(found)
