"""What the results of this chapter share."""

from symqueue import Fact, Source

CHAPTER = Source("", chapter="A finite room, and other orders of service")

DELAY_CYCLE = Fact(
    "the transform of a delay cycle",
    "Each customer who arrives during a delay, and goes first, adds an independent busy period to it.",
)
BOUNDED = Fact("the bound on the transform of a time")
MASS = Fact("the total of a law", "In a stable queue every wait and every busy period ends.")
MOMENTS = Fact("the moments of a transform", "Its derivatives at 0 are the moments, with alternating signs.")
