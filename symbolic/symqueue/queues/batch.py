"""A law of whole numbers, read as the size of a batch."""

import sympy

from symqueue.errors import ParameterError
from symqueue.laws.compose import Choice, Composite
from symqueue.laws.counts import Fixed, Positive
from symqueue.laws.discrete import Discrete
from symqueue.laws.empirical import Empirical
from symqueue.laws.general import General
from symqueue.laws.law import Law
from symqueue.laws.parameters import whole_or_symbol
from symqueue.laws.pgf_count import PgfCount
from symqueue.queues.idle import Stream


class _UnknownSize(Composite):
    """A general law, taken to have the values 1, 2, ..."""

    _is_composite = False

    def __init__(self, law: Law) -> None:
        super().__init__(law, is_count=True)
        self.law = law

    def _formula(self, z: sympy.Expr) -> sympy.Expr:
        return self.law._at(-sympy.log(z))

    @property
    def _mean(self) -> sympy.Expr:
        return self.law._mean


def batch_stream(rate: sympy.Expr, law: Law) -> Stream:
    """Batches of `law` at `rate`. Empty batches are no arrivals, so they lower the rate instead."""
    if law._mean.is_zero:
        raise ParameterError(f"a batch of {law} is always empty; give sizes from 1 up")
    if isinstance(law, General):
        return Stream(rate, _UnknownSize(law))
    if isinstance(law, Discrete | Empirical):
        sizes = [(prob, whole_or_symbol(value, "a batch size")[0]) for value, prob in law._atoms]
        filled = sympy.Add(*(prob for prob, size in sizes if size != 0))
        return Stream(rate * filled, Choice((prob, Fixed(size)) for prob, size in sizes if size != 0))
    z = sympy.Dummy("z", positive=True)
    pgf = law._closed_form(-sympy.log(z))
    if pgf.has(sympy.log(z)):
        raise ParameterError(f"a batch size is a whole number, and {law} has other values; try Discrete")
    size = PgfCount(pgf, z, "the generating function of the batch size")
    empty = size.probability(0)
    return Stream(rate * (1 - empty), size if empty == 0 else Positive(size, empty))
