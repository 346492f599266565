"""From the wait to the sojourn, in any variant whose services are alike and never interrupted."""

from symqueue import MG1, Fact, General, Setup, derivation

from .._moments import has_moment
from ._chapter import CHAPTER, MASS, MOMENTS

INDEPENDENCE = Fact(
    "the independence of wait and service",
    "No rule for who is admitted or served next looks at the length of a service before it begins.",
)


@derivation(
    "From the wait to the sojourn",
    source=CHAPTER,
    model=MG1("lambda", General(), when_idle=Setup(General("v"))),
)
def sojourn(d, queue):
    """In all these queues but those with preemption or an exceptional first service, a customer's own
    service is an ordinary one that begins when the wait ends. So one step gives the sojourn."""
    s = d.variable("s", "s >= 0")
    d.let("S_star(x)", queue.service.lst)
    d.let("W_star(x)", queue.waiting_time.lst)
    d.symbol("T_star(x)")
    d.text("Let `W_star(s)`, `S_star(s)` and `T_star(s)` be the transforms of wait, service and sojourn.")
    parts = d.cite(INDEPENDENCE, "T_star(s) == W_star(s)*S_star(s)")
    d.conclude(parts, library=queue.sojourn_time.lst(s))
    d.text("Every sojourn ends.")
    known = [d.cite(MASS, "W_star(0) == 1"), d.calc("S_star(0)").eq("1", by=d.model())]
    d.calc("T_star(0)").eq("1", by=[parts, *known])
    if not has_moment(queue.waiting_time, 1):
        return
    d.let("w", queue.waiting_time.mean())
    d.let("m1", queue.service.mean())
    d.text("Its mean is the mean wait `w` plus the mean service `m1`.")
    known += [d.cite(MOMENTS, "W_star'(0) == -w"), d.calc("S_star'(0)").eq("-m1", by=d.model())]
    mean = d.calc("-T_star'(0)").eq("w + m1", by=[parts.diff("s").at(s=0), *known], why="product rule")
    d.conclude(mean, library=queue.sojourn_time.mean(), name="mean")
