"""The factorial moments of a skip-free chain, each from those before it."""

from math import comb

from symqueue import derivation

from .._moments import has_moment
from ._chapter import CHAIN, ENGINE, total


@derivation("The moments of a skip-free chain", source=ENGINE, model=CHAIN)
def moments(d, model):
    """The quotient for the generating function is 0/0 at 1, but its cleared form is not. Each further
    derivative of that form gives one more factorial moment from those before it, to any order."""
    law = d.use("stationary", model)
    d.variable("z", "0 < z <= 1")
    d.assume("rho < 1")
    d.text("The derivatives of `Q(z)` at 1 are the factorial moments. Take them to be finite as they occur.")

    d.text(
        f"""Differentiate {law["cleared"]} once more than the order that is wanted. At `z == 1` the highest
        derivative of `Q(z)` is multiplied by `a(1) - 1`, which is 0, and the next by `rho - 1`."""
    )
    earlier = []
    # Two orders show the pattern. A given chain gets a third.
    for order in (1, 2) if model is CHAIN else (1, 2, 3):
        if not has_moment(model.state, order):
            break
        top, wanted = order + 1, _at_one("Q", order)
        middle = [f"{comb(top, k)}*{_at_one('Q', k)}*{_at_one('a', top - k)}" for k in range(1, order)]
        rest = total([_at_one("a", top), *middle])
        ends = [f"{top}*{wanted}*(a'(1) - 1)", f"{_at_one('Q', top)}*(a(1) - 1)"]
        product = (
            d.calc(f"{rest} - {top}*(1 - rho)*{wanted}")
            .eq(
                total([f"Q(1)*{_at_one('a', top)}", *middle, *ends]),
                by=[law["mass"], law["total"], law["slope"]],
            )
            .eq(f"c*{_at_one('N', top)}", by=law["cleared"].diff("z", top).at(z=1), why="Leibniz's rule")
            .eq(f"(1 - rho)*{_at_one('N', top)}/D", by=law["c"])
        )
        named = total(
            [_at_one("a", top), *(f"{comb(top, k)}*f{k}*{_at_one('a', top - k)}" for k in range(1, order))]
        )
        last = f"{_at_one('N', top)}/({top}*D)"
        d.text(f"Solved for the derivative of order {order}, this will have the value")
        name = d.define(f"f{order} == ({named})/({top}*(1 - rho)) - {last}")
        d.text("Indeed, with the moments found so far,")
        step = d.calc(wanted).eq(f"({rest})/({top}*(1 - rho)) - {last}", by=product)
        earlier.append(step.eq(f"f{order}", by=[name, *earlier]))
        d.conclude(step, library=model.state.factorial_moment(order), name=f"order_{order}")


def _at_one(name, order):
    return name + "'" * order + "(1)"
