"""The exponential limit of (1 - load) times the queue length."""

from collections.abc import Callable
from functools import cached_property

import sympy

from symqueue.algebra.ring import tidy
from symqueue.errors import UnsupportedError
from symqueue.queues.model import Model, ModelQuantity


class HeavyTrafficLimit(ModelQuantity):
    """Exponential, with the mean that `limit_mean` computes."""

    def __init__(self, model: Model, limit_mean: Callable[[], sympy.Expr]) -> None:
        super().__init__(model, "heavy_traffic_limit", "the heavy-traffic limit", is_count=False)
        self._limit_mean = limit_mean

    @cached_property
    def _mean(self) -> sympy.Expr:
        mean = self._limit_mean()
        if mean.has(sympy.oo, sympy.zoo, sympy.nan):
            raise UnsupportedError(
                "the heavy-traffic limit needs a service time with a positive mean and a finite variance"
            )
        return min(mean, tidy(mean), key=sympy.count_ops)

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return 1 / (1 + self._mean * s)
