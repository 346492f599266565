"""The law of measured times."""

from functools import cached_property
from typing import Any

import sympy

from symqueue.laws.law import Law
from symqueue.laws.parameters import exact


class Empirical(Law):
    """Takes each sample with equal probability."""

    def __init__(self, samples_or_path: Any, column: str | int | None = None) -> None:
        import numpy as np

        self._values, self._counts = np.unique(np.asarray(samples_or_path, float), return_counts=True)
        self._size = int(self._counts.sum())
        self._lower_end, self._upper_end = (exact(float(self._values[i]), "a sample") for i in (0, -1))
        super().__init__((self._values.tobytes(), self._counts.tobytes()), ())

    def __repr__(self) -> str:
        return f"Empirical(<{self._size} samples>)"

    @cached_property
    def _atoms(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        pairs = zip(self._values.tolist(), self._counts.tolist(), strict=True)
        return [(exact(value, "a sample"), sympy.Rational(count, self._size)) for value, count in pairs]

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return sympy.Add(*(prob * sympy.exp(-value * s) for value, prob in self._atoms))

    def _moment(self, n: int) -> sympy.Expr:
        return sympy.Add(*(prob * value**n for value, prob in self._atoms))
