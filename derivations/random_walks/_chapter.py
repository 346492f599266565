"""What the results of this chapter share: the notes, and the facts that several of them cite."""

from symqueue import Fact, Source

NOTES = Source("Lecture-29: GI/GI/1 Queues", published="Lecture notes", chapter="Queues and random walks")

UNIT_STEPS = Fact("the law of unit steps", "Each step is 1 with chance `p`, and otherwise `-1`.")
