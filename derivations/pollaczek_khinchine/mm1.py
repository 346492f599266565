"""The M/G/1 Queue, the M/M/1 special case."""

from symqueue import MG1, Exponential, derivation

from ._chapter import NOTES


@derivation("Exponential service", source=NOTES, model=MG1("lambda", Exponential("mu")))
def mm1(d, queue):
    """With exponential service the answer is known from the birth and death chain, which makes it
    a first test of the transform."""
    general = d.use("balance_equations")
    z = d.variable("z", "0 < z < 1")
    d.variable("j", "j >= 0", integer=True)
    d.let("mu", 1 / queue.service.mean(), "the rate of exponential service")
    d.assume("lambda > 0", "0 < rho < 1")

    d.text("Service at rate `mu` has the load `lambda/mu` and the transform `mu/(mu + s)`.")
    d.proof()
    arrivals = (
        d.calc("a_hat(z)")
        .eq("mu/(mu + lambda*(1 - z))", by=d.model())
        .eq("1/(1 + rho*(1 - z))", by=d.model(), why="divide by `mu`")
    )
    d.text("In the transform the factor `z - 1` now cancels, and a geometric series is left.")
    transform = (
        d.calc("pi_hat(z)")
        .eq("(1 - rho)*(z - 1)/(z*(1 + rho*(1 - z)) - 1)", by=[general["transform"], arrivals])
        .eq("(1 - rho)*(z - 1)/((z - 1)*(1 - rho*z))")
        .eq("(1 - rho)/(1 - rho*z)")
    )
    d.conclude(transform, library=queue.number_in_system.pgf(z), name="transform")
    d.text("Its coefficients are the probabilities.")
    geometric = (
        d.calc("pi[j]")
        .eq("coefficient(Sum(pi[k]*z**k, (k, 0, oo)), z, j)")
        .eq("coefficient(pi_hat(z), z, j)", by=general["series"])
        .eq("coefficient((1 - rho)/(1 - rho*z), z, j)", by=transform)
        .eq("(1 - rho)*rho**j", why="geometric series")
    )
    geometric = d.conclude(geometric, name="geometric")
    d.text("For instance,")
    third = d.calc("pi[3]").eq("(1 - rho)*rho**3", by=geometric)
    d.conclude(third, library=queue.number_in_system.probability(3))

    d.slip(
        f"""Step 3 of the notes has `pi_hat(z)` where it means `a_hat(z)`, as in {general["a"]}.
        Exponential service is enough to tell the two apart.""",
        "pi_hat(z) == g_hat(lambda*(1 - z))",
        by=d.model(transform),
    )
