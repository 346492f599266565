"""Batches together with any idle policy."""

from symqueue import (
    Fact,
    FirstService,
    General,
    MultipleVacations,
    NPolicy,
    Setup,
    SingleVacation,
    derivation,
)

from .._moments import has_moment
from ._batches import declare, mean_at_a_random_moment, time_average, waiting
from ._chapter import VARIANTS, queue_with
from ._queue import Departures

RESUMING = Fact(
    "the rule of the policy",
    "The argument for single arrivals holds with the batch's `g(z)` in the place of `z`.",
)
_DURING = "V_star(lambda*(1 - g(z)))"
STARTERS = {
    MultipleVacations: f"({_DURING} - V_star(lambda))/(1 - V_star(lambda))",
    SingleVacation: f"{_DURING} - (1 - g(z))*V_star(lambda)",
    Setup: f"g(z)*{_DURING}",
    FirstService: "g(z)",
    NPolicy: "1 - (1 - g(z))*U(z)",
}


@derivation(
    "Batches with an idle policy", source=VARIANTS, model=queue_with(Setup(General("v")), General("g"))
)
def batches_when_idle(d, queue):
    """The two changes combine without new work. The policy fixes how many are present when service
    resumes, and the batches fix the step from departures to time averages."""
    general, policy = d.use("departures"), queue.when_idle
    z = declare(d, queue)
    d.text("Let `g(z)` describe a batch, and `L(z)` the number in the system at a random moment. Put")
    d.define("size == g'(1)", latex=r"\bar{g}")

    if isinstance(policy, NPolicy):
        d.let("U(x)", Departures(queue).levels)
        d.text("The coefficients of `U(z)` are the chances that a rest passes through each number.")
    elif not isinstance(policy, FirstService):
        d.let("V_star(x)", policy.law.lst)
        kind = "set-up time" if isinstance(policy, Setup) else "vacation"
        d.text(f"For a {kind} with the transform `V_star(s)`,")
    d.conclude(d.cite(RESUMING, f"C(z) == {STARTERS[type(policy)]}"))
    found = time_average(d)
    d.text(f"The rest holds for every policy, with `D` as in {general['scale']}.")
    pgf = (
        d.calc("L(z)")
        .eq("Q(z)*size*(1 - z)/(1 - g(z))", by=found)
        .eq("(1 - rho)*size*(1 - z)*(a(z) - C(z)*a_f(z))/(D*(a(z) - z)*(1 - g(z)))", by=general["pgf"])
    )
    d.conclude(pgf, library=queue.number_in_system.pgf(z), name="pgf")
    link = waiting(d)
    queued = d.calc("L_q(z)").eq(
        "(1 - rho)*size*(1 - z)*(C(z)*(a(z) - a_f(z)) + z*(1 - C(z)))/(z*D*(a(z) - z)*(1 - g(z)))",
        by=[link, pgf],
    )
    d.conclude(queued, library=queue.number_in_queue.pgf(z), name="queued")
    if not has_moment(queue.number_in_system, 1):
        return
    shifted = mean_at_a_random_moment(d)
    mean = d.calc("L'(1)").eq(
        "a''(1)/(2*(1 - rho)) + (C''(1) + 2*C'(1)*a_f'(1) + a_f''(1) - a''(1))/(2*D) - pairs/(2*size)",
        by=[shifted, general["mean"]],
    )
    d.conclude(mean, library=queue.number_in_system.mean(), name="mean")
