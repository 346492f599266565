"""The server takes vacations until it comes back to a customer."""

from symqueue import Fact, General, MultipleVacations, derivation

from ._chapter import VARIANTS, queue_with
from ._policies import consequences, declare

RESUMING = Fact(
    "the law of the last vacation",
    "Service resumes after the first vacation that has an arrival, and a vacation has none with "
    "chance `V_star(lambda)`.",
)


@derivation("Multiple vacations", source=VARIANTS, model=queue_with(MultipleVacations(General("v"))))
def multiple_vacations(d, queue):
    """A server that finds nobody waiting takes a vacation, and then another, until it comes back to a
    customer. Each customer then waits as in the plain queue, and for what is left of a vacation."""
    d.use("decomposition")
    declare(d, queue)
    d.text(
        """A vacation has the transform `V_star(s)` and the moments `v1` and `v2`.
        A service has the transform `S_star(s)`, and the wait `W_star(s)`."""
    )

    d.proof()
    d.assume("v1 > 0")
    d.cite(RESUMING, "V_star(lambda) < 1")
    starters = d.cite(RESUMING, "C(z) == (V_star(lambda*(1 - z)) - V_star(lambda))/(1 - V_star(lambda))")
    consequences(
        d,
        queue,
        starters,
        slope="lambda*v1/(1 - V_star(lambda))",
        curvature="lambda**2*v2/(1 - V_star(lambda))",
        number="(1 - V_star(lambda*(1 - z)))/(lambda*v1*(1 - z))",
        wait="(1 - V_star(s))/(v1*s)",
        mean="v2/(2*v1)",
    )
