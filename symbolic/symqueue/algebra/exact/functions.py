"""The built-in functions whose laws the exact checker knows."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction

import sympy as sp

from symqueue.algebra.exact import sign_sets as ss
from symqueue.algebra.exact.knowledge import Knowledge
from symqueue.algebra.exact.powers import Powers
from symqueue.algebra.exact.ratio import Ratio, TooLarge, Undefined, leading

_MAX_SHIFT = 1_000


class Functions:
    """Each rule gives the function's value, or `None` to leave it as a generator with no laws."""

    def __init__(self, known: Knowledge, powers: Powers, circular_as_exp: bool) -> None:
        self.known, self.powers = known, powers
        self.rules: dict[type, Callable[..., Ratio | None]] = {
            sp.exp: powers.exp,
            sp.Abs: self.modulus,
            sp.sign: self.sign,
            sp.Max: lambda *values: self.extreme(values, 1),
            sp.Min: lambda *values: self.extreme(values, -1),
            sp.re: lambda x: (parts := self.parts(x)) and parts[0],
            sp.im: lambda x: (parts := self.parts(x)) and parts[1],
            sp.conjugate: lambda x: (parts := self.parts(x)) and parts[0] + parts[0] - x,
            sp.floor: self.floor,
            sp.ceiling: lambda x: (value := self.floor(-x)) and -value,
            sp.KroneckerDelta: self.delta,
            sp.gamma: self.gamma,
            sp.factorial: lambda x: self.gamma(x + 1),
            sp.binomial: self.binomial,
            sp.RisingFactorial: self.rising,
            sp.FallingFactorial: lambda x, n: self.rising(x - n + 1, n),
            sp.LambertW: self.lambert,
            sp.sinh: lambda x: (powers.exp(x) - powers.exp(-x)) / 2,
            sp.cosh: lambda x: (powers.exp(x) + powers.exp(-x)) / 2,
            sp.tanh: lambda x: self.quotient(powers.exp(x * 2) - 1, powers.exp(x * 2) + 1),
            sp.sin: lambda x: self.circular(x)[0],
            sp.cos: lambda x: self.circular(x)[1],
            sp.tan: lambda x: self.quotient(*self.circular(x)),
            sp.erfc: lambda x: -self.odd(sp.erf, x) + 1,
            sp.erf: lambda x: self.odd(sp.erf, x),
        }
        # Sines and cosines read better as themselves, and prove more as exponentials.
        self.circular_as_exp = circular_as_exp
        self.saw_circular = False

    def value(self, function: type, arguments: Sequence[Ratio], signs: ss.Signs) -> tuple[Ratio, bool]:
        """The generator for a function's value, and whether it is new."""
        index = self.known.find(function, arguments)
        if index is not None:
            return self.known.element(index), False
        expr = function(*map(self.known.as_expr, arguments), evaluate=False)
        return self.known.element(self.known.introduce(expr, function, arguments, signs)), True

    def quotient(self, top: Ratio, bottom: Ratio) -> Ratio:
        self.known.require(bottom)
        return top / bottom

    def parts(self, value: Ratio) -> tuple[Ratio, Ratio] | None:
        """The real and imaginary parts, when the imaginary unit is the only generator that is not real."""
        known, value = self.known, self.known.reduce(value)
        if known.is_real(value):
            return value, known.number(0)
        unreal = [index for index in value.generators() if not known.generators[index].real]
        if len(unreal) != 1 or known.generators[unreal[0]].expr is not sp.I:
            return None
        unit = known.element(unreal[0])
        a, b = (Ratio(part) for part in divmod(value.top, unit.top)[::-1])
        c, d = (Ratio(part) for part in divmod(value.bottom, unit.top)[::-1])
        return (a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)

    def modulus(self, value: Ratio) -> Ratio | None:
        if self.known.is_real(value):
            return self.powers.modulus(value)
        parts = self.parts(value)
        return parts and self.powers.power(parts[0] ** 2 + parts[1] ** 2, self.known.number(Fraction(1, 2)))

    def sign(self, value: Ratio) -> Ratio | None:
        signs = self.known.sign(value)
        if not signs <= ss.REAL:
            return None
        if len(signs) == 1:
            return self.known.number(min(signs))
        self.known.fork_on_sign(value)
        return self.value(sp.sign, [value], signs)[0]

    def extreme(self, values: Sequence[Ratio], direction: int) -> Ratio | None:
        if not all(map(self.known.is_real, values)):
            return None
        best = values[0]
        for value in values[1:]:
            best = (best + value + self.powers.modulus(best - value) * direction) / 2
        return best

    def delta(self, left: Ratio, right: Ratio, *limits: Ratio) -> Ratio | None:
        signs = self.known.sign(left - right)
        if signs == ss.ZERO or 0 not in signs:
            return self.known.number(int(signs == ss.ZERO))
        gap = self.known.as_expr(left - right)
        self.known.forks.append([sp.Eq(gap, 0, evaluate=False), sp.Ne(gap, 0, evaluate=False)])
        return None

    def floor(self, value: Ratio) -> Ratio | None:
        known = self.known
        if not known.is_real(value):
            return None
        whole = known.number(0)
        for degrees, number in value.top.terms() if value.bottom.is_one() else ():
            term = Ratio(known.ring.from_dict({degrees: number}))
            if term.constant() is not None:
                whole += int(number.floor())
            elif known.is_integer(term):
                whole += term
        value -= whole
        if known.sign(value) <= ss.NONNEGATIVE and known.sign(value - 1) == ss.NEGATIVE:
            return whole
        element, new = self.value(sp.floor, [value], ss.REAL)
        if new:
            known.generators[min(element.generators())].integer = True
            known.learn(value - element, ss.NONNEGATIVE)
            known.learn(element + 1 - value, ss.POSITIVE)
        return whole + element

    def rising(self, start: Ratio, count: Ratio) -> Ratio | None:
        known, length = self.known, count.constant()
        if length is None or length.denominator > 1 or length < 0:
            if known.sign(start) == known.sign(start + count) == ss.POSITIVE:
                return self.gamma(start + count) / self.gamma(start)
            return None
        if length > _MAX_SHIFT:
            raise TooLarge
        result = known.number(1)
        for step in range(int(length)):
            known.deadline.check()
            result *= start + step
        return result

    def gamma(self, value: Ratio) -> Ratio:
        known = self.known
        number = value.constant()
        if number is not None and number.denominator == 1 and number <= 0:
            raise Undefined("a factorial has a negative integer argument")
        anchors = [(known.number(1), known.number(1))] if number is not None else []
        if known.is_integer(value):
            known.require(value, signs=ss.POSITIVE)
        elif number is not None and number.denominator == 2:
            half = known.number(Fraction(1, 2))
            anchors.append((half, self.powers.power(self.powers.pi(), half)))
        anchors += [(known.generators[i].arguments[0], known.element(i)) for i in known.with_head(sp.gamma)]
        for start, anchor in anchors:
            shift = known.reduce(value - start).constant()
            if shift is not None and shift.denominator == 1:
                steps = self.rising(start if shift >= 0 else value, known.number(abs(shift)))
                assert steps is not None
                return anchor * steps if shift >= 0 else anchor / steps
        signs = ss.POSITIVE if known.is_integer(value) else known.sign(value)
        if signs != ss.POSITIVE:
            signs = ss.NONZERO & (ss.REAL if signs <= ss.REAL else ss.ANY)
        return self.value(sp.gamma, [value], signs)[0]

    def binomial(self, top: Ratio, bottom: Ratio) -> Ratio | None:
        known, count = self.known, bottom.constant()
        if count is not None and count.denominator == 1:
            if count < 0:
                return known.number(0)
            falling = self.rising(top - bottom + 1, bottom)
            return falling and falling / self.gamma(bottom + 1)
        arguments = top + 1, bottom + 1, top - bottom + 1
        if all(known.sign(argument) == ss.POSITIVE for argument in arguments):
            return self.gamma(arguments[0]) / self.gamma(arguments[1]) / self.gamma(arguments[2])
        return None

    def lambert(self, value: Ratio, branch: Ratio | None = None) -> Ratio | None:
        known = self.known
        k = Fraction(0) if branch is None else branch.constant()
        if k not in (0, -1):
            return None
        for guess in self._lambert_guesses(value):
            on_branch = known.sign(guess + 1) <= (ss.NONPOSITIVE if k else ss.NONNEGATIVE)
            if on_branch and known.is_zero(value - guess * self.powers.exp(guess)):
                return guess
        if k:
            known.require(value)
        head: Hashable = ("LambertW", int(k or 0))
        index = known.find(head, [value])
        if index is None:
            signs = known.sign(value)
            real = not k and signs <= ss.NONNEGATIVE
            if not real and signs <= (ss.NONPOSITIVE if k else ss.REAL):
                real = known.sign(value + self.powers.exp(known.number(-1))) <= ss.NONNEGATIVE
            own = (ss.NEGATIVE if k else signs) if real else ss.NONZERO | (signs & ss.ZERO)
            expr = sp.LambertW(known.as_expr(value), *([-1] if k else []), evaluate=False)
            index = known.introduce(expr, head, [value], own)
            root = known.element(index)
            if real:
                known.learn(root + 1, ss.NONPOSITIVE if k else ss.NONNEGATIVE)
            known.equate(root * self.powers.exp(root) - value, oldest=index - 1)
        return known.element(index)

    def _lambert_guesses(self, value: Ratio) -> list[Ratio]:
        """Values of u for which `value` might be u*exp(u)."""
        known = self.known
        exponentials = {f"g{i}": 1 for i in value.generators() if self.powers.is_exponential(i)}
        guesses = [known.number(0)] if value.top.is_zero() else []
        if exponentials and not (bottom := value.bottom.subs(exponentials)).is_zero():
            guesses.append(Ratio(value.top.subs(exponentials), bottom))
        for index in sorted(value.generators()):
            if known.generators[index].head == "log":
                guesses += [known.element(index) * count for count in (1, -1, 2, -2)]
        return guesses

    def odd(self, function: type, value: Ratio) -> Ratio:
        if value.top.is_zero():
            return value
        if leading(value.top) < 0:
            return -self.odd(function, -value)
        signs = self.known.sign(value)
        element, new = self.value(function, [value], signs if signs <= ss.REAL else ss.ANY)
        if new and signs <= ss.REAL:
            self.known.learn(element - 1, ss.NEGATIVE)
            self.known.learn(element + 1, ss.POSITIVE)
        return element

    def circular(self, angle: Ratio) -> tuple[Ratio, Ratio]:
        """The sine and the cosine."""
        known = self.known
        self.saw_circular = True
        if self.circular_as_exp or angle.top.is_zero():
            unit = self.powers.imaginary_unit()
            turn = self.powers.exp(unit * angle)
            return (turn**-1 - turn) * unit / 2, (turn + turn**-1) / 2
        signs = ss.REAL if known.is_real(angle) else ss.ANY
        (sine, new), (cosine, _) = (self.value(function, [angle], signs) for function in (sp.sin, sp.cos))
        if new:
            for element in (sine, cosine) if signs == ss.REAL else ():
                known.learn(element - 1, ss.NONPOSITIVE)
                known.learn(element + 1, ss.NONNEGATIVE)
            known.set_rule(min(cosine.generators()), 2, -(sine**2) + 1)
        return sine, cosine
