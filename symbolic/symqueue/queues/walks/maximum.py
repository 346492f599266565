"""The maximum of the first n steps of a walk, by Spitzer's identity.

With c_k(s) the transform of the positive part of S_k, the identity gives the transform of the
maximum as f_n = (c_1 f_(n-1) + ... + c_n f_0)/n, and its mean as the sum of E[S_k^+]/k.
"""

from collections.abc import Iterator
from functools import cached_property
from math import comb, factorial

import sympy

from symqueue.algebra.ring import exactly, tidy
from symqueue.algebra.series import Ring, Series
from symqueue.algebra.taylor import taylor
from symqueue.algebra.textbook import textbook_form
from symqueue.errors import LimitError, UnsupportedError
from symqueue.laws.discrete import Discrete
from symqueue.laws.quantity import InfiniteMoment, Quantity
from symqueue.laws.standin import resolved
from symqueue.queues.walks.step import MAX_ATOMS, Rational, S, Step

MAX_STEPS = 10_000
MAX_TRANSFORM_STEPS = 30


def has_exact_maximum(step: Step) -> bool:
    forms = (step.rational_up, step.rational_down)
    return step.is_normal or any(f and f.rates is not None for f in forms) or step.atoms is not None


class Maximum(Quantity):
    """max(0, S_1, ..., S_n), for a step that `has_exact_maximum`."""

    def __init__(self, step: Step, n: int) -> None:
        self.step, self.n, self._symbols = step, n, step.symbols
        self._decay_rate = step.up._decay_rate
        self._upper_end = n * (step.up._upper_end - step.down._lower_end)

    def _series(self, ring: Ring, length: int) -> Series:
        if self.n == 0 or length == 1:
            return [ring.one] + [ring.zero] * (length - 1)
        if self.step.up._moment(length - 1).is_infinite:
            raise InfiniteMoment(f"moment {length - 1} of {self.step.up} is infinite")
        parts = list(self._positive_parts(ring, length))
        if length == 2:
            return [ring.one, sum((part[1] / k for k, part in enumerate(parts, 1)), ring.zero)]
        # The coefficient of s**j in each of f_0, f_1, ..., from the same coefficients of the c_k.
        columns = [[ring.one] * (self.n + 1)]
        for j in range(1, length):
            pushes = [
                ring.product([ring.zero, *(part[i] for part in parts)], columns[j - i], self.n + 1)
                for i in range(1, j + 1)
            ]
            column, earlier = [ring.zero], ring.zero
            for m in range(1, self.n + 1):
                column.append((earlier + sum((push[m] for push in pushes), ring.zero)) / m)
                earlier += column[-1]
            columns.append(column)
        return [column[-1] for column in columns]

    def _positive_parts(self, ring: Ring, length: int) -> Iterator[Series]:
        """The Taylor series of c_1, ..., c_n."""
        step = self.step
        if step.is_normal:
            return _normal_parts(ring, step, self.n, length)
        if (form := step.rational_up) and form.rates is not None:
            return _rational_parts(ring, step, form, self.n, length)
        if (form := step.rational_down) and form.rates is not None:
            return _complementary_parts(ring, step, form, self.n, length)
        return _discrete_parts(ring, step, self.n, length)

    @cached_property
    def _as_discrete(self) -> Quantity | None:
        """The law itself, by Lindley's recursion."""
        if self.step.atoms is None:
            return None
        atoms = self.step.atoms

        def law(ring: Ring) -> dict[sympy.Expr, sympy.Expr]:
            table = {sympy.S.Zero: ring.one}
            for _ in range(self.n):
                moved, table = _moved(table, {v: ring.element(p) for v, p in atoms.items()}, ring), {}
                for value, prob in moved.items():
                    floor = _positive_part(value)
                    table[floor] = table.get(floor, ring.zero) + prob
            return {value: textbook_form(ring, prob) for value, prob in table.items()}  # type: ignore[arg-type]

        found = exactly(law)
        return Discrete(list(found), list(found.values()))

    def _structure(self) -> Quantity:
        return self._as_discrete or self

    @cached_property
    def _atom_at_zero(self) -> sympy.Expr | None:
        """The chance that the walk never rises above 0, from the chances that each sum does not."""
        step, up, down = self.step, self.step.rational_up, self.step.rational_down
        rising = bool(up and up.rates is not None)
        form = up if rising else down
        if form is None or not (rising or sympy.degree(form.top, S) < form.degree):
            return None

        def chance(ring: Ring) -> sympy.Expr:
            below, never = [], [ring.one]
            for k, poles in enumerate(
                _principal_parts(ring, step if rising else step.mirrored(), form, self.n), 1
            ):
                terms = (
                    w * ring.element(1 / rate) ** i for rate, ws in poles.items() for i, w in enumerate(ws, 1)
                )
                mass = sum(terms, ring.zero)
                below.append(1 - mass if rising else mass)
                never.append(ring.dot(below, never[::-1]) / k)
            return textbook_form(ring, never[-1])  # type: ignore[arg-type]

        return exactly(chance)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        if self._as_discrete:
            return self._as_discrete._formula(s)
        return self._transform.xreplace({S: s})

    @cached_property
    def _transform(self) -> sympy.Expr:
        step, up, down = self.step, self.step.rational_up, self.step.rational_down
        rising = bool(up and up.rates is not None)
        form = up if rising else down
        if step.is_normal or form is None:
            raise UnsupportedError("the maximum of normal steps has moments, but no transform in closed form")
        if self.n > MAX_TRANSFORM_STEPS:
            raise LimitError(f"this transform is limited to {MAX_TRANSFORM_STEPS} steps; moments go further")
        whole = sympy.Dummy("whole")

        def build(ring: Ring) -> sympy.Expr:
            s, transforms = ring.element(S), [ring.one]
            parts = []
            for k, poles in enumerate(
                _principal_parts(ring, step if rising else step.mirrored(), form, self.n), 1
            ):
                gain = ring.zero
                for rate, weights in poles.items():
                    there, here = (
                        ring.inverse(ring.element(rate) + (s if rising else -s)),
                        ring.element(1 / rate),
                    )
                    gain += sum((w * (there**i - here**i) for i, w in enumerate(weights, 1)), ring.zero)
                parts.append(1 + gain if rising else ring.element(whole) ** k - gain)
                transforms.append(ring.dot(parts, transforms[::-1]) / k)
            return textbook_form(ring, transforms[-1])  # type: ignore[arg-type]

        formula = exactly(build)
        return (
            formula
            if rising
            else formula.xreplace({whole: step.up._at(S) * tidy(resolved(step.down._at(-S)))})
        )

    def _converges_at(self, x: sympy.Expr) -> bool:
        return self.n == 0 or self.step.up._finite_at(x)


