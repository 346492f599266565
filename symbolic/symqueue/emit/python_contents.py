"""Which functions a model's module holds, and the expression that the library gives for each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import sympy

from symqueue.errors import UnstableQueueError, UnsupportedError

Z, S, Y, T = (sympy.Dummy(name) for name in "zsyt")
INITIAL = sympy.Dummy("initial", integer=True, nonnegative=True)
_INSIDE_THE_DISC = (sympy.Lt(sympy.Abs(T), 1, evaluate=False),)

# Methods that a model may have: their variables, and what they give.
_MODEL_TRANSFORMS = {
    "arrivals_pgf": ((Z,), "a(z), the generating function of the number of arrivals during one service"),
    "xi": ((Z,), "z/a(z), where a is `arrivals_pgf`"),
    "busy_root": ((Y,), "Z(y), the least root of z = y a(z), where a is `arrivals_pgf`"),
    "renewal_kernel": ((T,), "R*(t), the sum of t**n P(X_n = 0) over departures n, from an empty start"),
    "excess_transform": ((Y, T), "G*(y, t), the double transform of what is left of the first busy period"),
    "transient_transform": (
        (Z, T, INITIAL),
        "N*(z, t), the sum of t**n E[z**X_n] over departures n, from X_0 = initial",
    ),
}


@dataclass(frozen=True)
class Entry:
    name: str
    summary: str
    expr: sympy.Expr
    variables: tuple[sympy.Symbol, ...]
    conditions: tuple[Any, ...]
    # Where the first variable makes the value 1, whatever the parameters.
    one_at: int | None = None


@dataclass
class Contents:
    entries: list[Entry] = field(default_factory=list)
    # The functions that the model cannot give, under the reason.
    left_out: dict[str, list[str]] = field(default_factory=dict)

    def add(self, name: str, summary: str, compute: Callable[[], sympy.Expr], *rest: Any) -> None:
        try:
            self.entries.append(Entry(name, summary, compute(), *rest))
        except (UnstableQueueError, UnsupportedError) as error:
            self.leave_out(name, error)

    def leave_out(self, name: str, error: Exception) -> None:
        self.left_out.setdefault(str(error), []).append(name)


def contents(model: Any, order: int) -> Contents:
    found = Contents()
    for name in model._quantity_names:
        try:
            quantity = getattr(model, name)
        except (UnstableQueueError, UnsupportedError) as error:
            found.leave_out(name, error)
        else:
            _add_quantity(found, name, quantity, order)
    for name, (variables, summary) in _MODEL_TRANSFORMS.items():
        if hasattr(model, name):
            conditions = model.conditions + (_INSIDE_THE_DISC if T in variables else ())
            found.add(name, summary, partial(getattr(model, name), *variables), variables, conditions)
    return found


def _add_quantity(found: Contents, name: str, quantity: Any, order: int) -> None:
    what = quantity._description
    for suffix, summary, compute in _statistics(quantity, order):
        found.add(f"{name}_{suffix}", f"{summary} of {what}", compute, (), quantity.conditions)
    conditions = quantity._transform_conditions
    # Where the transform outlives the moments, the law may be defective.
    is_proper = conditions == quantity.conditions and quantity._total_mass() == 1
    if quantity._is_count:
        summary = f"The generating function E[z**X] of {what}"
        found.add(
            f"{name}_pgf", summary, partial(quantity.pgf, Z), (Z,), conditions, 1 if is_proper else None
        )
    else:
        summary = f"The Laplace-Stieltjes transform E[exp(-s X)] of {what}"
        found.add(
            f"{name}_lst", summary, partial(quantity.lst, S), (S,), conditions, 0 if is_proper else None
        )


def _statistics(quantity: Any, order: int) -> Iterator[tuple[str, str, Callable[[], sympy.Expr]]]:
    yield "mean", "The mean", quantity.mean
    yield "var", "The variance", quantity.var
    for k in range(1, order + 1):
        yield f"moment_{k}", f"The moment E[X**{k}]", partial(quantity.moment, k)
