"""The roots of E[exp(-s U)] = 1 on one side of the imaginary axis, as real factors."""

import random
from collections.abc import Callable, Iterator
from functools import cache

import sympy
from flint import acb, arb, fmpq, fmpq_poly

from symqueue.algebra.named_number import NamedNumber
from symqueue.errors import AccuracyError, UnsupportedError
from symqueue.laws.law import Law
from symqueue.laws.parameters import Conditions
from symqueue.numerics.precision import flint_precision
from symqueue.queues.walks.complex_values import Function, compiled, in_floats, is_elementary
from symqueue.queues.walks.step import Rational, S

Side = Callable[[acb], bool]
Roots = Callable[[int], list[acb]]

_BITS = 128
_SWEEPS = 400


def factors_on(polynomial: sympy.Expr, side: Side, conditions: Conditions, letter: str) -> sympy.Expr:
    """The product of 1 - S/root over the roots of `polynomial` that lie on `side`.

    No root may cross from one side to the other while the `conditions` hold.
    """
    product, numbered = sympy.S.One, 0
    for factor, power in sympy.factor_list(sympy.numer(sympy.together(polynomial)), S)[1]:
        degree = sympy.degree(factor, S)
        found = {_taken(factor.xreplace(point), side) for point in _samples(factor, conditions)}
        taken = found.pop() if len(found) == 1 else None
        if taken is not None and len(taken) in (0, degree):
            part = factor / factor.xreplace({S: sympy.S.Zero}) if taken else sympy.S.One
        elif taken is not None and degree == 2:
            _, b, c = (sympy.factor(term) for term in sympy.Poly(factor, S).monic().all_coeffs())
            part = 1 - S / ((-b + (2 * taken[0] - 1) * sympy.sqrt(sympy.factor(b**2 - 4 * c))) / 2)
        elif factor.free_symbols == {S}:
            roots = cache(lambda bits, f=factor: [root for root in _all_roots(f, bits) if side(root)])
            part = real_factors(roots, letter, str(factor), numbered)
            numbered += int(degree)
        else:
            raise UnsupportedError(
                "the roots for these laws have no closed form; give the parameters numbers"
            )
        product *= part**power
    return product


def _samples(expr: sympy.Expr, conditions: Conditions) -> Iterator[dict[sympy.Symbol, sympy.Expr]]:
    if expr.free_symbols <= {S}:
        yield {}
        return
    symbols = sorted(expr.free_symbols.union(*(c.free_symbols for c in conditions)) - {S}, key=str)
    choose, found = random.Random(0), 0
    for _ in range(2_000):
        point = {x: sympy.Rational(choose.randint(1, 99), choose.choice((7, 101, 1009))) for x in symbols}
        if all(c.func(*(side.xreplace(point) for side in c.args)) is sympy.true for c in conditions):
            yield point
            if (found := found + 1) == 6:
                return


def _taken(factor: sympy.Expr, side: Side) -> tuple[int, ...]:
    """Which roots lie on `side`, counted from the left."""
    roots = _all_roots(factor, _BITS)
    taken = tuple(index for index, root in enumerate(roots) if side(root))
    return taken if len(roots) == 2 else tuple(range(len(taken)))


def _all_roots(factor: sympy.Expr, bits: int) -> list[acb]:
    terms = sympy.Poly(factor, S).all_coeffs()[::-1]
    if not all(term.is_Rational for term in terms):
        raise UnsupportedError("these roots need parameters that are rational numbers; give them as decimals")
    with flint_precision(bits + 20):
        found = fmpq_poly([fmpq(term.p, term.q) for term in terms]).complex_roots()
    return _in_order([root for root, _ in found])


def _in_order(roots: list[acb]) -> list[acb]:
    return sorted(roots, key=lambda root: (float(root.real), float(root.imag)))


