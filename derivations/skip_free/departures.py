"""The chain at departures of a queue whose only irregular moment is when it empties."""

import sympy

from symqueue import Fact, FirstService, General, derivation

from .._moments import has_moment
from ._chapter import VARIANTS, queue_with
from ._queue import Departures

EMPTIED = Fact(
    "the independence of Poisson arrivals",
    "After an empty spell, the next departure leaves those who were present when service resumed, less one, "
    "and all who came during that first service.",
)


@derivation("One boundary state", source=VARIANTS, model=queue_with(FirstService(General("f"))))
def departures(d, queue):
    """Vacations, set-up times and batches all leave the numbers at departures a skip-free chain whose
    boundary is the empty state alone. Two counts describe such a queue: the customers present when
    service resumes, and the arrivals during the first service."""
    law, parts = d.use("stationary", queue), Departures(queue)
    d.variable("z", "0 < z <= 1")
    d.let("lambda", parts.rate)
    d.let("m1", queue.service.mean())
    d.let("C(z)", parts.starters, "the generating function of the number present when service resumes")
    d.let("a_f(z)", lambda z: parts.during(parts.first_service, z), latex="a_f")
    d.assume("rho < 1")
    d.text(
        f"""Let `C(z)` and `a_f(z)` be their generating functions, and `Q(z)` that of the number which a
        departure leaves behind. Apply {law} with one boundary state."""
    )

    d.proof()
    restart = d.cite(EMPTIED, "b0(z) == C(z)*a_f(z)/z", name="restart")
    totals = [d.calc(f"{name}(1)", name=f"total_{name}").eq("1", by=d.model()) for name in ("C", "a_f")]
    d.text("With one state the sums have one term.")
    scale = d.calc("D", name="scale").eq(
        "C'(1) + a_f'(1) - rho", by=[law["scale"], restart.diff("z"), *totals]
    )
    top = d.calc("N(z)", name="top").eq("a(z) - C(z)*a_f(z)", by=[law["top"], restart])
    pgf = d.calc("Q(z)", where="z < 1").eq(
        "(1 - rho)*(a(z) - C(z)*a_f(z))/(D*(a(z) - z))", by=[law["pgf"], top]
    )
    d.conclude(scale)
    single = queue.batch is None
    z = sympy.Symbol("z", real=True)
    d.conclude(pgf, library=queue.number_in_system.pgf(z) if single else None, name="pgf")
    d.note(
        """When customers come one at a time, each level is crossed upwards as often as downwards, and
        Poisson arrivals see time averages. So `Q(z)` is then also the law at a random moment."""
    )
    if not has_moment(queue.number_in_system, 1):
        return
    d.text(f"For the mean, differentiate {law['cleared']} twice, and take second moments to be finite.")
    curvature = d.calc("N''(1)").eq(
        "a''(1) - C''(1) - 2*C'(1)*a_f'(1) - a_f''(1)", by=[top.diff("z", 2).at(z=1), *totals]
    )
    known = [law["mass"], law["total"], law["slope"], law["c"]]
    mean = (
        d.calc("Q'(1)")
        .eq("a''(1)/(2*(1 - rho)) - N''(1)/(2*D)", by=[law["cleared"].diff("z", 2).at(z=1), *known])
        .eq("a''(1)/(2*(1 - rho)) + (C''(1) + 2*C'(1)*a_f'(1) + a_f''(1) - a''(1))/(2*D)", by=curvature)
    )
    d.conclude(mean, library=queue.number_in_system.mean() if single else None, name="mean")
