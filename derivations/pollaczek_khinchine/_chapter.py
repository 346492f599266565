"""What the results of this chapter share: the notes, the general queue, and Abel's theorem."""

from symqueue import MG1, Fact, General, Source

NOTES = Source("The M/G/1 Queue", published="Lecture notes", chapter="The Pollaczek–Khinchine formulas")

QUEUE = MG1("lambda", General())

FACTORIAL_MOMENTS = Fact(
    "monotone convergence",
    "As `z` rises to 1, each derivative of a generating function rises to a factorial moment.",
)
