"""The first service of each busy period has a law of its own."""

from symqueue import Fact, FirstService, General, derivation

from ._chapter import VARIANTS, queue_with

RESUMING = Fact("the rule of the policy", "The first arrival is served at once.")
LEFT_BEHIND = Fact(
    "Little's law in distribution",
    "In order of arrival, those whom a customer leaves behind are the Poisson arrivals during their sojourn.",
)
OWN_SERVICE = Fact(
    "the independence of wait and service",
    "With chance `p0` a customer finds the system empty, does not wait, and has a first service. "
    "Anyone else waits, and has an ordinary one.",
)


@derivation("An exceptional first service", source=VARIANTS, model=queue_with(FirstService(General("f"))))
def first_service(d, queue):
    """The customer who opens a busy period may be served differently from the rest. The server is
    never away, so nothing factors out, but the chain at departures still gives the answer."""
    general, law = d.use("departures"), d.use("stationary", queue)
    z, s = d.variable("z", "0 < z < 1"), d.variable("s", "0 < s < lambda")
    d.variable("n", "n >= 0", integer=True)
    d.let("S_star(x)", queue.service.lst)
    d.let("F_star(x)", queue.when_idle.law.lst)
    d.let("f1", queue.when_idle.law.mean())
    d.symbol("T_star(x)")
    d.symbol("W_star(x)")
    d.assume("lambda > 0", "rho < 1", "f1 >= 0")
    d.text(
        """Let the first service have the transform `F_star(s)` and the mean `f1`, and the others `S_star(s)`.
        Write `T_star(s)` for the sojourn, `W_star(s)` for the wait, and put"""
    )
    chance = d.define("p0 == (1 - rho)/(1 - rho + lambda*f1)")

    d.proof()
    starters = d.cite(RESUMING, "C(z) == z")
    scale = d.calc("D").eq("1 - rho + lambda*f1", by=d.model())
    empty = d.calc("P[X[n] == 0]").eq("p0", by=[law["share_0"], scale, chance])
    d.conclude(empty, library=queue.number_in_system.probability(0), name="empty")
    pgf = d.calc("Q(z)").eq("p0*(a(z) - z*a_f(z))/(a(z) - z)", by=[general["pgf"], starters, scale, chance])
    d.text("Read at `z == 1 - s/lambda`, it gives the times.")
    ordinary = d.calc("a(1 - s/lambda)").eq("S_star(s)", by=d.model())
    first = d.calc("a_f(1 - s/lambda)").eq("F_star(s)", by=d.model())
    d.calc("s - lambda + lambda*S_star(s)").eq("lambda*(a(1 - s/lambda) - (1 - s/lambda))", by=ordinary).gt(
        "0"
    )
    behind = d.cite(LEFT_BEHIND, "T_star(s) == Q(1 - s/lambda)")
    sojourn = d.calc("T_star(s)").eq(
        "p0*(lambda*S_star(s) - (lambda - s)*F_star(s))/(s - lambda + lambda*S_star(s))",
        by=[behind, pgf, ordinary, first],
    )
    own = d.cite(OWN_SERVICE, "W_star(s) == p0 + (T_star(s) - p0*F_star(s))/S_star(s)")
    wait = d.calc("W_star(s)").eq(
        "p0*(s + lambda*(S_star(s) - F_star(s)))/(s - lambda + lambda*S_star(s))", by=[own, sojourn]
    )
    for shown, library, name in (
        (pgf, queue.number_in_system.pgf(z), "pgf"),
        (sojourn, queue.sojourn_time.lst(s), "sojourn"),
        (wait, queue.waiting_time.lst(s), "wait"),
    ):
        d.conclude(shown, library=library, name=name)
