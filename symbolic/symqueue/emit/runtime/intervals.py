"""Runs a formula on intervals, so that one bound on its error serves every point between their ends."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np


class _Interval:
    """Arrays of lower and upper ends. Ends are not rounded outward: the bounds have far more slack."""

    __array_ufunc__ = None

    def __init__(self, low: Any, high: Any) -> None:
        self.low, self.high = low, high

    @staticmethod
    def of(x: Any) -> "_Interval":
        return x if isinstance(x, _Interval) else _Interval(x, x)

    def corners(self, other: Any, operation: Callable[[Any, Any], Any]) -> "_Interval":
        """The range of an operation that is monotone in each argument."""
        others = (other.low, other.high) if isinstance(other, _Interval) else (other,)
        ends = [operation(a, b) for a in (self.low, self.high) for b in others]
        return _Interval(reduce(np.minimum, ends), reduce(np.maximum, ends))

    def __add__(self, other: Any) -> "_Interval":
        other = self.of(other)
        return _Interval(self.low + other.low, self.high + other.high)

    def __mul__(self, other: Any) -> "_Interval":
        return self.corners(other, np.multiply)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Interval":
        return _Interval(-self.high, -self.low)

    def __sub__(self, other: Any) -> "_Interval":
        return self + -other

    def __rsub__(self, other: Any) -> "_Interval":
        return -self + other

    def __truediv__(self, other: Any) -> "_Interval":
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> "_Interval":
        top = np.where((self.low > 0) | (self.high < 0), 1, np.nan)
        return _Interval(top / self.high, top / self.low) * other

    def __abs__(self) -> "_Interval":
        return _Interval(np.maximum(np.maximum(self.low, -self.high), 0), np.maximum(-self.low, self.high))

    def __pow__(self, square: int) -> "_Interval":
        return abs(self).rising(np.square)

    def __eq__(self, other: Any) -> bool:
        raise TypeError("intervals are not compared")

    def rising(self, function: Callable[[Any], Any]) -> "_Interval":
        return _Interval(function(self.low), function(self.high))


class _Intervals:
    """An arithmetic of floats, extended to intervals. What it cannot extend raises TypeError."""

    def __init__(self, floats: Any) -> None:
        self._floats = floats

    def __getattr__(self, name: str) -> Any:
        plain = getattr(self._floats, name)

        def extended(*arguments: Any) -> Any:
            if not any(isinstance(x, _Interval) or callable(x) for x in arguments):
                return plain(*arguments)
            x = _Interval.of(arguments[0])
            if name in ("exp", "expm1", "log", "sqrt"):
                return x.rising(plain)
            if name == "power":
                return x.rising(lambda end: np.where(end > 0, end, np.nan)).corners(arguments[1], plain)
            if name == "log_size":
                return _Interval(0, 4 + 2 * abs(abs(x).rising(np.log)).high)
            raise TypeError(f"{name} is not extended to intervals")

        return extended if callable(plain) else plain
