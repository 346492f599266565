"""Customers who arrive in batches."""

from symqueue import Fact, General, derivation

from .._moments import has_moment
from ._batches import declare, mean_at_a_random_moment, time_average, waiting
from ._chapter import VARIANTS, queue_with

WORK = Fact(
    "the Pollaczek–Khinchine formula", "A batch waits as one customer would whose service is all of its work."
)
POSITION = Fact(
    "the law of a position in a group", "A customer is equally likely to have each place in a batch."
)
OWN_BATCH = Fact(
    "the independence of a batch and its wait",
    "A customer waits with the batch, and then for one service of each who is ahead in it.",
)


@derivation("Batch arrivals", source=VARIANTS, model=queue_with(batch=General("g")))
def batches(d, queue):
    """When customers come in groups, departures no longer see the time average: a customer also finds
    those ahead in the same batch. Taking that count out again leaves a formula of the plain form."""
    general = d.use("departures")
    z, s = declare(d, queue), d.variable("s", "s > 0")
    d.let("S_star(x)", queue.service.lst)
    d.symbol("W_star(x)")
    d.text(
        """Batches arrive at rate `lambda`, and their sizes have the generating function `g(z)`. Let `L(z)` be
        that of the number in the system at a random moment. The mean size is"""
    )
    size = d.define("size == g'(1)", latex=r"\bar{g}")
    d.text("With `S_star(s)` for the transform of a service, that of the work in a batch is")
    work = d.define("G_star(s) == g(S_star(s))")

    d.proof()
    d.text("Service resumes with one batch, and the first service is an ordinary one.")
    starters = d.calc("C(z)").eq("g(z)", by=d.model())
    alike = d.calc("a_f(z)").eq("a(z)", by=d.model())
    scale = d.calc("D").eq("size", by=d.model())
    found = time_average(d)
    pgf = (
        d.calc("L(z)")
        .eq("Q(z)*size*(1 - z)/(1 - g(z))", by=found)
        .eq("(1 - rho)*(1 - z)*a(z)/(a(z) - z)", by=[general["pgf"], starters, alike, scale])
    )
    d.conclude(pgf, library=queue.number_in_system.pgf(z), name="pgf")
    link = waiting(d)
    queued = d.calc("L_q(z)").eq("(1 - rho)*(1 - z)/(a(z) - z)", by=[link, pgf, starters, scale])
    d.conclude(queued, library=queue.number_in_queue.pgf(z), name="queued")
    d.symbol("U_star(x)")
    d.symbol("H(x)")
    d.text(
        """The wait needs no chain. Let `U_star(s)` be the transform of the wait of a batch, and `H(z)` the
        generating function of the number ahead of a customer within it."""
    )
    whole = d.cite(WORK, "U_star(s) == (1 - rho)*s/(s - lambda + lambda*G_star(s))")
    ahead = d.cite(POSITION, "H(z) == (1 - g(z))/(size*(1 - z))", given=size)
    d.cite(OWN_BATCH, "0 < S_star(s) < 1")
    parts = d.cite(OWN_BATCH, "W_star(s) == U_star(s)*H(S_star(s))")
    d.cite(WORK, "s - lambda + lambda*G_star(s) > 0")
    wait = (
        d.calc("W_star(s)")
        .eq("U_star(s)*((1 - g(S_star(s)))/(size*(1 - S_star(s))))", by=[parts, ahead.at(z="S_star(s)")])
        .eq("U_star(s)*((1 - G_star(s))/(size*(1 - S_star(s))))", by=work)
        .eq("(1 - rho)*s/(s - lambda + lambda*G_star(s))*((1 - G_star(s))/(size*(1 - S_star(s))))", by=whole)
    )
    d.conclude(wait, library=queue.waiting_time.lst(s), name="wait")
    if not has_moment(queue.number_in_system, 1):
        return
    d.let("m2", queue.service.moment(2))
    shifted = mean_at_a_random_moment(d)
    d.text("The batches show only through `a(z)`, whose second derivative now has two terms.")
    d.calc("a''(1)").eq("lambda**2*size**2*m2 + lambda*pairs*m1", by=d.model())
    mean = (
        d.calc("L'(1)")
        .eq("Q'(1) - pairs/(2*size)", by=shifted)
        .eq("rho + (lambda**2*size**2*m2 + lambda*pairs*m1)/(2*(1 - rho))", by=d.model(general["mean"]))
    )
    d.conclude(mean, library=queue.number_in_system.mean(), name="mean")
