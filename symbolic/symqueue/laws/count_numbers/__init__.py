"""Probabilities, tails and quantiles of counts, as numbers. docs/numeric-counts.md gives the methods."""

from symqueue.laws.count_numbers import compositions, services, walks  # noqa: F401 - they register rules
from symqueue.laws.count_numbers.asymptote import tail_asymptote
from symqueue.laws.count_numbers.quantiles import quantile
from symqueue.laws.count_numbers.values import cdf, pmf, sf

__all__ = ["cdf", "pmf", "quantile", "sf", "tail_asymptote"]
