"""Baccelli and Makowski, Corollary 6."""

from symqueue import Fact, derivation

from ._chapter import CINLAR, PAPER, QUEUE

LAST_RENEWAL = Fact(
    "the solution of the renewal equation",
    "Split on the last renewal `j <= n`. The process starts afresh there, and its next gap outlasts `n - j`.",
    source=CINLAR,
)
FIRST_RENEWAL = Fact(
    "the renewal property", "There is a renewal at 0; split on the length of the first gap.", source=CINLAR
)
FIRST_GAP = Fact(
    "the law of the first busy period",
    "While it lasts, the forward recurrence time is what is left of it; at 0 that time is 0.",
)


@derivation("The queue length after any departure", label="Corollary 6", source=PAPER, model=QUEUE)
def transient_pgf(d, queue):
    """The equivalence holds at every departure, not only in the limit. So the transient law of the
    queue is a convolution: the chance of a renewal, with what remains of the busy period that it opens."""
    arrivals, renewal, busy = d.use("arrivals_pgf"), d.use("renewal_equivalence"), d.use("busy_period_count")
    d.assume("rho <= 1", "X[0] == 0")
    z = d.variable("z", "0 < z < 1")
    d.variable("y", "0 < y <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.variable("k", "k >= 0", integer=True)
    d.random("tau[k]", "the `k`th departure to leave the queue empty", integer=True)

    d.text("Start empty, and let `tau[0] == 0`, `tau[1]`, `tau[2]` and so on be the renewals. Write")
    d.define("R(n) == Sum(P[tau[k] == n], (k, 0, oo))", "the chance of a renewal at departure `n`", name="R")
    d.define(
        "g(y, n) == E[y**mu(n)*I[tau[1] > n]]",
        "the pgf of what is left of the first busy period after `n` departures",
    )

    d.proof()
    d.text("The forward recurrence time starts afresh at every renewal.")
    solution = d.cite(
        LAST_RENEWAL, "E[y**mu(n)] == Sum(R(j)*g(y, n - j), (j, 0, n))", given=renewal["renewal"]
    )
    d.text("Read this at `y == xi(z)`.")
    transient = (
        d.calc("E[z**X[n]]")
        .eq("E[xi(z)**mu(n)]", by=renewal["equivalence"])
        .eq("Sum(R(j)*g(xi(z), n - j), (j, 0, n))", by=solution)
    )
    transient = d.conclude(transient, library=queue.xi(z), of="xi(z)", name="convolution")

    d.text(
        "To see the formula at work, take the second departure. Both ingredients come from the law `f(n)`."
    )
    start = d.cite(FIRST_RENEWAL, "R(0) == 1")
    kernel = d.cite(FIRST_RENEWAL, "R(n) == Sum(f(j)*R(n - j), (j, 1, n))", where="n >= 1")
    fresh = d.cite(FIRST_GAP, "g(y, 0) == 1", name="fresh")
    tail = d.cite(FIRST_GAP, "g(y, n) == Sum(f(k)*y**(k - n), (k, n + 1, oo))", where="n >= 1", name="tail")
    whole = d.cite(FIRST_GAP, "F_star(y) == Sum(f(k)*y**k, (k, 1, oo))")
    d.text("A tail is the whole series less its first terms:")
    rest = (
        d.calc("g(y, 1)").eq("(F_star(y) - f(1)*y)/y", by=(tail, whole)),
        d.calc("g(y, 2)").eq("(F_star(y) - f(1)*y - f(2)*y**2)/y**2", by=(tail, whole)),
    )
    d.text("Only the first two probabilities enter, and the second cancels.")
    second = (
        d.calc("E[z**X[2]]")
        .eq("R(0)*g(xi(z), 2) + R(1)*g(xi(z), 1) + R(2)*g(xi(z), 0)", by=transient)
        .eq("g(xi(z), 2) + f(1)*g(xi(z), 1) + f(1)**2 + f(2)", by=(kernel, start, fresh))
        .eq("z/xi(z)**2 - (1 - z)*f(1)/xi(z)", by=(*rest, busy["at_xi"]))
        .eq("a(z)*(a(z) - (1 - z)*a(0))/z", by=(arrivals["xi"], busy["f1"]))
    )
    d.conclude(second, library=queue.number_after_departure(2).pgf(z))
