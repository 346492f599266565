"""The Laplace transform of a law from its moments of complex order, by the Mellin-Barnes integral.

With M(p) = E[X**p], E[exp(-s X)] is the integral of Gamma(z) M(-z) s**-z/(2 pi i) up a line Re z > 0.
Moving the line left past the poles of Gamma takes out terms of the Taylor series. The line is put
where the integrand is small, so that the integral needs few digits however many the sum has. The
trapezoid rule errs by a known share of each nearby residue, and taking that off allows a long step.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from symqueue.errors import AccuracyError
from symqueue.numerics.ball_arrays import Floats, log_size
from symqueue.numerics.precision import flint_precision

_MOST_TERMS = 200_000
_LINES = np.unique(np.concatenate([np.arange(12), np.rint(12 * 1.12 ** np.arange(50))])) + 0.5
# Points whose log |s| lie within this of each other share a plan.
_GROUP = 1.5


class _Plan(NamedTuple):
    # An index into the lines.
    line: int
    # How far below the integrand the error must lie; 0 if all of the integral may be left out.
    depth: int
    step: float
    # The Taylor terms whose poles are corrected for.
    corrected: range


class Mellin:
    """`moment(p)` is E[X**p] for -`lowest` < Re p < `highest`."""

    def __init__(self, moment: Callable[[acb], acb], lowest: float, highest: float) -> None:
        self._moment = moment
        poles = np.array([-highest, *range(1 - math.ceil(min(highest, 4000)), 1), lowest])
        near_edges = [(-highest + 1 - math.ceil(highest)) / 2] if highest < 1e3 else []
        near_edges += [max(lowest / 2, lowest - 0.5)] if math.isfinite(lowest) else []
        lines = np.unique([*-_LINES, *_LINES, *near_edges])
        lines = lines[(lines > -highest) & (lines < lowest)]
        gaps = abs(lines[:, None] - poles).min(axis=1)
        kept = gaps >= min(0.02, gaps.max())
        self._lines, self._gaps = lines[kept], np.minimum(gaps[kept], 1)
        self._known: dict[Any, Any] = {}

    def _once(self, key: Any, compute: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def _integrand(self, z: acb) -> acb:
        return z.gamma() * self._moment(-z)

    def _sizes(self, angle: float) -> Any:
        """The logarithm of the greatest size of the integrand on each line, for |s| = 1."""

        def peak(line: float) -> float:
            top, height = log_size(self._integrand(acb(line))), 0.5
            while (size := log_size(self._integrand(acb(line, height))) + angle * height) > top - 2:
                top, height = max(top, size), 2 * height
            return top + 0.5

        with flint_precision(64):
            return self._once(angle, lambda: np.array([peak(line) for line in self._lines.tolist()]))

    def remainders(self, s: Any, angle: float) -> list[Any]:
        """For k = 0, 1, 2, the transform less k Taylor terms, over (-s)**k. Needs |arg s| <= `angle`."""
        logs = s.log()
        rough = logs.rough()
        groups = np.where(abs(rough.imag) <= angle + 1e-9, np.floor(rough.real / _GROUP), np.nan)
        found = [s.constant(math.nan)] * 3
        plans: dict[_Plan, list[float]] = {}
        for group in np.unique(groups[np.isfinite(groups)]).tolist():
            wanted = _GROUP * (group + 0.5), s.depth(), angle, s.precise
            plans.setdefault(self._once(wanted, lambda w=wanted: self._plan(*w)), []).append(group)  # type: ignore[misc]
        for plan, members in plans.items():
            chosen = np.isin(groups, members)
            parts = self._on_line(s[chosen], logs[chosen], plan, angle)
            found = [whole.replaced(chosen, part) for whole, part in zip(found, parts, strict=True)]
        return found

    def _plan(self, log_s: float, depth: float, angle: float, precise: bool) -> _Plan:
        lines = self._lines
        sizes = self._sizes(angle) - lines * log_s - np.log(self._gaps)
        scale = sizes[lines > -3].min()
        sizes += np.maximum(abs(lines) - 3, 0) * _GROUP / 2  # At the worse end of the group.
        # Taylor terms that rise before they fall would cancel.
        rising = np.maximum.accumulate(np.where(lines < -3, sizes, -np.inf)[::-1])[::-1]
        allowed = np.maximum(rising, sizes) <= sizes[lines > -3].min() + (8 if precise else 1)
        negligible = np.flatnonzero(allowed & (sizes < scale - depth - 3) & (lines < 0))
        if len(negligible):
            return _Plan(int(negligible[-1]), 0, 0, range(0))
        if not precise:
            index = int(np.argmin(np.where(allowed, sizes, np.inf)))
            return _Plan(index, 40, _rounded(2 * math.pi * self._gaps[index] / 44), range(0))
        depths = 20 * np.ceil(np.maximum(sizes - scale + depth, 1) / 20)
        # The step that each line allows, if the rule's error is bounded on each other line.
        apart = lines - lines[:, None]
        rises = sizes - (sizes - depths)[:, None] + abs(apart) * _GROUP / 2 + 3
        steps = 2 * math.pi * apart / np.maximum(rises, abs(apart) * 2 * math.pi)
        plain = 2 * math.pi * self._gaps / (depths + 4)
        longest = np.minimum(np.maximum(steps.max(axis=1), plain), np.maximum(-steps.min(axis=1), plain))
        index = int(np.argmin(np.where(allowed, depths / longest, np.inf)))
        right = min(lines[steps[index] >= longest[index]], default=lines[index])
        left = max(lines[-steps[index] >= longest[index]], default=lines[index])
        corrected = range(max(0, math.ceil(-right)), math.ceil(-left))
        return _Plan(index, int(depths[index]), _rounded(longest[index]), corrected)

    def _on_line(self, s: Any, logs: Any, plan: _Plan, angle: float) -> list[Any]:
        line = float(self._lines[plan.line])
        if plan.depth:
            with flint_precision(math.ceil(1.45 * plan.depth) + 64):
                integral = self._trapezoid(logs, plan, angle)
        else:
            integral = s.constant(0).widened(self._sizes(angle)[plan.line] + 3)
        taken, poles = max(0, math.ceil(-line)), plan.corrected
        terms = self._taylor(type(s), max(taken, 2, poles.stop))
        if poles:
            shares = [
                (2 * arb.pi() * abs(line + n) / plan.step).expm1() * (1 if n < taken else -1) for n in poles
            ]
            missed = (-s).polynomial(terms[poles.start : poles.stop] / type(s).of(shares))
            integral = integral + missed * (logs * (line + poles.start)).exp() * (-1) ** poles.start
        found = []
        series = (-s).polynomial(terms[2:taken]) if taken > 2 else s.constant(0)
        for k in (2, 1, 0):
            if k < min(taken, 2):
                series = terms.item(k) - s * series
            rest = series + integral * (logs * -(line + k)).exp() * (-1) ** k
            for n in range(taken, k):
                rest = rest - (-1 / s) ** (k - n) * terms.item(n)
            found.append(rest)
        return found[::-1]

    def _taylor(self, arithmetic: Any, count: int) -> Any:
        terms = self._once(("taylor", arithmetic.depth()), list)
        terms += [self._moment(acb(n)) / arb.fac_ui(n) for n in range(len(terms), count)]
        return arithmetic.of(terms[:count])

    def _trapezoid(self, logs: Any, plan: _Plan, angle: float) -> Any:
        """The sum without its factor s**-line, as two polynomials in a power of s."""
        key = type(logs), plan.line, plan.depth, plan.step, angle
        upward, downward = self._once(key, lambda: self._table(*key))
        below = logs.rough().imag < 0
        logs = logs.replaced(below, _conjugate(logs[below]))
        turn = logs * complex(0, -plan.step)
        total = (turn - arb(angle) * plan.step).exp().polynomial(upward) + (-turn).exp().polynomial(downward)
        return total.replaced(below, _conjugate(total[below])).widened(
            self._sizes(angle)[plan.line] - plan.depth + 1
        )

    def _table(self, arithmetic: Any, index: int, depth: int, step: float, angle: float) -> tuple[Any, Any]:
        line, least = float(self._lines[index]), self._sizes(angle)[index] - depth - 4 + math.log(step)
        upward: list[acb] = []
        downward: list[acb] = []
        while len(upward) < 8 or log_size(upward[-1]) > min(least, log_size(upward[-2])):
            if (count := len(upward)) > _MOST_TERMS:
                raise AccuracyError("the transform of the law converges too slowly; ask for fewer digits")
            value = self._integrand(acb(line, count * step)) * step / (2 * arb.pi())
            upward.append(value * (arb(angle) * count * step).exp())
            if count == len(downward) and (count < 8 or log_size(value) > least):
                downward.append(value.conjugate() if count else acb(0))
        return arithmetic.of(upward), arithmetic.of(downward)


def _rounded(step: float) -> float:
    """Down to three bits, so that plans share tables and multiples are exact."""
    mantissa, exponent = math.frexp(step)
    return math.ldexp(math.floor(mantissa * 8) / 8, exponent)


def _conjugate(z: Any) -> Any:
    return z.each(acb.conjugate) if z.precise else Floats(z.values.conj(), z.errors)
