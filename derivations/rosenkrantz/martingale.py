"""Rosenkrantz: the exponent, and Theorem 1."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE

INCREMENTS = Fact(
    "the independent increments of a compound Poisson process",
    "In a time `u` the work falls by `u` and gains a Poisson number of fresh service times.",
)
OPTIONAL_STOPPING = Fact(
    "the stopping of a martingale", "A martingale that is frozen at the stopping time `d` is still one."
)
SAME_PATH = Fact("the meaning of the busy period", "Until `d` the server never rests, so no drift is lost.")
TANGENT = Fact("Jensen's inequality", "The transform is convex, and lies above its tangent at 0.")


@derivation("A martingale for the work in the system", label="Theorem 1", source=PAPER, model=QUEUE)
def martingale(d, queue):
    """While the server is busy, the work in the system falls at unit speed and jumps at each arrival.
    Such a process has an exponential martingale, which needs only one function of the model."""
    d.variable("alpha", "alpha > 0")
    d.variable("t", "t >= 0")
    d.variable("u", "u >= 0")
    d.let("b", queue.arrival_rate, "the arrival rate, in Rosenkrantz's notation")
    d.let("mu", queue.service.mean(), "the mean service time, in Rosenkrantz's notation")
    d.let("psi(alpha)", queue.service.lst, "the transform of a service time")
    d.random("F[t]", latex=r"\mathcal{F}")
    d.random("z(t)", "the work brought by time `t`, less `t`", adapted_to="F")
    d.random("eta(t)", "the work in the system at time `t`", adapted_to="F")
    d.random("d", "the length of a busy period")

    d.text(
        """This chapter keeps the paper's letters. Customers arrive at rate `b`, and a service time has
        mean `mu` and transform `psi(alpha)`. At time 0 a customer finds the queue empty. The work in the
        system is `eta(t)`, which first reaches 0 at time `d`. Let `z(t)` be all the work brought by
        time `t`, less `t`, and `F[t]` its history. Put"""
    )
    rho = d.define("rho == b*mu", name="rho")
    exponent = d.define(
        "lam(alpha) == b*(psi(alpha) - 1) + alpha",
        "the exponent of the work process",
        latex=r"\lambda",
        name="exponent",
    )
    stopped = d.define(
        "x(t, alpha) == exp(-lam(alpha)*min(t, d) - alpha*eta(min(t, d)))", latex="x(#1)", name="stopped"
    )

    d.proof()
    increments = d.cite(
        INCREMENTS,
        "E[exp(-alpha*(z(t + u) - z(t))) | F[t]]"
        " == exp(alpha*u)*Sum(exp(-b*u)*(b*u*psi(alpha))**k/factorial(k), (k, 0, oo))",
    )
    d.text("The series is exponential, and its exponent is the one defined above.")
    growth = (
        d.calc("E[exp(-alpha*(z(t + u) - z(t))) | F[t]]")
        .eq("exp(alpha*u - b*u + b*u*psi(alpha))", by=increments)
        .eq("exp(u*lam(alpha))", by=exponent)
    )
    d.text("Discounting at that rate makes the game fair. With")
    free = d.define("y(t, alpha) == exp(-t*lam(alpha) - alpha*z(t))", latex="y(#1)")
    d.text("what is known at time `t` comes out of the expectation:")
    fair = (
        d.calc("E[y(t + u, alpha) | F[t]]")
        .eq("y(t, alpha)*exp(-u*lam(alpha))*E[exp(-alpha*(z(t + u) - z(t))) | F[t]]", by=free)
        .eq("y(t, alpha)", by=growth)
    )
    frozen = d.cite(OPTIONAL_STOPPING, "E[y(min(t + u, d), alpha) | F[t]] == y(min(t, d), alpha)", given=fair)
    same = d.cite(SAME_PATH, "eta(min(t, d)) == z(min(t, d))")
    d.text("So the stopped process is the one of the statement,")
    agree = d.calc("x(t, alpha)").eq("y(min(t, d), alpha)", by=[stopped, same, free])
    d.text("and is a martingale.")
    theorem = (
        d.calc("E[x(t + u, alpha) | F[t]]")
        .eq("E[y(min(t + u, d), alpha) | F[t]]", by=agree)
        .eq("y(min(t, d), alpha)", by=frozen)
        .eq("x(t, alpha)", by=agree)
    )
    d.conclude(theorem, name="fair")

    d.text("The exponent leaves the origin with the slope")
    slope = (
        d.calc("lam'(0)")
        .eq("b*psi'(0) + 1", by=exponent.diff("alpha"))
        .eq("1 - rho", by=d.model(), why="as `psi'(0) == -mu`")
    )
    d.conclude(slope, library=1 - queue.load, name="slope")
    tangent = d.cite(TANGENT, "psi(alpha) >= 1 - mu*alpha")
    d.text("So the exponent stays above the line of that slope, and is positive if the queue is stable.")
    d.calc("lam(alpha)", name="above").eq("b*(psi(alpha) - 1) + alpha", by=exponent).ge(
        "(1 - b*mu)*alpha", by=d.model(tangent)
    ).eq("(1 - rho)*alpha", by=rho)
