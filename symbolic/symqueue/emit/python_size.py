"""Refuses, before the work starts, an export whose formulas would take long to work out."""

from contextlib import suppress
from typing import Any

import sympy

from symqueue.errors import LimitError, UnstableQueueError, UnsupportedError
from symqueue.laws.parameters import whole_number
from symqueue.queues.mg1 import MG1
from symqueue.queues.threshold import ThresholdMG1

MAX_ORDER = 100
# The order times the nodes in the highest moment. This lets a general law reach order 20.
_MOST_NODES = 1_300_000
_USUAL_ORDER = 6
# The work of an export is close to proportional to the nodes in the formula of the mean number present,
# with a share for each state. This many take about five seconds at the default order.
_MOST_WORK = 3_500
_WORK_A_STATE = 50


def checked_order(model: Any, order: int) -> int:
    order = whole_number(order, "the order of an export", least=1, most=MAX_ORDER)
    for name in ("threshold", "capacity"):
        if size := getattr(model, name, None):
            _require_small(model, name, size, order)
    if order > _USUAL_ORDER:
        _require_short(model[-1] if hasattr(model, "__getitem__") else model, order)
    return order


def _require_short(model: Any, order: int) -> None:
    """Climbs to `order` with the first quantity that has such moments."""
    for name in model._quantity_names:
        with suppress(UnstableQueueError, UnsupportedError):
            for n in range(_USUAL_ORDER, order + 1):
                if n * _nodes(getattr(model, name).moment(n)) > _MOST_NODES:
                    raise LimitError(
                        f"the formulas of this model grow so fast that the order is limited to {n - 1}; "
                        "give some parameters numbers"
                    )
            return


def _nodes(expr: sympy.Expr) -> int:
    return sum(1 for _ in sympy.preorder_traversal(expr))


def _require_small(model: Any, name: str, size: int, order: int) -> None:
    """Climbs to `size`, so that no formula much larger than the limit is ever made."""
    passed = 1
    while passed < size:
        trial = min(size, passed + 1 + passed // 8)
        nodes = _nodes(_resized(model, trial).number_in_system.mean())
        if (nodes + _WORK_A_STATE * trial) * max(order, 2) ** 2 > 16 * _MOST_WORK:
            lower = ", or a lower order" if order > 2 else ""
            raise LimitError(
                f"exact formulas grow quickly with the {name}, and for these laws the {name} is limited to "
                f"about {passed}; give some parameters numbers{lower}, or use symqueue solve, "
                "which gives numbers at any size"
            )
        passed = trial


def _resized(model: Any, size: int) -> Any:
    if isinstance(model, ThresholdMG1):
        return ThresholdMG1(model.arrival_rate, model.first, model.second, size)
    return MG1(model.arrival_rate, model.service, capacity=size)
