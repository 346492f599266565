"""Roughan, Theorem 6.1, its constant, and the mean."""

from symqueue import Fact, derivation

from ._chapter import LARGEST_COMPARED, PAPER, QUEUE

CONTINUITY = Fact(
    "the continuity of a pgf", "By convexity `z == a(z)` holds at no more than one point below 1."
)
ABEL = Fact("Abel's theorem", "The mean of a count is the slope of its pgf at 1.")
TOTAL = Fact("Abel's theorem on the total", "The number in the system is finite, so its pgf rises to 1.")
TOP = "b(z)*(1 - z) + (b(z) - a(z))*V(z)"


@derivation("The stationary law with a threshold", label="Theorem 6.1", source=PAPER, model=QUEUE)
def stationary_pgf(d, queue):
    """The pieces now fit. The result is the formula of Pollaczek and Khinchine for the second law,
    plus a correction for the services that the first law takes over."""
    martingale, renewal, switch = d.use("martingale"), d.use("renewal_equivalence"), d.use("switching_state")
    d.assume("rho_b < 1", "X[0] == 0", *(["k >= 1"] if queue.threshold else []))
    z = d.variable("z", "0 < z < 1")
    known = [martingale[name] for name in ("a_total", "b_total", "a_slope", "b_slope")]
    count, served = queue.number_in_system, queue.served_in_busy_period
    compared = queue.threshold <= LARGEST_COMPARED

    d.proof()
    d.text("Put the state at the switch into the renewal formula.")
    formula = f"({TOP})/(m*(b(z) - z))"
    generic = (
        d.calc("E[z**X_inf]", where="z != a(z)")
        .eq(
            "1/m*((E[z**X[nu1(0)]] - z)/(1 - z/a(z)) + (1 - E[z**X[nu1(0)]])/(1 - z/b(z)))",
            by=(renewal["stationary"], switch["traded"]),
        )
        .eq("1/m*(a(z)/z*V(z) + (z*(1 - z) - (a(z) - z)*V(z))*b(z)/(z*(b(z) - z)))", by=switch["state"])
        .eq(formula)
    )
    d.text("The excluded point is no exception,")
    crossing = d.cite(CONTINUITY, f"E[z**X_inf] == {formula}", where="z == a(z)", given=generic)
    d.text("so throughout")
    pgf = d.calc("E[z**X_inf]").eq(formula, by=d.cases(generic, crossing))

    d.text("The constant follows from the total probability, where the quotient is 0/0.")
    total = d.cite(TOTAL, "lim_up(E[z**X_inf], z, 1) == 1")
    slope_of_top = "b'(z)*(1 - z) - b(z) + (b'(z) - a'(z))*V(z) + (b(z) - a(z))*V'(z)"
    normalised = (
        d.calc("1")
        .eq("lim_up(E[z**X_inf], z, 1)", by=total)
        .eq(f"lim_up({formula}, z, 1)", by=d.limit(pgf))
        .eq(f"lim_up(({slope_of_top})/(m*(b'(z) - 1)), z, 1)", by=d.lhopital(*known))
        .eq("(1 + (rho_a - rho_b)*V(1))/(m*(1 - rho_b))", by=d.limit(*known))
    )
    d.text("That is,")
    constant = d.calc("m").eq("(1 + (rho_a - rho_b)*V(1))/(1 - rho_b)", by=normalised)
    d.conclude(pgf, library=count.pgf(z) if compared else None, by=constant, name="pgf")
    constant = d.conclude(constant, library=served.mean() if compared else None, name="m")

    if all(law.moment(2).is_finite for law in (queue.first, queue.second)):
        mean = find_mean(d, pgf, known, constant)
        d.conclude(mean, library=count.mean() if compared else None, by=constant, name="mean")
    else:
        d.note("A service law has no second moment, so the mean number in the system is infinite.")
    if not compared:
        d.note(f"The formulas were not compared with the library, as `k` is above {LARGEST_COMPARED}.")


def find_mean(d, pgf, known, constant):
    d.text("The mean is a limit of difference quotients.")
    slope = d.cite(ABEL, "E[X_inf] == lim_up((1 - E[z**X_inf])/(1 - z), z, 1)")
    d.text("Over a common denominator that quotient has the two parts")
    top = d.define(f"N(z) == m*(b(z) - z) - ({TOP})")
    bottom = d.define("D(z) == m*(b(z) - z)*(1 - z)")
    d.text("Both vanish at 1, and by the value of `m` so do their derivatives.")
    slopes = (
        d.calc("N'(1)")
        .eq("1 + (rho_a - rho_b)*V(1) - m*(1 - rho_b)", by=(top.diff("z"), *known))
        .eq("0", by=constant),
        d.calc("D'(1)").eq("0", by=(bottom.diff("z"), known[1])),
    )
    d.text("The second derivatives do not.")
    above = "m*b''(1) + 2*rho_b + (a''(1) - b''(1))*V(1) + 2*(rho_a - rho_b)*V'(1)"
    bends = (
        d.calc("N''(1)").eq(above, by=(top.diff("z", 2), *known)),
        d.calc("D''(1)").eq("2*m*(1 - rho_b)", by=(bottom.diff("z", 2), known[3])),
    )
    d.text("So the rule is needed twice.")
    return (
        d.calc("E[X_inf]")
        .eq("lim_up((1 - E[z**X_inf])/(1 - z), z, 1)", by=slope)
        .eq("lim_up(N(z)/D(z), z, 1)", by=d.limit(pgf, top, bottom))
        .eq("lim_up(N'(z)/D'(z), z, 1)", by=d.lhopital(top, bottom, *known[:2]))
        .eq("lim_up(N''(z)/D''(z), z, 1)", by=d.lhopital(*slopes))
        .eq(f"({above})/(2*m*(1 - rho_b))", by=d.limit(*bends))
    )
