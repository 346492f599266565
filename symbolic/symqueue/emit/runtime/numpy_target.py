"""Evaluation on arrays: in floats, then in long doubles and in decimals where the error bound asks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symqueue.emit.runtime.arithmetic import _Domain, _Formula
from symqueue.emit.runtime.decimals import _Decimals, _float_at
from symqueue.emit.runtime.floats import _Floats
from symqueue.emit.runtime.intervals import _Interval, _Intervals
from symqueue.emit.runtime.precise import _check, _check_convergence, _exact_point

_PIECES = 1024  # into which the range of the arguments is cut, to bound the error on each
_BLOCK = 16000  # points at a time, so that intermediate arrays stay in the cache
_HAS_LONG_DOUBLE = np.finfo(np.longdouble).nmant in (63, 112)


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


def _safe_pieces(formula: _Formula, pieces: Mapping[str, Any], domain: _Domain) -> Any:
    """Which pieces lie inside the domain and meet the tolerance throughout."""
    floats = _Floats(np.float64, False)
    m = _Intervals(floats)
    try:
        with np.errstate(all="ignore", over="raise", under="raise"):
            safe = _Interval.of(formula(m, *pieces.values())[1]).high <= floats.allowance()
            for name in domain.positive:
                safe = safe & (_Interval.of(pieces[name]).low > 0)
            for condition, names, _, limit, _ in domain.conditions:
                value, error = map(_Interval.of, condition(m, *(pieces[name] for name in names)))
                safe = safe & (error.high < 1e6) & (value.high < limit - 1e-9 * abs(limit))
    except (ArithmeticError, AttributeError, TypeError):
        return np.False_
    return safe


def _sweep(formula: _Formula, flat: Mapping[str, Any], domain: _Domain, out: Any) -> Any:
    """Fill `out` without a bound for each point, where one bound holds over a range of them.

    Returns the places outside that range, or None if there is no such range to speak of.
    """
    ranges = {name: (x.min(), x.max()) for name, x in flat.items() if x.ndim}
    varying = [name for name, (low, high) in ranges.items() if low != high]
    if not np.isfinite([*ranges.values()]).all() or set(ranges) & set(domain.whole):
        return None
    pieces = {name: x[0] if x.ndim else x for name, x in flat.items()}
    _check_block(pieces, domain, with_scalars=True)
    count = int(_PIECES ** (1 / max(len(varying), 1)))
    for axis, name in enumerate(varying):
        ends = np.linspace(*ranges[name], count + 1).reshape(-1, *[1] * axis)
        pieces[name] = _Interval(ends[:-1], ends[1:])
    safe = _safe_pieces(formula, pieces, domain)
    found = [np.empty(0, int)]
    if not np.all(safe):
        if len(varying) != 1 or np.mean(safe) < 0.5:
            return None
        gaps = np.flatnonzero(np.r_[True, ~safe, True])
        widest = np.argmax(np.diff(gaps))
        x, first, last = flat[varying[0]], gaps[widest], gaps[widest + 1] - 1
        found += [np.flatnonzero(x < ends[first])] if first > 0 else []
        found += [np.flatnonzero(x > ends[last])] if last < count else []
    m = _Floats(np.float64, False)
    m.needs_error = False
    # Without the bounds there are fewer intermediate arrays, so a longer block fits the cache.
    for start in range(0, out.size, 3 * _BLOCK):
        part = slice(start, start + 3 * _BLOCK)
        block = [x[part] if x.ndim else x for x in flat.values()]
        found.append(start + _fill(m, formula, block, out[part]))
    return np.concatenate(found)


def _beyond_origin(flat: Mapping[str, Any], domain: _Domain, size: int) -> list[int]:
    """The places at which a transform's convergence must be checked."""
    if domain.origin is None or not size:
        return []
    x, *others = flat.values()
    if x.dtype.kind == "f" and x.min() >= -domain.origin and (not domain.origin or x.max() <= 1):
        return []
    reach = np.broadcast_to(np.where(x.imag == 0, abs(x) - 1 if domain.origin else -x.real, 0), size)
    if any(other.ndim for other in others):
        return np.flatnonzero(reach > 0).tolist()
    # It converges on an interval, so the farthest point decides.
    return [int(np.argmax(reach))]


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
    is_complex = any(x.dtype.kind == "c" for x in arrays.values())
    out = np.empty(math.prod(shape), complex if is_complex else float)
    for place in _beyond_origin(flat, domain, out.size):
        point = _point(flat, place, domain, transforms or {})
        _check(_Decimals, point, domain)
        _check_convergence(_Decimals, formula, point, domain)
    rest = None if out.size < _BLOCK or is_complex or transforms else _sweep(formula, flat, domain, out)
    if rest is None:
        _by_points(formula, flat, domain, transforms or {}, one_at, out)
    elif rest.size:
        some, values = {name: x[rest] if x.ndim else x for name, x in flat.items()}, np.empty(rest.size)
        _by_points(formula, some, domain, {}, one_at, values)
        out[rest] = values
    return out.reshape(shape) if shape else out.item()


def _by_points(
    formula: _Formula,
    flat: Mapping[str, Any],
    domain: _Domain,
    transforms: Mapping[str, Any],
    one_at: int | None,
    out: Any,
) -> None:
    """Fill `out`, with a bound on the error of each point."""
    m = _Floats(np.float64, out.dtype.kind == "c")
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
            out[place] = _float_at(formula, _point(flat, place, domain, transforms))
