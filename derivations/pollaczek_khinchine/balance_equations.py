"""The M/G/1 Queue, (1) to (4)."""

from symqueue import Fact, derivation

from ._chapter import NOTES, QUEUE

RECURSION = Fact(
    "the balance over one service",
    "Each departure removes a customer. After one that empties the system, "
    "the next to leave must first arrive.",
)
TRANSFORM = Fact("the meaning of the transform")
POISSON = Fact(
    "the Poisson law of arrivals",
    "Given the length `S` of a service, the number of arrivals during it is Poisson with mean `lambda*S`.",
)
TONELLI = Fact("Tonelli's theorem", "No term is negative, so the sum and the expectation change places.")
JENSEN = Fact(
    "Jensen's inequality", "A count with mean `rho` has a generating function of at least `z**rho`."
)
STATIONARY = Fact(
    "the ergodic theorem for Markov chains",
    "The chain is irreducible and aperiodic, and away from 0 its drift `rho - 1` is negative. "
    "So it has a limit law, which one step leaves unchanged.",
)
TOTAL_MASS = Fact("Abel's theorem", "The probabilities `pi[j]` add up to 1.")


@derivation("The transform from the balance equations", label="(1) to (4)", source=NOTES, model=QUEUE)
def balance_equations(d, queue):
    """The classical road to the stationary queue length needs no martingale. The balance equations
    of the chain at departures are infinitely many, but a generating function folds them into one."""
    z = d.variable("z", "0 < z < 1")
    d.variable("j", "j >= 0", integer=True)
    d.variable("n", integer=True)
    d.variable("s")
    d.let("lambda", queue.arrival_rate)
    d.let("m1", queue.service.mean())
    d.let("g_hat(s)", queue.service.lst, "the transform of a service time", latex=r"\hat{g}")
    d.random("S")
    d.random("left[n]", integer=True, latex="X")
    d.random("Y[n]", "the number of arrivals during the service that follows departure `n`", integer=True)
    d.random("X_inf", "the stationary number in the system", latex=r"X_\infty", integer=True)
    d.symbol("p[j]", "the chance of `j` arrivals during one service", latex="a")
    d.symbol("pi[j]", "the chance that `X_inf == j`")
    d.symbol("pi_hat(z)", "the generating function of `X_inf`", latex=r"\hat{\pi}")

    d.text(
        """In this chapter a hat marks a transform. Customers arrive at rate `lambda`, and a service time
        `S` has mean `m1` and transform `g_hat(s)`. Put"""
    )
    d.define("rho == lambda*m1", name="rho")
    a = d.define(
        "a_hat(z) == g_hat(lambda*(1 - z))",
        "the generating function of the `p[j]`",
        latex=r"\hat{a}",
        name="a",
        substitute=True,
    )
    d.assume("lambda > 0", "0 < rho < 1")
    d.text(
        """Departure `n` leaves `left[n]` customers behind, and `Y[n]` arrive during the next service.
        The limit `X_inf` takes the value `j` with chance `pi[j]`, and has the generating function
        `pi_hat(z)`."""
    )

    d.proof()
    d.cite(RECURSION, "left[n + 1] == left[n] + Y[n] - I[left[n] > 0]")
    d.text("So the chain is driven by the chance `p[j]` of `j` arrivals during one service.")
    poisson = d.cite(POISSON, "p[j] == E[exp(-lambda*S)*(lambda*S)**j/factorial(j)]")
    exchange = d.cite(
        TONELLI,
        "Sum(p[j]*z**j, (j, 0, oo)) == E[Sum(exp(-lambda*S)*(lambda*S*z)**j/factorial(j), (j, 0, oo))]",
        given=poisson,
    )
    service = d.cite(TRANSFORM, "g_hat(s) == E[exp(-s*S)]", where="s >= 0")
    d.text("Summing the exponential series identifies the generating function of the `p[j]`.")
    arrivals = (
        d.calc("Sum(p[j]*z**j, (j, 0, oo))")
        .eq("E[exp(-lambda*S)*exp(lambda*S*z)]", by=exchange)
        .eq("g_hat(lambda*(1 - z))", by=service.at(s="lambda*(1 - z)"))
        .eq("a_hat(z)", by=a)
    )
    d.text("At `z == 1` the transform is taken at the origin, where its derivatives give the moments.")
    total = d.calc("a_hat(1)", name="total").eq("1", by=d.model(), why="as `g_hat(0) == 1`")
    slope = (
        d.calc("a_hat'(1)", name="slope")
        .eq("-lambda*g_hat'(0)", by=a.diff("z"), why="chain rule")
        .eq("rho", by=d.model())
    )
    d.cite(JENSEN, "z < a_hat(z)", given=slope)

    d.text("Now to the limit law, and its generating function.")
    series = d.cite(TRANSFORM, "pi_hat(z) == Sum(pi[j]*z**j, (j, 0, oo))", name="series")
    d.text("State `j` is reached from 0 by `j` arrivals, and from `i + 1` by `j - i` of them.")
    balance = d.cite(STATIONARY, "pi[j] == pi[0]*p[j] + Sum(pi[i + 1]*p[j - i], (i, 0, j))")
    d.text("Multiply by `z**j` and add. The convolution becomes a product.")
    folded = (
        d.calc("pi_hat(z)")
        .eq("Sum(pi[j]*z**j, (j, 0, oo))", by=series)
        .eq("Sum((pi[0]*p[j] + Sum(pi[i + 1]*p[j - i], (i, 0, j)))*z**j, (j, 0, oo))", by=balance)
        .eq("(pi[0] + Sum(pi[i + 1]*z**i, (i, 0, oo)))*Sum(p[j]*z**j, (j, 0, oo))", why="Cauchy product")
        .eq("(pi[0] + (pi_hat(z) - pi[0])/z)*a_hat(z)", by=[series, arrivals])
    )
    d.text("This is linear in `pi_hat(z)`, and leaves one unknown constant.")
    solved = d.calc("pi_hat(z)").eq("pi[0]*(z - 1)*a_hat(z)/(z - a_hat(z))", by=folded)

    mass = d.cite(TOTAL_MASS, "lim_up(pi_hat(z), z, 1) == 1", name="mass")
    d.text("At `z == 1` the numerator and the denominator both vanish, so L'Hôpital's rule applies.")
    normalised = (
        d.calc("1")
        .eq("lim_up(pi_hat(z), z, 1)", by=mass)
        .eq("lim_up(pi[0]*(z - 1)*a_hat(z)/(z - a_hat(z)), z, 1)", by=d.limit(solved))
        .eq("lim_up(pi[0]*(a_hat(z) + (z - 1)*a_hat'(z))/(1 - a_hat'(z)), z, 1)", by=d.lhopital(total))
        .eq("pi[0]/(1 - rho)", by=d.limit(total, slope))
    )
    d.text("That fixes the constant, and shows why no stationary law exists at a load of 1 or more.")
    empty = d.calc("pi[0]").eq("1 - rho", by=normalised)
    d.conclude(empty, library=queue.number_in_system.probability(0), name="empty")
    transform = d.calc("pi_hat(z)").eq("(1 - rho)*(z - 1)*a_hat(z)/(z - a_hat(z))", by=[solved, empty])
    d.conclude(transform, library=queue.number_in_system.pgf(z), name="transform")

    # A derivation worked for one service law need not carry the martingale chapter with it.
    if queue is QUEUE:
        corollary = d.use("baccelli_makowski/stationary_pgf")
        d.text(f"The martingale gave the same answer in {corollary}, where `a_hat(z)` is written `a(z)`.")
        d.calc("pi_hat(z)").eq(
            "(1 - rho)*(1 - z)*a(z)/(a(z) - z)", by=d.model(transform), why="change both signs"
        ).eq("lim(E[z**X[n]], n, oo)", by=corollary["pgf"])
