"""The server takes one vacation, and then waits."""

from symqueue import Fact, General, SingleVacation, derivation

from ._chapter import VARIANTS, queue_with
from ._policies import consequences, declare

RESUMING = Fact(
    "the two ends of a vacation",
    "With chance `V_star(lambda)` nobody comes, and service resumes with the next arrival alone. "
    "Otherwise it resumes with all who came.",
)


@derivation("A single vacation", source=VARIANTS, model=queue_with(SingleVacation(General("v"))))
def single_vacation(d, queue):
    """If the server takes one vacation only, it may come back to nobody and wait. The extra delay is
    then a mixture: what is left of a vacation, or nothing."""
    d.use("decomposition")
    declare(d, queue)
    d.text(
        """The vacation has the transform `V_star(s)` and the moments `v1` and `v2`.
        A service has the transform `S_star(s)`, and the wait `W_star(s)`."""
    )

    d.proof()
    d.assume("v1 >= 0")
    d.cite(RESUMING, "V_star(lambda) > 0")
    starters = d.cite(RESUMING, "C(z) == V_star(lambda*(1 - z)) - (1 - z)*V_star(lambda)")
    consequences(
        d,
        queue,
        starters,
        slope="lambda*v1 + V_star(lambda)",
        curvature="lambda**2*v2",
        number="(1 - V_star(lambda*(1 - z)) + (1 - z)*V_star(lambda))/((lambda*v1 + V_star(lambda))*(1 - z))",
        wait="(lambda*(1 - V_star(s)) + s*V_star(lambda))/((lambda*v1 + V_star(lambda))*s)",
        mean="lambda*v2/(2*(lambda*v1 + V_star(lambda)))",
    )
