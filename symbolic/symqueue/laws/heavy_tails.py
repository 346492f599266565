"""Moments that are finite for only some values of a symbolic tail index."""

from collections.abc import Callable
from typing import Any

import sympy

from symqueue.algebra.series import Element, Ring


def note_moment(ring: Ring, tail_index: sympy.Expr, order: int) -> None:
    """Record that a computation in `ring` uses a moment which is finite only below `tail_index`."""
    if order and tail_index.free_symbols and not (tail_index - order).is_positive:
        orders = ring.memo.setdefault(note_moment, {})
        orders[tail_index] = max(order, orders.get(tail_index, 0))


def where_finite(computed: Callable[..., Any], compute: Callable[[Ring], Element], digits: int | None) -> Any:
    """``computed(compute, digits)`` where the moments that it uses are finite, and `oo` elsewhere."""
    orders: dict[sympy.Expr, int] = {}

    def noting(ring: Ring) -> Element:
        value = compute(ring)
        orders.update(ring.memo.get(note_moment, {}))
        return value

    value = computed(noting, digits)
    if not orders or digits is not None:
        return value
    finite = sympy.And(*(index > order for index, order in orders.items()))
    return sympy.Piecewise((value, finite), (sympy.oo, True))
