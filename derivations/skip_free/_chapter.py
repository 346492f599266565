"""What the results of these two chapters share: their headings, and the parts of a chain."""

import sympy

from symqueue import MG1, EmbeddedChain, Fact, General, Source

from ._queue import Departures

ENGINE = Source("", chapter="Chains that step down by at most one")
VARIANTS = Source("", chapter="Vacations, set-up times and batches")

_Z, _RATE = sympy.Symbol("z", real=True), sympy.Symbol("lambda", positive=True)
_PGFS = [General(letter).lst(_RATE * (1 - _Z)) for letter in "mbc"]
CHAIN = EmbeddedChain(_PGFS[0], _PGFS[1:], _Z)

LITTLE = Fact("Little's law", "It holds for the means, whatever the order of service.")


def queue_with(policy=None, batch=None):
    return MG1("lambda", General(), when_idle=policy, batch=batch)


class Parts:
    """The generating functions of an `EmbeddedChain`, or of a queue's chain at departures."""

    def __init__(self, model):
        if isinstance(model, EmbeddedChain):
            self.arrivals, *self.boundary = (
                lambda z, pgf=pgf: pgf.xreplace({model.z: z}) for pgf in (model.arrivals, *model.boundary)
            )
        else:
            self.arrivals, self.boundary = model.arrivals_pgf, [Departures(model).restart]
        self.size = len(self.boundary)
        self.states = range(self.size)
        self.events = [*(f"X[n] == {i}" for i in self.states), f"X[n] >= {self.size}"]
        # With batches a queue has no quantity for the state at departures.
        self._chain = model if isinstance(model, EmbeddedChain) else None

    def library(self, ask):
        """What the library returns for the chain, if the model is one."""
        return None if self._chain is None else ask(self._chain)


def total(terms):
    return " + ".join(terms)


def times_power(z, i, factor):
    """z**i*factor as one would write it."""
    return {0: factor, 1: f"{z}*{factor}"}.get(i, f"{z}**{i}*{factor}")


def correction(i):
    """By how much one step from boundary state i differs from the rule for the states above."""
    return f"b{i}(z) - " + ("a(z)/z" if i == 0 else times_power("z", i - 1, "a(z)"))
