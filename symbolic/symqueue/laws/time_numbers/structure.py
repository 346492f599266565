"""From a quantity to the node that inversion works with."""

from collections import defaultdict
from fractions import Fraction
from functools import singledispatch

import sympy

from symqueue.errors import UnsupportedError
from symqueue.laws import counts
from symqueue.laws.branching import BusyPeriod, DelayCycle
from symqueue.laws.compose import Choice, Excess, RandomSum, Total
from symqueue.laws.discrete import Discrete
from symqueue.laws.empirical import Empirical
from symqueue.laws.gamma import Gamma
from symqueue.laws.general import General
from symqueue.laws.inverse_gaussian import InverseGaussian
from symqueue.laws.lognormal import Lognormal
from symqueue.laws.pareto import Lomax, Pareto
from symqueue.laws.quantity import Quantity
from symqueue.laws.time_numbers import by_moments, copies, smooth
from symqueue.laws.time_numbers.atoms import Atoms, Samples, point
from symqueue.laws.time_numbers.combined import Mix, Residual, UniformTime, summed
from symqueue.laws.time_numbers.compound import compound
from symqueue.laws.time_numbers.cycles import Cycle, Workflow
from symqueue.laws.time_numbers.formula import FormulaTime
from symqueue.laws.time_numbers.node import Node, rational
from symqueue.laws.uniform import Uniform
from symqueue.laws.weibull import Weibull


def innermost(quantity: Quantity) -> Quantity:
    while (inner := quantity._structure()) is not quantity:
        quantity = inner
    return quantity


class Compiler:
    """Gives one node for each quantity, so that a part which occurs twice is evaluated once."""

    def __init__(self) -> None:
        self._nodes: dict[int, tuple[Quantity, Node]] = {}

    def __call__(self, quantity: Quantity) -> Node:
        if id(quantity) not in self._nodes:
            inner = quantity._structure()
            self._nodes[id(quantity)] = (
                quantity,
                node_of(quantity, self) if inner is quantity else self(inner),
            )
        return self._nodes[id(quantity)][1]

    def copies(self, count: Quantity) -> copies.Copies:
        count = innermost(count)
        if (table := copies.finite_table(count)) is not None:
            return copies.Table(table)
        if isinstance(count, counts.Geometric):
            return copies.GeometricCopies(count.ratio)
        if isinstance(count, counts.Arrivals):
            return copies.PoissonCopies(count, self(count.time), self.copies(count.batch or counts.Fixed(1)))
        return copies.FormulaCopies(count, self.copies)


@singledispatch
def node_of(quantity: Quantity, compile: Compiler) -> Node:
    """A class with a better route than its formula registers it here."""
    return FormulaTime(quantity, compile)


@node_of.register
def _(law: General, compile: Compiler) -> Node:
    raise UnsupportedError(f"{law} gives only moments, which do not fix a distribution; name a concrete law")


@node_of.register
def _(law: Discrete, compile: Compiler) -> Node:
    probs: dict[Fraction, Fraction] = defaultdict(Fraction)
    for value, prob in law._atoms:
        probs[rational(value)] += rational(prob)
    values, total = sorted(probs), sum(probs.values())
    return Atoms(values, [probs[value] / total for value in values])


@node_of.register
def _(law: Empirical, compile: Compiler) -> Node:
    return Samples(law._values, law._counts, lambda: law._mean)


@node_of.register
def _(law: Uniform, compile: Compiler) -> Node:
    low = rational(law.low)
    return summed([point(low), UniformTime(rational(law.high) - low)])


@node_of.register
def _(law: Gamma, compile: Compiler) -> Node:
    return smooth.GammaTime(law.shape, law.rate)


@node_of.register
def _(law: InverseGaussian, compile: Compiler) -> Node:
    return smooth.InverseGaussianTime(law._centre, law.shape)


@node_of.register
def _(law: Lognormal, compile: Compiler) -> Node:
    return by_moments.LognormalTime(law.mu, law.sigma)


@node_of.register
def _(law: Weibull, compile: Compiler) -> Node:
    return by_moments.WeibullTime(law.shape, law.scale)


@node_of.register
def _(law: Lomax | Pareto, compile: Compiler) -> Node:
    return summed([point(rational(law._lower_end)), by_moments.LomaxTime(law.shape, law.scale)])


@node_of.register
def _(time: Total, compile: Compiler) -> Node:
    return summed(map(compile, time.parts))


@node_of.register
def _(time: Choice, compile: Compiler) -> Node:
    return Mix(time.probs, map(compile, time.parts)) if len(time.parts) > 1 else compile(time.parts[0])


@node_of.register
def _(time: Excess, compile: Compiler) -> Node:
    return Residual(compile(time.whole))


@node_of.register
def _(time: RandomSum, compile: Compiler) -> Node:
    count, term = compile.copies(time.count), compile(time.term)
    if term.high == 0:
        return term
    if count.least == count.most > 0:
        if isinstance(term, smooth.GammaTime):
            return smooth.GammaTime(count.least * term.shape, term.rate)
        if isinstance(term, Atoms) and len(term.values) == 1:
            return point(count.least * term.high)
    return compound(count, term)


@node_of.register
def _(time: BusyPeriod, compile: Compiler) -> Node:
    service = compile(time.service)
    return Cycle(Workflow(sympy.S(time.rate), service), service) if service.high else service


@node_of.register
def _(time: DelayCycle, compile: Compiler) -> Node:
    busy, initial = compile(time.busy), compile(time.initial)
    return Cycle(busy.flow, initial) if isinstance(busy, Cycle) and initial.high else initial
