"""Evaluation with mpmath, to the caller's working precision."""

import threading
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import mpmath

from symqueue.emit.runtime.arithmetic import _Domain, _Formula, _NotReal
from symqueue.emit.runtime.precise import _check, _check_convergence, _exact_point, _Precise, _value_at

_GLOBAL_PRECISION = threading.RLock()
_THREAD = threading.local()


class _Multiprecision(_Precise):
    def __enter__(self) -> "_Multiprecision":
        # A context for each thread, so that mpmath.mp is left alone.
        if not hasattr(_THREAD, "context"):
            _THREAD.context = mpmath.MPContext()
        self._context = _THREAD.context
        self._saved, self._context.dps = self._context.prec, self.digits
        self.unit, self.infinity = +self._context.eps, self._context.inf
        return self

    def __exit__(self, *exception: Any) -> None:
        self._context.prec = self._saved

    def number(self, real: Fraction, imag: Fraction | None) -> Any:
        if imag is not None:
            return self._context.make_mpc((self.number(real, None)._mpf_, self.number(imag, None)._mpf_))
        with self._context.extraprec(real.numerator.bit_length() + real.denominator.bit_length()):
            return self.ratio(real.numerator, real.denominator)

    def ratio(self, numerator: int, denominator: int) -> Any:
        return self._context.fdiv(numerator, denominator)

    def pi(self) -> Any:
        return +self._context.pi

    def _in_range(self, value: Any) -> Any:
        if not self._context.isfinite(value):
            raise ZeroDivisionError
        if value.imag and not self.is_complex:
            raise _NotReal
        return value if self.is_complex else value.real

    def exp(self, x: Any) -> Any:
        return self._context.exp(x)

    def expm1(self, x: Any) -> Any:
        return self._context.expm1(x)

    def log(self, x: Any) -> Any:
        return self._in_range(self._context.log(x))

    def sqrt(self, x: Any) -> Any:
        return self._in_range(self._context.sqrt(x))

    def power(self, base: Any, exponent: Any) -> Any:
        with self._context.extraprec(40):
            return self._in_range(self._context.power(base, exponent))

    def lambertw(self, x: Any) -> Any:
        return self._in_range(self._context.lambertw(x))

    def log_size(self, x: Any) -> int:
        return abs(self._context.mag(x)) + 4 if x else 0

    def call(self, function: Callable[..., Any], x: Any) -> tuple[Any, Any]:
        """The caller's transform at x, and the relative error of one rounding in it."""
        # The transform calls mpmath's own functions, which read the global precision. The spare
        # digits absorb cancellation inside it, which no bound here can see.
        with _GLOBAL_PRECISION, mpmath.workdps(3 * self.digits):
            value, mass = function(mpmath.mpmathify(x)), function(mpmath.mpf(self.unit) ** 2 / 10**20)
            # Constants rounded to floats show as a total probability that is not quite 1.
            self.met_floats |= isinstance(value, float | complex) or abs(mass - 1) > self.unit
        unit = self.ratio(1, 2**53) if self.met_floats else self.unit
        return self._in_range(self._context.convert(value)), unit


def _evaluate(
    formula: _Formula,
    arguments: Mapping[str, Any],
    domain: _Domain,
    transforms: Mapping[str, Any] | None = None,
    one_at: int | None = None,
) -> Any:
    """The formula's value. It is known to be 1 where its first argument is `one_at`."""
    arguments = {name: Fraction(x) if isinstance(x, str) else x for name, x in arguments.items()}
    point = _exact_point(arguments, domain, transforms or {})
    _check(_Multiprecision, point, domain)
    _check_convergence(_Multiprecision, formula, point, domain)
    if one_at is not None and next(iter(arguments.values())) == one_at:
        return mpmath.mpf(1)
    with _GLOBAL_PRECISION:
        digits = mpmath.mp.dps
    value = _value_at(_Multiprecision, formula, point, digits + 3)
    with _GLOBAL_PRECISION:
        return +mpmath.mpmathify(value)
