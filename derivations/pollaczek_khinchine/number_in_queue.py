"""The number waiting, which follows from (4) of The M/G/1 Queue."""

from symqueue import Fact, derivation

from ._chapter import NOTES, QUEUE, has_moment

ONE_IN_SERVICE = Fact("the meaning of the queue", "Unless the system is empty, one customer is in service.")


@derivation("The number waiting", source=NOTES, model=QUEUE)
def number_in_queue(d, queue):
    """Leaving out the customer in service shifts the law down by one, except at 0."""
    balance = d.use("balance_equations")
    z = d.variable("z", "0 < z < 1")
    d.assume("lambda > 0", "0 < rho < 1")
    d.random("Q", integer=True)
    d.text("Let `Q` be the stationary number waiting.")

    d.proof()
    shifted = d.cite(ONE_IN_SERVICE, "E[z**Q] == pi[0] + (pi_hat(z) - pi[0])/z")
    d.text("The arrivals of one service drop out of the numerator.")
    pgf = (
        d.calc("E[z**Q]")
        .eq("1 - rho + (pi_hat(z) - (1 - rho))/z", by=[shifted, balance["empty"]])
        .eq("(1 - rho)*(z - 1)/(z - a_hat(z))", by=balance["transform"])
    )
    d.conclude(pgf, library=queue.number_in_queue.pgf(z), name="pgf")
    if has_moment(queue.service, 2):
        mean = d.use("mean")
        fewer = d.cite(ONE_IN_SERVICE, "E[Q] == E[X_inf] - (1 - pi[0])")
        d.text("So the mean falls by the load.")
        chain = d.calc("E[Q]").eq(
            "lambda**2*m2/(2*(1 - rho))", by=[fewer, mean["in_moments"], balance["empty"]]
        )
        d.conclude(chain, library=queue.number_in_queue.mean(), name="mean")
