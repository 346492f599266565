"""Samples given in memory: lists, arrays, and columns of tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy

from symqueue.errors import ParameterError, SymqueueError
from symqueue.laws.measured.layout import same_name
from symqueue.laws.parameters import exact

# Larger whole numbers may not be floats.
_LARGEST_WHOLE = 2**53


def tally(samples: Any, column: str | int | None) -> tuple[np.ndarray, np.ndarray]:
    """Sorted distinct values and their counts. The values are floats, if floats can hold them exactly."""
    array = _as_array(samples, column)
    if not len(array):
        raise ParameterError("there are no samples; give at least one")
    if array.dtype.kind in "mM":
        raise ParameterError("samples must be plain numbers; divide by a unit, such as timedelta64(1, 's')")
    if array.dtype.kind not in "fiu" or (array.dtype.kind != "f" and array.max() > _LARGEST_WHOLE):
        return _tally_exactly(array.tolist())
    (bad,) = np.nonzero(~(np.isfinite(array) & (array >= 0)))
    if len(bad):
        raise _bad_sample(int(bad[0]), array[bad[0]].item())
    values, counts = np.unique(array, return_counts=True)
    if array.dtype.kind == "f" and array.itemsize < 8:
        values = values.astype(str)
    # Adding 0 turns -0.0 into 0.0.
    return values.astype(float) + 0.0, counts


def _as_array(samples: Any, column: str | int | None) -> np.ndarray:
    names = getattr(getattr(samples, "dtype", None), "names", None) or getattr(samples, "columns", None)
    if isinstance(samples, Mapping) or names is not None:
        samples, column = samples[_key(list(samples if names is None else names), column)], None
    if isinstance(samples, str | set | frozenset) or not isinstance(samples, Iterable):
        raise ParameterError(f"samples must be a list, an array or the path of a file, not {samples!r}")
    if np.ma.is_masked(samples):
        raise ParameterError("some samples are masked; pass samples.compressed() to leave them out")
    if hasattr(samples, "__array__"):
        array = np.asarray(samples)
    else:
        items = list(samples)
        kinds = set(map(type, items))
        alike = kinds == {int} or all(issubclass(kind, float) for kind in kinds)
        array = np.array(items, None if alike else object)
        if kinds == {int, float} and max(map(abs, items)) <= _LARGEST_WHOLE:
            array = array.astype(float)
    if array.ndim == 2:
        return array[:, _key(list(range(array.shape[1])), column)]
    if array.ndim != 1:
        raise ParameterError(f"samples must have one dimension, and these have {array.ndim}")
    if column is not None:
        raise ParameterError(
            f"column={column!r} chooses from a file or a table, and these samples are a list"
        )
    return array


def _key(names: list[Any], column: str | int | None) -> Any:
    if column in names:
        return column
    if isinstance(column, int):
        matches = names[column : column + 1]
    else:
        matches = [name for name in names if column is None or same_name(str(name), column)]
    if len(matches) != 1:
        shown = ", ".join(map(repr, names[:12])) + (", ..." if len(names) > 12 else "")
        raise ParameterError(f"choose the samples with column=, which must be one of {shown}")
    return matches[0]


def _tally_exactly(items: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    counts: Counter[sympy.Expr] = Counter()
    for index, item in enumerate(items):
        try:
            value = exact(item, "a sample")
        except SymqueueError:
            raise _bad_sample(index, item) from None
        if not (value.is_number and value.is_nonnegative):
            raise _bad_sample(index, item)
        counts[value] += 1
    values = sorted(counts)
    are_floats = all(value < 1e308 and exact(float(value), "a sample") == value for value in values)
    return np.array(values, float if are_floats else object), np.array([counts[value] for value in values])


def _bad_sample(index: int, value: Any) -> ParameterError:
    fault = "negative" if isinstance(value, int | float) and value < 0 else "not a number from 0 up"
    return ParameterError(f"the sample at index {index} is {value!r}, which is {fault}; correct or remove it")
