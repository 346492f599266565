"""What the results of this chapter share: the notes, the general queue, and Abel's theorem."""

from sympy import oo

from symqueue import MG1, Fact, General, Source, SymqueueError

NOTES = Source("The M/G/1 Queue", published="Lecture notes", chapter="The Pollaczek–Khinchine formulas")

QUEUE = MG1("lambda", General())

FACTORIAL_MOMENTS = Fact(
    "monotone convergence",
    "As `z` rises to 1, each derivative of a generating function rises to a factorial moment.",
)


def has_moment(law, order):
    """Whether the moment is known, and finite whatever the parameters are."""
    try:
        return not law.moment(order).has(oo)
    except SymqueueError:
        return False


def finite_moment(law, order):
    if not has_moment(law, order):
        raise SymqueueError(f"this result needs moment {order} of {law!r} to be known and finite")
    return law.moment(order)
