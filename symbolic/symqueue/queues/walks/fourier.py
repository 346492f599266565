"""The mean of the maximum for any step, from Spitzer's series summed under a Fourier integral.

With f the characteristic function of a step, E|S_k| is 2/pi times the integral of
(1 - Re f(t)**k)/t**2, and the positive part of S_k is half of |S_k| + S_k.
"""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import Any

import sympy
from flint import acb, acb_poly, arb, fmpq

from symqueue.algebra.balls import BallRing, as_float
from symqueue.algebra.named_number import NamedNumber
from symqueue.algebra.series import Element, Ring
from symqueue.errors import AccuracyError, UnsupportedError
from symqueue.laws.empirical import Empirical
from symqueue.laws.law import Law
from symqueue.laws.phase_type import PhaseType
from symqueue.laws.sums import Negated
from symqueue.numerics.half_line import HalfLine
from symqueue.numerics.precision import flint_precision
from symqueue.queues.walks.complex_values import on_the_axis
from symqueue.queues.walks.step import Step

DEFAULT_DIGITS = 12
MAX_DIGITS = 40
_BUDGET = 100_000
_BLOCK = 32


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
    # Each evaluation of a sample's transform runs over the sample.
    sizes = [len(law._values) for law in (step.up, step.down) if isinstance(law, Empirical)]
    budget = min([_BUDGET, *(max(3_000, 30_000_000 // size) for size in sizes)])
    means = abs(step.up._moment(1)) + abs(step.down._moment(1))
    size = sympy.sqrt(step.variance + step.drift**2) if step.variance.is_finite else means
    # The sum may be far smaller than a step, and then needs more digits of the integral.
    places, features = digits + 1, _features(step, n, float(size))
    while places <= MAX_DIGITS + 1:
        with flint_precision(bits := 6 * places + 90):
            ring = BallRing(bits)
            tolerance = (ring.element(size) / 10**places).mid()
            integrand, offset = _integrand(step, n, ring, tolerance, ring.element(size))
            try:
                integral = HalfLine(integrand, 1 / ring.element(size), tolerance, places, budget).integral(
                    *features
                )
            except AccuracyError:
                break
            value = integral / arb.pi() + offset
            if value.rad() < abs(value).lower() / 10**digits:
                return value
            places += math.ceil(digits + math.log10(value.rad() / value.lower())) if value > 0 else digits
    raise AccuracyError(advice)


def _features(step: Step, n: int | None, size: float) -> tuple[float, float]:
    """The lowest and the highest frequency at which the integrand changes its nature."""
    leaves = [leaf for law in (step.up, step.down) for leaf in _leaves(law)]
    drift = abs(float(step.drift))
    lows, lengths = [1 / (n * size) if n else drift / size**2], [size]
    for leaf in leaves:
        own = [float(end) for end in (leaf._lower_end, leaf._upper_end) if end.is_finite]
        lows += [1 / abs(end) for end in own if end]
        if leaf._decay_rate.is_finite:
            lows.append(float(leaf._decay_rate) or 2**-16 / size)
        if isinstance(leaf, PhaseType):
            lengths += [-1 / float(row[i]) for i, row in enumerate(leaf.generator)]
        elif (spread := leaf.var()).is_finite:
            lengths.append(math.sqrt(spread))
    # Where a jump of one law nearly meets a jump of the other, the integrand oscillates slowly.
    lengths += [abs(x - y) for x, y in product(_jumps(step.up), _jumps(step.down))]
    return min(lows), 1 / min(length for length in lengths if length > 0)


def _jumps(law: Law) -> set[float]:
    """The atoms and the ends. Those of a sample are too light to matter."""
    leaves = [leaf for leaf in _leaves(law) if not isinstance(leaf, Empirical)]
    places = [x for leaf in leaves for x in (leaf._lower_end, leaf._upper_end, *getattr(leaf, "values", ()))]
    return {float(place) for place in places if place.is_finite}


def _leaves(law: Law) -> list[Law]:
    parts = [law.law] if isinstance(law, Negated) else getattr(law, "laws", ())
    return [leaf for part in parts for leaf in _leaves(part)] or [law]


def _integrand(
    step: Step, n: int | None, ring: BallRing, tolerance: arb, size: arb
) -> tuple[Callable[[list[arb]], list[arb]], arb]:
    """The function whose integral, over pi, gives the sum, and the constant to add."""
    drift = ring.element(step.drift)

    def allowed(t: arb) -> arb:
        return tolerance * t / 500 * (arb(1) / n if n else min(arb(1), abs(drift * t).mid()))

    up, down = (on_the_axis(law, ring.bits, allowed) for law in (step.up, step.down))
    terms, offset = _whole(drift, ring.element(step.variance), size) if n is None else _partial(drift, n)

    def integrand(points: list[arb]) -> list[arb]:
        values = zip(points, up(points), down(points), strict=True)
        return [terms(t, b * a.conjugate()) / t**2 for t, b, a in values]

    return integrand, offset


def _partial(drift: arb, n: int) -> tuple[Callable[[arb, acb], arb], arb]:
    """The sum of (1 - Re f**k)/k. Horner's rule goes by blocks, since long runs inflate complex balls."""
    weights = [fmpq(0), *(fmpq(1, k) for k in range(1, n + 1))]
    blocks = [acb_poly(weights[start : start + _BLOCK]) for start in range(0, n + 1, _BLOCK)][::-1]
    harmonic = sum((block(1).real for block in blocks), arb(0))

    def terms(t: arb, f: acb) -> arb:
        total, stride = acb(0), f.mid() ** _BLOCK
        for block in blocks:
            total = (total * stride + block(f.mid())).mid()
        return harmonic - total.real + arb(0, 1) * (f.rad() + harmonic.rad()) * n

    return terms, n * drift / 2


def _whole(drift: arb, variance: arb, size: arb) -> tuple[Callable[[arb, acb], arb], arb]:
    """The series sums to log|1 - f|. Two terms with known integrals take away its singularity at 0."""
    ratio = (size / -drift).log()

    def terms(t: arb, f: acb) -> arb:
        square = (size * t) ** 2
        return abs(1 - f).log() - (-(-square).expm1()).log() / 2 + ratio * (-square).exp()

    known = size * (arb(0.5).zeta() / 2 + ratio) / arb.pi().sqrt()
    return terms, known - (variance + drift**2) / (4 * drift)
