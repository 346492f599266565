"""Baccelli and Makowski, Corollary 5."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE, WOODROOFE

KEY_RENEWAL = Fact(
    "the key renewal theorem",
    """The gaps must have a finite mean and no period. A busy period may serve a single customer, so
    there is none. The limit is the same from every start.""",
    source=WOODROOFE,
)


@derivation("The stationary queue length", label="Corollary 5", source=PAPER, model=QUEUE)
def stationary_pgf(d, queue):
    """Renewal theory knows the limit of a forward recurrence time. Carried over to the queue length,
    that limit is the formula of Pollaczek and Khinchine, and no balance equation has to be solved."""
    arrivals, renewal, busy = d.use("arrivals_pgf"), d.use("renewal_equivalence"), d.use("busy_period_count")
    d.assume("rho < 1")
    z = d.variable("z", "0 < z < 1")
    d.variable("y", "0 < y < 1")
    d.variable("n", "n >= 0", integer=True)

    d.proof()
    d.text(f"The gaps between renewals have the pgf `F_star(y)` and the mean {busy['mean']}.")
    limit = d.cite(
        KEY_RENEWAL,
        "lim(E[y**mu(n)], n, oo) == (1 - F_star(y))/(E[nu(0) | X[0] == 0]*(1 - y))",
        given=(renewal["renewal"], busy["mean"]),
    )
    d.text(f"By {arrivals['below_one']} this may be read at `y == xi(z)`.")
    stationary = (
        d.calc("lim(E[z**X[n]], n, oo)")
        .eq("lim(E[xi(z)**mu(n)], n, oo)", by=renewal["equivalence"])
        .eq("(1 - rho)*(1 - F_star(xi(z)))/(1 - xi(z))", by=(limit, busy["mean"]))
        .eq("(1 - rho)*(1 - z)/(1 - xi(z))", by=busy["at_xi"])
        .eq("(1 - rho)*(1 - z)*a(z)/(a(z) - z)", by=arrivals["xi"])
    )
    d.conclude(stationary, library=queue.number_in_system.pgf(z), name="pgf")
    d.slip("The paper includes `z == 1`, where its formula is 0/0. The value there is the limit, 1.")
