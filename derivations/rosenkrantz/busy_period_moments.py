"""Rosenkrantz: the mean of the busy period, and the next two moments by reversion of a series."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE, has_moment

MOMENTS = Fact("the expansion of a transform in its moments", "The moments that appear are finite.")
INVERSE = Fact(
    "the inverse function theorem",
    "The exponent has a slope other than 0, so arguments are as close as their exponents are.",
)


@derivation("The moments of the busy period", source=PAPER, model=QUEUE)
def busy_period_moments(d, queue):
    """The inverse of the exponent seldom has a closed form. Its Taylor series always has one, and the
    moments of the busy period can be read from it."""
    martingale, transform = d.use("martingale"), d.use("busy_period_transform")
    exponent, rho = martingale["exponent"], martingale["rho"]
    d.assume("b > 0", "rho < 1")
    d.variable("alpha")
    d.variable("s", "s > 0")
    order = 3 if has_moment(queue.service, 3) else 2 if has_moment(queue.service, 2) else 1
    for k in range(2, order + 1):
        d.let(f"mu{k}", queue.service.moment(k))
    if order > 1:
        d.text("Write `mu2` and `mu3` for the second and third moments of a service time.")

    def series(variable, *terms):
        return " ".join(terms[:order]) + f" + o({variable}{f'**{order}' * (order > 1)})"

    d.proof()
    service = d.cite(
        MOMENTS, "psi(alpha) == " + series("alpha", "1 - mu*alpha", "+ mu2*alpha**2/2", "- mu3*alpha**3/6")
    )
    d.text("The exponent therefore begins")
    forward = d.calc("lam(alpha)").eq(
        series("alpha", "(1 - rho)*alpha", "+ b*mu2*alpha**2/2", "- b*mu3*alpha**3/6"),
        by=d.expansion(service, exponent, rho),
    )
    d.text("To revert this series, choose one coefficient after another so as to leave only `s`. That gives")
    terms = [
        "s/(1 - rho)",
        "- b*mu2*s**2/(2*(1 - rho)**3)",
        "+ b*(3*b*mu2**2 + (1 - rho)*mu3)*s**3/(6*(1 - rho)**5)",
    ]
    reverted = d.define("r(s) == " + " ".join(terms[:order]))
    d.text("and putting it back confirms the choice:")
    confirmed = d.calc("lam(r(s))").eq(series("s", "s"), by=d.expansion(forward, reverted))
    inverse = d.cite(INVERSE, "inverse(s) == " + series("s", "r(s)"), given=[confirmed, martingale["slope"]])
    d.text(f"By {transform['solved']} the transform is linear in the inverse.")
    expanded = (
        d.calc("phi(s)")
        .eq("1 + (s - inverse(s))/b", by=transform["solved"])
        .eq(
            series(
                "s",
                "1 - mu*s/(1 - rho)",
                "+ mu2*s**2/(2*(1 - rho)**3)",
                "- (3*b*mu2**2 + (1 - rho)*mu3)*s**3/(6*(1 - rho)**5)",
            ),
            by=d.expansion(inverse, reverted, rho),
        )
    )
    own = d.cite(MOMENTS, "phi(s) == " + series("s", "1 - E[d]*s", "+ E[d**2]*s**2/2", "- E[d**3]*s**3/6"))
    d.text("Each moment is now a limit that picks out one coefficient.")
    picks = [
        ("E[d]", "(1 - phi(s))/s", "mu/(1 - rho)"),
        ("E[d**2]", "2*(phi(s) - 1 + E[d]*s)/s**2", "mu2/(1 - rho)**3"),
        (
            "E[d**3]",
            "(6 - 6*E[d]*s + 3*E[d**2]*s**2 - 6*phi(s))/s**3",
            "mu3/(1 - rho)**4 + 3*b*mu2**2/(1 - rho)**5",
        ),
    ]
    known = []
    for k, (moment, quotient, value) in enumerate(picks[:order], 1):
        chain = (
            d.calc(moment)
            .eq(f"lim_down({quotient}, s, 0)", by=d.expansion(own))
            .eq(value, by=d.expansion(expanded, *known))
        )
        known.append(d.conclude(chain, library=queue.busy_period.moment(k), name=f"moment_{k}"))
    d.note("The library reverts the same series to any order.")
