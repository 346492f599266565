"""GI/GI/1 Queues, Proposition 2.1."""

from symqueue import Discrete, Fact, RandomWalk, derivation

from ._chapter import NOTES

STEPS = Fact("the independence of the steps", "The next step has mean 0, whatever has gone before.")
WALK = Fact("the meaning of a random walk")
OPTIONAL_STOPPING = Fact(
    "the optional stopping theorem",
    "For a fixed `j` the stopped walk is bounded, and it does stop, because its steps are not all 0.",
)
OVERSHOOT = Fact(
    "the monotonicity of the mean",
    "The walk stops either below 0, and then not below `-M`, or else above `j`.",
)
INCLUSION = Fact("the monotonicity of probability", "A walk that stops below 0 has been there.")
NO_OVERSHOOT = Fact("the law of unit steps", "The walk stops at `-1` or at `k + 1`.")


@derivation("A fair walk returns", label="Proposition 2.1", source=NOTES)
def recurrence(d):
    """At load 1 the walk has no drift. It wanders ever further, and yet it always comes back: it
    cannot be likely to reach a far level first, for it would then have gained on average."""
    d.variable("n", "n >= 0", integer=True)
    d.variable("j", "j > 0")
    d.symbol("i", integer=True)
    d.random("F[n]", latex=r"\mathcal{F}")
    d.random("X[n]", integer=True, adapted_to="F")
    d.random("S[n]", integer=True, adapted_to="F")
    d.random("stop(j)", latex=r"S_{\tau(#1)}")
    d.symbol("h", latex="h_i")
    d.assume("i >= 0", "M >= 1")
    d.text(
        """Let the walk `S[n]` start at `i`. Its steps `X[n]` are whole numbers between `-M` and `M`, with
        mean 0, and not always 0. Stop it when it first lies below 0 or above `j`, at the value `stop(j)`.
        Let `h` be the chance that it ever goes below 0."""
    )

    d.proof()
    walk = d.cite(WALK, "S[n + 1] == S[n] + X[n + 1]")
    fresh = d.cite(STEPS, "E[X[n + 1] | F[n]] == 0")
    d.text("So the walk is a martingale.")
    fair = d.calc("E[S[n + 1] | F[n]]").eq("S[n] + E[X[n + 1] | F[n]]", by=walk).eq("S[n]", by=fresh)
    mean = d.cite(OPTIONAL_STOPPING, "E[stop(j)] == i", given=fair)
    ends = d.cite(OVERSHOOT, "E[stop(j)] >= -M*P[stop(j) < 0] + j*(1 - P[stop(j) < 0])")
    d.text("Solve for the chance of stopping below.")
    bound = d.calc("P[stop(j) < 0]").ge("(j - E[stop(j)])/(j + M)", by=ends).eq("(j - i)/(j + M)", by=mean)
    d.conclude(bound, name="bound")
    included = d.cite(INCLUSION, "h >= P[stop(j) < 0]")
    d.text("The left side does not depend on `j`, so the upper barrier may go to infinity.")
    below = d.calc("h").ge("P[stop(j) < 0]", by=included).ge("(j - i)/(j + M)", by=bound)
    certain = d.calc("h").ge("lim((j - i)/(j + M), j, oo)", by=d.limit(below)).eq("1", by=d.limit())
    d.conclude(certain, name="certain")
    d.text(
        """A chance is at most 1, so `h == 1`.
        By symmetry the walk also rises above 0 from any start below.
        It cannot cross without landing
        within `M` of 0, so it visits that finite set for ever, and is recurrent. With a drift it is not,
        by the strong law of large numbers."""
    )

    k = d.variable("k", "k >= 1", integer=True)
    d.text("With unit steps there is no overshoot, and the same argument gives the chance exactly.")
    unit = ["M == 1", "k >= i"]
    exact = d.cite(NO_OVERSHOOT, "E[stop(k)] == -P[stop(k) < 0] + (k + 1)*(1 - P[stop(k) < 0])", where=unit)
    ruin = (
        d.calc("P[stop(k) < 0]", where=unit)
        .eq("(k + 1 - E[stop(k)])/(k + 2)", by=exact)
        .eq("(k + 1 - i)/(k + 2)", by=mean)
    )
    fair_coin = RandomWalk(Discrete([1, -1], ["1/2", "1/2"]))
    d.conclude(ruin, library=1 - fair_coin.exit_probability(f"{k} + 1 - i", "-i - 1"), name="ruin")
