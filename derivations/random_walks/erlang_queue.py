"""The Wiener-Hopf factorisation carried out for two Erlang laws."""

from symqueue import GIG1, Erlang, Fact, derivation

from ._chapter import NOTES

LIOUVILLE = Fact(
    "Liouville's theorem",
    """By the Wiener–Hopf equation `wait(s)/f(s)` is bounded and analytic on both half-planes, and so
    is constant.""",
)
SLOPE = Fact("monotone convergence", "The mean is the slope of the transform at 0, with its sign changed.")


@derivation("An example with two stages", source=NOTES)
def erlang_queue(d):
    """When both transforms are rational, the factorisation is that of a polynomial."""
    general = d.use("wiener_hopf")
    s = d.variable("s", "s > 0")
    d.symbol("wait(s)", latex="w")
    d.assume("0 < lambda < mu")
    d.text(
        f"""Let each interarrival time be two exponential stages of rate `lambda`, and each service two of
        rate `mu`. The roots that {general} asks for are minus the numbers"""
    )
    near = d.define("eta1 == mu - lambda")
    far = d.define("eta2 == (mu - lambda + sqrt(lambda**2 + 6*lambda*mu + mu**2))/2")

    d.proof()
    d.text("Indeed the function in the Wiener–Hopf equation is a difference of two squares,")
    factored = (
        d.calc("1 - (lambda/(lambda - s))**2*(mu/(mu + s))**2", where="s < lambda")
        .eq("s*(s + mu - lambda)*(s**2 + (mu - lambda)*s - 2*lambda*mu)/((lambda - s)**2*(mu + s)**2)")
        .eq("s*(s + eta1)*(s + eta2)*(s - (eta2 - eta1))/((lambda - s)**2*(mu + s)**2)", by=[near, far])
    )
    d.text("and its remaining root lies to the right of the axis:")
    right = d.calc("eta2 - eta1").eq(
        "(sqrt(lambda**2 + 6*lambda*mu + mu**2) - (mu - lambda))/2", by=[near, far]
    )
    right.gt("0")
    d.text("To cancel every zero and pole on the left, and to keep the value 1 at 0, try")
    trial = d.define("f(s) == eta1*eta2*(mu + s)**2/(mu**2*(eta1 + s)*(eta2 + s))")
    d.text("It does both, and what is left has its only pole on the right.")
    normalised = d.calc("f(0)").eq("1", by=trial)
    product = d.calc(
        "f(s)*(s*(s + eta1)*(s + eta2)*(s - (eta2 - eta1))/((lambda - s)**2*(mu + s)**2))", where="s < lambda"
    ).eq("eta1*eta2*s*(s - (eta2 - eta1))/(mu**2*(lambda - s)**2)", by=trial)
    unique = d.cite(LIOUVILLE, "wait(s) == f(s)", given=[factored, normalised, product, right])
    d.text("That is,")
    transform = d.calc("wait(s)").eq(trial.rhs, by=[unique, trial])
    queue = GIG1(Erlang(2, "lambda"), Erlang(2, "mu"))
    d.conclude(transform, library=queue.waiting_time.lst(s), name="transform")
    slope = d.cite(SLOPE, "E[W] == lim_down((1 - wait(s))/s, s, 0)")
    d.text("Each pole adds to the mean, and each zero takes away.")
    mean = (
        d.calc("E[W]")
        .eq("lim_down((1 - wait(s))/s, s, 0)", by=slope)
        .eq("1/eta1 + 1/eta2 - 2/mu", by=d.expansion(transform))
    )
    d.conclude(mean, library=queue.waiting_time.mean(), name="mean")
