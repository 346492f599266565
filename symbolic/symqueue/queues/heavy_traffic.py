"""The exponential limit of (1 - load) times the queue length."""

import sympy

from symqueue.algebra.ring import tidy
from symqueue.errors import UnsupportedError
from symqueue.laws.compose import Written
from symqueue.laws.gamma import Exponential
from symqueue.laws.quantity import Quantity
from symqueue.laws.standin import resolved


def heavy_traffic_limit(arrivals: Quantity, batch: Quantity | None = None) -> Quantity:
    """The limit for a chain that gains `arrivals` and loses one a step. Its mean is A''(1)/2 at load 1.

    The load rises as if each arrival, or each `batch` of them, were kept with a rising probability.
    """
    load, pairs = resolved(arrivals._mean), arrivals.factorial_moment(2)
    within = 0 if batch is None else batch.factorial_moment(2) / batch.mean()
    if load.is_zero or pairs.is_zero or pairs.has(sympy.oo):
        raise UnsupportedError(
            "the heavy-traffic limit needs the arrivals during a service to have a finite variance, "
            "and to be more than one at times"
        )
    mean = tidy((pairs - load * within) / (2 * load**2) + within / sympy.S(2), together=True)
    return Written(
        lambda s: 1 / (1 + mean * s),
        lambda: Exponential(1 / mean),
        frozenset(mean.free_symbols),
        is_count=False,
    )
