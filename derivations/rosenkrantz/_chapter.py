"""What the results of this chapter share: the paper and the general queue."""

from symqueue import MG1, General, Source

PAPER = Source(
    "Calculation of the Laplace transform of the length of the busy period "
    "for the M/G/1 queue via martingales",
    authors="W. A. Rosenkrantz",
    published="Annals of Probability 11",
    year=1983,
    chapter="The busy period by martingales",
)

QUEUE = MG1("lambda", General())
