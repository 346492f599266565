"""The server rests until a given number of customers are present."""

from symqueue import Fact, NPolicy, derivation

from .._moments import has_moment
from ._chapter import VARIANTS, queue_with

RESUMING = Fact("the rule of the policy", "Service always resumes with `K` customers present.")
JENSEN = Fact("Jensen's inequality", "It puts `1 - S_star(s)` below `m1*s`, and the load is below 1.")
WAITS = Fact(
    "the two kinds of arrival",
    "The customer who finds `j` others during a rest waits for `K - 1 - j` arrivals and `j` services. "
    "One who finds the server busy waits for the work present: that of the plain queue, and what is left "
    "of the `K` opening services.",
)


@derivation("The N-policy", source=VARIANTS, model=queue_with(NPolicy("N")))
def n_policy(d, queue):
    """Where starting is costly, the server may rest until enough customers have gathered. The extra
    number in the system is then uniform, and has nothing to do with the service time."""
    parts = d.use("decomposition")
    z, s = d.variable("z", "0 < z < 1"), d.variable("s", "s > 0")
    d.let("K", queue.when_idle.n, latex="N")
    d.let("S_star(x)", queue.service.lst)
    d.symbol("W_star(x)")
    d.assume("lambda > 0", "rho < 1", "K > 0")
    d.text(
        """Let the server wait for `K` customers. A service has the mean `m1` and the transform `S_star(s)`.
        A gap between arrivals has the transform"""
    )
    gap = d.define("A_star(s) == lambda/(lambda + s)")
    d.text("Averaging over the `K` places in a rest gives the geometric sum")
    resting = d.define("R(s) == (A_star(s)**K - S_star(s)**K)/(K*(A_star(s) - S_star(s)))")

    d.proof()
    starters = d.cite(RESUMING, "C(z) == z**K")
    first = d.calc("C'(1)").eq("K", by=d.model())
    second = d.calc("C''(1)").eq("K*(K - 1)", by=d.model())
    d.text(f"Put these into {parts}.")
    pgf = d.calc("Q(z)").eq("Q0(z)*((1 - z**K)/(K*(1 - z)))", by=[parts["pgf"], starters, first])
    d.conclude(pgf, library=queue.number_in_system.pgf(z), name="pgf")
    if has_moment(queue.number_in_system, 1):
        mean = d.calc("E[W]").eq(
            "lambda*m2/(2*(1 - rho)) + (K - 1)/(2*lambda)", by=[parts["wait"], first, second]
        )
        d.conclude(mean, library=queue.waiting_time.mean(), name="mean")
    d.text(
        """A wait now depends on later arrivals, so Little's law holds for the mean alone. The transform
        `W_star(s)` of the wait needs an argument of its own. A share `1 - rho` find a rest."""
    )
    kinds = d.cite(
        WAITS,
        "W_star(s) == (1 - rho)*R(s) + rho*((1 - rho)*s/(s - lambda + lambda*S_star(s)))"
        "*((1 - S_star(s)**K)/(K*m1*s))",
        where="A_star(s) != S_star(s)",
        given=[gap, resting],
    )
    d.cite(JENSEN, "s - lambda + lambda*S_star(s) > 0")
    load = d.calc("rho").eq("lambda*m1", by=d.model())
    wait = d.calc("W_star(s)", where="A_star(s) != S_star(s)").eq(
        "(1 - rho)*(R(s) + lambda*(1 - S_star(s)**K)/(K*(s - lambda + lambda*S_star(s))))", by=[kinds, load]
    )
    d.conclude(wait, library=queue.waiting_time.lst(s), name="wait")
