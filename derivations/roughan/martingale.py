"""Roughan, section 2.1, Theorems 3.1 and 3.2."""

from symqueue import MG1, Deterministic, Exponential, Fact, ThresholdMG1, derivation

from ._chapter import OPTIONAL_STOPPING, PAPER, PHASES, QUEUE

RECURSION = Fact(
    "the balance over one service", "The arrivals are those of the law that the phase puts in force."
)
POISSON = Fact(
    "the Poisson law of arrivals",
    "The arrivals during the next service are independent of the history, and Poisson given its length.",
)
CONVEXITY = Fact(
    "Takács's lemma",
    "A pgf of Poisson arrivals is positive and convex, and `b(z)` reaches 1 with a slope below 1.",
)


@derivation("A martingale for two service laws", label="Theorems 3.1, 3.2", source=PAPER, model=QUEUE)
def martingale(d, queue):
    """A server starts each busy period with one service law. Once a departure leaves more than `k`
    customers it changes to a second, and keeps that until the queue is empty. The number left behind
    is no longer a Markov chain, but the law of the next service is known beforehand, and the
    martingale needs no more."""
    z = d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.let("lambda", queue.arrival_rate)
    d.let("A_star(s)", queue.first.lst, "the transform of the first service law")
    d.let("B_star(s)", queue.second.lst, "the transform of the second service law")
    d.let("rho_a", queue.arrival_rate * queue.first.mean(), "the load under the first law")
    d.let("rho_b", queue.load, "the load under the second law")
    d.assume("rho_b < 1")
    d.random("F[n]", latex=r"\mathcal{F}")
    for name in ("X[n]", "A[n]"):
        d.random(name, integer=True, adapted_to="F")
    d.random(
        "B[n]",
        "the number of arrivals during service `n`, under the second law",
        integer=True,
        adapted_to="F",
    )
    d.random("C[n]", "the phase, 1 or 2, after departure `n`", integer=True, adapted_to="F")
    d.random("nu1(n)", "the number of departures after the `n`th until the first phase ends", integer=True)
    d.random("nu2(n)", "the number of departures after the `n`th until the queue is next empty", integer=True)

    d.text(
        """Let `C[n]` be the phase after departure `n`. The next service sees `A[n + 1]` arrivals in
        phase 1 and `B[n + 1]` in phase 2, with means `rho_a` and `rho_b` and generating functions"""
    )
    a = d.define("a(z) == A_star(lambda*(1 - z))", name="a", substitute=True)
    b = d.define("b(z) == B_star(lambda*(1 - z))", "the pgf of `B[n]`", name="b", substitute=True)
    d.text("Count the departures that leave someone behind, and the services in phase 1:")
    busy = d.define("U(n) == Sum(I[X[j] != 0], (j, 0, n - 1))", latex="U_{#1}")
    early = d.define("K(n) == Sum(I[C[j] == 1], (j, 0, n - 1))", latex="K_{#1}")
    process = d.define(
        "M(n, z) == z**(X[n] + U(n))/(a(z)**K(n)*b(z)**(n - K(n)))", latex="M_{#1}(#2)", name="M"
    )
    d.text(
        """Counting from departure `n`, let `nu1(n)` be the number of departures until the first phase ends,
        by a switch or with an empty queue; it is 0 in phase 2. Let `nu2(n) >= 1` be the number until the
        queue is next empty."""
    )

    d.proof()
    d.text("The two laws enter through their generating functions alone.")
    step = d.cite(
        RECURSION, "X[n + 1] == X[n] - I[X[n] != 0] + A[n + 1]*I[C[n] == 1] + B[n + 1]*I[C[n] != 1]"
    )
    fresh_a = d.cite(POISSON, "E[z**A[n + 1] | F[n]] == a(z)")
    fresh_b = d.cite(POISSON, "E[z**B[n + 1] | F[n]] == b(z)")
    d.cite(CONVEXITY, "0 < a(z)")
    d.cite(CONVEXITY, "z < b(z)", where="z < 1")
    d.cite(CONVEXITY, "0 < b(z)")
    d.text("Each count grows by one indicator.")
    counts = (
        d.calc("U(n + 1)").eq("U(n) + I[X[n] != 0]", by=busy),
        d.calc("K(n + 1)").eq("K(n) + I[C[n] == 1]", by=early),
    )
    cases = []
    for phase, event, pgf, arrivals, fresh in (
        (
            "In phase 1 the new factor below the line is `a(z)`, and the arrivals pay for it.",
            "==",
            "a",
            "A",
            fresh_a,
        ),
        ("In phase 2 the same happens with `b(z)`.", "!=", "b", "B", fresh_b),
    ):
        d.text(phase)
        cases.append(
            d.calc("E[M(n + 1, z) | F[n]]", where=f"C[n] {event} 1")
            .eq(f"M(n, z)/{pgf}(z)*E[z**(X[n + 1] - X[n] + I[X[n] != 0]) | F[n]]", by=(process, *counts))
            .eq(f"M(n, z)/{pgf}(z)*E[z**{arrivals}[n + 1] | F[n]]", by=step)
            .eq("M(n, z)", by=fresh)
        )
    d.text("So the process is a martingale:")
    fair = d.calc("E[M(n + 1, z) | F[n]]").eq("M(n, z)", by=d.cases(*cases))
    fair = d.conclude(fair, name="fair")

    d.text(
        "At the next return to zero, which is certain since `rho_b < 1`, the state and both counts are known."
    )
    path = (
        d.cite(PHASES, "X[n + nu2(n)] == 0", name="returned"),
        d.cite(PHASES, "U(n + nu2(n)) == U(n) + nu2(n) - I[X[n] == 0]", name="busy"),
        d.cite(PHASES, "K(n + nu2(n)) == K(n) + nu1(n)", name="early"),
    )
    d.text("So over that stretch the martingale is multiplied by")
    weight = "(z/a(z))**nu1(n)*(z/b(z))**(nu2(n) - nu1(n))"
    ratio = d.calc("M(n + nu2(n), z)/M(n, z)").eq(f"{weight}*z**(-X[n] - I[X[n] == 0])", by=(process, *path))
    d.text("and on average it does not change.")
    doob = d.cite(OPTIONAL_STOPPING, "E[M(n + nu2(n), z) | F[n]] == M(n, z)", given=fair)
    d.text("What is known at departure `n` comes out of the expectation:")
    stopped = (
        d.calc(f"E[{weight} | F[n]]")
        .eq("z**(X[n] + I[X[n] == 0])*E[M(n + nu2(n), z) | F[n]]/M(n, z)", by=ratio)
        .eq("z**(X[n] + I[X[n] == 0])", by=doob)
    )
    d.conclude(
        stopped, library=MG1(queue.arrival_rate, queue.second).arrivals_pgf(z), of="b(z)", name="stopped"
    )

    d.text("Later results need the values and slopes at 1.")
    for name, definition in (("a", a), ("b", b)):
        d.calc(f"{name}(1)", name=f"{name}_total").eq("1", by=d.model())
        slope = d.calc(f"{name}'(1)", name=f"{name}_slope")
        slope.eq(f"-lambda*{name.upper()}_star'(0)", by=definition.diff("z")).eq(f"rho_{name}", by=d.model())

    for threshold in (2, 3):
        example = ThresholdMG1(1, Exponential(0.8), Deterministic(0.5), threshold)
        d.let(f"L{threshold}", example.number_in_system.mean())
    d.slip(
        """Section 2 of the paper switches when `X[n] >= k`, but its stopping times, its matrix and its
        Theorem 6.1 switch when `X[n] > k`, as here. The first rule is the second with `k - 1`, and that
        is another queue. Take arrivals at rate 1, exponential service at rate 4/5, then a constant 1/2,
        and `k == 3`: the mean number in the system is `L3` by one rule and `L2` by the other.""",
        printed="L2 == L3",
        by=d.model(),
    )
