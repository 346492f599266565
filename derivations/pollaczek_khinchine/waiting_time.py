"""The waiting and sojourn times, which follow from (4) of The M/G/1 Queue."""

import sympy

from symqueue import Fact, derivation

from ._chapter import NOTES, QUEUE, has_moment

LEFT_BEHIND = Fact(
    "Little's law in distribution",
    "In order of arrival, those whom a customer leaves behind are the Poisson arrivals during their sojourn.",
)
INDEPENDENCE = Fact(
    "the independence of wait and service",
    "A sojourn is a wait and then a service, whose transform is positive.",
)
RESIDUAL = Fact(
    "the law of the residual service time",
    "The function `r_hat(s)` is the transform of a time `R` with density `P[S > x]/m1`.",
)
MIXTURE = Fact(
    "the uniqueness of Laplace transforms",
    "So the wait is 0 with chance `1 - rho`, and is otherwise a copy of itself plus an independent `R`.",
)


def moments_of(law):
    """The moments of `law` as a function whose order may stay a symbol."""

    class Moment(sympy.Function):
        @classmethod
        def eval(cls, k):
            return law.moment(int(k)) if k.is_Integer else None

        def _latex(self, printer):
            return f"m_{{{printer._print(self.args[0])}}}"

    return Moment


@derivation("Waiting and sojourn times", source=NOTES, model=QUEUE)
def waiting_time(d, queue):
    """A customer cares less for the length of the queue than for the time spent in it. When service
    is in order of arrival, the one determines the other."""
    balance = d.use("balance_equations")
    d.variable("z", "0 < z < 1")
    d.assume("lambda > 0", "0 < rho < 1")
    s = d.variable("s", "0 < s < lambda")
    d.variable("n", "n >= 1", integer=True)
    d.variable("k", integer=True)
    d.random("W", "the stationary waiting time")
    d.random("R")
    d.symbol("w_hat(s)", "the transform of the waiting time", latex=r"\hat{w}")
    d.symbol("t_hat(s)", "the transform of the sojourn time", latex=r"\hat{t}")
    d.let("m[k]", moments_of(queue.service))
    d.text(
        """Write `w_hat(s)` for the transform of the wait `W`, and `t_hat(s)` for that of the sojourn.
        The moments of a service time are `m[k]`, taken to be finite as far as they occur, and those of
        the wait are"""
    )
    moment = d.define("w[k] == E[W**k]", "moment `k` of the waiting time")

    d.proof()
    left_behind = d.cite(LEFT_BEHIND, "pi_hat(z) == t_hat(lambda*(1 - z))")
    d.text("Choose `z == 1 - s/lambda`. The denominator of `pi_hat(z)` keeps its sign:")
    d.calc("s - lambda + lambda*g_hat(s)").eq(
        "lambda*(a_hat(1 - s/lambda) - (1 - s/lambda))", by=balance["a"]
    ).gt("0")
    d.text("The transform of the sojourn is therefore")
    sojourn = (
        d.calc("t_hat(s)")
        .eq("pi_hat(1 - s/lambda)", by=left_behind.at(z="1 - s/lambda"))
        .eq("(1 - rho)*s*g_hat(s)/(s - lambda + lambda*g_hat(s))", by=[balance["transform"], balance["a"]])
    )
    d.conclude(sojourn, library=queue.sojourn_time.lst(s), name="sojourn")
    parts = d.cite(INDEPENDENCE, "w_hat(s) == t_hat(s)/g_hat(s)")
    d.text("Dividing the service out leaves the wait.")
    wait = d.calc("w_hat(s)").eq("(1 - rho)*s/(s - lambda + lambda*g_hat(s))", by=[parts, sojourn])
    d.conclude(wait, library=queue.waiting_time.lst(s), name="wait")
    d.text(
        """Both sides are analytic, so these formulas extend to every `s` with a positive real part.
        For the moments, bring in"""
    )
    residual = d.define("r_hat(s) == (1 - g_hat(s))/(m1*s)", latex=r"\hat{r}")
    residual_moments = d.cite(RESIDUAL, "E[R**k] == m[k + 1]/((k + 1)*m1)", where="k >= 1")
    d.text("With it the transform of the wait satisfies an equation that has no denominator.")
    mixture = d.calc("w_hat(s)").eq("1 - rho + rho*r_hat(s)*w_hat(s)", by=[wait, residual, balance["rho"]])
    powers = d.cite(
        MIXTURE, "w[n] == rho*w[n] + rho*Sum(binomial(n, k)*E[R**k]*w[n - k], (k, 1, n))", given=mixture
    )
    d.text("Solving for `w[n]` gives Takács's recursion.")
    recursion = (
        d.calc("w[n]")
        .eq("rho/(1 - rho)*Sum(binomial(n, k)*E[R**k]*w[n - k], (k, 1, n))", by=powers)
        .eq(
            "lambda/(1 - rho)*Sum(binomial(n, k)*(m[k + 1]/(k + 1))*w[n - k], (k, 1, n))",
            by=[residual_moments, balance["rho"]],
        )
    )
    recursion = d.conclude(recursion, name="takacs")

    if not has_moment(queue.service, 2):
        return
    d.text("It starts from `w[0] == 1`.")
    first = (
        d.calc("w[1]")
        .eq("lambda*m[2]*w[0]/(2*(1 - rho))", by=recursion.at(n=1))
        .eq("lambda*m[2]/(2*(1 - rho))", by=moment.at(k=0))
    )
    d.conclude(first, library=queue.waiting_time.mean(), name="mean")
    if not has_moment(queue.service, 3):
        return
    second = (
        d.calc("w[2]")
        .eq("lambda*(3*m[2]*w[1] + m[3]*w[0])/(3*(1 - rho))", by=recursion.at(n=2))
        .eq("lambda**2*m[2]**2/(2*(1 - rho)**2) + lambda*m[3]/(3*(1 - rho))", by=[first, moment.at(k=0)])
    )
    d.conclude(second, library=queue.waiting_time.moment(2), name="second_moment")
