"""The first arrival of a busy period starts a set-up time."""

from symqueue import Fact, General, Setup, derivation

from ._chapter import VARIANTS, queue_with
from ._policies import consequences, declare

RESUMING = Fact(
    "the independence of Poisson arrivals",
    "Service resumes with the customer who started the set-up, and all who came during it.",
)


@derivation("A set-up time", source=VARIANTS, model=queue_with(Setup(General("v"))))
def setup(d, queue):
    """A machine that is switched off when idle must warm up again. The customer who wakes it waits
    for all of the set-up, and those who follow for part of it."""
    d.use("decomposition")
    declare(d, queue)
    d.text(
        """A set-up has the transform `V_star(s)` and the moments `v1` and `v2`.
        A service has the transform `S_star(s)`, and the wait `W_star(s)`."""
    )

    d.proof()
    d.assume("v1 >= 0")
    starters = d.cite(RESUMING, "C(z) == z*V_star(lambda*(1 - z))")
    consequences(
        d,
        queue,
        starters,
        slope="1 + lambda*v1",
        curvature="2*lambda*v1 + lambda**2*v2",
        number="(1 - z*V_star(lambda*(1 - z)))/((1 + lambda*v1)*(1 - z))",
        wait="(lambda - (lambda - s)*V_star(s))/((1 + lambda*v1)*s)",
        mean="(2*v1 + lambda*v2)/(2*(1 + lambda*v1))",
    )
