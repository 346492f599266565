"""The M/G/1 Queue, (5)."""

from symqueue import Fact, derivation

from ._chapter import FACTORIAL_MOMENTS, NOTES, QUEUE, finite_moment

NO_THIRD_MOMENT = Fact(
    "dominated convergence",
    "The `p[j]` have a second moment, and `(1 - z)*j*z**(j - 3)` is bounded for `j >= 3` and tends to 0.",
)


@derivation("The mean number in the system", label="(5)", source=NOTES, model=QUEUE)
def mean(d, queue):
    """The mean is the slope of the generating function at 1. The formula for that slope is 0/0
    there, and is 0/0 again after one application of L'Hôpital's rule."""
    balance = d.use("balance_equations")
    total, slope = balance["total"], balance["slope"]
    d.variable("z", "0 < z < 1")
    d.let("m2", finite_moment(queue.service, 2))
    d.assume("lambda > 0", "0 < rho < 1")
    d.text("Let the service time have a finite second moment `m2`, and measure its variability by")
    variability = d.define(
        "c2 == (m2 - m1**2)/m1**2",
        "the squared coefficient of variation of a service time",
        latex="c_s^2",
        name="variability",
    )

    d.proof()
    d.text("By the quotient rule the derivative of the transform has the two parts")
    top = d.define("N(z) == (1 - rho)*(a_hat(z)*(1 - a_hat(z)) + z*(z - 1)*a_hat'(z))")
    bottom = d.define("D(z) == (z - a_hat(z))**2")
    d.text("so that")
    quotient = d.calc("pi_hat'(z)").eq("N(z)/D(z)", by=[balance["transform"].diff("z"), top, bottom])

    d.text("Both parts vanish at `z == 1`. This is the first 0/0.")
    first = [
        d.calc("lim_up(N(z), z, 1)")
        .eq("(1 - rho)*a_hat(1)*(1 - a_hat(1))", by=d.limit(top))
        .eq("0", by=total),
        d.calc("lim_up(D(z), z, 1)").eq("(1 - a_hat(1))**2", by=d.limit(bottom)).eq("0", by=total),
    ]
    d.text("Their derivatives vanish there too. This is the second 0/0.")
    second = [
        d.calc("lim_up(N'(z), z, 1)")
        .eq(
            "lim_up((1 - rho)*(2*(z - a_hat(z))*a_hat'(z) + z*(z - 1)*a_hat''(z)), z, 1)",
            by=d.limit(top.diff("z")),
        )
        .eq("0", by=d.limit(total)),
        d.calc("lim_up(D'(z), z, 1)")
        .eq("lim_up(2*(z - a_hat(z))*(1 - a_hat'(z)), z, 1)", by=d.limit(bottom.diff("z")))
        .eq("0", by=d.limit(total)),
    ]

    d.text("The second derivatives bring in the second moment,")
    curvature = (
        d.calc("a_hat''(1)", name="curvature")
        .eq("lambda**2*g_hat''(0)", by=balance["a"].diff("z", 2), why="chain rule")
        .eq("lambda**2*m2", by=d.model())
    )
    d.text("and one term that seems to need a third moment, but does not:")
    rest = d.define("r(z) == (1 - z)*a_hat'''(z)")
    negligible = d.cite(NO_THIRD_MOMENT, "lim_up(r(z), z, 1) == 0")
    d.text("Differentiate both parts once more.")
    third = [
        d.calc("lim_up(N''(z), z, 1)")
        .eq(
            "lim_up((1 - rho)*(2*(1 - a_hat'(z))*a_hat'(z)"
            " + (4*z - 1 - 2*a_hat(z))*a_hat''(z) - z*r(z)), z, 1)",
            by=d.limit(top.diff("z", 2), rest),
        )
        .eq("(1 - rho)*(2*(1 - rho)*rho + lambda**2*m2)", by=d.limit(total, slope, curvature, negligible)),
        d.calc("lim_up(D''(z), z, 1)")
        .eq(
            "lim_up(2*(1 - a_hat'(z))**2 - 2*(z - a_hat(z))*a_hat''(z), z, 1)",
            by=d.limit(bottom.diff("z", 2)),
        )
        .eq("2*(1 - rho)**2", by=d.limit(total, slope)),
    ]

    moment = d.cite(FACTORIAL_MOMENTS, "lim_up(pi_hat'(z), z, 1) == E[X_inf]", name="as_limit")
    d.text("The limit of `D''(z)` is not zero, so two applications of the rule are enough.")
    in_moments = (
        d.calc("E[X_inf]", name="in_moments")
        .eq("lim_up(pi_hat'(z), z, 1)", by=moment)
        .eq("lim_up(N(z)/D(z), z, 1)", by=d.limit(quotient))
        .eq("lim_up(N'(z)/D'(z), z, 1)", by=d.lhopital(*first))
        .eq("lim_up(N''(z)/D''(z), z, 1)", by=d.lhopital(*second))
        .eq("rho + lambda**2*m2/(2*(1 - rho))", by=d.limit(*third))
    )
    d.text("Finally, the unit of time drops out, since `lambda**2*m2 == rho**2*(c2 + 1)`.")
    formula = d.calc("E[X_inf]").eq(
        "rho + rho**2/(1 - rho)*((c2 + 1)/2)", by=[in_moments, variability, balance["rho"]]
    )
    d.conclude(formula, library=queue.number_in_system.mean(), name="mean")
