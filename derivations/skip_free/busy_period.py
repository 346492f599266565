"""The busy period under any idle policy, from the moment when service resumes."""

from symqueue import MG1, Fact, FirstService, General, MultipleVacations, derivation

from ._chapter import VARIANTS, queue_with
from ._queue import Departures

KAC = Fact(
    "Kac's lemma", "Each busy period has one departure that empties the system, and `K` departures in all."
)
WALD = Fact("Wald's identity", "After the first service, `K` is a stopping time for the ordinary ones.")
FAMILIES = Fact(
    "the branching of a busy period",
    "The order of service does not alter its length, so each waiting customer starts an ordinary busy "
    "period of their own.",
)


@derivation(
    "The busy period of a variant", source=VARIANTS, model=queue_with(MultipleVacations(General("v")))
)
def busy_period(d, queue):
    """The policy only sets how a busy period opens. From then on it runs as in the plain queue."""
    d.use("departures")
    law = d.use("stationary", queue)
    d.variable("n", "n >= 0", integer=True)
    d.random("K", integer=True)
    d.random("B")
    d.let("f1", Departures(queue).first_service.mean())
    d.assume("rho < 1")
    d.text(
        """Let `B` be the time from when service resumes until the system is empty, and `K` the number served
        in it. The first service has the mean `f1`, and any other `m1`."""
    )
    returns = d.cite(KAC, "E[K] == 1/P[X[n] == 0]")
    d.text(f"The chance of an empty system is {law['share_0']}.")
    served = d.calc("E[K]").eq("D/(1 - rho)", by=[returns, law["share_0"]])
    d.conclude(served, library=queue.served_in_busy_period.mean(), name="served")
    total = d.cite(WALD, "E[B] == f1 + (E[K] - 1)*m1")
    length = d.calc("E[B]").eq("f1 + (D/(1 - rho) - 1)*m1", by=[total, served])
    d.conclude(length, library=queue.busy_period.mean(), name="length")
    if queue.batch is not None:
        d.note("With batches only the means are derived.")
        return

    y, s = d.variable("y", "0 < y < 1"), d.variable("s", "s > 0")
    plain = MG1(queue.arrival_rate, queue.service)
    d.let("Z(x)", plain.served_in_busy_period.pgf)
    d.let("B_star(x)", plain.busy_period.lst)
    d.text("For the transforms, let `Z(y)` and `B_star(s)` be those of the plain queue.")
    count = d.cite(FAMILIES, "E[y**K] == y*b0(Z(y))")
    d.conclude(count, library=queue.served_in_busy_period.pgf(y), name="count")
    opening = "C(B_star(s))"
    if isinstance(queue.when_idle, FirstService):
        d.let("F_star(x)", queue.when_idle.law.lst)
        d.text("The first service has the transform `F_star(s)`.")
        opening = "F_star(s + lambda*(1 - B_star(s)))"
    d.conclude(d.cite(FAMILIES, f"E[exp(-s*B)] == {opening}"), library=queue.busy_period.lst(s), name="time")
