"""Exact arithmetic on SymPy expressions, done in a FLINT polynomial ring.

Every symbol, function value and irreducible denominator is a generator, so that
``lam/(1 - lam*m1)`` is a monomial. Plain rationals stay FLINT rationals.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, mul
from typing import Any, TypeVar

import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from symqueue.algebra.series import Element, schoolbook_product
from symqueue.errors import LimitError

MAX_TERMS = 50_000
# Machine words of coefficients that one exact result may add up: about ten seconds of work.
MAX_WORDS = 300_000_000

T = TypeVar("T")


class Whole(sympy.UnevaluatedExpr):
    """Marks an expression that is to be one generator, so that results show it unexpanded."""


class _OutOfGenerators(Exception):
    pass


def exactly(compute: Callable[["ExactRing"], T]) -> T:
    """Run `compute` in a ring with enough generators. FLINT fixes their number in advance."""
    capacity = 8
    while True:
        ring = ExactRing(capacity)
        try:
            return compute(ring)
        except _OutOfGenerators as signal:
            if signal.args[0] is not ring:
                raise
            capacity *= 3


def tidy(expr: sympy.Expr, positive: Sequence[sympy.Expr] = (), *, together: bool = False) -> sympy.Expr:
    """`expr` cancelled and factored, with the factors of each of `positive` the right way round."""
    from symqueue.algebra.textbook import textbook_form

    def rearrange(ring: ExactRing) -> sympy.Expr:
        ring.keeps_marks = True
        return textbook_form(ring, ring.element(expr), positive, together=together)

    return exactly(rearrange)


class ExactRing:
    one = fmpq(1)
    zero = fmpq(0)
    # When a formula is only rearranged, its marked parts and stand-ins must come out as they went in.
    keeps_marks = False

    def __init__(self, capacity: int) -> None:
        self.context = fmpq_mpoly_ctx.get(("x", capacity), "lex")
        # What each generator stands for; None for a denominator.
        self.atoms: list[Any] = []
        # For a generator that stands for 1/p: the irreducible polynomial p.
        self.denominators: dict[int, Element] = {}
        # For a generator that is a root of a rational number: the polynomial that it annuls.
        self._radicals: dict[int, Element] = {}
        self._words = 0
        self.memo: dict[object, Any] = {}
        self._known: dict[sympy.Expr, Element] = {}

    def element(self, expr: sympy.Expr) -> Element:
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr not in self._known:
            self._known[expr] = self._convert(expr)
        return self._known[expr]

    def _convert(self, expr: sympy.Expr) -> Element:
        if isinstance(expr, Whole):
            content, rest = expr.args[0].as_content_primitive()
            return self.element(content) * self._atom(Whole(rest) if self.keeps_marks else rest)
        if hasattr(expr, "_element") and not self.keeps_marks:
            return expr._element(self)
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.element, expr.args))
        if expr.is_Pow and expr.exp.is_Rational:
            power = expr.exp
            base = (
                self.element(expr.base)
                if power.q == 1
                else self._atom(expr.base ** sympy.Rational(1, power.q))
            )
            return base**power.p if power.p > 0 else self.inverse(base) ** -power.p
        return self._atom(expr)

    def _atom(self, expr: sympy.Expr) -> Element:
        return self.context.gen(self.atoms.index(expr) if expr in self.atoms else self._add_generator(expr))

    def _add_generator(self, atom: sympy.Expr | None) -> int:
        if len(self.atoms) == self.context.nvars():
            raise _OutOfGenerators(self)
        index = len(self.atoms)
        self.atoms.append(atom)
        if (
            atom is not None
            and atom.is_Pow
            and atom.base.is_Rational
            and atom.exp.is_Rational
            and atom.exp.p == 1
        ):
            self._radicals[index] = self.context.gen(index) ** atom.exp.q - self.element(atom.base)
        return index

    def reduced(self, value: Element) -> Element:
        """`value` with whole powers of radicals multiplied out."""
        for relation in self._radicals.values():
            value = value if isinstance(value, fmpq) else _plain(value % relation)
        return value

    def fraction(self, value: Element) -> tuple[Element, dict[int, int]]:
        """A numerator free of denominators, and the power of each denominator, in lowest terms."""
        if isinstance(value, fmpq):
            return self.context.constant(value), {}
        degrees = value.degrees()
        powers = {index: int(degrees[index]) for index in self.denominators if degrees[index] > 0}
        for index in powers:
            generator, below = self.context.gen(index), self.denominators[index]
            cleared = self.context.constant(0)
            for _ in range(powers[index] + 1):
                value, lowest = divmod(value, generator)
                cleared = cleared * below + lowest
            value = cleared
        for index in powers:
            while powers[index]:
                quotient, remainder = divmod(value, self.denominators[index])
                if not remainder.is_zero():
                    break
                value, powers[index] = quotient, powers[index] - 1
        return value, {index: power for index, power in powers.items() if power}

    def lowest_terms(self, value: Element) -> Element:
        numerator, powers = self.fraction(self.reduced(value))
        for index, power in powers.items():
            numerator *= self.context.gen(index) ** power
        return _plain(numerator)

    def inverse(self, value: Element) -> Element:
        if isinstance(value, fmpq):
            return 1 / value
        numerator, powers = self.fraction(value)
        constant, factors = numerator.factor()
        result = 1 / constant
        for index, power in powers.items():
            result *= self.denominators[index] ** power
        for factor, power in factors:
            radical = next((r for i, r in self._radicals.items() if factor == self.context.gen(i)), None)
            if radical is not None:
                cofactor, constant = divmod(radical, factor)
                result *= (cofactor / -_plain(constant)) ** power
                continue
            index = next((i for i, known in self.denominators.items() if known == factor), -1)
            if index < 0:
                index = self._add_generator(None)
                self.denominators[index] = factor
            result *= self.context.gen(index) ** power
        return self.reduced(_plain(result))

    def monic(self, series: list[Element]) -> list[Element]:
        """`series` divided by its first coefficient."""
        reciprocal = self.inverse(series[0])
        if isinstance(reciprocal, fmpq):
            return [self.one, *(value * reciprocal for value in series[1:])]
        return [self.one, *(self.lowest_terms(value * reciprocal) for value in series[1:])]

    def is_zero(self, value: Element) -> bool:
        """Zero as a rational function of the generators, or through relations between them."""
        if isinstance(value, fmpq):
            return bool(value == 0)
        numerator = self.fraction(value)[0]
        if len(numerator) < 2:
            return bool(numerator.is_zero())
        used = [atom for atom, degree in zip(self.atoms, numerator.degrees(), strict=False) if degree]
        if all(atom is not None and atom.is_Symbol for atom in used):
            return False
        return _vanishes(self.polynomial(numerator))

    def polynomial(self, value: Element) -> sympy.Expr:
        """A polynomial that is free of denominators, as a SymPy sum."""
        return sympy.Add(
            *(
                sympy.Mul(
                    rational(coefficient), *(self.atoms[i] ** int(e) for i, e in enumerate(powers) if e)
                )
                for powers, coefficient in value.terms()
            )
        )

    def product(self, left: list[Element], right: list[Element], length: int) -> list[Element]:
        if length > 8 and self.all_rational(left) and self.all_rational(right):
            terms = fmpq_poly(left[:length]).mul_low(fmpq_poly(right[:length]), length).coeffs()
            return terms + [self.zero] * (length - len(terms))
        return schoolbook_product(self, left, right, length)

    def dot(self, left: Sequence[Element], right: Sequence[Element]) -> Element:
        terms = [a * b for a, b in zip(left, right, strict=False) if a and b]
        # FLINT renormalises a polynomial after each addition, so long sums go in pairs.
        while len(terms) > 16:
            terms = [sum(terms[i + 1 : i + 2], terms[i]) for i in range(0, len(terms), 2)]
        total = self.reduced(sum(terms, self.zero))
        if not isinstance(total, fmpq) and total:
            words = 1 + total.coefficient(len(total) // 2).height_bits() // 64
            self._words += len(total) * min(len(left), len(right)) * words
            if len(total) > MAX_TERMS or self._words > MAX_WORDS:
                raise LimitError(
                    "the exact result is too large; ask for a lower order or state, "
                    "or give the parameters numbers and pass digits="
                )
        return total

    @staticmethod
    def all_rational(series: Sequence[Element]) -> bool:
        return all(isinstance(value, fmpq) for value in series)

    prefers_products = all_rational

    def grouped(self, value: Element) -> dict[tuple[int, ...], dict[tuple[int, ...], Any]]:
        """The terms of `value`, grouped by their monomial in the generators that no denominator has."""
        below: set[int] = set()
        degrees = value.degrees()
        for index, denominator in self.denominators.items():
            if degrees[index] > 0:
                below |= {index, *(i for i, degree in enumerate(denominator.degrees()) if degree)}
        free = [i for i in range(len(self.atoms)) if i not in below]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = defaultdict(dict)
        for powers, coefficient in value.terms():
            groups[tuple(powers[i] for i in free)][powers] = coefficient
        return groups


def rational(value: Element) -> sympy.Rational:
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))


def _plain(value: Element) -> Element:
    if isinstance(value, fmpq) or not value.is_constant():
        return value
    return fmpq(0) if value.is_zero() else value.leading_coefficient()


def _vanishes(expr: sympy.Expr) -> bool:
    """Zero only on proof. One sample settles the common case that it is not zero."""
    symbols = sorted(expr.free_symbols, key=str)
    point = {symbol: sympy.Float(3 + i, 40) / (11 + 2 * i) for i, symbol in enumerate(symbols)}
    terms = [term.xreplace(point).evalf(30) for term in sympy.Add.make_args(expr)]
    if not all(term.is_number for term in terms):
        return bool(sympy.expand(expr) == 0)
    if all(term.is_finite for term in terms) and abs(sum(terms)) > 1e-20 * sum(map(abs, terms)):
        return False
    return bool(sympy.expand(expr) == 0 or sympy.simplify(expr) == 0)
