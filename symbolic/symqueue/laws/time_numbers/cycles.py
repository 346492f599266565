"""Busy periods and delay cycles: a transform at the root alpha of s = alpha - rate + rate S*(alpha)."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from flint import arb

from symqueue.laws.time_numbers.atoms import point
from symqueue.laws.time_numbers.combined import summed
from symqueue.laws.time_numbers.compound import repeated
from symqueue.laws.time_numbers.node import Node, Stretches, added, covering, number
from symqueue.numerics.ball_arrays import Floats, Precise, ball
from symqueue.numerics.kink_terms import KinkTerms
from symqueue.numerics.kinks import Budget, Expansion, Frame, total
from symqueue.numerics.precision import flint_precision

_MOST_STEPS = 200


class Workflow:
    """Work that arrives at `rate` in pieces of `service`, and is done at unit speed."""

    def __init__(self, rate: sympy.Expr, service: Node) -> None:
        self.rate, self.service = rate, service
        self._spare = 1 - rate * service.mean
        self.load = math.inf if self._spare.is_infinite else float(1 - number(self._spare))
        self.is_overloaded = self.load == math.inf or bool(number(self._spare) < 0)

    def exponent(self, alpha: Any) -> Any:
        rate = number(self.rate)
        if 0.9 < self.load < 1.1:
            return alpha * (alpha * self.service.remainder(alpha, 2) * rate + number(self._spare))
        return alpha * (1 - self.service.tail(alpha) * rate)

    @cached_property
    def turning(self) -> tuple[float, float]:
        """The real alpha where the exponent is least, and minus that least value."""
        service = self.service
        top = (
            float(self.rate)
            if self.is_overloaded
            else -min(service.decay * (1 - 2.0**-48), 1e4 / service.scale)
        )
        if top == 0 or self._spare == 0:
            return 0.0, 0.0
        grid = top * 2.0 ** np.arange(-80, 1)
        for _ in range(5):
            values = self.exponent(Floats.of(grid))
            heights = np.nan_to_num(values.values.real + values.errors, nan=np.inf)
            best = int(np.argmin(heights))
            found = float(grid[best]), max(0.0, float(-heights[best]))
            grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 33)
        return found

    def root(self, s: Any) -> Any:
        """The one root to the right of the turning point, where the exponent is a contraction away from s."""
        return s.remembered(self, lambda: self._solve(s)[0])

    def _solve(self, s: Any) -> tuple[Any, Any]:
        alpha, slope = (s + number(self.rate)).middle(), s.constant(1)
        if s.precise:
            with flint_precision(80):
                rough, rough_slope = self._solve(Floats.of(s.rough()))
            good = rough.errors < 1e-3 * abs(rough.values)
            alpha = alpha.replaced(good, Precise.of(rough.values[good]))
            slope = slope.replaced(good, Precise.of(rough_slope.values[good]))
        found, active = s.constant(math.nan), np.arange(len(s))
        slopes, miss = slope, self.exponent(alpha) - s
        for _ in range(_MOST_STEPS):
            sizes, errors = miss.log_sizes(), miss.log_errors()
            done = sizes <= errors + 1
            spread = np.logaddexp(sizes, errors) - slope.log_sizes() + 0.7
            found = found.replaced(active[done], alpha[done].widened(spread[done]))
            slopes = slopes.replaced(active[done], slope[done])
            going = sizes > errors + 1
            if not going.any():
                break
            active, alpha, slope, miss = active[going], alpha[going], slope[going], miss[going]
            moved = (alpha - miss / slope).middle()
            astray = ~(moved.rough().real > self.turning[0])
            moved = moved.replaced(astray, (alpha[astray] - miss[astray]).middle())
            after = self.exponent(moved) - s[active]
            change = after - miss
            clear = change.log_sizes() > change.log_errors() + 4
            slope = slope.replaced(clear, (change[clear] / (moved[clear] - alpha[clear])).middle())
            alpha, miss = moved, after
        return found, slopes


class Cycle(Node):
    """The time to clear `delay` + `initial` of work and all that arrives meanwhile, less `delay`."""

    def __init__(self, flow: Workflow, initial: Node, delay: Fraction = Fraction(0)) -> None:
        self.flow, self.initial, self.delay, self._fixed = flow, initial, delay, point(delay)
        self.parts = (initial, flow.service, self._fixed)
        self.is_atomic = initial.is_atomic and flow.service.is_atomic
        self.is_defective = flow.is_overloaded or initial.is_defective
        self.scale = initial.scale + float(delay)

    @cached_property
    def decay(self) -> float:  # type: ignore[override]
        turning, rate = self.flow.turning
        if -self.initial.decay <= turning:
            return rate
        if self.initial.decay == 0:
            return 0.0
        edge = self.flow.exponent(Floats.of(np.array([-self.initial.decay])))
        return max(0.0, float(-edge.values[0].real - edge.errors[0]))

    def _remainder(self, s: Any, k: int) -> Any:
        alpha = self.flow.root(s)
        found = self.initial.remainder(alpha, k)
        if not self.delay:
            return found * alpha / s if k else found
        slope = s.remembered((self.flow, 1), lambda: self.flow.service.tail(alpha) * number(self.flow.rate))
        extra = s.remembered((self.flow, 2), lambda: slope * alpha)
        found = found * self._fixed.transform(extra)
        return (found + self._fixed.tail(extra) * slope) * alpha / s if k else found

    def _busy_rate(self) -> arb:
        """The rate of arrivals that bring any work."""
        return number(self.flow.rate) * (1 - self.flow.service.atom())

    def atom(self) -> arb:
        return self.initial.atom() * (-self._busy_rate() * ball(self.delay)).exp()

    def lowered(self) -> tuple[Fraction, Node]:
        low, initial = self.initial.lowered()
        return low, Cycle(self.flow, initial, self.delay + low) if low else self

    def expansion(self, frame: Frame) -> Expansion:
        return self._damped(frame).about(-self._busy_rate())

    def closed(self, method: str, t: Fraction) -> arb | None:
        """The density at a kink, where it may be exactly 0, if few polynomial pieces come before it."""
        service = self.flow.service
        if method != "pdf" or not (service.is_polynomial and self.initial.is_polynomial and self.unit):
            return None
        if t % self.unit or t > (2000 * service.scale if service.is_atomic else 8 * service.lowered()[0]):
            return None
        frame = Frame(self.unit, t, 10**6, True, budget=Budget(20_000, 100_000))
        terms = self._damped(frame)
        return KinkTerms(terms, self._busy_rate()).value(t) if frame.budget.reached == math.inf else None

    def _damped(self, frame: Frame) -> Expansion:
        """In powers of 1/(s + rate), by Kendall's identity.

        Work x ends at t with x/t times the chance that t - x arrives by t.
        """
        wide, rate = frame.extended(self.delay), self._busy_rate()
        start = summed([self._fixed, self.initial]).expansion(wide)
        piece = self.flow.service.expansion(wide).without_atom().scaled(number(self.flow.rate) / rate)

        def poisson(n: int) -> Any:
            factor = n * rate.log() - arb(n + 1).lgamma()

            def weight(k: int, delays: Any) -> Any:
                if wide.precise:
                    return wide.exp(delays * -rate + factor) * delays**k
                return np.exp(float(factor) - float(rate) * delays + (k * np.log(delays) if k else 0))

            return weight

        terms, power = [start.times_power(0, poisson(0))], start.times_power(1, lambda k, d: d**k)
        expected = float(rate * ball(wide.horizon)) + 1e-300
        for n in range(1, 4000):
            power = power * piece
            unlikely = not wide.precise and n > 8 + 2 * expected and n * math.log(n / expected) - n > 40
            if unlikely or not (power.rows or power.pairs):
                break
            terms.append(power.times_power(n - 1, poisson(n)))
        else:
            wide.budget.reached = min(wide.budget.reached, float(wide.order))
        return total(wide, terms).within(frame, back=self.delay)

    def support(self, horizon: Fraction) -> tuple[Stretches, Stretches]:
        (first, smooth), (later, density) = (
            self.initial.support(horizon),
            repeated(self.flow.service, horizon),
        )
        return added(first, later, horizon), covering(
            added(smooth, later, horizon) + added(first, density, horizon), horizon
        )

    def ringing(self) -> Iterable[float]:
        return self.flow.service.peaks
