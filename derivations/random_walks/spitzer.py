"""GI/GI/1 Queues, Proposition 1.5 and Remark 2."""

from symqueue import GIG1, Deterministic, Discrete, Fact, derivation

from ._chapter import NOTES, UNIT_STEPS

RECORDS = Fact("the meaning of a running maximum")
ROTATION = Fact(
    "the exchangeability of the steps",
    """If `S[n] > 0` the maximum is the first step plus the maximum of the walk after it. Moving the first
    step to the end changes neither the law nor `S[n]`.""",
)
SYMMETRY = Fact("the exchangeability of the steps", "Each of the `n` steps has the same share in `S[n]`.")


@derivation("Spitzer's identity", label="Proposition 1.5, Remark 2", source=NOTES)
def spitzer(d):
    """The maximum of a walk depends on its whole path. Yet its mean depends only on where the walk
    is after each number of steps, and those laws are plain convolutions."""
    lindley = d.use("lindley")
    d.variable("n", "n >= 1", integer=True)
    d.text("Let the steps have a finite mean, and write the positive part of a sum as")
    part = d.define("plus(n) == I[S[n] > 0]*S[n]", "the positive part of `S[n]`", latex="S_{#1}^{+}")
    d.text("An example will use the chances")
    d.define("p == P[U[1] == 1]")
    d.define("q == P[U[1] == -1]")

    d.proof()
    record = d.cite(RECORDS, "M[n] == max(M[n - 1], S[n])")
    start = d.cite(RECORDS, "M[0] == 0")
    floor = d.cite(RECORDS, "M[n - 1] >= 0")
    d.text("Consider what step `n` adds to the maximum:")
    gain = d.define("G[n] == M[n] - M[n - 1]")
    d.text("It adds nothing unless the walk is then above 0.")
    nothing = (
        d.calc("G[n]", where="S[n] <= 0")
        .eq("max(M[n - 1], S[n]) - M[n - 1]", by=[gain, record])
        .eq("0", by=floor)
    )
    above = d.calc("G[n]").eq("I[S[n] > 0]*(M[n] - M[n - 1])", by=d.cases(nothing, gain))
    rotated = d.cite(ROTATION, "E[I[S[n] > 0]*M[n]] == E[I[S[n] > 0]*(U[1] + M[n - 1])]")
    shared = d.cite(SYMMETRY, "E[I[S[n] > 0]*U[1]] == E[I[S[n] > 0]*S[n]]/n")
    d.text("The two maxima cancel in the mean, and one step is left.")
    mean_gain = (
        d.calc("E[G[n]]")
        .eq("E[I[S[n] > 0]*(M[n] - M[n - 1])]", by=above)
        .eq("E[I[S[n] > 0]*U[1]]", by=rotated)
        .eq("E[plus(n)]/n", by=[shared, part])
    )
    d.text("The gains add up to the maximum.")
    identity = (
        d.calc("E[M[n]]")
        .eq("Sum(E[M[k]] - E[M[k - 1]], (k, 1, n))", by=start, why="telescoping")
        .eq("Sum(E[G[k]], (k, 1, n))", by=gain)
        .eq("Sum(E[plus(k)]/k, (k, 1, n))", by=mean_gain)
    )
    d.conclude(identity, name="identity")
    d.text("Customer `n + 1` comes after `n` steps.")
    wait = d.calc("E[W[n + 1]]").eq("E[M[n]]", by=lindley["mean"]).eq(identity.rhs, by=identity)
    wait = d.conclude(wait, name="wait")

    d.text("For an example let arrivals come one unit apart, and let a service take 2 units or none.")
    unit = "p + q == 1"
    one = d.cite(UNIT_STEPS, "E[plus(1)] == p", where=unit)
    two = d.cite(UNIT_STEPS, "E[plus(2)] == 2*p**2", where=unit)
    three = d.cite(UNIT_STEPS, "E[plus(3)] == 3*p**3 + 3*p**2*(1 - p)", where=unit)
    d.text("Then the fourth customer has the mean wait")
    fourth = (
        d.calc("E[W[4]]", where=unit)
        .eq("E[plus(1)] + E[plus(2)]/2 + E[plus(3)]/3", by=wait.at(n=3))
        .eq("p + 2*p**2", by=[one, two, three])
    )
    queue = GIG1(Deterministic(1), Discrete([2, 0], ["p", "1 - p"]))
    d.conclude(fourth, library=queue.waiting_time_of(4).mean(), name="example")
    d.slip(
        f"""Remark 2 of the notes sums to `n` for customer `n`. With a first wait of 0, as there, the sum
        ends one term earlier, as in {wait}. Take the second customer of the example.""",
        "E[W[2]] == Sum(E[plus(k)]/k, (k, 1, 2))",
        by=[wait.at(n=1), one, two],
        where=["p == 1/2", "q == 1/2"],
    )
