"""Rosenkrantz (2) to (4), Takács's functional equation, and the M/M/1 queue."""

from symqueue import MG1, Exponential, Fact, derivation

from ._chapter import PAPER, QUEUE

BOUNDED = Fact(
    "bounded convergence",
    "The martingale lies between 0 and 1 and keeps its mean. A stable queue empties, and then `eta(d) == 0`.",
)
START = Fact("the start of a busy period", "At time 0 the only work is the first service time `S`.")
TRANSFORM = Fact("the meaning of the transform")
INVERSE = Fact(
    "the inverse function theorem", "The exponent is continuous and convex, and rises from 0 without bound."
)
LEAST_ROOT = Fact(
    "Takács's lemma on the busy period", "By convexity the equation has a root in the unit interval."
)


@derivation("The transform of the busy period", label="(2) to (4)", source=PAPER, model=QUEUE)
def busy_period_transform(d, queue):
    """Run the martingale to the end of the busy period. The work is then 0, and only the length of
    the period is left in the exponent."""
    martingale = d.use("martingale")
    exponent = martingale["exponent"]
    d.assume("b > 0", "rho < 1")
    d.variable("alpha", "alpha > 0")
    s = d.variable("s", "s > 0")
    d.random("S")
    d.symbol("phi(s)", "the transform of the busy period")
    d.symbol("inverse(s)", "the inverse of the function `lam(alpha)`", latex=r"\lambda^{-1}")
    d.let("T(s)", queue.busy_period.lst, "the least root of Takács's equation")
    d.text(
        """Let `phi(s)` be the transform of the busy period, and let `T(s)` be the least root `w` of
        Takács's equation `w == psi(s + b - b*w)`."""
    )
    if queue is QUEUE:
        d.text("For exponential service at rate `nu` the inverse will turn out to be")
        d.variable("nu", "nu > 0")
        quadratic = d.define(
            "A(s, nu) == (s + b - nu + sqrt((b + nu + s)**2 - 4*b*nu))/2", latex=r"\alpha_{#2}(#1)"
        )

    d.proof()
    end = d.cite(
        BOUNDED, "E[exp(-lam(alpha)*d)] == E[x(0, alpha)]", given=[martingale["fair"], martingale["above"]]
    )
    start = d.cite(START, "x(0, alpha) == exp(-alpha*S)")
    period = d.cite(TRANSFORM, "phi(s) == E[exp(-s*d)]")
    service = d.cite(TRANSFORM, "psi(alpha) == E[exp(-alpha*S)]")
    d.text("The two ends of the martingale are the two transforms.")
    d.calc("lam(alpha)").ge("(1 - rho)*alpha", by=martingale["above"]).gt("0")
    composed = (
        d.calc("phi(lam(alpha))")
        .eq("E[exp(-lam(alpha)*d)]", by=period.at(s="lam(alpha)"))
        .eq("E[exp(-alpha*S)]", by=[end, start])
        .eq("psi(alpha)", by=service)
    )
    inverts = d.cite(INVERSE, "lam(inverse(s)) == s", given=martingale["slope"])
    d.cite(INVERSE, "inverse(s) > 0")
    d.text("So any `s` is the exponent of some `alpha`.")
    formula = (
        d.calc("phi(s)")
        .eq("phi(lam(inverse(s)))", by=inverts)
        .eq("psi(inverse(s))", by=composed.at(alpha="inverse(s)"))
    )
    d.conclude(formula, name="formula")

    d.text("This is Takács's equation in another form. Writing out the exponent at `inverse(s)` gives")
    written = (
        d.calc("s")
        .eq("lam(inverse(s))", by=inverts)
        .eq("b*(psi(inverse(s)) - 1) + inverse(s)", by=exponent)
        .eq("b*(phi(s) - 1) + inverse(s)", by=formula)
    )
    d.text("Solve for the inverse, and put it back.")
    solved = d.calc("inverse(s)", name="solved").eq("s + b - b*phi(s)", by=written)
    takacs = d.calc("phi(s)").eq("psi(inverse(s))", by=formula).eq("psi(s + b - b*phi(s))", by=solved)
    d.conclude(takacs, name="takacs")

    d.text("Conversely, that equation has no other root that could be the transform.")
    d.cite(LEAST_ROOT, "0 < T(s) <= 1")
    d.text("At the root, the exponent takes `s + b - b*T(s)` back to `s`,")
    root = d.calc("T(s)").eq("psi(s + b - b*T(s))", by=d.model(), why="its equation")
    back = (
        d.calc("lam(s + b - b*T(s))").eq("b*psi(s + b - b*T(s)) + s - b*T(s)", by=exponent).eq("s", by=root)
    )
    d.text("and so the root is the transform.")
    same = (
        d.calc("phi(s)")
        .eq("phi(lam(s + b - b*T(s)))", by=back)
        .eq("psi(s + b - b*T(s))", by=composed.at(alpha="s + b - b*T(s)"))
        .eq("T(s)", by=root)
    )
    d.conclude(same, library=queue.busy_period.lst(s), name="root")
    if queue is QUEUE:
        exponential_service(d, queue, s, quadratic)


def exponential_service(d, queue, s, root):
    d.text(
        """With exponential service at rate `nu` the transform is `nu/(nu + alpha)`, and inverting the
        exponent means solving a quadratic. Its positive root is `A(s, nu)`:"""
    )
    d.calc("b*(nu/(nu + A(s, nu)) - 1) + A(s, nu)").eq("s", by=root)
    d.text("The service transform at that root is the transform of the busy period.")
    closed = d.calc("nu/(nu + A(s, nu))").eq("(b + nu + s - sqrt((b + nu + s)**2 - 4*b*nu))/(2*b)", by=root)
    d.conclude(closed, library=MG1(queue.arrival_rate, Exponential("nu")).busy_period.lst(s), name="mm1")
