"""The heavy-traffic limit of a skip-free chain."""

from symqueue import Fact, derivation

from ._chapter import CHAIN, ENGINE

EVERY_LOAD = Fact(
    "the stationary law at each load",
    "Each scaled function must be a generating function, which the supposed thinning ensures. "
    "The factor `N(z)/(D*(1 - z))` is a weighted sum of tail sums of laws with finite means, and is 1 at 1, "
    "so the boundary drops out in the limit.",
)
TWO_MOMENTS = Fact("the expansion of a generating function in its moments", "The second moment is finite.")


@derivation("Heavy traffic forgets the boundary", source=ENGINE, model=CHAIN)
def heavy_traffic(d, model):
    """A heavily loaded chain seldom visits its boundary. On the right scale it is exponential, with a
    mean that depends on the arrivals alone."""
    law = d.use("stationary", model)
    d.variable("x")
    s = d.variable("s", "s > 0")
    d.variable("epsilon", "0 < epsilon < 1")
    d.symbol("psi(epsilon, s)", latex=r"\psi_{#1}(#2)")
    d.assume("rho > 0", "a''(1) > 0")
    d.text("""Suppose that the arrivals are what is left of a count with mean 1 when each is kept with chance
        `rho`, as Poisson and mixed Poisson arrivals are. Keeping more moves the load to `1 - epsilon`, and
        scales the intensity by""")
    scale = d.define("theta(epsilon) == (1 - epsilon)/rho", latex=r"\theta_{#1}")
    thinned = d.define("A(x) == a(1 - x)")
    d.text(
        """The arrivals then have the generating function `A(theta(epsilon)*(1 - z))`. Let `psi(epsilon, s)`
        be the Laplace transform of `epsilon` times the stationary state, and put"""
    )
    mean = d.define("m == a''(1)/(2*rho**2)")

    d.proof()
    gap = "1 - exp(-epsilon*s)"
    denominator = f"A(theta(epsilon)*({gap})) - exp(-epsilon*s)"
    d.text("The part of the stationary law that does not involve the boundary is, on this scale,")
    plain = d.define(f"R(epsilon, s) == epsilon*({gap})/({denominator})", latex="R_{#1}(#2)")
    scaled = d.cite(
        EVERY_LOAD,
        "lim_down(psi(epsilon, s), epsilon, 0) == lim_down(R(epsilon, s), epsilon, 0)",
        given=law["pgf"],
    )
    taylor = d.cite(TWO_MOMENTS, "A(x) == 1 - rho*x + a''(1)*x**2/2 + o(x**2)", given=thinned)
    d.text("In the denominator the terms of first order leave only the spare capacity `epsilon`.")
    d.calc(denominator).eq("epsilon**2*(s + m*s**2) + o(epsilon**2)", by=d.expansion(taylor, scale, mean))
    d.text("The numerator is `epsilon**2*s` to the same order, so")
    limit = (
        d.calc("lim_down(psi(epsilon, s), epsilon, 0)")
        .eq("lim_down(R(epsilon, s), epsilon, 0)", by=scaled)
        .eq("1/(1 + m*s)", by=d.expansion(taylor, scale, mean, plain))
    )
    d.conclude(limit, library=model.heavy_traffic_limit.lst(s), name="limit")
    d.text("This is the transform of the exponential law with mean `m`.")
    d.note(
        """Arrivals that are no such thinning reach load 1 by another road. The mean of the limit is then
        `m` taken at the end of that road, where it is half the variance of the arrivals."""
    )
