"""SymPy functions for transforms that have no closed form."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import factorial
from typing import Any

import mpmath
import sympy
from flint import acb, arb, fmpq
from sympy.core.function import ArgumentIndexError

from symqueue.algebra.balls import BallRing, as_float
from symqueue.algebra.opaque import nseries_by_taylor
from symqueue.algebra.series import Ring, Series
from symqueue.errors import AccuracyError
from symqueue.numerics.precision import flint_precision

_ROUNDS = 8


class TiltedMoment(sympy.Function):
    """``F(parameter, k, s)`` is E[X**k exp(-s X)]: the transform, and up to sign its kth derivative."""

    nargs = 3
    is_commutative = True

    @classmethod
    def _power_moment(cls, parameter: Any, k: sympy.Expr) -> sympy.Expr:
        raise NotImplementedError

    def _balls(self, orders: Sequence[sympy.Expr], s: acb, bits: int) -> list[acb]:
        """The value for each k in `orders`, at FLINT's current precision of `bits`."""
        raise NotImplementedError

    def _head(self, printer: Any) -> str:
        """The LaTeX of the transform's name, without marks of differentiation."""
        raise NotImplementedError

    @classmethod
    def eval(cls, parameter: Any, k: sympy.Expr, s: sympy.Expr) -> sympy.Expr | None:
        return cls._power_moment(parameter, k) if s.is_zero else None

    def fdiff(self, argindex: int = 3) -> sympy.Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        parameter, k, s = self.args
        return -self.func(parameter, k + 1, s)

    def _taylor(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        parameter, k, _ = self.args
        orders = [k + j for j in range(length)]
        if isinstance(ring, BallRing) and centre.is_positive:
            values = [ball.real for ball in self._balls(orders, acb(ring.element(centre)), ring.bits)]
        else:
            values = [ring.element(self.func(parameter, order, centre)) for order in orders]
        return [value / ((-1) ** j * factorial(j)) for j, value in enumerate(values)]

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: int = 0) -> sympy.Expr:
        return nseries_by_taylor(self, x, n)

    def _eval_is_extended_positive(self) -> bool | None:
        return True if self.args[2].is_nonnegative else None

    def _eval_is_finite(self) -> bool | None:
        return True if self.args[2].is_nonnegative else None

    def _eval_conjugate(self) -> sympy.Expr:
        return self.func(*self.args[:2], self.args[2].conjugate())

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if self.free_symbols:
            return None
        return to_precision(self, lambda bits: _enclosed(self, bits), prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        _, k, s = self.args
        order = "" if k == 0 else f"^{{[{printer._print(k)}]}}"
        call = rf"{self._head(printer)}{order}{{\left({printer._print(s)}\right)}}"
        return call if exp is None else f"{call}^{{{exp}}}"


@lru_cache(maxsize=512)
def _enclosed(node: TiltedMoment, bits: int) -> acb:
    """SymPy evaluates each occurrence in a formula anew, and several times over."""
    _, k, s = node.args
    return node._balls([k], as_ball(s, bits), bits)[0]


def as_ball(number: sympy.Expr, bits: int) -> acb:
    """A SymPy number as a complex ball, at FLINT's current precision of `bits`."""
    if number.is_Rational:
        return acb(fmpq(number.p, number.q))
    parts = []
    for part in number.evalf(bits // 3 + 5).as_real_imag():
        sign, mantissa, exponent, _ = part._as_mpf_val(bits + 16)
        parts.append(arb((int(-mantissa if sign else mantissa), int(exponent))) * arb(1, (1, -bits)))
    return acb(*parts)


def to_precision(node: sympy.Expr, enclose: Callable[[int], acb], prec: int) -> sympy.Expr:
    """The value of `node` to `prec` bits, from balls at a working precision that rises until it is enough."""
    for attempt in range(_ROUNDS):
        # In coarse steps, so that nearby requests share a cached value.
        bits = (prec // 96 + 1) * 96 + (64 << attempt)
        with flint_precision(bits):
            value = enclose(bits)
            if value.is_finite() and value.rel_accuracy_bits() >= prec + 4:
                return _float(value.real, prec) + sympy.I * _float(value.imag, prec)
    raise AccuracyError(f"could not evaluate {node} to {mpmath.libmp.prec_to_dps(prec)} digits")


def _float(part: arb, prec: int) -> sympy.Expr:
    if part.contains(0):
        return sympy.S.Zero
    return as_float(part, prec, "n")
