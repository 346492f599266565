"""What the results of this chapter share: the paper and the general queue."""

from sympy import oo

from symqueue import MG1, General, Source, SymqueueError

PAPER = Source(
    "Calculation of the Laplace transform of the length of the busy period "
    "for the M/G/1 queue via martingales",
    authors="W. A. Rosenkrantz",
    published="Annals of Probability 11",
    year=1983,
    chapter="The busy period by martingales",
)

QUEUE = MG1("lambda", General())


def has_moment(law, order):
    """Whether the moment is known, and finite whatever the parameters are."""
    try:
        return not law.moment(order).has(oo)
    except SymqueueError:
        return False
