"""Code for sums, products and powers, each with a bound on its rounding error.

Errors are counted in units of the last place, so the one function serves floats and every higher
precision. Where signs are known the bound is a constant worked out here; code is spent only on
sums that may cancel and on operations that may magnify an error.
"""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import sympy

from symqueue.emit.python_listing import Listing

# A bound is a sum of multiples of variables; the key "" holds its constant term.
Bound = Counter[str]
_TERMS_A_LINE = 6
_EXACT_INTEGERS = 2**53
# A first-order bound needs the errors that it divides by or exponentiates to be small. Adding this
# share of each to the result enforces that.
_SECOND_ORDER = 10**9


@dataclass(frozen=True)
class Value:
    code: str
    error: Bound = field(default_factory=Bound)  # relative
    is_positive: bool = False  # or zero
    absolute: str = ""  # a bound on the absolute error, where one is known that holds at zero too

    @property
    def size(self) -> str:
        return self.code if self.is_positive else f"abs({self.code})"


def _times(factor: int, bound: Bound) -> Bound:
    return Bound({name: factor * count for name, count in bound.items()})


def plus(bound: Bound, roundings: int) -> Bound:
    return bound + Bound({"": roundings})


class ArithmeticWriter:
    def __init__(self, names: Mapping[object, str], positive: Collection[sympy.Symbol]) -> None:
        self.names = names
        self.leading = next(iter(names), None)
        self.listing = Listing()
        self.known = {x: Value(name, is_positive=x in positive) for x, name in names.items()}
        self.assigned: dict[str, str] = {}
        self.must_be_small: dict[str, None] = {}
        # Whether a sum may be 0 over a whole region, where no limit can step around it.
        self.may_vanish = False
        self.counter = itertools.count(1)

    def fresh(self, prefix: str) -> str:
        while (name := f"{prefix}{next(self.counter)}") in self.names.values():
            pass
        return name

    def assign(self, code: str, prefix: str = "x") -> str:
        if code.isidentifier() or code.isdigit():
            return code
        if code not in self.assigned:
            self.assigned[code] = self.fresh(prefix)
            self.listing.entries.append((self.assigned[code], code))
        return self.assigned[code]

    def joined(self, operator: str, parts: Sequence[str], prefix: str = "x") -> str:
        while len(parts) > _TERMS_A_LINE:
            starts = range(0, len(parts), _TERMS_A_LINE)
            parts = [self.assign(operator.join(parts[i : i + _TERMS_A_LINE]), prefix) for i in starts]
        return self.assign(operator.join(parts), prefix)

    def written(self, bound: Bound) -> str:
        parts = [name if count == 1 else f"{count} * {name}" for name, count in bound.items() if name]
        return self.joined(" + ", parts + ([str(bound[""])] if bound[""] or not parts else []), "e")

    def absolute(self, value: Value, roundings: int = 0) -> str:
        if value.absolute and not roundings:
            return value.absolute
        factor = self.written(plus(value.error, roundings))
        if factor in ("0", "1"):
            return "0" if factor == "0" else self.assign(value.size, "e")
        return self.assign(f"{factor} * {value.size}", "e")

    def relative(self, code: str) -> Bound:
        name = self.assign(code, "e")
        return Bound({"": int(name)} if name.isdigit() else {name: 1}) + Bound()

    def nonlinear(self, bound: Bound) -> Bound:
        self.must_be_small.update(dict.fromkeys(name for name in bound if name))
        return bound

    def total_error(self, value: Value) -> str:
        others = [name for name in self.must_be_small if name not in value.error]
        if not others:
            return self.written(value.error)
        guard = self.relative(f"{self.joined(' + ', others, 'e')} / {_SECOND_ORDER}")
        return self.written(value.error + guard)

    def value(self, expr: sympy.Expr) -> Value:
        if expr not in self.known:
            self.known[expr] = self.compute(expr)
        return self.known[expr]

    def compute(self, expr: sympy.Expr) -> Value:
        raise NotImplementedError

    def rational(self, number: sympy.Rational) -> Value:
        if number.q == 1 and abs(number.p) < _EXACT_INTEGERS:
            return Value(self.assign(str(number.p)), is_positive=number.p >= 0)
        is_exact = abs(number.p) < _EXACT_INTEGERS and number.q in (2, 4, 8, 16)
        p, q = (str(n) if n.bit_length() < 10_000 else hex(n) for n in (number.p, number.q))
        return Value(self.assign(f"m.ratio({p}, {q})"), plus(Bound(), 0 if is_exact else 2), number.p > 0)

    def with_absolute(self, code: str, absolute: str, roundings: int) -> Value:
        """A value whose error is `absolute` and then some roundings of its own."""
        error = plus(self.relative(f"{absolute} / abs({code})"), roundings)
        own = "" if roundings == 1 else f"{roundings} * "
        return Value(code, error, absolute=self.assign(f"{absolute} + {own}abs({code})", "e"))

    def pair(self, call: str) -> Value:
        code, error = self.fresh("x"), self.fresh("e")
        self.listing.entries.append((f"{code}, {error}", call))
        # Where the value is exactly 0 so is its error, and the quotient must not read 0/0.
        relative = self.relative(f"{error} / m.where({error} == 0, 1, abs({code}))")
        return Value(code, self.nonlinear(relative), absolute=error)

    def in_order(self, parts: Iterable[sympy.Expr]) -> list[sympy.Expr]:
        """Scalars are combined before they meet the likeliest array."""
        return sorted(parts, key=lambda part: self.leading in part.free_symbols)

    def sum(self, terms: Sequence[sympy.Expr]) -> Value:
        added: list[Value] = []
        taken: list[Value] = []
        for term in self.in_order(terms):
            if term.as_coeff_Mul()[0] < 0:
                taken.append(self.value(-term))
            else:
                added.append(self.value(term))
        added, taken = self.gathered(added), self.gathered(taken)
        parts = added + taken
        if len(parts) == 1:
            return added[0] if added else Value(self.assign(f"-{taken[0].code}"), taken[0].error)
        more, less = (self.joined(" + ", [x.code for x in side]) if side else "" for side in (added, taken))
        code = self.assign(f"{more} - {less}".strip() if less else more)
        errors = [error for x in parts if (error := self.absolute(x, len(parts) - 2)) != "0"]
        if not errors:
            return Value(code, Bound({"": 1}))
        absolute = self.joined(" + ", errors, "e")
        if self.may_vanish:
            code = self.assign(f"m.nonzero({code}, {absolute})")
        return self.with_absolute(code, absolute, 1)

    def gathered(self, terms: list[Value]) -> list[Value]:
        """The terms, with the positive ones added up first: nothing cancels among those."""
        positive = [term for term in terms if term.is_positive]
        if len(positive) < 2:
            return terms
        worst = Bound()
        for term in positive:
            worst |= term.error
        roundings = min(len(positive) - 1, _TERMS_A_LINE * len(positive).bit_length() // 2)
        total = Value(self.joined(" + ", [term.code for term in positive]), plus(worst, roundings), True)
        return [total, *(term for term in terms if not term.is_positive)]

    def product(self, expr: sympy.Expr) -> Value:
        coefficient, rest = expr.as_coeff_Mul()
        size = abs(coefficient)
        parts = self.in_order(sympy.Mul.make_args(rest))
        fixed = [part for part in parts if self.leading not in part.free_symbols]
        above, below = [], []
        if len(fixed) < len(parts) and (scale := sympy.Mul(size, *fixed)) != 1:
            # Scalars above and below the line become one factor, which saves a pass over an array.
            above, parts, size = [self.value(scale)], parts[len(fixed) :], sympy.S.One
        for factor in parts:
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(self.power(factor.base, -factor.exp))
                self.nonlinear(below[-1].error)
            else:
                above.append(self.value(factor))
        if below and 1 < size.q < _EXACT_INTEGERS:
            below.insert(0, self.value(sympy.Integer(size.q)))
            size = sympy.Integer(size.p)
        if size != 1 or not above:
            above.insert(0, self.value(size))
        factors = above + below
        code = self.joined(" * ", [factor.code for factor in above])
        if below:
            code = self.assign(f"{code} / {self.joined(' * ', [factor.code for factor in below])}")
        error = plus(sum((factor.error for factor in factors), Bound()), len(factors) - 1)
        if coefficient < 0:
            return Value(self.assign(f"-{code}"), error)
        return Value(code, error, all(factor.is_positive for factor in factors))

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> Value:
        x = self.value(base)
        if exponent.is_Integer:
            return self.whole_power(x, int(exponent))
        self.nonlinear(x.error)
        if exponent.is_Rational and exponent.q == 2:
            root = Value(self.assign(f"m.sqrt({x.code})"), plus(x.error, 1), x.is_positive)
            return self.whole_power(root, exponent.p)
        p = self.value(exponent)
        code = self.assign(f"m.power({x.code}, {p.code})")
        error = Bound({"": 2})
        if x.error:
            error += self.relative(f"{p.size} * {self.written(x.error)}")
        if p.error:
            logarithm = f"{self.absolute(p)} * m.log_size({x.code})"
            error += self.relative(logarithm)
        is_real = p.is_positive or self.value(-exponent).is_positive
        return Value(code, self.nonlinear(error), x.is_positive and is_real)

    def whole_power(self, x: Value, n: int) -> Value:
        """By repeated squaring, which on arrays is several times as fast as `**`."""
        if n < 2:
            return x if n else self.value(sympy.S.One)
        if n % 2:
            code = f"{self.whole_power(x, n - 1).code} * {x.code}"
        else:
            code = f"{self.whole_power(x, n // 2).code} ** 2"
        return Value(self.assign(code), plus(_times(n, self.nonlinear(x.error)), n - 1), x.is_positive)
