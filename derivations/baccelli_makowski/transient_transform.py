"""Baccelli and Makowski, Corollary 7 and (3.8)."""

from symqueue import derivation

from ._chapter import PAPER, QUEUE


@derivation("The double transform from an empty start", label="Corollary 7, (3.8)", source=PAPER, model=QUEUE)
def transient_transform(d, queue):
    """Transforming in time turns the convolution into a product of the two generating functions just
    found. The result is Takács's formula, and the stationary law is its Abel limit."""
    arrivals, busy, transient = d.use("arrivals_pgf"), d.use("busy_period_count"), d.use("transient_pgf")
    kernel, excess = d.use("renewal_kernel"), d.use("excess_transform")
    roots, stationary = d.use("busy_root"), d.use("stationary_pgf")
    d.assume("rho < 1", "X[0] == 0")
    z, t = d.variable("z", "0 < z < 1"), d.variable("t", "0 < t < 1")

    d.text("Write")
    definition = d.define(
        "N_star(z, t) == Sum(t**n*E[z**X[n]], (n, 0, oo))",
        "the transform of the queue length in space and time",
    )

    d.proof()
    product = (
        d.calc("N_star(z, t)")
        .eq(
            "Sum(t**n*Sum(R(j)*g(xi(z), n - j), (j, 0, n)), (n, 0, oo))",
            by=(definition, transient["convolution"]),
        )
        .eq("Sum(R(j)*t**j, (j, 0, oo))*Sum(g(xi(z), n)*t**n, (n, 0, oo))", why="product of series")
        .eq("R_star(t)*G_star(xi(z), t)", by=(kernel["R"], excess["G"]))
    )
    d.text("With the second factor left as an integral, this is")
    apart = "z != t*a(z)"
    integral = d.calc("N_star(z, t)", where=apart).eq(
        "(1 + xi(z)*t*contour(F_star(u)/((u - xi(z))*u*(u - t)), u))/(1 - Z(t))",
        by=(product, kernel["kernel"], excess["integral"]),
    )
    d.text("In the closed form the root meets the ratio, and undoes it:")
    inverse = d.calc("Z(xi(z))").eq("F_star(xi(z))", by=busy["pgf"]).eq("z", by=busy["at_xi"])
    d.text("and so")
    closed = (
        d.calc("N_star(z, t)", where=apart)
        .eq(
            "1/(1 - Z(t))*(1 + (t*Z(xi(z)) - xi(z)*Z(t))/(xi(z) - t))",
            by=(product, kernel["kernel"], excess["closed"]),
        )
        .eq("1/(1 - Z(t))*(1 + (t*z - xi(z)*Z(t))/(xi(z) - t))", by=inverse)
        .eq("(z*(1 - Z(t)) - (1 - z)*t*a(z))/((1 - Z(t))*(z - t*a(z)))", by=arrivals["xi"])
    )
    closed = d.conclude(closed, library=queue.transient_transform(z, t), name="closed")
    d.conclude(integral, library=queue.busy_root(t), of="Z(t)", name="integral")

    d.text(f"As `t` rises to 1 so does the root, by {roots['top']}, and `(1 - t)*N_star(z, t)` becomes 0/0.")
    top = "z*(1 - Z(t)) - (1 - z)*t*a(z)"
    abel = (
        d.calc("lim_up((1 - t)*N_star(z, t), t, 1)")
        .eq(f"lim_up((1 - t)*({top})/((1 - Z(t))*(z - t*a(z))), t, 1)", by=d.limit(closed))
        .eq(
            f"lim_up(({top} + (1 - t)*(z*Z'(t) + (1 - z)*a(z)))"
            "/(Z'(t)*(z - t*a(z)) + (1 - Z(t))*a(z)), t, 1)",
            by=d.lhopital(roots["top"]),
        )
        .eq("(1 - rho)*(1 - z)*a(z)/(a(z) - z)", by=d.limit(roots["top"], busy["slope"]))
    )
    d.conclude(abel, library=queue.number_in_system.pgf(z), name="abel")
    d.text(f"This is the stationary pgf {stationary['pgf']} once more, now without the key renewal theorem.")
