"""GI/GI/1 Queues, Proposition 2.2, and Kingman's bound."""

from symqueue import Discrete, Fact, Normal, RandomWalk, derivation

from ._chapter import NOTES

WALK = Fact("the meaning of a random walk")
STEPS = Fact("the independence of the steps", "The next step is a fresh copy of the first.")
OPTIONAL_STOPPING = Fact(
    "the optional stopping theorem",
    """The martingale is bounded until the walk leaves the interval, as it surely does. Its mean, 1, is
    split by the side on which the walk leaves.""",
)
BEYOND = Fact("the monotonicity of the mean", "The walk stops on or beyond a barrier.")
NO_OVERSHOOT = Fact("the law of unit steps", "Between whole barriers the walk stops exactly on one.")
CONTINUITY = Fact("the continuity of probability", "A walk that reaches `a` does so before some `-b`.")


@derivation("Crossing a barrier", label="Proposition 2.2", source=NOTES)
def barrier_crossing(d):
    """A walk with a drift is no martingale, but its exponential is, at the right rate. That one
    martingale gives the chance of leaving an interval at the top, and a bound on the tail of the wait."""
    d.variable("n", "n >= 0", integer=True)
    d.variable("a", "a > 0")
    d.variable("b", "b > 0")
    d.symbol("theta", "the adjustment coefficient")
    d.random("F[n]", latex=r"\mathcal{F}")
    d.random("X[n]", adapted_to="F")
    d.random("S[n]", adapted_to="F")
    d.random("top", latex=r"M_\infty")
    d.symbol("up(a, b)", "the chance that the walk reaches `a` before `-b`", latex="P_{#1,#2}")
    d.symbol("A(a, b)", latex="A_{#1,#2}")
    d.symbol("B(a, b)", latex="B_{#1,#2}")
    d.assume("theta > 0")
    adjusts = d.assume("E[exp(theta*X[1])] == 1")
    d.text(
        """The walk `S[n]` starts at 0, has the steps `X[n]` and the maximum `top`, and drifts down; for an
        upward drift, turn it over. It reaches `a` or above before `-b` or below with chance `up(a, b)`.
        Let `A(a, b)` be the mean of `exp(theta*S[n])` on leaving at the top, and `B(a, b)` that on leaving at
        the bottom. Wald's approximation is"""
    )
    wald = d.define("V(x, a, b) == (1 - exp(-x*b))/(exp(x*a) - exp(-x*b))", latex="V_{#2,#3}(#1)")
    d.text("For unit steps, `k` and `l` are whole barriers, and `r` is the odds on a step down.")

    d.proof()
    walk = d.cite(WALK, "S[n + 1] == S[n] + X[n + 1]")
    fresh = d.cite(STEPS, "E[exp(theta*X[n + 1]) | F[n]] == E[exp(theta*X[1])]")
    d.text("The choice of `theta` makes the exponential of the walk a martingale.")
    fair = (
        d.calc("E[exp(theta*S[n + 1]) | F[n]]")
        .eq("exp(theta*S[n])*E[exp(theta*X[n + 1]) | F[n]]", by=walk)
        .eq("exp(theta*S[n])", by=[fresh, adjusts])
    )
    stopped = d.cite(OPTIONAL_STOPPING, "up(a, b)*A(a, b) + (1 - up(a, b))*B(a, b) == 1", given=fair)
    high = d.cite(BEYOND, "A(a, b) >= exp(theta*a)")
    low = d.cite(BEYOND, "0 <= B(a, b) <= exp(-theta*b)")
    d.text("So the two means lie on either side of 1,")
    d.calc("A(a, b)").gt("1", by=high)
    d.calc("B(a, b)").lt("1", by=low)
    d.text("and the chance is exactly")
    exact = d.calc("up(a, b)").eq("(1 - B(a, b))/(A(a, b) - B(a, b))", by=stopped)
    d.conclude(exact, name="exact")

    d.text("To neglect the overshoot is to replace both means by their bounds, which gives `V(theta, a, b)`.")
    approximation = d.calc("V(theta, a, b)").eq("(1 - exp(-theta*b))/(exp(theta*a) - exp(-theta*b))", by=wald)
    gaussian = RandomWalk(Normal("-theta/2", 1))
    d.conclude(approximation, library=gaussian.wald_approximation("a", "-b"), name="wald")
    d.text("As the drift vanishes so does `theta`, and the approximation becomes 0/0.")
    driftless = (
        d.calc("lim_down(V(x, a, b), x, 0)")
        .eq("lim_down((1 - exp(-x*b))/(exp(x*a) - exp(-x*b)), x, 0)", by=d.limit(wald))
        .eq("lim_down(b*exp(-x*b)/(a*exp(x*a) + b*exp(-x*b)), x, 0)", by=d.lhopital())
        .eq("b/(a + b)", by=d.limit())
    )
    d.conclude(driftless, library=RandomWalk(Normal(0, 1)).wald_approximation("a", "-b"), name="driftless")

    d.text("Now drop the lower barrier. Whatever the overshoots are,")
    bounded = (
        d.calc("up(a, b)")
        .eq("1/A(a, b) - B(a, b)*(A(a, b) - 1)/(A(a, b)*(A(a, b) - B(a, b)))", by=exact)
        .le("1/A(a, b)", by=low)
        .le("exp(-theta*a)", by=high)
    )
    ever = d.cite(CONTINUITY, "P[top >= a] == lim(up(a, b), b, oo)")
    d.text("This is Kingman's bound. The stationary wait of a GI/G/1 queue has the law of `top`.")
    kingman = d.calc("P[top >= a]").eq(ever.rhs, by=ever).le("exp(-theta*a)", by=d.limit(bounded))
    d.conclude(kingman, library=gaussian.kingman_bound("a"), name="kingman")
    unit_steps(d, exact, wald)


def unit_steps(d, exact, wald):
    d.variable("k", "k >= 1", integer=True)
    d.variable("l", "l >= 1", integer=True)
    d.variable("r", "r > 1")
    unit = "P[abs(X[1]) == 1] == 1"
    d.text("With steps of 1 and `-1` there is no overshoot to neglect.")
    top = d.cite(NO_OVERSHOOT, "A(k, l) == exp(theta*k)", where=unit)
    bottom = d.cite(NO_OVERSHOOT, "B(k, l) == exp(-theta*l)", where=unit)
    d.text("So the approximation is exact.")
    d.conclude(
        d.calc("up(k, l)", where=unit).eq("V(theta, k, l)", by=[exact, top, bottom, wald]), name="unit"
    )
    d.text("If the odds are `r` to 1 on a step down, then `theta == log(r)`, since")
    d.calc("(exp(log(r)) + r*exp(-log(r)))/(1 + r)").eq("1")
    d.text("and the formula is that of the gambler's ruin.")
    ruin = d.calc("V(log(r), k, l)").eq("(r**l - 1)/(r**(k + l) - 1)", by=wald)
    coin = RandomWalk(Discrete([1, -1], ["1/(1 + r)", "r/(1 + r)"]))
    d.conclude(ruin, library=coin.exit_probability("k", "-l"), name="ruin")
