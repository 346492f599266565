"""Moments that are finite for only some values of a symbolic tail index."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy

from symqueue.algebra.ring import tidy
from symqueue.algebra.series import Element, Ring

if TYPE_CHECKING:
    from symqueue.laws.quantity import Quantity

_HIGHEST_ORDER_TIDIED = 5


def note_moment(ring: Ring, tail_index: sympy.Expr, order: int) -> None:
    """Record that a computation in `ring` uses a moment which is finite only below `tail_index`."""
    if order and tail_index.free_symbols and not (tail_index - order).is_positive:
        orders = ring.memo.setdefault(note_moment, {})
        orders[tail_index] = max(order, orders.get(tail_index, 0))


def where_finite(quantity: "Quantity", compute: Callable[[Ring], Element], digits: int | None) -> Any:
    """What `compute` gives for `quantity` where the moments that it uses are finite, and `oo` elsewhere."""
    orders: dict[sympy.Expr, int] = {}

    def noting(ring: Ring) -> Element:
        value = compute(ring)
        orders.update(ring.memo.get(note_moment, {}))
        return value

    value = quantity._computed(noting, digits)
    if not orders or digits is not None:
        return value
    if max(orders.values()) <= _HIGHEST_ORDER_TIDIED:
        # Write each factor the way round in which it is positive.
        margins = [index - k for index, order in orders.items() for k in range(1, order + 1)]
        cleared = [gap * (index - 1) for gap in quantity._positive for index in orders]
        value = tidy(value, margins + cleared + quantity._positive)
    finite = sympy.And(*(index > order for index, order in orders.items()))
    return sympy.Piecewise((value, finite), (sympy.oo, True))
