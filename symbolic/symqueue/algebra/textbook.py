"""Ring elements as a textbook prints them: factored, with positive factors and no stray minus sign."""

from collections.abc import Sequence

import sympy
from flint import fmpq

from symqueue.algebra.ring import ExactRing, rational
from symqueue.algebra.series import Element

# Nobody reads the factors of a longer numerator, and finding them can take long.
_MAX_TERMS_FACTORED = 400


def textbook_form(
    ring: ExactRing, value: Element, positive: Sequence[sympy.Expr] = (), *, together: bool = False
) -> sympy.Expr:
    """One factored fraction for each monomial in the generators that stay above the line, or one in all."""
    value = ring.reduced(value)
    if isinstance(value, fmpq):
        return rational(value)
    writer = _Writer(ring, positive)
    if together:
        return writer.fraction(value)
    groups = list(ring.grouped(value).values())
    if all(len(group) == 1 for group in groups) and len(groups) > _MAX_TERMS_FACTORED // 10:
        return sympy.Add(*(writer.monomial(*next(iter(group.items()))) for group in groups))
    spread = sympy.Add(*(writer.fraction(ring.context.from_dict(group)) for group in groups))
    if not 1 < len(groups) <= 12 or not spread.free_symbols:
        return spread
    single = writer.fraction(value)
    return single if 4 * _size(single) < 3 * _size(spread) else spread


def _size(expr: sympy.Expr) -> int:
    return sum(1 for _ in sympy.preorder_traversal(expr))


class _Writer:
    def __init__(self, ring: ExactRing, positive: Sequence[sympy.Expr]) -> None:
        self.ring = ring
        self.known_positive: list[Element] = []
        self.small: set[int] = set()
        for expr in positive:
            self._learn(expr)
        self._written: dict[str, tuple[int, sympy.Expr]] = {}
        self._powers: dict[tuple[int, int], tuple[int, sympy.Expr]] = {}

    def _learn(self, expr: sympy.Expr) -> None:
        """Note the one factor of mixed signs in a positive expression, such as mu - lam in 1 - lam/mu."""
        if not 0 < len(expr.free_symbols) <= 12:
            return
        numerator, powers = self.ring.fraction(self.ring.element(expr))
        constant, factors = numerator.factor()
        mixed = [(f, power) for f, power in factors if _mixed(f)]
        if len(mixed) != 1 or mixed[0][1] != 1 or any(_mixed(self.ring.denominators[i]) for i in powers):
            return
        factor = mixed[0][0] if constant > 0 else -mixed[0][0]
        self.known_positive.append(factor)
        sides: dict[bool, set[int]] = {True: set(), False: set()}
        for powers_of_term, coefficient in factor.terms():
            sides[coefficient > 0] |= {i for i, power in enumerate(powers_of_term) if power}
        self.small |= sides[False] - sides[True]

    def _oriented(self, factor: Element) -> tuple[int, sympy.Expr]:
        """A sign and an expression whose product is `factor`, the expression most likely positive."""
        key = factor.repr()
        if key not in self._written:
            expr = self.ring.polynomial(factor)
            if factor in self.known_positive or -factor in self.known_positive:
                keep = factor in self.known_positive
            elif expr.is_number and expr.is_extended_real and _mixed(factor):
                keep = not expr.is_negative
            else:
                keep = min(factor.terms(), key=self._smallness)[1] > 0
            self._written[key] = (1, expr) if keep else (-1, -expr)
        return self._written[key]

    def _has_clear_sign(self, factor: Element) -> bool:
        least = min(map(self._smallness, factor.terms()))
        return len({term[1] > 0 for term in factor.terms() if self._smallness(term) == least}) == 1

    def _smallness(self, term: tuple[tuple[int, ...], Element]) -> tuple[int, int]:
        return sum(term[0][i] for i in self.small), sum(term[0])

    def _power(self, index: int, power: int) -> tuple[int, sympy.Expr]:
        if (index, power) not in self._powers:
            if index in self.ring.denominators:
                sign, base = self._oriented(self.ring.denominators[index])
                self._powers[index, power] = sign**power, base**-power
            else:
                self._powers[index, power] = 1, self.ring.atoms[index] ** power
        return self._powers[index, power]

    def monomial(self, powers: tuple[int, ...], coefficient: Element) -> sympy.Expr:
        factors = []
        for index, power in enumerate(powers):
            if power:
                sign, factor = self._power(index, int(power))
                coefficient *= sign
                factors.append(factor)
        return sympy.Mul(rational(coefficient), *factors)

    def fraction(self, value: Element) -> sympy.Expr:
        numerator, powers = self.ring.fraction(value)
        if len(numerator) <= _MAX_TERMS_FACTORED:
            constant, factors = numerator.factor()
        else:
            constant, factors = fmpq(1), [(numerator, 1)]
        factors += [(self.ring.denominators[index], -power) for index, power in powers.items()]
        written: list[tuple[sympy.Expr, int]] = []
        turnable: list[tuple[bool, int]] = []
        for factor, power in factors:
            sign, expr = self._oriented(factor)
            if power % 2:
                constant *= sign
                if _mixed(factor) and sign * factor not in self.known_positive:
                    turnable.append((self._has_clear_sign(factor), len(written)))
            written.append((expr, int(power)))
        if constant < 0 and turnable:
            index = min(turnable)[1]
            expr, power = written[index]
            constant, written[index] = -constant, (-expr, power)
        return sympy.Mul(rational(constant), *(expr**power for expr, power in written))


def _mixed(polynomial: Element) -> bool:
    return len({coefficient > 0 for coefficient in polynomial.coeffs()}) == 2
