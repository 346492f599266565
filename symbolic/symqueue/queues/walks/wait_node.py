"""The numeric route for the wait after rational arrivals, whose atom at 0 is known exactly."""

from flint import arb

from symqueue.laws.time_numbers.formula import FormulaTime
from symqueue.laws.time_numbers.node import Node, number
from symqueue.laws.time_numbers.structure import Compiler, node_of
from symqueue.queues.walks.wiener_hopf import AfterRationalArrivals


class _Wait(FormulaTime):
    _quantity: AfterRationalArrivals

    def atom(self) -> arb:
        return number(self._quantity._atom_at_zero)


@node_of.register
def _(wait: AfterRationalArrivals, compile: Compiler) -> Node:
    return _Wait(wait, compile)
