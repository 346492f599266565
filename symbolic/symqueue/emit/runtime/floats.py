"""The arithmetic of NumPy's floats and long doubles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symqueue.emit.runtime.arithmetic import _Arithmetic, _Formula

_TOLERANCE = 9e-13


class _Floats(_Arithmetic):
    digits = 20
    infinity = np.float64(np.inf)

    def __init__(self, real: Any, is_complex: bool) -> None:
        self.real, self.is_complex, self.unit = real, is_complex, np.finfo(real).eps / 2
        self.out_of_range = self._undefined = False

    def run(self, formula: _Formula, arguments: Sequence[Any]) -> tuple[Any, Any]:
        """The formula's values and errors. After an overflow or underflow no bound holds."""
        self.out_of_range = self._undefined = False
        try:
            with np.errstate(over="call", under="call", divide="call", invalid="call", call=self._flag):
                value, error = formula(self, *arguments)
        except OverflowError:
            self.out_of_range = True
        if self.out_of_range:
            return self.real(np.nan), self.real(np.inf)
        return value, np.where(
            np.isfinite(value) | ((error == 0) & self.needs_error), error, np.inf
        ) if self._undefined else error

    def _flag(self, kind: str, _: int) -> None:
        self.out_of_range |= kind.endswith("flow")
        self._undefined = True

    def allowance(self) -> Any:
        return _TOLERANCE / self.unit / (4 if self.is_complex else 1)

    def where(self, condition: Any, chosen: Any, otherwise: Any) -> Any:
        return np.where(condition, chosen, otherwise)[()]

    def any(self, condition: Any) -> bool:
        return bool(np.any(condition))

    def only_if(self, condition: Any, value: Any) -> Any:
        self._undefined = True
        return np.where(condition, value, np.nan)

    def ratio(self, numerator: int, denominator: int) -> Any:
        shift = 62 + denominator.bit_length() - numerator.bit_length()
        scaled = (abs(numerator) << max(shift + 1, 0)) // (denominator << max(-shift - 1, 0))
        size = np.ldexp(self.real(np.uint64(scaled)), -shift - 1)
        return -size if numerator < 0 else size

    def pi(self) -> Any:
        return 4 * np.arctan(self.real(1))

    def _typed(self, x: Any) -> Any:
        return self.real(x) if isinstance(x, int) else x

    def _widened(self, x: Any) -> Any:
        x = self._typed(x)
        return x + 0j if self.is_complex and np.isrealobj(x) and np.any(x < 0) else x

    def exp(self, x: Any) -> Any:
        return np.exp(self._typed(x))

    def expm1(self, x: Any) -> Any:
        return np.expm1(self._typed(x))

    def log(self, x: Any) -> Any:
        return np.log(self._widened(x))

    def sqrt(self, x: Any) -> Any:
        return np.sqrt(self._widened(x))

    def power(self, base: Any, exponent: Any) -> Any:
        if not self.is_complex:
            return np.power(self._widened(base), exponent)
        # A complex power loses digits with the size of its logarithm, which the bound leaves out.
        value = np.power(self._widened(base), exponent)
        if np.isrealobj(value):
            return value
        return self.only_if(abs(exponent * self.log(base + 0j)) < 100, value)

    def log_size(self, x: Any) -> Any:
        return abs(np.frexp(abs(x))[1]) + self.real(4)
