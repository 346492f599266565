"""The M/G/1 Queue, step 4: the moments after the mean."""

from symqueue import derivation

from ._chapter import FACTORIAL_MOMENTS, NOTES, QUEUE, finite_moment

# The derivatives of h(z) as quotients, and the same after L'Hôpital's rule.
QUOTIENTS = [
    ("(1 - a_hat(z))/(1 - z)", "a_hat'(z)", "rho"),
    ("(1 - a_hat(z) - (1 - z)*a_hat'(z))/(1 - z)**2", "(1 - z)*a_hat''(z)/(2*(1 - z))", "b2/2"),
    (
        "(2*(1 - a_hat(z)) - 2*(1 - z)*a_hat'(z) - (1 - z)**2*a_hat''(z))/(1 - z)**3",
        "(1 - z)**2*a_hat'''(z)/(3*(1 - z)**2)",
        "b3/3",
    ),
    (
        "(6*(1 - a_hat(z)) - 6*(1 - z)*a_hat'(z) - 3*(1 - z)**2*a_hat''(z)"
        " - (1 - z)**3*a_hat'''(z))/(1 - z)**4",
        "(1 - z)**3*a_hat''''(z)/(4*(1 - z)**3)",
        "b4/4",
    ),
]


@derivation("The variance and the third moment", label="step 4", source=NOTES, model=QUEUE)
def higher_moments(d, queue):
    """Attacked directly, the third derivative of the transform needs L'Hôpital's rule four times.
    It is less work to gather the whole 0/0 into one function, whose derivatives each need it once."""
    balance, mean = d.use("balance_equations"), d.use("mean")
    d.variable("z", "0 < z < 1")
    d.let("m3", finite_moment(queue.service, 3))
    d.let("m4", finite_moment(queue.service, 4))
    d.assume("lambda > 0", "0 < rho < 1")
    d.text("The variance needs three finite moments of the service time, and the third moment four. Put")
    scaled = {k: d.define(f"b{k} == lambda**{k}*m{k}") for k in (2, 3, 4)}

    d.proof()
    d.text("The numbers just defined are the derivatives of `a_hat(z)` at 1.")
    at_one = {k: d.calc(f"a_hat{primes(k)}(1)").eq(f"b{k}", by=d.model()) for k in scaled}
    at_one[1] = balance["slope"]
    d.text("The function that takes up the 0/0 is")
    h = d.define("h(z) == (1 - a_hat(z))/(1 - z)")
    d.text(
        """Each of its derivatives is again 0/0 at `z == 1`. When the numerator is differentiated all
        its terms but one cancel, and the power of `1 - z` that is left cancels with the denominator."""
    )
    limits = []
    for k, (quotient, differentiated, value) in enumerate(QUOTIENTS):
        chain = (
            d.calc(f"lim_up(h{primes(k)}(z), z, 1)")
            .eq(f"lim_up({quotient}, z, 1)", by=d.limit(h.diff("z", k) if k else h))
            .eq(f"lim_up({differentiated}, z, 1)", by=d.lhopital(balance["total"]))
        )
        if k:
            chain.eq(f"lim_up(a_hat{primes(k + 1)}(z)/{k + 1}, z, 1)", by=d.limit())
        limits.append(chain.eq(value, by=d.limit(at_one[k + 1])))

    d.text("In terms of `h(z)` the transform has no singularity left:")
    product = d.calc("(1 - h(z))*pi_hat(z)").eq("(1 - rho)*a_hat(z)", by=[balance["transform"], h])
    falling2 = d.cite(FACTORIAL_MOMENTS, "lim_up(pi_hat''(z), z, 1) == E[X_inf*(X_inf - 1)]")
    falling3 = d.cite(FACTORIAL_MOMENTS, "lim_up(pi_hat'''(z), z, 1) == E[X_inf*(X_inf - 1)*(X_inf - 2)]")
    d.text("The mean is known, and differentiating the product gives each limit from the earlier ones.")
    first = d.calc("lim_up(pi_hat'(z), z, 1)").eq(
        "rho + b2/(2*(1 - rho))", by=[mean["as_limit"], mean["in_moments"], scaled[2]]
    )
    second = (
        d.calc("lim_up(pi_hat''(z), z, 1)")
        .eq(
            "lim_up(((1 - rho)*a_hat''(z) + 2*h'(z)*pi_hat'(z) + h''(z)*pi_hat(z))/(1 - h(z)), z, 1)",
            by=d.limit(product.diff("z", 2)),
        )
        .eq(
            "(3*b2 + b3)/(3*(1 - rho)) + b2**2/(2*(1 - rho)**2)",
            by=d.limit(at_one[2], *limits[:3], balance["mass"], first),
        )
    )
    third = (
        d.calc("lim_up(pi_hat'''(z), z, 1)")
        .eq(
            "lim_up(((1 - rho)*a_hat'''(z) + 3*h'(z)*pi_hat''(z) + 3*h''(z)*pi_hat'(z) + h'''(z)*pi_hat(z))"
            "/(1 - h(z)), z, 1)",
            by=d.limit(product.diff("z", 3)),
        )
        .eq(
            "(4*b3 + b4)/(4*(1 - rho)) + b2*(3*b2 + 2*b3)/(2*(1 - rho)**2) + 3*b2**3/(4*(1 - rho)**3)",
            by=d.limit(at_one[3], *limits, balance["mass"], first, second),
        )
    )

    d.text("It remains to pass from factorial moments to ordinary ones.")
    number = queue.number_in_system
    variance = (
        d.calc("E[X_inf**2] - E[X_inf]**2")
        .eq("E[X_inf*(X_inf - 1)] + E[X_inf] - E[X_inf]**2")
        .eq(
            "lim_up(pi_hat''(z), z, 1) + lim_up(pi_hat'(z), z, 1) - lim_up(pi_hat'(z), z, 1)**2",
            by=[falling2, mean["as_limit"]],
        )
        .eq(
            "rho*(1 - rho) + (3*(3 - 2*rho)*b2 + 2*b3)/(6*(1 - rho)) + b2**2/(4*(1 - rho)**2)",
            by=[first, second],
        )
    )
    d.conclude(variance, library=number.var(), name="variance")
    cube = (
        d.calc("E[X_inf**3]")
        .eq("E[X_inf*(X_inf - 1)*(X_inf - 2)] + 3*E[X_inf*(X_inf - 1)] + E[X_inf]")
        .eq(
            "lim_up(pi_hat'''(z), z, 1) + 3*lim_up(pi_hat''(z), z, 1) + lim_up(pi_hat'(z), z, 1)",
            by=[falling3, falling2, mean["as_limit"]],
        )
        .eq(
            "rho + (14*b2 + 8*b3 + b4)/(4*(1 - rho)) + b2*(3*b2 + b3)/(1 - rho)**2"
            " + 3*b2**3/(4*(1 - rho)**3)",
            by=[first, second, third],
        )
    )
    d.conclude(cube, library=number.moment(3), name="third_moment")
    d.note(
        """The library takes another route to these moments: it divides the Taylor series of the
        numerator of the transform by that of the denominator. Both formulas above are checked against
        what it returns."""
    )


def primes(order):
    return "'" * order
