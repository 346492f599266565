"""What scripts add to the notation: expectations, sums, limits and their like."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from symqueue.algebra.asymptotic import LittleO
from symqueue.algebra.lhopital import Lim
from symqueue.notation.matrices import Determinant, Entry
from symqueue.notation.probability import Event, Expectation, Indicator, Probability
from symqueue.notation.reader import Given
from symqueue.notation.transforms import Coefficient, ContourIntegral
from symqueue.proof.trees import (
    conjuncts,
    over,
)


class _Brackets:
    """Makes `E[...]`, `P[...]` or `I[...]` of what the reader found between the brackets."""

    def __init__(self, node: type) -> None:
        self.node = node

    def __getitem__(self, item: Any) -> sp.Expr:
        subject, given = (item.target, item.conditions) if isinstance(item, Given) else (item, ())
        if self.node is not Expectation:
            parts = subject if isinstance(subject, tuple | sp.Tuple) else [subject]
            subject = sp.Tuple(*(Event.of(relation) for part in parts for relation in conjuncts(part)))
        elif not isinstance(subject, sp.Expr):
            raise TypeError("E[...] takes one formula; for the chance of an event write P[...]")
        if given and self.node is Indicator:
            raise TypeError("an indicator takes no condition")
        known = [c if isinstance(c, sp.Expr) else Event.of(c) for part in given for c in conjuncts(part)]
        return self.node(subject, *known)


def _ranging(kind: type) -> Callable[..., sp.Expr]:
    def build(body: sp.Expr, limits: sp.Tuple) -> sp.Expr:
        if not (isinstance(limits, sp.Tuple) and len(limits) == 3 and type(limits[0]) is sp.Symbol):
            raise TypeError(f"write {kind.__name__}(formula, (variable, first, last))")
        return over(kind, body, limits)

    return build


OPERATORS: dict[str, Any] = {
    **{kind.__name__: _ranging(kind) for kind in (sp.Sum, sp.Product, sp.Integral)},
    "entry": Entry,
    "det": Determinant,
    "contour": ContourIntegral,
    "coefficient": Coefficient,
    "lim": lambda body, variable, point: Lim(body, variable, point),
    "lim_up": lambda body, variable, point: Lim(body, variable, point, -1),
    "lim_down": lambda body, variable, point: Lim(body, variable, point, 1),
    "o": lambda scale, variable=None: LittleO(scale, variable),
}
FORMS = {
    **dict.fromkeys(("Sum", "Product", "Integral"), (2, "formula, (variable, first, last)")),
    **dict.fromkeys(("lim", "lim_up", "lim_down"), (3, "formula, variable, point")),
    "contour": (2, "formula, variable"),
    "coefficient": (3, "formula, variable, order"),
}
BRACKETS = {"E": _Brackets(Expectation), "P": _Brackets(Probability), "I": _Brackets(Indicator)}
