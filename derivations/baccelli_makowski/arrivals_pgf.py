"""Baccelli and Makowski (1.1), (1.2) and (2.4)."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE, TAKACS

RECURSION = Fact(
    "the balance over one service",
    "Each departure removes a customer. If it empties the system, the next to leave must first arrive.",
)
TRANSFORM = Fact("the meaning of the transform", "A service time is not negative, so the mean exists.")
POISSON = Fact(
    "the Poisson law of arrivals",
    "Given the length `S` of a service, the number of arrivals during it is Poisson with mean `lambda*S`.",
)
CONVEXITY = Fact(
    "Takács's lemma",
    "The function `a(z)` is convex and passes through the point (1, 1) with slope `rho`.",
    source=TAKACS,
)


@derivation("Arrivals during one service", label="(1.1), (1.2), (2.4)", source=PAPER, model=QUEUE)
def arrivals_pgf(d, queue):
    """Watched only when customers leave, the M/G/1 queue is a Markov chain, and all that the chain
    needs to know of arrivals and service is one generating function."""
    z = d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.variable("s")
    d.let("lambda", queue.arrival_rate, "the rate of the Poisson arrivals")
    d.random("S", "a service time")
    d.let("S_star(s)", queue.service.lst, "the Laplace–Stieltjes transform of a service time")
    d.let("m1", queue.service.mean(), "the mean service time; `m2` and `m3` are the next two moments")
    d.random("F[n]", "the history up to departure `n`", latex=r"\mathcal{F}")
    d.random("X[n]", "the number left behind by departure `n`", integer=True, adapted_to="F")
    d.random("A[n]", "the number of arrivals during service `n`", integer=True, adapted_to="F")

    d.text(
        """Customers arrive at rate `lambda`. Their service times are independent copies of `S`, with
        mean `m1`. Let `X[n]` be the number that departure `n` leaves behind, and `A[n + 1]` the number
        who arrive during the next service."""
    )
    d.cite(RECURSION, "X[n + 1] == X[n] + A[n + 1] - I[X[n] != 0]", name="recursion")
    d.text("Service enters only through its transform.")
    transform = d.cite(TRANSFORM, "S_star(s) == E[exp(-s*S)]", where="s >= 0")
    d.text("Three abbreviations serve throughout:")
    rho = d.define("rho == lambda*m1", "the load", name="rho")
    a = d.define(
        "a(z) == S_star(lambda*(1 - z))",
        "the generating function of the arrivals during one service",
        name="a",
        substitute=True,
    )
    xi = d.define("xi(z) == z/a(z)", "the ratio `z/a(z)`", name="xi")

    d.proof()
    d.text("Condition on the length of the service.")
    poisson = d.cite(
        POISSON, "E[z**A[n + 1]] == E[Sum(z**k*exp(-lambda*S)*(lambda*S)**k/factorial(k), (k, 0, oo))]"
    )
    d.text("The sum is an exponential series.")
    pgf = (
        d.calc("E[z**A[n + 1]]")
        .eq("E[exp(-lambda*S)*exp(lambda*S*z)]", by=poisson)
        .eq("S_star(lambda*(1 - z))", by=transform.at(s="lambda*(1 - z)"))
        .eq("a(z)", by=a)
    )
    d.conclude(pgf, library=queue.arrivals_pgf(z), name="pgf")

    d.text("At `z == 1` the transform is taken at the origin, where its derivatives are the moments.")
    total = d.calc("a(1)").eq("S_star(0)", by=a).eq("1", by=d.model())
    d.conclude(total, library=queue.arrivals_pgf(1), name="total")
    slope = (
        d.calc("a'(1)")
        .eq("-lambda*S_star'(0)", by=a.diff("z"), why="chain rule")
        .eq("lambda*m1", by=d.model())
        .eq("rho", by=rho)
    )
    d.conclude(slope, library=queue.load, name="slope")

    d.text("Two bounds follow from convexity. The first holds at any load.")
    d.cite(CONVEXITY, "0 < a(z) <= 1", given=total)
    d.cite(CONVEXITY, "z < a(z)", where=["z < 1", "rho <= 1"], given=slope)
    d.text("So in a queue that is not overloaded the ratio `xi(z)` may serve as the argument of a pgf:")
    below = d.calc("xi(z)", where=["z < 1", "rho <= 1"]).eq("z/a(z)", by=xi).lt("1")
    d.conclude(below, library=queue.xi(z), of="xi(z)", name="below_one")