def _positive_part(value: sympy.Expr) -> sympy.Expr:
    return value if value.is_nonnegative else sympy.S.Zero if value.is_nonpositive else sympy.Max(value, 0)


def _moved(table: dict, steps: dict, ring: Ring) -> dict:
    if len(table) * len(steps) > 10 * MAX_ATOMS:
        raise LimitError("the sums of these steps take too many values; round the values to a coarser grid")
    moved: dict = {}
    for value, prob in table.items():
        for step, chance in steps.items():
            moved[value + step] = moved.get(value + step, ring.zero) + prob * chance
    return moved


def _discrete_parts(ring: Ring, step: Step, n: int, length: int) -> Iterator[Series]:
    span, atoms = step.lattice or (sympy.S.One, step.atoms or {})
    steps, table = {value: ring.element(prob) for value, prob in atoms.items()}, {0: ring.one}
    for _ in range(n):
        table = _moved(table, steps, ring)
        if step.lattice:
            above = {value: prob for value, prob in table.items() if value > 0}
            values, probs = list(above), list(above.values())
        else:
            values, probs = [ring.element(_positive_part(value)) for value in table], list(table.values())
        moments = (ring.dot([value**j for value in values], probs) for j in range(1, length))
        yield [ring.one, *(m * ring.element((-span) ** j / factorial(j)) for j, m in enumerate(moments, 1))]


def _normal_parts(ring: Ring, step: Step, n: int, length: int) -> Iterator[Series]:
    for k in range(1, n + 1):
        mean, variance = k * step.drift, k * step.variance
        ratio = mean / sympy.sqrt(2 * variance)
        above = ring.element(sympy.erfc(-ratio, evaluate=ratio.is_zero) / 2)
        density = ring.element(sympy.sqrt(variance / (2 * sympy.pi)) * sympy.exp(-(ratio**2)))
        # Integration by parts gives each moment of the positive part from the two before it.
        moments = [above, ring.element(mean) * above + density]
        for j in range(2, length):
            moments.append(ring.element(mean) * moments[-1] + ring.element(variance) * moments[-2] * (j - 1))
        yield [ring.one, *(moments[j] / ((-1) ** j * factorial(j)) for j in range(1, length))]


def _principal_parts(ring: Ring, step: Step, form: Rational, n: int) -> Iterator[dict[sympy.Expr, Series]]:
    """For each k, the weights of 1/(rate + s)**i in the transform of S_k. They describe it above 0."""
    rates, bases, powers = form.rates or {}, {}, {}
    for rate, order in rates.items():
        others = sympy.Mul(*((other / (other + S)) ** r for other, r in rates.items() if other != rate))
        regular = form.top * rate**order * others * step.down._at(-S)
        bases[rate], powers[rate] = taylor(ring, regular, S, -rate, order * n), [ring.one]
    for k in range(1, n + 1):
        for rate, order in rates.items():
            powers[rate] = ring.product(powers[rate], bases[rate], order * n)
        yield {rate: powers[rate][order * k - 1 :: -1] for rate, order in rates.items()}


def _rational_parts(ring: Ring, step: Step, form: Rational, n: int, length: int) -> Iterator[Series]:
    scales = {}
    for rate, order in (form.rates or {}).items():
        mean = ring.element(1 / rate)
        scales[rate] = [
            [mean ** (i + j) * ((-1) ** j * comb(i + j - 1, j)) for i in range(1, order * n + 1)]
            for j in range(1, length)
        ]
    for poles in _principal_parts(ring, step, form, n):
        sums = [[ring.dot(weights, row) for row in scales[rate]] for rate, weights in poles.items()]
        yield [ring.one, *(sum((each[j] for each in sums), ring.zero) for j in range(length - 1))]


def _complementary_parts(ring: Ring, step: Step, form: Rational, n: int, length: int) -> Iterator[Series]:
    """The whole of S_k less its negative part, which is the positive part of the mirrored walk."""
    one, power = taylor(ring, step.transform(S), S, 0, length), [ring.one]
    for below in _rational_parts(ring, step.mirrored(), form, n, length):
        power = ring.product(power, one, length)
        yield [ring.one, *(power[j] - below[j] * (-1) ** j for j in range(1, length))]
