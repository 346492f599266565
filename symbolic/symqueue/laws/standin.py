"""The transform of a quantity, standing unexpanded in the formula of another.

A formula is written once, with stand-ins. Putting in closed forms gives the transform that users
see; putting in series gives the moments, even of a law whose transform has no closed form.
"""

from itertools import count
from typing import TYPE_CHECKING, Any

import sympy

from symqueue.algebra.ring import Whole
from symqueue.algebra.series import Element, Ring, Series

if TYPE_CHECKING:
    from symqueue.laws.quantity import Quantity

_serials = count()


class Handle(sympy.AtomicExpr):
    """Lets a quantity be an argument of a SymPy function."""

    is_commutative = True
    quantity: "Quantity"
    serial: int

    def __new__(cls, quantity: "Quantity") -> "Handle":
        handle = super().__new__(cls)
        handle.quantity, handle.serial = quantity, next(_serials)
        return handle

    def _hashable_content(self) -> tuple[int]:
        return (self.serial,)

    def _sympystr(self, printer: Any) -> str:
        return repr(self.quantity)


class StandIn(sympy.Function):
    """``StandIn(handle, x)``: the pgf of a count, or the Laplace transform of a time, at x."""

    nargs = 2
    is_commutative = True
    is_number = False

    @property
    def quantity(self) -> "Quantity":
        return self.args[0].quantity

    @property
    def point(self) -> sympy.Expr:
        return self.args[1]

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _taylor(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        if centre == self.quantity._origin:
            return self.quantity._series(ring, length)
        return self.quantity._series_at(ring, centre, length)

    def _element(self, ring: Ring) -> Element:
        return self._taylor(ring, resolved(self.point), 1)[0]


def unfolded(formula: sympy.Expr) -> sympy.Expr:
    """`formula` with each composition written out in the stand-ins of its parts."""
    return formula.replace(
        lambda node: isinstance(node, StandIn) and node.quantity._is_composite,
        lambda node: unfolded(node.quantity._formula(node.point)),
    )


def resolved(formula: sympy.Expr) -> sympy.Expr:
    """`formula` with the closed form of each transform in place of its stand-in."""
    formula = formula.replace(Whole, lambda expr: expr)
    return formula.replace(
        lambda node: isinstance(node, StandIn), lambda node: node.quantity._transform_at(node.point)
    )
