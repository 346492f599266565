"""The M/G/1 Queue, Theorems 0.2 and 0.3, (8) to (18)."""

from sympy import I

from symqueue import Fact, derivation

from ._chapter import NOTES, QUEUE

ON_THE_CIRCLE = Fact(
    "the continuation of a generating function",
    "The formula holds at every stable rate, and a generating function is analytic inside the unit circle "
    "and continuous up to it.",
)
TWO_MOMENTS = Fact(
    "the expansion of a transform in its moments",
    "The second moment is finite, and `s` tends to 0 with a real part that is not negative.",
)
LEVY = Fact(
    "Lévy's continuity theorem",
    "The limit is the characteristic function of the exponential law with mean `m`.",
)


@derivation("The heavy-traffic limit", label="Theorems 0.2 and 0.3", source=NOTES, model=QUEUE)
def heavy_traffic(d, queue):
    """As the load approaches 1 the queue grows without bound, but on the right scale it forgets
    everything about the service time except two moments, and becomes exponential."""
    balance, mean = d.use("balance_equations"), d.use("mean")
    d.variable("z", "0 < z < 1")
    d.variable("s")
    t = d.variable("t", "t != 0")
    d.variable("x", "x >= 0")
    d.variable("epsilon", "0 < epsilon < 1", "the spare capacity `1 - rho`")
    d.random("Q(epsilon)", latex="X_{#1}", integer=True)
    d.symbol("phi(epsilon, t)", "the characteristic function of `epsilon*Q(epsilon)`", latex=r"\phi_{#1}(#2)")
    d.assume("m1 > 0", "m2 > 0")
    d.text("Take a stable queue, keep its service law, and move its load to `1 - epsilon` through the rate")
    rate = d.define("rate(epsilon) == (1 - epsilon)/m1", latex=r"\lambda_{#1}")
    d.text(
        """Let `Q(epsilon)` be the stationary number in that system, and `phi(epsilon, t)` the
        characteristic function of `epsilon*Q(epsilon)`. The one parameter that survives is"""
    )
    m = d.define("m == m2/(2*m1**2)", "the mean of the heavy-traffic limit")

    d.proof()
    d.text("First write the transform so that its dependence on the arrival rate shows.")
    general = d.define("G(u, z) == (1 - u*m1)*(1 - z)*g_hat(u*(1 - z))/(g_hat(u*(1 - z)) - z)")
    same = d.calc("G(lambda, z)").eq(
        "pi_hat(z)", by=[general, balance["transform"], balance["a"], balance["rho"]]
    )
    circle = d.cite(ON_THE_CIRCLE, "phi(epsilon, t) == G(rate(epsilon), exp(1j*epsilon*t))", given=same)
    d.text("Two expansions are needed. One is that of the service transform.")
    taylor = d.cite(TWO_MOMENTS, "g_hat(s) == 1 - m1*s + m2*s**2/2 + o(s**2)")
    d.text("The other is that of the exponential. Every remainder below is for fixed `t`.")
    step = d.calc("1 - exp(1j*epsilon*t)").eq(
        "-1j*t*epsilon + t**2*epsilon**2/2 + o(epsilon**2)", by=d.expansion(), why="Taylor series"
    )
    d.text("The real part of this is not negative, so one expansion may be put into the other.")
    d.calc("g_hat(rate(epsilon)*(1 - exp(1j*epsilon*t)))").eq(
        "1 + 1j*t*epsilon*rate(epsilon)*m1"
        " - t**2*epsilon**2*((rate(epsilon)*m1 + rate(epsilon)**2*m2)/2) + o(epsilon**2)",
        by=d.expansion(taylor, rate),
    )
    d.text(
        """In the denominator of `phi(epsilon, t)` the constant terms cancel, and the terms in `epsilon`
        leave `1 - rate(epsilon)*m1`, which is `epsilon` again. That is why the second order matters."""
    )
    expanded = (
        d.calc("phi(epsilon, t)")
        .eq(
            "epsilon*(1 - exp(1j*epsilon*t))*g_hat(rate(epsilon)*(1 - exp(1j*epsilon*t)))"
            "/(g_hat(rate(epsilon)*(1 - exp(1j*epsilon*t))) - exp(1j*epsilon*t))",
            by=[circle, general, rate],
        )
        .eq(
            "epsilon*(-1j*t*epsilon + (1/2)*t**2*epsilon**2 + o(epsilon**2))"
            "*(1 + 1j*t*epsilon*rate(epsilon)*m1 + o(epsilon))"
            "/(-1j*t*epsilon*(1 - rate(epsilon)*m1)"
            " + (1/2)*t**2*epsilon**2*(1 - rate(epsilon)*m1 - rate(epsilon)**2*m2) + o(epsilon**2))",
            by=d.expansion(taylor, rate),
        )
        .eq(
            "(-1j*t*epsilon + o(epsilon))/(-1j*t*epsilon - t**2*epsilon*m + o(epsilon))",
            by=d.expansion(rate, m),
            why="divide by `epsilon`",
        )
        .eq(
            "(1 + o(1, epsilon))/(1 - 1j*t*m + o(1, epsilon))",
            by=d.expansion(),
            why="divide by `-1j*t*epsilon`",
        )
    )
    d.text("So the denominator is not 0 when `epsilon` is small, and the remainders vanish in the limit.")
    limit = d.calc("lim_down(phi(epsilon, t), epsilon, 0)").eq(
        "1/(1 - 1j*t*m)", by=d.expansion(expanded, taylor, rate)
    )
    d.conclude(limit, library=queue.heavy_traffic_limit.lst(-I * t), name="limit")
    tail = d.cite(LEVY, "lim_down(P[epsilon*Q(epsilon) > x], epsilon, 0) == exp(-x/m)", given=limit)
    d.conclude(tail, name="tail")
    d.text(f"The mean of the limit is what the formula {mean['mean']} for the mean suggests.")
    scale = d.calc("m").eq("(c2 + 1)/2", by=[m, mean["variability"]])
    d.conclude(scale, library=queue.heavy_traffic_limit.mean(), name="scale")

    d.slip(
        f"""The numerators of (16) and (17) in the notes lose the half from {step}. The term is absorbed
        by a remainder one line later, so the limit is the same.""",
        "1 - exp(1j*epsilon*t) == -1j*t*epsilon + t**2*epsilon**2 + o(epsilon**2)",
        by=d.expansion(),
        where="t == 1",
    )
