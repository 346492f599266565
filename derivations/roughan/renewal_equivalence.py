"""Roughan, Theorems 4.1 to 4.3 and Corollary 4.1."""

from symqueue import MG1, Fact, derivation

from ._chapter import PAPER, QUEUE

TWO_STAGE_RENEWAL = Fact(
    "the key renewal theorem for a cycle of two stages",
    """Busy periods are independent, with a finite mean and no period. The first stage has a pgf that
    converges up to `alpha`, the greatest value of `z/a(z)`.""",
)
GREATEST = Fact("the meaning of a supremum", "The ratio `z/a(z)` is bounded on the unit interval.")
PASTA = Fact(
    "the equality of departure and time averages",
    "The number moves by single steps, so departures see what arrivals see; "
    "and Poisson arrivals see time averages.",
)


@derivation(
    "Queue length and two recurrence times",
    label="Theorems 4.1–4.3, Corollary 4.1",
    source=PAPER,
    model=QUEUE,
)
def renewal_equivalence(d, queue):
    """A busy period now has two stages, so the wait for the next renewal has two parts. Their joint
    generating function, read at the right pair of points, is again that of the queue length."""
    martingale = d.use("martingale")
    start = d.assume("rho_b < 1", "X[0] == 0")
    z = d.variable("z", "0 < z < 1")
    d.variable("x", "x > 0")
    d.variable("y", "0 < y < 1")
    d.variable("n", "n >= 0", integer=True)
    d.random("X_inf", "the number in the system in equilibrium", latex="X", integer=True)

    d.text("The forward recurrence times vanish on an empty queue:")
    forward = (d.define("mu1(n) == nu1(n)*I[X[n] != 0]"), d.define("mu2(n) == nu2(n)*I[X[n] != 0]"))
    d.text("The two stages of one busy period have the joint pgf and the total mean")
    joint = d.define(
        "F_star(x, y) == E[x**nu1(0)*y**(nu2(0) - nu1(0))]",
        "the joint pgf of the numbers served in the two phases of a busy period",
        name="F",
    )
    d.define("m == E[nu2(0)]", "the mean number served in a busy period", name="m")

    d.proof()
    d.text("Split on whether the queue is empty, as for a single law.")
    weight = "(z/a(z))**nu1(n)*(z/b(z))**(nu2(n) - nu1(n))"
    recurrence = "E[(z/a(z))**mu1(n)*(z/b(z))**(mu2(n) - mu1(n))]"
    same = (
        d.calc("E[z**X[n]]")
        .eq(f"P[X[n] == 0] + E[I[X[n] != 0]*E[{weight} | F[n]]]", by=martingale["stopped"])
        .eq(f"P[X[n] == 0] + E[I[X[n] != 0]*{weight}]", why="tower rule")
        .eq(recurrence, by=forward)
    )
    first = MG1(queue.arrival_rate, queue.first).arrivals_pgf(z)
    same = d.conclude(same, library=first, of="a(z)", name="equivalence")
    d.text("From the empty start, the same martingale gives the joint pgf along one curve.")
    curve = (
        d.calc("F_star(z/a(z), z/b(z))")
        .eq(f"E[E[{weight.replace('(n)', '(0)')} | F[0]]]", by=joint, why="tower rule")
        .eq("E[z**(X[0] + I[X[0] == 0])]", by=martingale["stopped"])
        .eq("z", by=start)
    )
    curve = d.conclude(curve, library=first, of="a(z)", name="curve")

    d.text("In the long run a departure falls at any place in a busy period with equal weight.")
    limit = d.cite(
        TWO_STAGE_RENEWAL,
        "lim(E[x**mu1(n)*y**(mu2(n) - mu1(n))], n, oo)"
        " == 1/m*((F_star(1, y) - F_star(x, y))/(1 - x) + (1 - F_star(1, y))/(1 - y))",
        where=["x <= alpha", "x != 1"],
    )
    d.text("The curve lies within that range, and the division is safe.")
    d.cite(GREATEST, "z/a(z) <= alpha")
    d.cite(Fact("the meaning of a busy period", "It serves at least one customer."), "m >= 1")
    d.text("It remains to pass from departures to an arbitrary time.")
    average = d.cite(PASTA, "E[z**X_inf] == lim(E[z**X[n]], n, oo)")
    d.text("Read the limit on the curve.")
    stationary = (
        d.calc("E[z**X_inf]", where="z != a(z)")
        .eq(f"lim({recurrence}, n, oo)", by=(average, same))
        .eq(
            "1/m*((F_star(1, z/b(z)) - z)/(1 - z/a(z)) + (1 - F_star(1, z/b(z)))/(1 - z/b(z)))",
            by=(limit.at(x="z/a(z)", y="z/b(z)"), curve),
        )
    )
    d.conclude(stationary, library=first, of="a(z)", name="stationary")
    d.slip(
        """The paper gives Theorem 4.3 and its corollary for every `z` below 1 at any `rho_a`. When
        `rho_a > 1` there is a point with `z == a(z)`, and there the formula is 0/0."""
    )
