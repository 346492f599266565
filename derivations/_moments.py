"""Which moments of a law a script may use."""

from sympy import oo

from symqueue import SymqueueError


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
