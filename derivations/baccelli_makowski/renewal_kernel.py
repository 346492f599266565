"""Baccelli and Makowski (2.29)."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE

TONELLI = Fact("Tonelli's theorem", "No term is negative, so the two sums may be taken in either order.")
INDEPENDENT_GAPS = Fact(
    "the independence of the gaps", "The renewal `tau[k]` is the sum of `k` independent busy periods."
)


@derivation("The renewal kernel", label="(2.29)", source=PAPER, model=QUEUE)
def renewal_kernel(d, queue):
    """A convolution asks for generating functions. That of the renewals is a geometric series, with
    one term for each number of busy periods."""
    renewal, busy, transient = (
        d.use("renewal_equivalence"),
        d.use("busy_period_count"),
        d.use("transient_pgf"),
    )
    d.assume("rho <= 1", "X[0] == 0")
    t = d.variable("t", "0 < t < 1")
    d.variable("k", "k >= 0", integer=True)

    d.text("Write")
    definition = d.define(
        "R_star(t) == Sum(R(n)*t**n, (n, 0, oo))", "the generating function of `R(n)`", name="R"
    )

    d.proof()
    d.text("Sum over the departures first, and then over the renewals.")
    swap = d.cite(
        TONELLI, "Sum(Sum(P[tau[k] == n], (k, 0, oo))*t**n, (n, 0, oo)) == Sum(E[t**tau[k]], (k, 0, oo))"
    )
    gaps = d.cite(INDEPENDENT_GAPS, "E[t**tau[k]] == F_star(t)**k", given=renewal["renewal"])
    d.text("The series converges, since `0 < Z(t) < 1`.")
    kernel = (
        d.calc("R_star(t)")
        .eq("Sum(Sum(P[tau[k] == n], (k, 0, oo))*t**n, (n, 0, oo))", by=(definition, transient["R"]))
        .eq("Sum(E[t**tau[k]], (k, 0, oo))", by=swap)
        .eq("Sum(Z(t)**k, (k, 0, oo))", by=(gaps, busy["pgf"]))
        .eq("1/(1 - Z(t))", why="geometric series")
    )
    d.conclude(kernel, library=queue.renewal_kernel(t), name="kernel")
