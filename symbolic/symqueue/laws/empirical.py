"""The law of measured times."""

import os
from functools import cached_property
from typing import Any

import sympy

from symqueue.errors import ParameterError
from symqueue.laws.discrete import Discrete
from symqueue.laws.law import Law
from symqueue.laws.parameters import Parameter, call_text, exact
from symqueue.laws.quantity import Quantity

# With more distinct values than this, the transform is one function instead of a sum of terms.
_MOST_TERMS = 20


class Empirical(Law):
    """Takes each of the samples with equal probability.

    They come from an array, or from a CSV, TSV or one-column text file. `column` is a name in the
    header, in any letter case, or a position from 0. `decimal` is "." or ",", for a file that
    leaves its decimal mark open.
    """

    def __init__(
        self, samples_or_path: Any, column: str | int | None = None, *, decimal: str | None = None
    ) -> None:
        from symqueue.laws.measured.arrays import tally
        from symqueue.laws.measured.files import read_column
        from symqueue.laws.measured.samples import Samples

        column = _checked_column(column)
        if decimal not in (None, ".", ","):
            raise ParameterError(f"decimal must be '.' or ',', not {decimal!r}")
        self._call = None
        if isinstance(samples_or_path, str | os.PathLike):
            options = {k: v for k, v in {"column": column, "decimal": decimal}.items() if v is not None}
            self._call = call_text("Empirical", os.fspath(samples_or_path), **options)
        if self._call or hasattr(samples_or_path, "read"):
            samples_or_path, column = read_column(samples_or_path, column, decimal), None
        values, self._counts = tally(samples_or_path, column)
        self._size = int(self._counts.sum())
        self._values = values.astype(float)
        self._samples = Samples(self._values, self._counts)
        # Values such as 1/3, which no float prints as.
        self._fractions = tuple(values) if values.dtype == object else None
        self._lower_end, self._upper_end = (exact(values[i], "a sample") for i in (0, -1))
        super().__init__((self._samples, self._fractions), ())

    def __repr__(self) -> str:
        if self._call is None and self._size <= _MOST_TERMS:
            values = self._fractions or [int(v) if v.is_integer() else v for v in self._values.tolist()]
            return call_text(
                "Empirical", [v for v, n in zip(values, self._counts, strict=True) for _ in range(n)]
            )
        return self._call or f"Empirical({self._samples})"

    @cached_property
    def _lattice(self) -> tuple[list[int], int]:
        """The values as whole numerators, and their common denominator."""
        return self._samples.lattice()

    @cached_property
    def _atoms(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        values = self._fractions or [sympy.Rational(m, self._lattice[1]) for m in self._lattice[0]]
        return [
            (v, sympy.Rational(n, self._size)) for v, n in zip(values, self._counts.tolist(), strict=True)
        ]

    @cached_property
    def _discrete(self) -> Discrete:
        return Discrete(*zip(*self._atoms, strict=True))

    def _structure(self) -> Quantity:
        return self._discrete if self._fractions else self

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        from symqueue.laws.measured.samples import SampleTransform

        if self._fractions or len(self._values) <= _MOST_TERMS:
            return self._discrete._formula(s)
        return SampleTransform(self._samples, 0, s)

    def _moment(self, n: int) -> sympy.Expr:
        return self._discrete._moment(n) if self._fractions else self._samples.moment(n)

    def pgf(self, z: Parameter, *, digits: int | None = None) -> Any:
        """E[z**X], where the samples are whole numbers."""
        if (self._values % 1).any():
            self._require_count("pgf", "lst")
        return self._discrete.pgf(z, digits=digits)

    def probability(self, n: Parameter, *, digits: int | None = None) -> Any:
        """The share of the samples that equal n."""
        n = exact(n, "n")
        if self._fractions or not n.is_Rational:
            return self._discrete.probability(n, digits=digits)
        found = self._counts[self._values == float(n)].sum() if exact(float(n), "n") == n else 0
        return self._computed(lambda ring: ring.element(sympy.Rational(int(found), self._size)), digits)


def _checked_column(column: Any) -> str | int | None:
    if column is None or isinstance(column, str):
        return column
    if isinstance(column, bool) or not hasattr(column, "__index__") or column < 0:
        raise ParameterError(f"column must be a name in the header or a position from 0, not {column!r}")
    return int(column)
