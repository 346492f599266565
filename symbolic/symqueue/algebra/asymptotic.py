"""Expansions as a variable tends to 0, with the order of the remainder carried through each operation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from symqueue.errors import UnsupportedError

EXACT = math.inf
ZeroTest = Callable[[Expr], bool]

_ANALYTIC = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_occurrences = itertools.count()


class ExpansionError(UnsupportedError):
    """An expression has no expansion that follows from what is known."""


class LittleO(Expr):
    """One unknown function that is negligible beside `scale` as `variable` tends to 0.

    Each occurrence carries its own number, so that o(x) - o(x) does not cancel.
    """

    is_commutative = True
    is_number = False
    _is_remainder = True  # Printers set it last in a sum.

    def __new__(cls, scale: Any, variable: Any = None, occurrence: Any = None) -> LittleO:
        scale = sympy.sympify(scale, strict=True)
        if variable is None:
            if len(scale.free_symbols) != 1:
                raise ExpansionError(f"name the variable that tends to 0, as in o({scale}, x)")
            (variable,) = scale.free_symbols
        number = next(_occurrences) if occurrence is None else occurrence
        return Expr.__new__(cls, scale, variable, sympy.Integer(number))

    scale = property(lambda self: self.args[0])
    variable = property(lambda self: self.args[1])

    def _latex(self, printer: Any) -> str:
        return f"o({printer._print(self.scale)})"

    _sympystr = _latex


def is_rational_zero(expr: Expr) -> bool:
    """Whether `expr` is zero as a rational function of its symbols and function values."""
    return bool(expr == 0 or (not expr.is_Atom and sympy.expand(expr.as_numer_denom()[0]) == 0))


@dataclass(frozen=True)
class Expansion:
    """The sum of terms[k] * x**k, plus o(x**order). An order of EXACT means no remainder."""

    terms: Mapping[int, Expr]
    order: float = EXACT

    @staticmethod
    def of(terms: Mapping[int, Expr], order: float = EXACT) -> Expansion:
        return Expansion({k: c for k, c in sorted(terms.items()) if k <= order and c != 0}, order)

    @property
    def size(self) -> float:
        """A power v for which the function is O(x**v)."""
        return min(self.terms, default=self.order)

    def __getitem__(self, power: int) -> Expr:
        return self.terms.get(power, S.Zero)

    def __add__(self, other: Expansion) -> Expansion:
        powers = {*self.terms, *other.terms}
        return Expansion.of({k: self[k] + other[k] for k in powers}, min(self.order, other.order))

    def __mul__(self, other: Expansion) -> Expansion:
        order = min(self.size + other.order, other.size + self.order)
        terms: dict[int, Expr] = {}
        for (i, left), (j, right) in itertools.product(self.terms.items(), other.terms.items()):
            if i + j <= order:
                terms[i + j] = terms.get(i + j, S.Zero) + left * right
        return Expansion.of(terms, order)

    def truncated(self, order: float) -> Expansion:
        if self.order == EXACT and max(self.terms, default=order) <= order:
            return self
        return Expansion.of(self.terms, min(order, self.order))

    def polynomial(self, x: Expr) -> Expr:
        return sympy.Add(*(c * x**k for k, c in self.terms.items()))


def monomial(coefficient: Expr, power: int = 0) -> Expansion:
    return Expansion.of({power: coefficient})


class Expander:
    """Expands expressions in `x`, taking each infinite series to `depth` terms past its first.

    `known` gives the expansion at 0 of undefined functions; nothing else is assumed about them.
    `nonzero` collects the leading coefficients that were divided by.
    """

    def __init__(
        self,
        x: Symbol,
        depth: int,
        known: Mapping[Any, Expansion] | None = None,
        is_zero: ZeroTest = is_rational_zero,
    ) -> None:
        self.x, self.depth, self.known, self.is_zero = x, depth, known or {}, is_zero
        self.nonzero: list[Expr] = []
        self._done: dict[Expr, Expansion] = {}

    def __call__(self, expr: Expr) -> Expansion:
        if expr not in self._done:
            self._done[expr] = self.stripped(self._expand(expr))
        return self._done[expr]

    def stripped(self, expansion: Expansion) -> Expansion:
        """The same expansion without leading coefficients that are zero in disguise."""
        terms = itertools.dropwhile(lambda term: self.is_zero(term[1]), expansion.terms.items())
        return Expansion(dict(terms), expansion.order)

    def _expand(self, expr: Expr) -> Expansion:
        if isinstance(expr, LittleO):
            if expr.variable != self.x:
                raise ExpansionError(f"{expr} is a remainder in {expr.variable}, not in {self.x}")
            return Expansion({}, self._scale_power(expr.scale))
        if self.x not in expr.free_symbols and not expr.has(LittleO):
            return monomial(expr)
        if expr == self.x:
            return monomial(S.One, 1)
        if expr.is_Add:
            return sum(map(self, expr.args), Expansion({}))
        if expr.is_Mul:
            return math.prod(map(self, expr.args), start=monomial(S.One))
        if expr.is_Pow:
            return self._power(*expr.args)
        if expr.func in self.known and len(expr.args) == 1:
            return self._compose(self.known[expr.func], self(expr.args[0]), expr)
        if isinstance(expr, _ANALYTIC):
            return self._analytic(expr.func, expr.args[0])
        if isinstance(expr, sympy.log):
            return self._off_the_cut(sympy.log, expr.args[0])
        raise ExpansionError(f"no expansion of {expr} in {self.x} is known; give one with its remainder")

    def _scale_power(self, scale: Expr) -> float:
        expansion = self(scale.replace(sympy.Abs, lambda inner: inner))
        if not expansion.terms or scale.has(LittleO):
            raise ExpansionError(f"the scale in o({scale}) must behave like a power of {self.x}")
        self.nonzero.append(expansion[int(expansion.size)])
        return expansion.size

    def _power(self, base: Expr, exponent: Expr) -> Expansion:
        if exponent.is_Integer:
            factor = self(base) if exponent >= 0 else self._reciprocal(base)
            return math.prod([factor] * abs(int(exponent)), start=monomial(S.One))
        if exponent.has(self.x, LittleO):
            return self._analytic(sympy.exp, exponent * sympy.log(base))
        return self._off_the_cut(lambda u: u**exponent, base)

    def _reciprocal(self, expr: Expr) -> Expansion:
        below = self(expr)
        if not below.terms:
            raise ExpansionError(f"cannot divide by {expr}: no term of it is known to be nonzero")
        power = int(below.size)
        self.nonzero.append(below[power])
        scale = monomial(1 / below[power], -power)
        rest = Expansion({k: c for k, c in below.terms.items() if k > power}, below.order) * scale
        geometric = Expansion({k: S.NegativeOne**k for k in range(self.depth + 1)}, self.depth)
        return scale * self._compose(geometric, rest, expr)

    def _off_the_cut(self, function: Callable[[Expr], Expr], argument: Expr) -> Expansion:
        centre = self(argument)[0]
        if not (centre.is_positive or sympy.factor(centre).is_positive):
            raise ExpansionError(f"cannot expand {function(argument)}: {centre} is not known to be positive")
        return self._analytic(function, argument)

    def _analytic(self, function: Callable[[Expr], Expr], argument: Expr) -> Expansion:
        inner, u = self(argument), sympy.Dummy("u")
        if inner.size < 0:
            raise ExpansionError(f"cannot expand {function(argument)}: {argument} may be unbounded")
        derivative, taylor = function(u), {}
        for k in range(self.depth + 1):
            taylor[k] = derivative.xreplace({u: inner[0]}) / math.factorial(k)
            derivative = derivative.diff(u)
        rest = Expansion({k: c for k, c in inner.terms.items() if k}, inner.order)
        return self._compose(Expansion.of(taylor, self.depth), rest, argument)

    def _compose(self, outer: Expansion, inner: Expansion, shown: Expr) -> Expansion:
        inner = self.stripped(inner)
        if inner.order < 0 or any(k <= 0 for k in inner.terms) or outer.size < 0:
            raise ExpansionError(f"cannot expand {shown}: its argument does not tend to 0")
        if inner.size == EXACT:
            return monomial(outer[0])
        # The outer remainder o(u**n) is o(x**(n*v)) when u is O(x**v).
        order = EXACT if outer.order == EXACT else outer.order * inner.size
        total, power = Expansion({}, order), monomial(S.One)
        for k in range(max(outer.terms, default=0) + 1):
            total += power * monomial(outer[k])
            power = (power * inner).truncated(order)
        return total


def is_sharp(expr: Expr) -> bool:
    """Whether `expr` stands for every function with its expansion, and not just for some of them.

    That holds when each remainder occurs once, under sums, products and quotients alone.
    """
    found = [node for node in sympy.preorder_traversal(expr) if isinstance(node, LittleO)]

    def reachable(node: Expr) -> bool:
        if isinstance(node, LittleO) or not node.has(LittleO):
            return True
        if node.is_Pow:
            return bool(node.exp == -1) and reachable(node.base)
        return (node.is_Add or node.is_Mul) and all(map(reachable, node.args))

    return len(found) == len(set(found)) and reachable(expr)


def expand_to(
    expr: Expr,
    x: Symbol,
    order: float,
    known: Mapping[Any, Expansion] | None = None,
    is_zero: ZeroTest = is_rational_zero,
) -> tuple[Expansion, list[Expr]]:
    """The expansion of `expr` to `order`, or as far as its remainders allow, and what must be nonzero.

    With an order of EXACT the expression must hold a remainder, which then sets the order.
    """
    previous: Expansion | None = None
    failure = ExpansionError(f"the expansion of {expr} in {x} does not settle")
    first = 2 if order == EXACT else max(2, int(order))
    for depth in (first, first + 1, first + 3, first + 6, first + 10):
        expander = Expander(x, depth, known, is_zero)
        try:
            expansion = expander(expr)
        except ExpansionError as error:  # Cancellation may have used up every term of a divisor.
            failure = error
            continue
        # A truncated series gains order with depth, so an order that stays is due to a remainder.
        if expansion.order >= order or (previous and previous.order == expansion.order):
            return expansion, expander.nonzero
        previous = expansion
    raise failure
