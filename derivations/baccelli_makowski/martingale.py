"""Baccelli and Makowski (1.4) to (1.6), Theorem 1."""

from symqueue import Fact, derivation

from ._chapter import NEVEU, PAPER, QUEUE

INDEPENDENCE = Fact(
    "the independence of fresh arrivals",
    "The next service time, and the arrivals during it, are independent of the history `F[n]`.",
)
FIRST_RETURN = Fact(
    "the meaning of a first return",
    "The queue is empty at departure `n + nu(n)`, and at no departure strictly between `n` and that one.",
)
OPTIONAL_STOPPING = Fact(
    "the optional stopping theorem",
    "It needs a stopping time that is regular for the martingale, as `n + nu(n)` is when `rho <= 1`.",
    source=NEVEU,
)
NULL_EVENT = Fact("the neglect of null events", "An event of probability one may be taken to happen.")


@derivation("The exponential martingale", label="Theorem 1", source=PAPER, model=QUEUE)
def martingale(d, queue):
    """Each step of the chain multiplies the mean of `z**X[n]` by a factor that is known beforehand.
    Dividing those factors out leaves a martingale, and stopping it when the queue next empties
    turns a statement about queue lengths into one about time."""
    arrivals = d.use("arrivals_pgf")
    z = d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.random("nu(n)", "the number of departures after the `n`th until the queue is next empty", integer=True)

    d.text("Count the departures that leave someone behind, and build the process on that count:")
    count = d.define(
        "B(n) == Sum(I[X[k] != 0], (k, 0, n - 1))",
        "the number of departures before the `n`th that leave the queue occupied",
        latex="B_{#1}",
    )
    process = d.define("M(n, z) == z**(X[n] + B(n))/a(z)**n", "the martingale", latex="M_{#1}(#2)")
    d.text("Let `nu(n) >= 1` be the number of further departures until the queue is next left empty.")

    d.proof()
    d.text(f"The arrivals of the next service have the pgf {arrivals['pgf']} whatever has gone before.")
    fresh = d.cite(INDEPENDENCE, "E[z**A[n + 1] | F[n]] == E[z**A[n + 1]]")
    d.text("If the queue is left empty, it is refilled by those arrivals alone.")
    empty = (
        d.calc("E[z**X[n + 1] | F[n]]", where="X[n] == 0")
        .eq("E[z**A[n + 1] | F[n]]", by=arrivals["recursion"])
        .eq("a(z)", by=(fresh, arrivals["pgf"]))
    )
    d.text("If not, one customer leaves as well.")
    busy = (
        d.calc("E[z**X[n + 1] | F[n]]", where="X[n] != 0")
        .eq("E[z**(X[n] - 1 + A[n + 1]) | F[n]]", by=arrivals["recursion"])
        .eq("z**(X[n] - 1)*E[z**A[n + 1] | F[n]]", why="`X[n]` is known")
        .eq("z**(X[n] - 1)*a(z)", by=(fresh, arrivals["pgf"]))
    )
    d.text("One formula covers both cases.")
    one_step = d.calc("E[z**X[n + 1] | F[n]]").eq("z**(X[n] - I[X[n] != 0])*a(z)", by=d.cases(empty, busy))
    d.conclude(one_step, library=queue.arrivals_pgf(z), of="a(z)", name="one_step")
    d.text("The count grows by just what the exponent loses,")
    grows = d.calc("B(n + 1)").eq("B(n) + I[X[n] != 0]", by=count)
    d.text("and so the process keeps its mean:")
    fair = (
        d.calc("E[M(n + 1, z) | F[n]]")
        .eq("E[z**(X[n + 1] + B(n + 1))/a(z)**(n + 1) | F[n]]", by=process)
        .eq("z**(B(n) + I[X[n] != 0])/a(z)**(n + 1)*E[z**X[n + 1] | F[n]]", by=grows)
        .eq("z**(X[n] + B(n))/a(z)**n", by=one_step)
        .eq("M(n, z)", by=process)
    )
    d.conclude(fair, name="fair")

    d.text("Now stop it at the next return to zero. There the state and the count are both known.")
    returns = ["nu(n) < oo"]
    state = d.cite(FIRST_RETURN, "X[n + nu(n)] == 0", where=returns)
    counted = d.cite(FIRST_RETURN, "B(n + nu(n)) == B(n) + nu(n) - I[X[n] == 0]", where=returns)
    d.text("So the stopped process is")
    stopped = (
        d.calc("M(n + nu(n), z)", where=returns)
        .eq("z**(B(n) + nu(n) - I[X[n] == 0])/a(z)**(n + nu(n))", by=(process, state, counted))
        .eq("z**(B(n) - I[X[n] == 0])/a(z)**n*xi(z)**nu(n)", by=arrivals["xi"])
    )
    d.text("Its mean is still the value at which it set out.")
    doob = d.cite(
        OPTIONAL_STOPPING, "E[I[nu(n) < oo]*M(n + nu(n), z) | F[n]] == M(n, z)", where="rho <= 1", given=fair
    )
    d.text(f"The first factor in {stopped} is known at departure `n`, and comes out of the expectation.")
    passage = (
        d.calc("E[I[nu(n) < oo]*xi(z)**nu(n) | F[n]]", where="rho <= 1")
        .eq("a(z)**n*z**(I[X[n] == 0] - B(n))*E[I[nu(n) < oo]*M(n + nu(n), z) | F[n]]", by=stopped)
        .eq("a(z)**n*z**(I[X[n] == 0] - B(n))*M(n, z)", by=doob)
        .eq("z**(X[n] + I[X[n] == 0])", by=process)
    )
    d.text("At `z == 1` the ratio is 1, and the queue is seen to empty with certainty.")
    unit = d.calc("xi(1)").eq("1", by=(arrivals["xi"], arrivals["total"]))
    certain = (
        d.calc("P[nu(n) < oo | F[n]]", where="rho <= 1")
        .eq("E[I[nu(n) < oo]*xi(1)**nu(n) | F[n]]", by=unit)
        .eq("1", by=passage.at(z=1))
    )
    finite = d.cite(NULL_EVENT, "I[nu(n) < oo] == 1", where="rho <= 1", given=certain)
    d.text("So the indicator can go.")
    plain = (
        d.calc("E[xi(z)**nu(n) | F[n]]", where="rho <= 1")
        .eq("E[I[nu(n) < oo]*xi(z)**nu(n) | F[n]]", by=finite)
        .eq("z**(X[n] + I[X[n] == 0])", by=passage)
    )
    d.conclude(plain, library=queue.xi(z), of="xi(z)", name="stopped")
    d.conclude(certain, name="certain")

    d.note(
        """The paper states its theorem for any stopping time in the place of `n`, by the same argument,
        and leaves the regularity of the stopping time to the authors' earlier paper of 1986."""
    )