def real_factors(roots: Roots, letter: str, owner: str, numbered: int = 0) -> sympy.Expr:
    """The product of 1 - S/root, with conjugates paired and each root named by `letter`."""
    product, first = sympy.S.One, roots(_BITS)

    def named(root: acb, number: int, part: str, sign: int) -> sympy.Expr:
        def enclose(bits: int) -> arb:
            nearest = min(roots(max(_BITS, -(-bits // 64) * 64)), key=lambda other: abs(other - root).mid())
            return sign * (nearest.imag if part == "im" else nearest.real)

        name, tex = f"{letter}_{number}", rf"\{letter}_{{{number}}}"
        if part:
            name, tex = f"{part}({name})", rf"\operatorname{{{part.capitalize()}}}({tex})"
        return NamedNumber(name, tex, owner, enclose)

    upper = sorted((root for root in first if not root.imag < 0), key=lambda root: abs(float(root.real)))
    for number, root in enumerate(upper, numbered + 1):
        sign = -1 if root.real < 0 else 1
        if root.imag.contains(0):
            product *= 1 - sign * S / named(root, number, "", sign)
        else:
            x, y = named(root, number, "re", sign), named(root, number, "im", 1)
            product *= ((S - sign * x) ** 2 + y**2) / (x**2 + y**2)
    return product


def roots_against(form: Rational, other: Law, *, has_zero: bool) -> Roots:
    """The roots of form(-x) other(x) = 1 with a positive real part.

    By Rouché's theorem they are as many as the poles of `form`, less one if `has_zero`. So finding
    that many different ones finds them all. They are followed from the poles as the product grows to 1.
    """
    below, above = form.bottom.xreplace({S: -S}), form.top.xreplace({S: -S}) * other._closed_form(S)
    known: dict[int, list[acb]] = {}

    def rough(parts: list[Function], bits: int) -> list[Function]:
        """Where the transform is slow to evaluate, floats serve until the roots are nearly found."""
        if is_elementary(above, S):
            return parts
        transform, top = in_floats(other), compiled(form.top.xreplace({S: -S}), S, bits)

        def value(x: acb) -> acb:
            return top(x) * transform(x)

        def slope(x: acb) -> acb:
            return (value(x + x.real * 1e-6) - value(x - x.real * 1e-6)) / (x.real * 2e-6)

        return [parts[0], parts[1], value, slope]

    def solve(bits: int) -> list[acb]:
        for working in (bits + 64, 2 * bits + 400, 4 * bits + 3000):
            with flint_precision(working):
                parts = [compiled(e, S, working) for e in (below, below.diff(S), above, above.diff(S))]
                start = known[max(known)] if known else _followed(form, rough(parts, working), has_zero)
                roots = _polished(start, parts, arb(1), bits + 8, deflate=True)
                if roots is not None and all(root.real > 0 for root in roots):
                    radius = arb(0, (1, -bits - 4))
                    known[bits] = roots
                    return _in_order([root + acb(radius, radius) * abs(root) for root in roots])
        raise AccuracyError(f"could not separate the roots of the Wiener-Hopf equation for {other}")

    return cache(solve)


def _followed(form: Rational, parts: list[Function], has_zero: bool) -> list[acb]:
    poles = sympy.Poly(form.bottom.xreplace({S: -S}), S).sqf_list()[1]
    roots = [
        acb(complex(pole)) * (1 + acb((2 * k + 0.3) / order).exp_pi_i() * 0.3 * _cosine(pole))
        for factor, order in poles
        for pole in factor.nroots(maxsteps=500)
        for k in range(order)
    ]
    for weight in (0.3, 0.7, 0.95):
        roots = _polished(roots, parts, arb(weight), 12, deflate=False, patient=True) or roots
    roots = sorted(roots, key=lambda root: float(abs(root)))[has_zero:]
    return _polished(roots, parts, arb(1), 36, deflate=True, patient=True) or roots


def _cosine(pole: sympy.Expr) -> float:
    return complex(pole).real / abs(complex(pole))


def _polished(
    start: list[acb], parts: list[Function], weight: arb, bits: int, *, deflate: bool, patient: bool = False
) -> list[acb] | None:
    """Aberth's iteration: Newton's, with each root repelled by the others and kept right of the axis."""
    roots = [root.mid() for root in start]
    for _ in range(30 if patient else _SWEEPS):
        settled = True
        for index, x in enumerate(roots):
            below, below_slope, above, above_slope = (part(x) for part in parts)
            value = (below - weight * above).mid()
            if value == 0:
                continue
            others = [1 / (x - other) for k, other in enumerate(roots) if k != index]
            move = (1 / ((below_slope - weight * above_slope) / value - sum(others) - int(deflate) / x)).mid()
            if not move.is_finite():
                return None
            spacing = 1 / max([abs(1 / x).mid(), *(abs(each).mid() for each in others)])
            settled = settled and abs(move) < spacing * arb((1, -bits))
            if move.real > x.real * 0.9:
                move *= x.real * 0.9 / move.real
            roots[index] = (x - move).mid()
        if settled:
            return roots
    return roots if patient else None
