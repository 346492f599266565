"""Evaluation on arrays: in floats, then in long doubles and in decimals where the error bound asks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symqueue.emit.runtime.arithmetic import _Arithmetic, _Domain, _Formula
from symqueue.emit.runtime.decimals import _Decimals, _float_at
from symqueue.emit.runtime.precise import _check, _exact_point

_TOLERANCE = 9e-13
_BLOCK = 16000  # points at a time, so that intermediate arrays stay in the cache
_HAS_LONG_DOUBLE = np.finfo(np.longdouble).nmant in (63, 112)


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
        return value, np.where(np.isfinite(value) | (error == 0), error, np.inf) if self._undefined else error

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


def _as_array(name: str, value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype.kind in "biufcO" and not np.ma.is_masked(value):
        for kind in (complex,) if array.dtype.kind == "c" else (float, complex):
            try:
                return array.astype(kind, copy=False)
            except (OverflowError, TypeError, ValueError):
                continue
    raise ValueError(f"{name} must be a number or an array of numbers, not {value!r}")


def _point(
    block: Mapping[str, Any], index: int, domain: _Domain, transforms: Mapping[str, Any]
) -> dict[str, Any]:
    numbers = {name: (x[index] if x.ndim else x).item() for name, x in block.items()}
    return _exact_point(numbers, domain, transforms)


def _check_block(block: Mapping[str, Any], domain: _Domain, with_scalars: bool) -> None:
    """Pass what is clearly in range, and leave the verdict on the rest to exact arithmetic."""
    for name, x in block.items():
        if not (with_scalars or x.ndim):
            continue
        low = 0 if name in domain.positive else -np.inf
        if name in domain.whole:
            fine = np.isfinite(x) & (x == np.round(x.real)) & (x.real > low)
        elif x.dtype.kind == "c":
            may_be_complex = name not in domain.positive + domain.real
            fine = np.isfinite(x) & (x.real > low) & ((x.imag == 0) | may_be_complex)
        elif low < x.min() and x.max() < np.inf if x.ndim else low < x < np.inf:
            continue
        else:
            fine = (low < x) & (x < np.inf)
        for index in np.flatnonzero(~fine):
            _check(_Decimals, _point(block, int(index), domain, {}), domain)
    m = _Floats(np.float64, False)
    for formula, names, relation, limit, _ in domain.conditions:
        if not (with_scalars or any(block[name].ndim for name in names)):
            continue
        value, error = m.run(formula, [block[name] for name in names])
        value = value.real
        if _largest(error) < 1e6 and _largest(value) < limit - 1e-9 * abs(limit):
            continue
        gap = abs(value - limit) if relation == "!=" else limit - value
        with np.errstate(all="ignore"):
            fine = gap > abs(value) * (error + 1) * (8 * m.unit)
        fine |= (value == limit) & (error == 0) & (relation == "<=")
        for index in np.flatnonzero(~fine):
            _check(_Decimals, _point(block, int(index), domain, {}), domain)


def _largest(x: Any) -> Any:
    return x.max() if isinstance(x, np.ndarray) else x


def _fill(m: _Floats, formula: _Formula, block: Sequence[Any], out: Any) -> Any:
    """Write the values into `out`, and return the places where they may miss the tolerance."""
    value, error = m.run(formula, block)
    out[...] = value
    if _largest(error) <= m.allowance():
        return np.empty(0, int)
    return np.flatnonzero(~np.broadcast_to(error <= m.allowance(), out.shape))


def _retry(formula: _Formula, arguments: Sequence[Any], places: Any, out: Any) -> list[int]:
    """Evaluate again in long doubles, and return the places that are still in doubt."""
    m = _Floats(np.longdouble, out.dtype.kind == "c")
    block = [(x[places] if x.ndim else x) * np.longdouble(1) for x in arguments]
    values = np.empty(len(places), out.dtype)
    with np.errstate(all="ignore"):
        doubtful = _fill(m, formula, block, values)
    if m.out_of_range and len(places) > 4:
        return [
            place for half in np.array_split(places, 2) for place in _retry(formula, arguments, half, out)
        ]
    values[doubtful] = np.nan
    out[places] = values
    return places[~np.isfinite(values)].tolist()


def _evaluate(
    formula: _Formula,
    arguments: Mapping[str, Any],
    domain: _Domain,
    transforms: Mapping[str, Any] | None = None,
    one_at: int | None = None,
) -> Any:
    """The formula's value. It is known to be 1 where its first argument is `one_at`."""
    arrays = {name: _as_array(name, value) for name, value in arguments.items()}
    shape = np.broadcast_shapes(*(x.shape for x in arrays.values()))
    flat = {n: np.broadcast_to(x, shape).reshape(-1) if x.size != 1 else x.flat[0] for n, x in arrays.items()}
    m = _Floats(np.float64, any(x.dtype.kind == "c" for x in arrays.values()))
    out = np.empty(math.prod(shape), complex if m.is_complex else float)

    found = [np.empty(0, int)]
    for start in range(0, out.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        block = {name: x[part] if x.ndim else x for name, x in flat.items()}
        _check_block(block, domain, with_scalars=start == 0)
        if transforms:
            found.append(start + np.arange(len(out[part])))
        else:
            found.append(start + _fill(m, formula, list(block.values()), out[part]))
    doubtful = np.concatenate(found)

    if one_at is not None and doubtful.size:
        known = np.broadcast_to(next(iter(flat.values())), out.shape)[doubtful] == one_at
        out[doubtful[known]], doubtful = 1, doubtful[~known]
    for start in range(0, doubtful.size, _BLOCK):
        places: Any = doubtful[start : start + _BLOCK]
        if _HAS_LONG_DOUBLE and not transforms:
            places = _retry(formula, list(flat.values()), places, out)
        for place in places:
            out[place] = _float_at(formula, _point(flat, place, domain, transforms or {}))
    return out.reshape(shape) if shape else out.item()
