"""The steps that the results on vacations and set-up times have in common."""

import sympy

from symqueue import Fact

from .._moments import has_moment

BEHIND = Fact(
    "Little's law in distribution",
    "No wait here depends on later arrivals, so those waiting when a service begins are the Poisson "
    "arrivals during that customer's wait.",
)


def declare(d, queue):
    """Names the service time and the time away."""
    d.variable("z", "0 < z <= 1")
    d.variable("s", "0 < s < lambda")
    d.let("S_star(x)", queue.service.lst)
    d.let("V_star(x)", queue.when_idle.law.lst)
    d.let("v1", queue.when_idle.law.mean())
    if has_moment(queue.when_idle.law, 2):
        d.let("v2", queue.when_idle.law.moment(2))
    d.symbol("W_star(x)")
    d.assume("lambda > 0", "rho < 1")


def consequences(d, queue, starters, *, slope, curvature, number, wait, mean):
    """From the generating function `starters`, the factors by which the policy alters the plain queue."""
    parts = d.use("decomposition")
    z, s = sympy.symbols("z s", real=True)
    d.text("Its slope at 1 follows from that of the transform at 0.")
    known = [d.calc("V_star(0)").eq("1", by=d.model()), d.calc("V_star'(0)").eq("-v1", by=d.model())]
    first = d.calc("C'(1)").eq(slope, by=[starters.diff("z").at(z=1), *known])
    d.text(f"Put this into {parts}.")
    pgf = d.calc("Q(z)", where="z < 1").eq(f"Q0(z)*({number})", by=[parts["pgf"], starters, first])
    d.conclude(pgf, library=queue.number_in_system.pgf(z), name="pgf")
    d.text("The number waiting gives the wait.")
    behind = d.cite(BEHIND, "W_star(s) == Q_q(1 - s/lambda)")
    arrivals = d.calc("a(1 - s/lambda)").eq("S_star(s)", by=d.model())
    d.calc("s - lambda + lambda*S_star(s)").eq("lambda*(a(1 - s/lambda) - (1 - s/lambda))", by=arrivals).gt(
        "0"
    )
    transform = d.calc("W_star(s)").eq(
        f"(1 - rho)*s/(s - lambda + lambda*S_star(s))*({wait})",
        by=[behind, parts["queued"], arrivals, starters, first],
    )
    d.conclude(transform, library=queue.waiting_time.lst(s), name="wait")
    if not has_moment(queue.number_in_system, 1):
        return
    d.text("The mean wait needs one more derivative.")
    known.append(d.calc("V_star''(0)").eq("v2", by=d.model()))
    second = d.calc("C''(1)").eq(curvature, by=[starters.diff("z", 2).at(z=1), *known])
    waiting = d.calc("E[W]").eq(f"lambda*m2/(2*(1 - rho)) + {mean}", by=[parts["wait"], first, second])
    d.conclude(waiting, library=queue.waiting_time.mean(), name="mean")
