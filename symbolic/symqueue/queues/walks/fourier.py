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
from symqueue.laws.standin import resolved
from symqueue.numerics.half_line import HalfLine
from symqueue.numerics.precision import flint_precision
from symqueue.queues.walks.complex_values import compiled
from symqueue.queues.walks.step import S, Step

DEFAULT_DIGITS = 12
MAX_DIGITS = 40
_BUDGET = 150_000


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
    if n is None and step.lattice:
        return _on_lattice(step, digits, advice)
    bits = 4 * digits + 140
    with flint_precision(bits):
        ring = BallRing(bits)
        size = abs(ring.element(step.up._moment(1))) + abs(ring.element(step.down._moment(1)))
        if step.variance.is_finite:
            size = ring.element(step.variance + step.drift**2).sqrt()
        integrand, offset = _integrand(step, n, ring)
        guess = size / 10
        for _ in range(4):
            tolerance = guess / 10**digits
            try:
                value = (
                    HalfLine(integrand, 1 / size, tolerance, digits, _BUDGET).integral() / arb.pi() + offset
                )
            except AccuracyError:
                break
            if value.rad() < abs(value).lower() / 10**digits:
                return value
            guess = (abs(value).lower() if value > 0 else tolerance).mid() / 2
    raise AccuracyError(advice)


def _integrand(step: Step, n: int | None, ring: BallRing) -> tuple[Callable[[arb], arb], arb]:
    transform = compiled(resolved(step.transform(S)), S, ring.bits)
    drift = ring.element(step.drift)
    if n is not None:
        powers = acb_poly([0, *(fmpq(1, k) for k in range(1, n + 1))])
        harmonic = powers(1).real
        return lambda t: (harmonic - powers(transform(acb(0, t)).mid()).real) / t**2, n * drift / 2

    # The whole series, less that of a walk with the same drift whose steps are minus an exponential.
    def whole(t: arb) -> arb:
        return (abs(1 - transform(acb(0, t))) * (1 + 1 / (drift * t) ** 2).sqrt()).log() / t**2

    return whole, (drift**2 - ring.element(step.variance)) / (4 * drift)


def _on_lattice(step: Step, digits: int, advice: str) -> arb:
    """The terms of -log(1 - E[z**U]) are the sums of P(S_k = j)/k. A circle outside 1 keeps clear of its zeros."""
    import numpy as np

    from symqueue.queues.walks.adjustment import adjustment_coefficient

    assert step.lattice is not None
    span, atoms = step.lattice
    tilt = float(adjustment_coefficient(step) * span) / 2
    values = np.array(list(atoms))
    weights = np.array([float(prob) for prob in atoms.values()]) * np.exp(tilt * values)
    size, previous = 1 << max(8, int(4 * np.ptp(values)).bit_length(), int(30 / tilt).bit_length()), None
    while size <= 1 << 23:
        table = np.zeros(size)
        table[values % size] = weights
        visits = np.fft.irfft(-np.log1p(-np.fft.rfft(table)))[: size // 2]
        mean = float(np.arange(size // 2) * np.exp(-tilt * np.arange(size // 2)) @ visits)
        if previous is not None and (error := abs(mean - previous) + 4e-15 * abs(mean)) < mean / 10**digits:
            return arb(mean, error) * fmpq(span.p, span.q)
        size, previous = 2 * size, mean
    raise AccuracyError(advice)
