"""The mean of the maximum for any step, from Spitzer's series summed under a Fourier integral.

With f the characteristic function of a step, E|S_k| is 2/pi times the integral of
(1 - Re f(t)**k)/t**2, and the positive part of S_k is half of |S_k| + S_k.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import sympy
from flint import acb, acb_poly, arb, fmpq

from symqueue.algebra.balls import BallRing
from symqueue.algebra.named_number import NamedNumber, as_float
from symqueue.algebra.series import Element, Ring
from symqueue.errors import AccuracyError, UnsupportedError
from symqueue.laws.empirical import Empirical
from symqueue.numerics.half_line import HalfLine
from symqueue.numerics.precision import flint_precision
from symqueue.queues.walks.complex_values import on_the_axis
from symqueue.queues.walks.step import Step

DEFAULT_DIGITS = 12
MAX_DIGITS = 40
_BUDGET = 100_000


class SpitzerSum(NamedNumber):
    """The sum of E[S_k^+]/k over k up to `n`, or over all k if `n` is None."""

    step: Step
    n: int | None

    def __new__(cls, step: Step, n: int | None) -> "SpitzerSum":
        if step.symbols:
            raise UnsupportedError(
                f"for a step of {step} Spitzer's sum has no closed form; give the laws in numbers"
            )
        last = r"\infty" if n is None else n
        tex = rf"\sum_{{k=1}}^{{{last}}} \frac{{E[S_k^+]}}{{k}}"
        name = f"Sum(E[max(S[k], 0)]/k, (k, 1, {'oo' if n is None else n}))"
        number: Any = super().__new__(cls, name, tex, repr(step), lambda bits: number.ball(bits * 0.3))
        number.step, number.n = step, n
        return number

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.step, self.n

    @cached_property
    def _found(self) -> dict[int, arb]:
        return {}

    def ball(self, digits: float) -> arb:
        """The sum, with its estimated error as the radius."""
        wanted = math.ceil(digits)
        if not any(known >= wanted for known in self._found):
            self._found[wanted] = _estimate(self.step, self.n, wanted)
        return self._found[max(self._found)]

    def _element(self, ring: Ring) -> Element:
        # A ball ring starts about 74 bits above what it must deliver.
        return self.ball((ring.bits - 74) * 0.3 - 2) if isinstance(ring, BallRing) else super()._element(ring)

    def _eval_evalf(self, prec: int) -> sympy.Float:
        """For float() the accuracy is that of any moment, 12 digits."""
        return as_float(self.ball(DEFAULT_DIGITS + 1 if prec <= 80 else prec * 0.302), prec)


def _estimate(step: Step, n: int | None, digits: int) -> arb:
    advice = f"Spitzer's sum for a step of {step} did not reach {digits} digits; ask for fewer with digits="
    if digits > MAX_DIGITS:
        raise AccuracyError(f"{advice}, at most {MAX_DIGITS}")
    if n is None:
        from symqueue.queues.walks.lattice_series import discrete_series, is_discrete

        if is_discrete(step.up) and is_discrete(step.down):
            with flint_precision(80):
                if (found := discrete_series(step, digits)) is None:
                    raise AccuracyError(advice)
            return found
    bits = 6 * digits + 90
    with flint_precision(bits):
        ring = BallRing(bits)
        size = abs(ring.element(step.up._moment(1))) + abs(ring.element(step.down._moment(1)))
        if step.variance.is_finite:
            size = ring.element(step.variance + step.drift**2).sqrt()
        integrand, offset = _integrand(step, n, ring)
        guess = size / 10
        # Each evaluation of a sample's transform runs over the sample.
        sizes = [len(law._values) for law in (step.up, step.down) if isinstance(law, Empirical)]
        budget = min([_BUDGET, *(max(3_000, 30_000_000 // size) for size in sizes)])
        for _ in range(4):
            tolerance = guess / 10**digits
            try:
                value = (
                    HalfLine(integrand, 1 / size, tolerance, digits, budget).integral() / arb.pi() + offset
                )
            except AccuracyError:
                break
            if value.rad() < abs(value).lower() / 10**digits:
                return value
            guess = (abs(value).lower() if value > 0 else tolerance).mid() / 2
    raise AccuracyError(advice)


def _integrand(step: Step, n: int | None, ring: BallRing) -> tuple[Callable[[list[arb]], list[arb]], arb]:
    up, down = (on_the_axis(law, ring.bits) for law in (step.up, step.down))
    drift = ring.element(step.drift)
    powers = acb_poly([0, *(fmpq(1, k) for k in range(1, (n or 0) + 1))])
    harmonic = powers(1).real

    def partial(t: arb, f: acb) -> arb:
        # Within the unit disc the polynomial's slope is at most n, which balls would overstate.
        return harmonic - powers(f.mid()).real + arb(0, 1) * f.rad() * (n or 0)

    def whole(t: arb, f: acb) -> arb:
        # The series, less that of a walk with the same drift whose steps are minus an exponential.
        return (abs(1 - f) * (1 + 1 / (drift * t) ** 2).sqrt()).log()

    def integrand(points: list[arb]) -> list[arb]:
        values = zip(points, up(points), down(points), strict=True)
        return [(whole if n is None else partial)(t, b * a.conjugate()) / t**2 for t, b, a in values]

    return integrand, (drift**2 - ring.element(step.variance)) / (4 * drift) if n is None else n * drift / 2
