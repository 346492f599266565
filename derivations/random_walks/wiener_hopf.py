"""The stationary wait of the GI/G/1 queue, which the notes leave at Corollary 1.4."""

from symqueue import GIG1, Fact, General, SymqueueError, derivation

from ._chapter import NOTES, has_moment

STATIONARY = Fact("stationarity", "By Lindley's recursion `V` is the next wait, which has the law of `W`.")
INDEPENDENCE = Fact(
    "the independence of a wait and the next step", "The step is a service time less an interarrival time."
)
LIOUVILLE = Fact(
    "the theorems of Rouché and Liouville",
    """Let `b(s)` be rational, with its `K` poles at the `-mu[k]`; zeros would change nothing.
    Then `1 - a(-s)*b(s)` has `K` zeros
    `-eta[k]` left of the axis. Once these poles and zeros are moved across, each side is bounded on its
    own half-plane, and so is constant.""",
)
JENSEN = Fact("Jensen's inequality")
SLOPE = Fact("monotone convergence", "The mean is the slope of the transform at 0, with its sign changed.")

QUEUE = GIG1(General("a"), General("b"))


@derivation("The stationary wait", source=NOTES, model=QUEUE)
def wiener_hopf(d, queue):
    """In equilibrium Lindley's recursion is an equation for one law. Its transform has two unknown
    functions, but they live on opposite half-planes, and that is enough to tell them apart."""
    s = d.variable("s")
    d.let("a(s)", queue.interarrival.lst)
    d.let("b(s)", queue.service.lst)
    d.let("a1", queue.interarrival.mean())
    d.let("b1", queue.service.mean())
    has_variances = has_moment(queue.interarrival, 2) and has_moment(queue.service, 3)
    if has_variances:
        d.let("va", queue.interarrival.var(), latex=r"\sigma_a^2")
        d.let("vb", queue.service.var(), latex=r"\sigma_b^2")
    d.random("W")
    d.random("U")
    d.symbol("w(s)")
    d.assume("0 < b1 < a1")
    d.text(
        """An interarrival time has the transform `a(s)` and the mean `a1`, and a service time has `b(s)`
        and `b1`. Take any `s` at which all transforms are finite, as on the imaginary axis.
        Let `W` be a stationary wait,
        with transform `w(s)`, and `U` the next step. The next wait, and the idle time before it, are"""
    )
    following = d.define("V == I[W + U > 0]*(W + U)")
    idle = d.define("J == V - (W + U)")

    d.text("Write `va` and `vb` for the variances of the two times, and for the load put")
    definitions = [d.define("rho == b1/a1")]
    if has_variances:
        d.text("Kingman's approximation of the mean wait is")
        definitions.append(d.define("kingman == (rho**2*va + vb)/(2*(a1 - b1))", latex="W_K"))

    d.proof()
    product = d.cite(INDEPENDENCE, "E[exp(-s*(W + U))] == w(s)*a(-s)*b(s)")
    same = d.cite(STATIONARY, "E[exp(-s*V)] == w(s)")
    d.text("One of `V` and `J` is 0, and the other is `abs(W + U)`. So")
    means = (
        d.calc("E[exp(s*J)]")
        .eq("E[exp(-s*(W + U))] - E[exp(-s*V)] + 1", by=[idle, following])
        .eq("w(s)*a(-s)*b(s) - w(s) + 1", by=[product, same])
    )
    d.text("This is the Wiener–Hopf equation. One unknown is analytic on the right, the other on the left.")
    equation = d.calc("w(s)*(1 - a(-s)*b(s))").eq("1 - E[exp(s*J)]", by=means)
    d.conclude(equation, name="equation")
    if queue is QUEUE:
        d.cite(
            LIOUVILLE,
            "w(s) == Product((1 + s/mu[k])/(1 + s/eta[k]), (k, 1, K))",
            where="b(s) == Product(mu[k]/(mu[k] + s), (k, 1, K))",
            given=equation,
        )
        d.text("When it is `a(s)` that is rational, the same argument finds the idle time, and so the wait.")
    else:
        for_this_queue(d, queue, s, equation)
    if has_variances:
        kingman(d, queue, following, idle, definitions)


def for_this_queue(d, queue, s, equation):
    try:
        d.let("factor(s)", queue.waiting_time.lst, latex="w")
        mean = queue.waiting_time.mean()
    except SymqueueError:
        d.text(
            "This equation has no solution in closed form here. The mean is the whole of Spitzer's series."
        )
        return
    found = Fact(
        "the Wiener–Hopf factorisation",
        "The roots of `a(-s)*b(s) == 1` are taken from the library, and are not proved here.",
    )
    d.conclude(d.cite(found, "w(s) == factor(s)", given=equation), name="transform")
    roots = sorted((atom for atom in mean.atoms() if atom.is_number and hasattr(atom, "name")), key=str)
    if roots:
        d.text("In numbers, " + ", ".join(f"`{root}` is about {float(root):.10g}" for root in roots) + ".")
    if has_moment(queue.waiting_time, 1):
        slope = d.cite(SLOPE, "E[W] == -factor'(0)")
        d.let("mean", mean, latex="E[W]")
        d.conclude(
            d.calc("E[W]").eq("-factor'(0)", by=slope).eq("mean", by=d.model()), library=mean, name="mean"
        )


def kingman(d, queue, following, idle, definitions):
    d.text("The same split bounds the mean, with no roots. Let the service time have a third moment.")
    level = d.cite(STATIONARY, "E[V] == E[W]")
    spread = d.cite(STATIONARY, "E[V**2] == E[W**2]")
    drift = d.cite(INDEPENDENCE, "E[U] == b1 - a1")
    square = d.cite(INDEPENDENCE, "E[U**2] == va + vb + (a1 - b1)**2")
    apart = d.cite(INDEPENDENCE, "E[W*U] == E[W]*(b1 - a1)")
    d.text("In the mean the next wait cancels the present one.")
    rest = d.calc("E[J]").eq("E[V - W - U]", by=idle).eq("a1 - b1", by=[level, drift])
    rest_squared = (
        d.calc("E[J**2]")
        .eq("E[(W + U)**2 - V**2]", by=[idle, following])
        .eq("va + vb + (a1 - b1)**2 - 2*(a1 - b1)*E[W]", by=[spread, square, apart])
    )
    jensen = d.cite(JENSEN, "E[J**2] >= E[J]**2")
    d.text("Solve for the mean wait, and drop the variance of the idle time.")
    bound = (
        d.calc("E[W]")
        .eq("(va + vb - (E[J**2] - E[J]**2))/(2*(a1 - b1))", by=[rest_squared, rest])
        .le("(va + vb)/(2*(a1 - b1))", by=jensen)
    )
    d.conclude(bound, name="bound")
    d.note(
        """The cancellation needs a finite `E[W**2]`, and so a third moment of the service time. Cutting the
        service off at a level that then rises carries the bound over to any finite variance."""
    )
    d.text("Kingman's approximation lies below this bound by a term that stays bounded as the load rises.")
    approximation = d.calc("kingman").eq("(va + vb)/(2*(a1 - b1)) - (1 + rho)*va/(2*a1)", by=definitions)
    d.conclude(approximation, library=queue.kingman_approximation(), name="approximation")
