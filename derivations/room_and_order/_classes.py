"""The steps that both kinds of priority share. Classes are numbered from 0, the highest."""

import sympy

from symqueue import MG1, Fact, General, Mixture, PriorityMG1

from .._moments import has_moment
from ._chapter import BOUNDED, MASS, MOMENTS

LEFT_BEHIND = Fact(
    "Little's law in distribution",
    "A class is served in order of arrival, so those of its own whom a customer leaves behind are the "
    "Poisson arrivals meanwhile.",
)
STABLE = Fact("Jensen's inequality", "It puts `1 - S0(s)` below `s` times the mean, and the load is below 1.")


def general_queue(preemptive):
    return PriorityMG1([("lambda0", General("a")), ("lambda1", General("b"))], preemptive=preemptive)


def declare(d, queue):
    """Names each class's rate, service, load and second moment. Returns the variable s."""
    s = d.variable("s", "s >= 0")
    d.variable("z", "0 < z < 1")
    for k, (rate, law) in enumerate(queue.classes):
        d.let(f"lambda{k}", rate)
        d.let(f"S{k}(x)", law.lst, latex=f"S_{{{k}}}^*")
        d.let(f"rho{k}", rate * law.mean())
        if has_moment(law, 2):
            d.let(f"m{k}", law.moment(2), latex=f"m_{{2,{k}}}")
        d.symbol(f"U{k}(x)", latex=f"U_{{{k}}}^*")
        d.assume(f"lambda{k} > 0", f"rho{k} >= 0")
    d.assume(f"{' + '.join(f'rho{k}' for k in range(len(queue)))} < 1")
    d.text(
        """Class 0 is the highest. It has the rate `lambda0` and the load `rho0`, and its service time has the
        transform `S0(s)` and the second moment `m0`; the other classes are named alike."""
    )
    return s


def spare(count):
    """The capacity that the first `count` classes leave."""
    return f"(1 - {' - '.join(f'rho{i}' for i in range(count))})" if count else "1"


def times(*factors):
    return "*".join(factor for factor in factors if factor != "1") or "1"


def exponent(classes, x):
    """The terms of the Laplace exponent of the work that `classes` bring."""
    return [f"lambda{i}*(1 - S{i}({x}))" for i in classes]


