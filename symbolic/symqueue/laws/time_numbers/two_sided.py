"""Laws with no least value: normal laws, differences, and mixtures of them."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise, product

import sympy
from flint import arb, ctx

from symqueue.errors import LimitError
from symqueue.laws.compose import Choice, Total
from symqueue.laws.normal import Normal
from symqueue.laws.quantity import Quantity
from symqueue.laws.sums import Negated
from symqueue.laws.time_numbers.atoms import Atoms, point
from symqueue.laws.time_numbers.combined import Mix, Sum, UniformTime, summed
from symqueue.laws.time_numbers.distribution import Distribution, OneSided
from symqueue.laws.time_numbers.formula import FormulaTime
from symqueue.laws.time_numbers.node import Node, common_unit, number, rational
from symqueue.laws.time_numbers.structure import Compiler, innermost, node_of
from symqueue.numerics.ball_arrays import ball, log_size
from symqueue.numerics.precision import flint_precision
from symqueue.numerics.tanh_sinh import positive_integral

_MOST_COMPONENTS = 20_000
_OPPOSITE = {"pdf": "pdf", "cdf": "sf", "sf": "cdf"}
# Independent terms, each with its sign.
Terms = list[tuple[int, Quantity]]


def distribution_of(quantity: Quantity) -> Distribution:
    compile = Compiler()
    if getattr(quantity, "_lower_end", 0) != -sympy.oo:
        return OneSided(compile(quantity))
    parts = [pair for prob, terms in _cases(quantity, 1) for pair in _components(prob, terms, compile)]
    return parts[0][1] if len(parts) == 1 else Mixed(parts)


def bilateral(quantity: Quantity, compile: Compiler) -> Node:
    """A node that serves only to evaluate the transform of a law with no least value."""
    if getattr(quantity, "_lower_end", 0) != -sympy.oo:
        return compile(quantity)
    return FormulaTime(quantity, lambda part: bilateral(part, compile))


@node_of.register
def _(law: Negated, compile: Compiler) -> Node:
    return _mirrored(compile(law.law)) if law._lower_end.is_finite else FormulaTime(law, compile)


def _mirrored(node: Node) -> Node:
    """Minus a bounded law."""
    if isinstance(node, Atoms):
        return node.mirrored()
    if isinstance(node, UniformTime):
        return summed([point(-node.high), node])
    if isinstance(node, Mix):
        return Mix(node.probs, map(_mirrored, node.parts))
    assert isinstance(node, Sum)
    return summed(map(_mirrored, node.parts))


def _cases(quantity: Quantity, sign: int) -> list[tuple[Fraction, Terms]]:
    """The law as a mixture of sums, whose terms are normal or have a least value."""
    if isinstance(quantity, Negated):
        return _cases(quantity.law, -sign)
    inner = innermost(quantity)
    if isinstance(inner, Choice):
        pairs = zip(inner.probs, inner.parts, strict=True)
        return [(rational(prob) * p, terms) for prob, part in pairs for p, terms in _cases(part, sign)]
    if not isinstance(inner, Total):
        return [(Fraction(1), [(sign, inner)])]
    choices = [_cases(part, sign) for part in inner.parts]
    _require_few(math.prod(map(len, choices)))
    return [
        (math.prod(p for p, _ in chosen), [term for _, terms in chosen for term in terms])  # type: ignore[misc]
        for chosen in product(*choices)
    ]


def _components(prob: Fraction, terms: Terms, compile: Compiler) -> list[tuple[Fraction, Distribution]]:
    normals = [(sign, law) for sign, law in terms if isinstance(law, Normal)]
    nodes = [(sign, compile(law)) for sign, law in terms if not isinstance(law, Normal)]
    up, down = ([node for sign, node in nodes if sign == side and node.high == math.inf] for side in (1, -1))
    bounded = [node if sign > 0 else _mirrored(node) for sign, node in nodes if node.high < math.inf]
    if not normals and not down:
        return [(prob, OneSided(summed(up + bounded)))]
    if not normals and not up:
        return [(prob, Reflected(OneSided(summed(down + [_mirrored(node) for node in bounded]))))]
    shifts = [node for node in bounded if isinstance(node, Atoms)]
    up += [node for node in bounded if not isinstance(node, Atoms)]
    laws: list[Distribution] = [OneSided(summed(up))] if up else []
    laws += [Reflected(OneSided(summed(down)))] if down else []
    if normals:
        centre = sum(sign * rational(law._centre) for sign, law in normals)
        laws.append(Gaussian(Fraction(centre), sympy.Add(*(law._spread**2 for _, law in normals))))
    law = laws[0]
    for other in laws[1:]:
        law = Convolution(law, other)
    _require_few(math.prod(len(node.values) for node in shifts))
    atoms = product(*(zip(node.values, node.probs, strict=True) for node in shifts))
    return [(prob * math.prod(p for _, p in each), Shifted(law, sum(x for x, _ in each))) for each in atoms]


def _require_few(count: int) -> None:
    if count > _MOST_COMPONENTS:
        raise LimitError(
            f"a law that is unbounded on both sides may mix at most {_MOST_COMPONENTS:,} values or "
            f"components, and this has {count:,}; round the values"
        )


class Gaussian(Distribution):
    low, high = -math.inf, math.inf

    def __init__(self, centre: Fraction, variance: sympy.Expr) -> None:
        self.centre, self.variance, self.scale = centre, variance, float(number(variance).sqrt())

    def corners(self) -> list[Fraction]:
        return [self.centre]

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        with flint_precision(math.ceil(96 - 1.5 * relative)):
            width = (2 * number(self.variance)).sqrt()
            score = ball(t - self.centre) / width
            if method == "pdf":
                return (-score * score).exp() / (width * arb.pi().sqrt())
            return (score if method == "sf" else -score).erfc() / 2


class Shifted(Distribution):
    def __init__(self, law: Distribution, shift: Fraction | int) -> None:
        self.law, self.shift, self.scale = law, shift, law.scale
        self.low, self.high = law.low + shift, law.high + shift

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        return self.law.value(method, t - self.shift, relative, floor)


class Reflected(Distribution):
    def __init__(self, law: OneSided) -> None:
        self.law, self.low, self.high, self.scale = law, -law.high, -law.low, law.scale
        self.unit = None if law.unit is None else common_unit([law.unit, abs(law.low)])

    def corners(self) -> list[Fraction]:
        return [-x for x in self.law.corners()]

    def atoms(self) -> Iterable[tuple[Fraction, arb]]:
        return [(-x, mass) for x, mass in self.law.atoms()]

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        if t >= self.high:
            return (
                arb(int(method == "cdf"))
                if method != "pdf" or t > self.high
                else self._at(method, -t, relative, floor)
            )
        # An atom at t belongs to the other side.
        return self._at(method, -t - (self.high - t) / 4**ctx.prec * bool(self.law.unit), relative, floor)

    def _at(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        return self.law.value(_OPPOSITE[method], t, relative, floor)


class Mixed(Distribution):
    def __init__(self, parts: Sequence[tuple[Fraction, Distribution]]) -> None:
        self.parts, self.scale = parts, max(law.scale for _, law in parts)
        self.low, self.high = min(law.low for _, law in parts), max(law.high for _, law in parts)
        ends = [abs(end) for _, law in parts for end in (law.low, law.high) if math.isfinite(end)]
        self.unit = common_unit([*ends, *(law.unit or 0 for _, law in parts)])

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        return sum(ball(prob) * law.value(method, t, relative, floor) for prob, law in self.parts)


class Convolution(Distribution):
    """The sum of two laws, by an integral of one against the density of the other."""

    low, high = -math.inf, math.inf

    def __init__(self, first: Distribution, second: Distribution) -> None:
        self.first, self.second, self.scale = first, second, max(first.scale, second.scale)

    def corners(self) -> list[Fraction]:
        return [x + y for x in self.first.corners() for y in self.second.corners()]

    def value(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        first, second, inner = self.first, self.second, relative - 1.5
        found = sum((mass * first.value(method, t - y, inner, floor) for y, mass in second.atoms()), arb(0))
        if method == "pdf":
            found += sum(mass * second.value(method, t - x, inner, floor) for x, mass in first.atoms())
            # Densities like x**(a - 1) and x**(b - 1) that meet have a finite integral only if a + b > 1.
            meet = (
                isinstance(first, OneSided) and isinstance(second, Reflected) and t == first.low + second.high
            )
            if meet and first.leading_order() + second.law.leading_order() <= 1:  # type: ignore[attr-defined]
                return arb("inf")
        return found + self._integral(method, t, relative, floor)

    def _integral(self, method: str, t: Fraction, relative: float, floor: float) -> arb:
        first, second, inner = self.first, self.second, relative - 1.5

        def integrand(y: Fraction, negligible: float) -> arb:
            # A density can be as large as one over the distance from its end.
            room = min(first.scale, t - y - first.low, first.high - t + y)
            bound = 0.0 if method != "pdf" else 40 - log_size(ball(room))
            density = second.value("pdf", y, inner, negligible - bound)
            size = log_size(density.abs_upper())
            if size + bound < negligible:
                return arb(0, 1) * arb(max(size + bound, -1e300)).exp()
            return density * first.value(method, t - y, inner, negligible - size)

        low, high = second.low, second.high
        if method != "sf":
            high = min(high, t - first.low)
        if method != "cdf":
            low = max(low, t - first.high)
        if low >= high:
            return arb(0)
        inside = {y for y in (*second.corners(), *(t - x for x in first.corners())) if low < y < high}
        pieces = list(pairwise([low, *sorted(inside), high]))
        return positive_integral(integrand, pieces, min(first.scale, second.scale), relative, floor)
