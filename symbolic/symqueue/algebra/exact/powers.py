"""Roots, symbolic powers, exp and log on their principal branches.

A base is split only into factors whose signs make that valid. The powers of one base are products
of generators whose exponents are independent over the rationals.
"""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy as sp

from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.exact.knowledge import Knowledge
from symqueue.algebra.exact.ratio import Ratio, TooLarge, coefficients, factors, leading
from symqueue.algebra.exact.span import combination

_MAX_ROOT = 1_000
_MAX_MULTIPLE = 100


@dataclass
class _Family:
    """The powers of one base; `None` is the base of exp."""

    base: Ratio | None
    exponents: dict[int, Ratio] = field(default_factory=dict)
    root: tuple[int, int] | None = None  # the generator base**(1/degree), and the degree


class Powers:
    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self._natural = _Family(None)
        self._families: list[_Family] = []
        self._members: dict[int, tuple[_Family, Ratio]] = {}

    def continued(self, known: Knowledge) -> "Powers":
        """An independent copy, on a copy of what is known."""
        other = Powers(known)
        copies = {id(f): replace(f, exponents=dict(f.exponents)) for f in (self._natural, *self._families)}
        other._natural, *other._families = copies.values()
        other._members = {index: (copies[id(f)], power) for index, (f, power) in self._members.items()}
        return other

    def imaginary_unit(self) -> Ratio:
        return self._root(self._family(self.known.number(-1)), Fraction(1, 2))

    def pi(self) -> Ratio:
        index = self.known.find("pi")
        return self.known.element(
            self.known.introduce(sp.pi, "pi", (), ss.POSITIVE) if index is None else index
        )

    def is_exponential(self, index: int) -> bool:
        return index in self._members and self._members[index][0] is self._natural

    def power(self, base: Ratio, exponent: Ratio) -> Ratio:
        known = self.known
        base, exponent = known.reduce(base), known.reduce(exponent)
        if (count := exponent.constant()) is not None and count.denominator == 1:
            return base ** int(count)
        if known.is_zero(base):
            if known.sign(exponent) == ss.POSITIVE:
                return known.number(0)
            known.require(exponent, signs=ss.NONNEGATIVE)
            known.fork_on_sign(exponent)
            index = known.find("zero power", [exponent])
            if index is None:
                index = known.introduce(
                    0 ** known.as_expr(exponent), "zero power", [exponent], ss.NONNEGATIVE
                )
            return known.element(index)
        result = known.number(1)
        for part, multiplicity in self._split(base, known.is_integer(exponent)):
            family, inner = self._as_power(part, known.is_integer(exponent)) or (self._family(part), None)
            scaled = exponent * multiplicity if inner is None else exponent * inner * multiplicity
            result *= self.exp(scaled) if family.base is None else self._in_family(family, scaled)
        return result

    def exp(self, argument: Ratio) -> Ratio:
        known = self.known
        argument, result = known.reduce(argument), known.number(1)
        for index in sorted(argument.generators()):
            generator = known.generators[index]
            if (
                generator.head == "log"
                and argument.top.degrees()[index] == 1 > argument.bottom.degrees()[index]
            ):
                rest, slope = coefficients(argument.top, index)
                result *= self.power(generator.arguments[0], Ratio(slope, argument.bottom))
                argument = Ratio(rest, argument.bottom)
        if any(known.generators[index].head == "pi" for index in argument.generators()):
            half_turn = known.reduce(self.pi() * self.imaginary_unit())
            for piece in self._pieces(argument):
                turns = known.reduce(piece / half_turn)
                if turns.constant() is not None or known.is_integer(turns):
                    result *= self.power(known.number(-1), turns)
                    argument -= piece
        return result * self._in_family(self._natural, argument)

    def log(self, argument: Ratio) -> Ratio:
        total = self.known.number(0)
        for part, multiplicity in self._split(self.known.reduce(argument), False):
            if found := self._as_power(part, False):
                family, exponent = found
                total += (
                    exponent if family.base is None else exponent * self.log(family.base)
                ) * multiplicity
            else:
                total += self._log_of_factor(part) * multiplicity
        return total

    def modulus(self, value: Ratio) -> Ratio:
        """The absolute value of a real `value`."""
        known, value = self.known, self.known.reduce(value)
        if not ss.is_mixed(signs := known.sign(value)):
            return value if signs <= ss.NONNEGATIVE else -value
        number, parts = _factors(value)
        if not all(known.is_real(part) for part, _ in parts):
            return self._modulus_of_factor(value)
        result = known.number(abs(number))
        for part, count in parts:
            result *= (self._modulus_of_factor(part) if count % 2 else part) ** count
        return result

    def _modulus_of_factor(self, value: Ratio) -> Ratio:
        known = self.known
        signs = known.sign(value)
        if not ss.is_mixed(signs):
            return value if signs <= ss.NONNEGATIVE else -value
        index = known.find("abs", [value])
        if index is None:
            expr = sp.Abs(known.as_expr(value), evaluate=False)
            index = known.introduce(expr, "abs", [value], ss.POSITIVE | (signs & ss.ZERO))
            known.set_rule(index, 2, value**2)
            known.learn(known.element(index) - value, ss.NONNEGATIVE)
            known.learn(known.element(index) + value, ss.NONNEGATIVE)
        known.fork_on_sign(value)
        return known.element(index)

    def _split(self, base: Ratio, freely: bool) -> list[tuple[Ratio, int]]:
        """Factors of `base`, all but the last of them not negative, unless any split will do."""
        known = self.known
        number, parts = _factors(base)
        split = [(known.number(prime), count) for prime, count in _prime_powers(abs(number))]
        rest, unsigned = known.number(1 if number > 0 else -1), []
        for part, count in parts:
            signs = known.sign(part)
            if signs <= ss.NONPOSITIVE:
                split.append((-part, count))
                rest *= (-1) ** (count % 2)
            elif signs <= ss.NONNEGATIVE or freely:
                split.append((part, count))
            elif signs <= ss.REAL and count % 2 == 0:
                split.append((self._modulus_of_factor(part), count))
            else:
                rest *= part**count
                unsigned += [part] * (signs <= ss.REAL)
        if unsigned and known.sign(rest) <= ss.NONPOSITIVE:
            split.append((-rest, 1))
            rest = known.number(-1)
        for part in unsigned:
            known.fork_on_sign(part)
        return split if rest.constant() == 1 else [*split, (rest, 1)]

    def _index_of(self, value: Ratio) -> int | None:
        indices = value.generators()
        if len(indices) == 1 and value.bottom.is_one() and value.top == self.known.ring.gen(min(indices)):
            return min(indices)
        return None

    def _as_power(self, value: Ratio, freely: bool) -> tuple[_Family, Ratio] | None:
        """`value` as base**exponent, if a further power may multiply that exponent."""
        index = self._index_of(value)
        if index is None or index not in self._members:
            return None
        family, exponent = self._members[index]
        if freely or (family.root and family.root[0] == index):
            return family, exponent
        real_logarithm = family.base is None or self.known.sign(family.base) <= ss.NONNEGATIVE
        return (family, exponent) if real_logarithm and self.known.is_real(exponent) else None

    def _log_of_factor(self, value: Ratio) -> Ratio:
        known = self.known
        if value.constant() == -1:
            return self.pi() * self.imaginary_unit()
        signs = known.sign(value)
        inner = self._index_of(value)
        if inner is not None and known.generators[inner].head == ("LambertW", 0) and signs == ss.POSITIVE:
            return self.log(known.generators[inner].arguments[0]) - value
        index = known.find("log", [value])
        if index is None:
            real = signs <= ss.NONNEGATIVE
            excess = known.sign(value - 1)
            own = excess if real else ss.NONZERO | (excess & ss.ZERO)
            index = known.introduce(sp.log(known.as_expr(value)), "log", [value], own)
            if real and value.constant() is None:
                gap = ss.POSITIVE | (excess & ss.ZERO)
                known.learn(value - 1 - known.element(index), gap)
                known.learn(value * known.element(index) - value + 1, gap)
        return known.element(index)

    def _family(self, base: Ratio) -> _Family:
        for family in self._families:
            if family.base is not None and self.known.equal(family.base, base):
                return family
        self._families.append(_Family(base))
        return self._families[-1]

    def _pieces(self, exponent: Ratio) -> list[Ratio]:
        """The terms of the polynomial part of `exponent`, and the fraction that remains."""
        whole, remainder = divmod(exponent.top, exponent.bottom)
        pieces = [Ratio(self.known.ring.from_dict({degrees: number})) for degrees, number in whole.terms()]
        return [*pieces, Ratio(remainder, exponent.bottom)] if remainder else pieces

    def _in_family(self, family: _Family, exponent: Ratio) -> Ratio:
        known, base = self.known, family.base
        result = known.number(1)
        for piece in self._pieces(known.reduce(exponent)):
            known.deadline.check()
            number = piece.constant()
            if base is not None and number is not None and number.denominator <= _MAX_ROOT:
                if number < 0:
                    known.require(base)
                result *= base ** math.floor(number) * self._root(family, number % 1)
                continue
            for index, count in self._multiples(family, piece):
                # Adding exponents is valid at a base of zero only while none of them is negative.
                if base is not None and (
                    count < 0 or not known.sign(self._members[index][1]) <= ss.NONNEGATIVE
                ):
                    known.require(base)
                result *= known.element(index) ** count
        return result

    def _root(self, family: _Family, exponent: Fraction) -> Ratio:
        known = self.known
        if not exponent:
            return known.number(1)
        assert family.base is not None
        earlier = family.root
        degree = math.lcm(exponent.denominator, earlier[1] if earlier else 1)
        if degree > _MAX_ROOT:
            raise TooLarge
        if not earlier or degree != earlier[1]:
            index = self._member(family, known.number(Fraction(1, degree)))
            family.root = index, degree
            known.set_rule(index, degree, family.base)
            if earlier:
                known.set_rule(earlier[0], 1, known.element(index) ** (degree // earlier[1]))
        assert family.root is not None
        return known.element(family.root[0]) ** int(exponent * degree)

    def _multiples(self, family: _Family, piece: Ratio) -> list[tuple[int, int]]:
        """Generators of the family, with the integer powers of them whose exponents add to `piece`."""
        known = self.known
        indices = list(family.exponents)
        weights = combination([known.reduce(family.exponents[index]) for index in indices], piece)
        if weights is None:
            scale = leading(piece.top)
            count = scale.numerator if abs(scale.numerator) <= _MAX_MULTIPLE else 1 if scale > 0 else -1
            index = self._member(family, piece / count)
            family.exponents[index] = piece / count
            return [(index, count)]
        multiples = []
        for index, weight in zip(indices, weights, strict=True):
            if weight.denominator > _MAX_ROOT:
                raise TooLarge
            if weight.denominator > 1:
                exponent = family.exponents.pop(index) / weight.denominator
                coarse, index = index, self._member(family, exponent)
                family.exponents[index] = exponent
                finer = known.element(index) ** weight.denominator
                if known.rules.get(coarse, (0,))[0] == 1:
                    known.equate(finer - known.element(coarse), oldest=index)
                else:
                    known.set_rule(coarse, 1, finer)
            if weight:
                multiples.append((index, weight.numerator))
        return multiples

    def _member(self, family: _Family, exponent: Ratio) -> int:
        """A new generator for base**exponent, with what is known of its size."""
        known, base = self.known, family.base
        base_signs = ss.POSITIVE if base is None else known.sign(base)
        direction = known.sign(exponent)
        if base_signs <= ss.NONNEGATIVE and direction <= ss.REAL:
            signs = base_signs | ss.POSITIVE
        else:
            signs = ss.NONZERO | (base_signs & ss.ZERO)
            if base_signs <= ss.REAL and known.is_integer(exponent):
                signs &= ss.REAL
        expr = (sp.E if base is None else known.as_expr(base)) ** known.as_expr(exponent)
        index = known.introduce(expr, "power", [exponent] if base is None else [exponent, base], signs)
        self._members[index] = family, exponent
        element = known.element(index)
        if signs <= ss.NONNEGATIVE and not expr.is_number:
            growth = ss.times(direction, ss.POSITIVE if base is None else known.sign(base - 1))
            if growth != ss.REAL:
                known.learn(element - 1, growth)
            if base is None and exponent.bottom.is_one():
                gap = ss.POSITIVE | (direction & ss.ZERO)
                known.learn(element - 1 - exponent, gap)
                known.learn(element * exponent - element + 1, gap)
        if base is not None and base.constant() == -1 and known.is_integer(exponent):
            known.set_rule(index, 2, known.number(1))
        return index


def _factors(value: Ratio) -> tuple[Fraction, list[tuple[Ratio, int]]]:
    number, above = factors(value.top)
    below = factors(value.bottom)[1]
    return number, [(Ratio(p), count) for p, count in above] + [(Ratio(p), -count) for p, count in below]


def _prime_powers(number: Fraction) -> list[tuple[int, int]]:
    """Factors of a positive number. One with only large prime factors may be left whole."""
    from flint import fmpz

    powers = []
    for whole, direction in ((fmpz(number.numerator), 1), (fmpz(number.denominator), -1)):
        found = whole.factor() if whole.bit_length() <= 100 else whole.factor_smooth(15)
        powers += [(int(prime), direction * int(count)) for prime, count in found]
    return powers