class Member:
    """Class k, which waits for its own work, that of the classes above, and one `lower` service."""

    def __init__(self, d, queue, k, lower):
        self.d, self.queue, self.k, self.lower = d, queue, k, lower
        self.eta = f"eta{k}(s)" if k else "s"
        self.involved = [*range(k + 1), *lower]
        self.residual = " + ".join(f"lambda{i}*m{i}" for i in self.involved)
        self.has_mean = all(has_moment(queue.classes[i][1], 2) for i in self.involved)

    def above(self, x):
        return " + ".join([f"{spare(len(self.involved))}*{x}", *exponent(self.lower, x)])

    def below(self, x):
        return " - ".join([x, *exponent(range(self.k + 1), x)])

    def work_at(self, x):
        """The stretched work's transform at `x`, written out."""
        k = self.k
        eta = f"eta{k}({x})" if k else x
        return f"({self.above(eta)})/({x} - lambda{k}*(1 - S{k}({eta})))", eta

    def count(self, name, time, formula, library):
        """The count `name`, from the transform `time` of the stay that it counts, which is `formula` at u."""
        d, k = self.d, self.k
        d.symbol(f"{name}{k}(x)")
        d.text(f"For the number {'waiting' if name == 'Q' else 'present'}, write `{name}{k}(z)`.")
        left = d.cite(LEFT_BEHIND, f"{name}{k}(z) == {time.lhs.name}(u{k}(z))")
        count = d.calc(f"{name}{k}(z)").eq(formula, by=[left, time.at(s=f"u{k}(z)")])
        d.conclude(count, library=library.pgf(sympy.Symbol("z", real=True)))

    def argument(self):
        self.d.text("The counts are read off at")
        self.d.define(f"u{self.k}(z) == lambda{self.k}*(1 - z)")
        return f"u{self.k}(z)"

    def stretched_work(self, fact):
        """The transform of the work found, at the stretched argument."""
        d, k, eta = self.d, self.k, self.eta
        d.text(f"Take class {k}.")
        self.work = d.cite(fact, f"U{k}(s)*({self.below('s')}) == {self.above('s')}")
        positive = d.cite(STABLE, f"{self.below('s')} > 0", where="s > 0")
        solved = d.calc(f"U{k}(s)", where="s > 0").eq(
            f"({self.above('s')})/({self.below('s')})", by=self.work
        )
        if not k:
            return solved
        root = self._stretch()
        d.text("So the higher classes drop out of the denominator.")
        simple = f"s - lambda{k}*(1 - S{k}({eta}))"
        chain = d.calc(simple, where="s > 0").eq(self.below(eta), by=root)
        shorter = chain.at(s="s")
        chain.gt("0", by=positive.at(s=eta))
        return (
            d.calc(f"U{k}({eta})", where="s > 0")
            .eq(f"({self.above(eta)})/({self.below(eta)})", by=solved.at(s=eta))
            .eq(f"({self.above(eta)})/({simple})", by=shorter)
        )

    def _stretch(self):
        d, k, eta = self.d, self.k, self.eta
        higher = self.queue.classes[:k]
        rate = sum(rate for rate, _ in higher)
        law = (
            Mixture([own / rate for own, _ in higher], [law for _, law in higher]) if k > 1 else higher[0][1]
        )
        self.busy = MG1(rate, law).busy_period
        d.let(f"B{k}(x)", self.busy.lst, latex=f"B_{{{k}}}^*")
        d.text(f"Let `B{k}(s)` be the transform of a busy period of the classes of higher priority, and put")
        self.rate = f"({' + '.join(f'lambda{i}' for i in range(k))})" if k > 1 else "lambda0"
        self.stretch = d.define(f"{eta} == s + {self.rate}*(1 - B{k}(s))")
        d.cite(BOUNDED, f"B{k}(s) <= 1")
        d.calc(eta).ge("s", by=self.stretch)
        services = " + ".join(f"lambda{i}*S{i}({eta})" for i in range(k))
        busy = d.calc(f"B{k}(s)").eq(
            f"({services})/{self.rate}" if k > 1 else f"S0({eta})", by=d.model(), why="its equation"
        )
        return (
            d.calc(f"{eta} - s")
            .eq(f"{self.rate}*(1 - B{k}(s))", by=self.stretch)
            .eq(" + ".join(exponent(range(k), eta)), by=busy)
        )

    def at_zero(self):
        """The values and slopes at 0 of the work found, of a service, and of the stretch."""
        d, k = self.d, self.k
        d.text(f"For the mean, differentiate {self.work} twice at 0.")
        mass = d.cite(MASS, f"U{k}(0) == 1")
        balance = d.calc(
            f"2*{spare(k + 1)}*U{k}'(0) + ({' + '.join(f'lambda{i}*m{i}' for i in range(k + 1))})*U{k}(0)"
        ).eq(
            " - ".join(["", *(f"lambda{i}*m{i}" for i in self.lower)]).strip() or "0",
            by=d.model(self.work.diff("s", 2).at(s=0)),
        )
        slope = d.calc(f"U{k}'(0)").eq(f"-({self.residual})/(2*{spare(k + 1)})", by=[balance, mass])
        if not k:
            return [mass, slope]
        d.let(f"b{k}", self.busy.mean())
        d.text(f"The busy period above has the mean `b{k}`.")
        ends, moment = d.cite(MASS, f"B{k}(0) == 1"), d.cite(MOMENTS, f"B{k}'(0) == -b{k}")
        origin = d.calc(f"eta{k}(0)").eq("0", by=[self.stretch, ends])
        rise = (
            d.calc(f"eta{k}'(0)")
            .eq(f"1 + {self.rate}*b{k}", by=[self.stretch.diff("s"), moment])
            .eq(f"1/{spare(k)}", by=d.model())
        )
        return [origin, rise, mass, slope]
