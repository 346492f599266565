"""GI/GI/1 Queues, Propositions 1.1 and 1.3, and Corollary 1.4."""

from symqueue import GIG1, Deterministic, Fact, derivation

from ._chapter import NOTES

ORDER = Fact(
    "service in order of arrival",
    "A customer waits for what is left of the previous sojourn, if anything is. The first waits 0.",
)
RECORDS = Fact("the meaning of a running minimum")
INDUCTION = Fact("induction on the customers", "Two sequences with one recursion and one start are equal.")
DUALITY = Fact(
    "the duality principle",
    "Reversing the first `n` steps leaves their law unchanged, "
    "and turns the rise from the minimum into the maximum.",
)
PASSAGE = Fact("the meaning of a first passage", "The start at 0 does not reach a level `c > 0`.")
CONTINUITY = Fact("the continuity of probability", "The events `T(c) <= n` increase with `n`.")
UNBOUNDED = Fact(
    "the strong law and the Chung–Fuchs theorem",
    "A walk whose drift is positive, or is 0 while its steps are not all 0, has no upper bound.",
)
LEVEL_ZERO = Fact("the meaning of a wait and of a first passage")
DEGENERATE = Fact("the path of a walk that cannot rise", "No step is positive, so no customer ever waits.")


@derivation("Lindley's recursion", label="Propositions 1.1 and 1.3, Corollary 1.4", source=NOTES)
def lindley(d):
    """Without Poisson arrivals the queue length is no Markov chain, but the waits of successive
    customers still are. They follow a random walk that is held up at 0."""
    d.variable("n", "n >= 1", integer=True)
    d.variable("c", "c > 0")
    d.random("X[n]")
    d.random("Y[n]")
    d.random("W[n]", "the wait of customer `n`")
    d.random("L[n]")
    d.random("M[n]", "the maximum of the walk over its first `n` steps, and 0")
    d.random("T(c)", "the first step at which the walk is at `c` or above", latex="T_{#1}")
    d.text(
        """Customer `n` waits `W[n]` and needs the service `Y[n]`, and the next one arrives `X[n + 1]`
        later. These times are independent, and each kind has one law. The walk has the steps and sums"""
    )
    step = d.define("U[n] == Y[n] - X[n + 1]", "a step of the walk", name="step")
    walk = d.define("S[n] == Sum(U[k], (k, 1, n))", "the random walk after `n` steps", name="walk")
    d.text(
        """The least of `S[0] == 0` and the next `n` sums is `L[n]`, and the greatest is `M[n]`. The first
        step that takes the walk to `c` or above is `T(c)`. A step rises with the chance"""
    )
    d.define("r == P[U[1] > 0]")

    d.proof()
    order = d.cite(ORDER, "W[n + 1] == max(W[n] + Y[n] - X[n + 1], 0)")
    d.text("That is Lindley's recursion.")
    recursion = d.calc("W[n + 1]").eq("max(W[n] + U[n], 0)", by=[order, step])
    d.conclude(recursion, name="recursion")
    lowest = d.cite(RECORDS, "L[n] == min(L[n - 1], S[n])")
    d.text("The height of the walk above its minimum obeys the same recursion. Since")
    grows = d.calc("S[n]").eq("S[n - 1] + U[n]", by=walk)
    d.text("we have")
    height = (
        d.calc("S[n] - L[n]")
        .eq("S[n] - min(L[n - 1], S[n])", by=lowest)
        .eq("max(S[n] - L[n - 1], 0)")
        .eq("max(S[n - 1] - L[n - 1] + U[n], 0)", by=grows)
    )
    unrolled = d.cite(INDUCTION, "W[n + 1] == S[n] - L[n]", given=[recursion, height])
    dual = d.cite(DUALITY, "P[S[n] - L[n] >= c] == P[M[n] >= c]")
    dual_mean = d.cite(DUALITY, "E[S[n] - L[n]] == E[M[n]]")
    passage = d.cite(PASSAGE, "P[M[n] >= c] == P[T(c) <= n]")
    d.text("So a long wait is as likely as an early passage of the walk.")
    tail = (
        d.calc("P[W[n + 1] >= c]")
        .eq("P[S[n] - L[n] >= c]", by=unrolled)
        .eq("P[M[n] >= c]", by=dual)
        .eq("P[T(c) <= n]", by=passage)
    )
    d.conclude(tail, name="tail")
    d.calc("E[W[n + 1]]", name="mean").eq("E[S[n] - L[n]]", by=unrolled).eq("E[M[n]]", by=dual_mean)
    ever = d.cite(CONTINUITY, "lim(P[T(c) <= n], n, oo) == P[T(c) < oo]")
    d.text("The waits therefore have a limit law, though it may put mass at infinity.")
    limit = (
        d.calc("lim(P[W[n + 1] >= c], n, oo)", name="limit")
        .eq("lim(P[T(c) <= n], n, oo)", by=tail)
        .eq("P[T(c) < oo]", by=ever)
    )
    overloaded = ["E[U[1]] >= 0", "r > 0"]
    certain = d.cite(UNBOUNDED, "P[T(c) < oo] == 1", where=overloaded)
    d.text("So unless the mean service is shorter than the mean gap, the waits exceed every bound.")
    d.conclude(d.calc(limit.lhs, where=overloaded).eq("1", by=[limit, certain]), name="unstable")
    slips(d, limit)


def slips(d, limit):
    d.text("The one exception is a walk that cannot rise.")
    never = d.cite(DEGENERATE, "W[n] == 0", where="r == 0")
    no_passage = d.cite(DEGENERATE, "P[T(c) < oo] == 0", where="r == 0")
    d.text("Such a queue is stable even at load 1.")
    idle = d.calc("E[W[n]]", where="r == 0").eq("0", by=never)
    d.conclude(idle, library=GIG1(Deterministic(1), Deterministic(1)).waiting_time.mean(), name="clockwork")
    d.slip(
        """Corollary 1.4 of the notes says that the waits exceed every bound whenever the drift is 0.
        In the D/D/1 queue at load 1 each
        step is 0, and nobody waits.""",
        "lim(P[W[n + 1] >= c], n, oo) == 1",
        by=[limit, no_passage],
        where="r == 0",
    )
    d.text(
        "The level 0 is another exception. Every wait reaches it, but a walk that starts downwards has not. "
        "Let a step fall with the chance"
    )
    d.define("f == P[U[1] < 0]")
    at_zero = d.cite(LEVEL_ZERO, "P[W[2] >= 0] == 1")
    first_step = d.cite(LEVEL_ZERO, "P[T(0) <= 1] == 1 - f")
    d.slip(
        "Proposition 1.3 of the notes allows `c == 0`, where it needs `c > 0`. Take the second customer.",
        "P[W[2] >= 0] == P[T(0) <= 1]",
        by=[at_zero, first_step],
        where="f == 1/2",
    )
