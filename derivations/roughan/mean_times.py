"""The mean times of the threshold queue, which follow from Theorem 6.1; the paper omits them."""

from symqueue import Fact, derivation

from ._chapter import LARGEST_COMPARED, PAPER, QUEUE

REWARD = Fact(
    "the renewal reward theorem",
    "A busy period has on average `m` services, `V(1)` of them by the first law, and one empty end.",
)
LITTLE = Fact("Little's law", "It holds for means under any rule of service.")
WALD = Fact("Wald's identity", "All who are served in a busy period, but the first, arrive during it.")


@derivation("Mean times with a threshold", label="after Theorem 6.1", source=PAPER, model=QUEUE)
def mean_times(d, queue):
    """A customer's wait here depends on later arrivals, which may set off the switch. So the law of the
    number in the system does not give the law of the wait, but its mean still gives the mean."""
    stationary = d.use("stationary_pgf")
    d.assume("rho_b < 1", "X[0] == 0", *(["k >= 1"] if queue.threshold else []))
    d.variable("n", "n >= 0", integer=True)
    d.random("W")
    d.random("T")
    d.random("Y", "the length of a busy period with a threshold")
    constant = stationary["m"]
    finite = all(law.moment(2).is_finite for law in (queue.first, queue.second))

    def conclude(chain, quantity):
        compared = queue.threshold <= LARGEST_COMPARED
        known = (stationary["mean"], constant) if finite else constant
        d.conclude(chain, library=quantity() if compared else None, by=known)

    d.text("Let `W` be a wait, `T` a time in the system, and `Y` the length of a busy period.")
    d.proof()
    d.text("Long-run shares are ratios of means over one busy period.")
    empty = d.cite(REWARD, "P[X_inf == 0] == 1/m")
    share = d.cite(REWARD, "lim(P[C[n] == 1], n, oo) == V(1)/m")
    d.text("So the share of services that have the first law is")
    first = d.calc("lim(P[C[n] == 1], n, oo)").eq(
        "(1 - rho_b)*V(1)/(1 + (rho_a - rho_b)*V(1))", by=(share, constant)
    )
    conclude(first, lambda: queue.service_shares()[0])
    d.text("Count the arrivals in a busy period in two ways.")
    arrivals = d.cite(WALD, "E[Y] == (m - 1)/lambda")
    d.text("Its mean length is then")
    length = d.calc("E[Y]").eq("(rho_b + (rho_a - rho_b)*V(1))/(lambda*(1 - rho_b))", by=(arrivals, constant))
    conclude(length, queue.busy_period.mean)
    if not finite:
        d.note("A service law has no second moment, so the mean wait is infinite.")
        return

    d.text(f"The mean number present is {stationary['mean']}. Unless no one is, one fewer is waiting.")
    waiting = (
        d.calc("E[X_inf - I[X_inf != 0]]")
        .eq("E[X_inf] - 1 + P[X_inf == 0]")
        .eq("E[X_inf] - 1 + 1/m", by=empty)
    )
    conclude(waiting, queue.number_in_queue.mean)
    d.text("Each mean number is the arrival rate times a mean time.")
    in_system = d.cite(LITTLE, "E[T] == E[X_inf]/lambda")
    in_queue = d.cite(LITTLE, "E[W] == E[X_inf - I[X_inf != 0]]/lambda")
    conclude(in_system, queue.sojourn_time.mean)
    d.text("Hence")
    conclude(
        d.calc("E[W]").eq("(E[X_inf] - 1 + 1/m)/lambda", by=(in_queue, waiting)), queue.waiting_time.mean
    )
