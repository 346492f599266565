"""The wait when the latest arrival is served next, without preemption."""

from symqueue import MG1, Fact, General, derivation

from .._moments import has_moment
from ._chapter import BOUNDED, CHAPTER, DELAY_CYCLE, MASS, MOMENTS

RESIDUAL = Fact(
    "the law of the residual service time",
    "An arrival finds the server busy with chance `rho`, and the rest of that service has the density of "
    "its tail over `m1`.",
)


@derivation("Last come, first served", source=CHAPTER, model=MG1("lambda", General(), discipline="lcfs"))
def lcfs(d, queue):
    """Serving the latest arrival next changes no queue length, and so no mean wait. But a customer now
    waits for the service in progress and for everyone who comes later, which is a busy period's worth."""
    s = d.variable("s", "s >= 0")
    d.let("lambda", queue.arrival_rate)
    d.let("rho", queue.load)
    d.let("S_star(x)", queue.service.lst)
    d.let("B_star(x)", queue.busy_period.lst)
    d.symbol("R_star(x)")
    d.symbol("W_star(x)")
    d.assume("lambda > 0", "rho < 1")
    d.text(
        """Let `S_star(s)`, `B_star(s)` and `W_star(s)` be the transforms of a service, a busy period and the
        wait, and `R_star(s)` that of the rest of a service. A delay is stretched by the change of variable"""
    )
    stretch = d.define("eta(s) == s + lambda*(1 - B_star(s))")

    d.proof()
    d.text("A stretched service is a busy period.")
    busy = d.calc("B_star(s)").eq("S_star(eta(s))", by=d.model(), why="its equation")
    d.cite(BOUNDED, "B_star(s) <= 1")
    d.calc("eta(s)").ge("s", by=stretch)
    residual = d.cite(RESIDUAL, "rho*s*R_star(s) == lambda*(1 - S_star(s))")
    delayed = d.cite(DELAY_CYCLE, "W_star(s) == 1 - rho + rho*R_star(eta(s))")
    cleared = (
        d.calc("eta(s)*(W_star(s) - 1 + rho)")
        .eq("rho*eta(s)*R_star(eta(s))", by=delayed)
        .eq("lambda*(1 - S_star(eta(s)))", by=residual.at(s="eta(s)"))
        .eq("lambda*(1 - B_star(s))", by=busy)
        .eq("eta(s) - s", by=stretch)
    )
    wait = (
        d.calc("W_star(s)", where="s > 0")
        .eq("2 - rho - s/eta(s)", by=cleared)
        .eq("1 - rho + lambda*(1 - B_star(s))/(s + lambda*(1 - B_star(s)))", by=stretch)
    )
    d.conclude(wait, library=queue.waiting_time.lst(s), name="wait")
    if has_moment(queue.service, 2):
        _moments(d, queue, cleared, stretch)


def _moments(d, queue, cleared, stretch):
    def derivative(order, value):
        """That of eta at 0, from a moment of the busy period."""
        primes, sign = "'" * order, "-" if order % 2 else ""
        d.let(f"b{order}", queue.busy_period.moment(order))
        moment = d.cite(MOMENTS, f"B_star{primes}(0) == {sign}b{order}")
        term = {1: "1 + lambda*b1", 2: "-lambda*b2", 3: "lambda*b3"}[order]
        return (
            d.calc(f"eta{primes}(0)").eq(term, by=[stretch.diff("s", order), moment]).eq(value, by=d.model())
        )

    d.let("m2", queue.service.moment(2))
    d.text(
        f"""Each derivative of {cleared} at 0 gives one more moment of the wait, from the moments `b1`, `b2`
        and so on of the busy period."""
    )
    ends = [d.cite(MASS, "W_star(0) == 1"), d.cite(MASS, "B_star(0) == 1")]
    known = [ends[0], d.calc("eta(0)").eq("0", by=[stretch, ends[1]])]
    values = [derivative(1, "1/(1 - rho)"), derivative(2, "-lambda*m2/(1 - rho)**3")]
    twice = (
        d.calc("2*eta'(0)*W_star'(0) + rho*eta''(0)")
        .eq("eta(0)*W_star''(0) + 2*eta'(0)*W_star'(0) + eta''(0)*(W_star(0) - 1 + rho)", by=known)
        .eq("eta''(0)", by=cleared.diff("s", 2).at(s=0))
    )
    d.calc("eta'(0)").gt("0", by=values[0])
    mean = (
        d.calc("-W_star'(0)")
        .eq("-(1 - rho)*eta''(0)/(2*eta'(0))", by=twice)
        .eq("lambda*m2/(2*(1 - rho))", by=values)
    )
    d.conclude(mean, library=queue.waiting_time.mean(), name="mean")
    if not has_moment(queue.service, 3):
        return
    d.let("m3", queue.service.moment(3))
    d.text("That is the mean wait in order of arrival. Once more,")
    values.append(derivative(3, "lambda*m3/(1 - rho)**4 + 3*lambda**2*m2**2/(1 - rho)**5"))
    middle = "3*eta'(0)*W_star''(0) + 3*eta''(0)*W_star'(0)"
    thrice = (
        d.calc(f"{middle} + rho*eta'''(0)")
        .eq(f"eta(0)*W_star'''(0) + {middle} + eta'''(0)*(W_star(0) - 1 + rho)", by=known)
        .eq("eta'''(0)", by=cleared.diff("s", 3).at(s=0))
    )
    second = (
        d.calc("W_star''(0)")
        .eq("((1 - rho)*eta'''(0) - 3*eta''(0)*W_star'(0))/(3*eta'(0))", by=thrice)
        .eq("lambda*m3/(3*(1 - rho)**2) + lambda**2*m2**2/(2*(1 - rho)**3)", by=[*values, mean])
    )
    d.conclude(second, library=queue.waiting_time.moment(2), name="second_moment")
    d.text("The second moment is that of service in order of arrival, divided by `1 - rho`.")
