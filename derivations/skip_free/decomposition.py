"""The decomposition of Fuhrmann and Cooper."""

from symqueue import MG1, Fact, General, MultipleVacations, derivation

from .._moments import has_moment
from ._chapter import LITTLE, VARIANTS, queue_with

RESTING = Fact(
    "the law of a position in a group",
    "Of those who arrive while the server is away, a typical one finds each smaller number equally often. "
    "Poisson arrivals see time averages.",
)
BEFORE_SERVICE = Fact(
    "the independence of Poisson arrivals",
    "A departure leaves those who were waiting when its service began, and the arrivals since. Those "
    "waiting have the law of the queue at a random moment.",
)


@derivation(
    "The Fuhrmann–Cooper decomposition", source=VARIANTS, model=queue_with(MultipleVacations(General("v")))
)
def decomposition(d, queue):
    """Let customers come one at a time and all services be alike, and let the server stay away for a
    while after emptying the queue, by any rule. The number in the system is then the sum of two
    independent counts: that of the plain queue, and the number present at a random moment of absence."""
    general = d.use("departures")
    z = d.variable("z", "0 < z < 1")
    d.random("Y", "the number present at a random moment when the server is away", integer=True)
    d.random("W")
    d.symbol("Q_q(z)", "the generating function of the number waiting", latex="Q_q")
    d.assume("lambda > 0", "rho < 1")
    d.text(
        """Write `Y` for the second count, `W` for the wait, and `Q_q(z)` for the generating function of the
        number waiting. That of the first count is"""
    )
    plain = d.define("Q0(z) == (1 - rho)*(1 - z)*a(z)/(a(z) - z)", name="plain")

    d.proof()
    d.text("The first service is an ordinary one.")
    alike = d.calc("a_f(z)").eq("a(z)", by=d.model())
    slope = d.calc("a_f'(1)").eq("rho", by=d.model())
    scale = d.calc("C'(1)").eq("D", by=[general["scale"], slope])
    d.calc("C'(1)").gt("0", by=scale)
    away = d.cite(RESTING, "E[z**Y] == (1 - C(z))/(C'(1)*(1 - z))")
    d.text("So `a(z)` comes out of the numerator.")
    pgf = d.calc("Q(z)", name="pgf").eq(
        "Q0(z)*(1 - C(z))/(C'(1)*(1 - z))", by=[general["pgf"], alike, scale, plain]
    )
    product = d.calc("Q(z)").eq("Q0(z)*E[z**Y]", by=[pgf, away])
    d.conclude(product, library=MG1(queue.arrival_rate, queue.service).number_in_system.pgf(z), of="Q0(z)")
    d.conclude(pgf, library=queue.number_in_system.pgf(z))
    waiting = d.cite(BEFORE_SERVICE, "Q_q(z) == Q(z)/a(z)")
    queued = d.calc("Q_q(z)").eq("(1 - rho)*(1 - C(z))/(C'(1)*(a(z) - z))", by=[waiting, pgf, plain])
    d.conclude(queued, library=queue.number_in_queue.pgf(z), name="queued")
    if not has_moment(queue.number_in_system, 1):
        return
    d.let("m2", queue.service.moment(2))
    d.text("The means add as well. Let `m2` be the second moment of a service time.")
    curvature = d.calc("a_f''(1)").eq("lambda**2*m2", by=d.model())
    ordinary = d.calc("a''(1)").eq("lambda**2*m2", by=d.model())
    mean = d.calc("Q'(1)").eq(
        "rho + lambda**2*m2/(2*(1 - rho)) + C''(1)/(2*C'(1))",
        by=[general["mean"], slope, curvature, ordinary, scale],
    )
    d.conclude(mean, library=queue.number_in_system.mean(), name="mean")
    little = d.cite(LITTLE, "E[W] == (Q'(1) - rho)/lambda")
    wait = d.calc("E[W]").eq("lambda*m2/(2*(1 - rho)) + C''(1)/(2*lambda*C'(1))", by=[little, mean])
    d.conclude(wait, library=queue.waiting_time.mean(), name="wait")
