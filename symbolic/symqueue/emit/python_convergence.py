"""Where a transform converges, as expressions that keep their sign for as long as it does.

A formula goes on past its first singularity, which by Pringsheim's theorem lies on the real axis.
This is the test of `Quantity._converges_at`, written in symbols so that a module can make it.
"""

from collections.abc import Iterator
from typing import Any

import sympy

from symqueue.errors import SymqueueError
from symqueue.laws.branching import BusyPeriod, Progeny
from symqueue.laws.counts import Tabulated
from symqueue.laws.general import General
from symqueue.laws.law import Law
from symqueue.laws.pgf_count import PgfCount
from symqueue.laws.standin import StandIn, resolved
from symqueue.queues.finite_room import AdmittedWait
from symqueue.queues.model import ModelQuantity


def sign_keepers(quantity: Any, variable: sympy.Symbol) -> tuple[sympy.Expr, ...]:
    """A 0 among them means that the transform converges nowhere beyond its origin."""
    found = dict.fromkeys(_keepers(quantity, variable))
    return tuple(expr for expr in found if expr == 0 or expr.has(variable, sympy.Piecewise))


def _keepers(quantity: Any, x: sympy.Expr) -> Iterator[sympy.Expr]:
    if isinstance(quantity, ModelQuantity):
        yield from _keepers(quantity._law, x)
    elif isinstance(quantity, AdmittedWait):
        yield from _keepers(quantity.room.service, x) if quantity.room.capacity > 1 else ()
    elif isinstance(quantity, BusyPeriod):
        yield (root := quantity._closed_form(x))
        yield from _keepers(quantity.service, x + quantity.rate * (1 - root))
    elif isinstance(quantity, Progeny):
        yield (root := quantity._closed_form(x))
        yield from _keepers(quantity.offspring, root)
    elif isinstance(quantity, General):
        yield quantity._closed_form(x)
    elif isinstance(quantity, PgfCount):
        yield from _divisors(quantity._closed_form(x))
    elif not isinstance(quantity, Tabulated):
        rate = None if hasattr(quantity, "laws") else _decay_rate(quantity)
        if rate is None:
            yield from _of_formula(quantity, x)
        else:
            yield _room(rate, x)


def _room(rate: sympy.Expr, x: sympy.Expr) -> sympy.Expr:
    """Positive while x is above minus the decay rate."""
    if rate.is_Piecewise:
        return sympy.Piecewise(*((_room(value, x), condition) for value, condition in rate.args))
    return sympy.S.One if rate is sympy.oo else rate if rate == 0 else rate + x


def _decay_rate(quantity: Any) -> sympy.Expr | None:
    try:
        return getattr(quantity, "_decay_rate", None)
    except (SymqueueError, TypeError):  # with symbols it may have no closed form
        return None


def _of_formula(quantity: Any, x: sympy.Expr) -> Iterator[sympy.Expr]:
    u = sympy.Dummy("u")
    formula = quantity._formula(u)
    for part in sympy.ordered(formula.atoms(StandIn), keys=[str], default=False):
        if part.point.has(u):
            yield from _keepers(part.quantity, resolved(part.point).xreplace({u: x}))
    if isinstance(quantity, Law):
        yield from _divisors(formula.xreplace({u: x}))
    else:
        yield resolved(sympy.denom(formula)).xreplace({u: x})


def _divisors(formula: sympy.Expr) -> list[sympy.Expr]:
    bases = {power.base for power in formula.atoms(sympy.Pow) if power.exp.is_negative}
    return [resolved(base) for base in sympy.ordered(bases)]
