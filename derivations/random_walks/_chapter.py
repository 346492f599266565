"""What the results of this chapter share: the notes, and the facts that several of them cite."""

from sympy import oo

from symqueue import Fact, Source, SymqueueError

NOTES = Source("Lecture-29: GI/GI/1 Queues", published="Lecture notes", chapter="Queues and random walks")

UNIT_STEPS = Fact("the law of unit steps", "Each step is 1 with chance `p`, and otherwise `-1`.")


def has_moment(law, order):
    """Whether the moment is known, and finite whatever the parameters are."""
    try:
        return not law.moment(order).has(oo)
    except SymqueueError:
        return False
