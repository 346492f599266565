"""Lets a script stop short of a moment that a user's model does not have."""

from symqueue import SymqueueError


def has_moment(quantity, order):
    """Whether the moment is finite, and the model's laws say what it is."""
    try:
        return not quantity.moment(order).is_infinite
    except SymqueueError:
        return False
