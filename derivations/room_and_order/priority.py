"""Priority classes, when a service is never interrupted."""

from symqueue import Fact, derivation

from ._chapter import CHAPTER, DELAY_CYCLE
from ._classes import Member, declare, general_queue, spare, times

INDEPENDENCE = Fact("the independence of wait and service")
WORK = Fact(
    "the decomposition of work",
    "An arrival must see done the work of its own class and those above, which make a plain queue, and "
    "independently the rest of any lower service in progress.",
)


@derivation("Priority without preemption", source=CHAPTER, model=general_queue(preemptive=False))
def priority(d, queue):
    """A customer waits for the work that it finds ahead, stretched by the busy periods of the higher
    classes that arrive meanwhile. The first factor is that of a queue with vacations, whose vacations
    are the services of the lower classes."""
    s, count = declare(d, queue), len(queue)
    for k in range(count):
        d.symbol(f"W{k}(x)", latex=f"W_{{{k}}}^*")
        d.symbol(f"T{k}(x)", latex=f"T_{{{k}}}^*")
    d.text("""Let `U0(s)` be the transform of the work ahead of an arrival, `W0(s)` that of
        its wait and `T0(s)` that of its sojourn.
        Two generating functions count those of a class who wait, and all who are present.""")

    for k, own in enumerate(queue):
        member = Member(d, queue, k, range(k + 1, count))
        work = member.stretched_work(WORK)
        delayed = d.cite(DELAY_CYCLE, f"W{k}(s) == U{k}({member.eta})")
        wait = d.calc(f"W{k}(s)", where="s > 0").eq(work.rhs, by=[delayed, work])
        d.conclude(wait, library=own.waiting_time.lst(s), name=f"wait_{k}")
        parts = d.cite(INDEPENDENCE, f"T{k}(s) == W{k}(s)*S{k}(s)")
        sojourn = d.calc(f"T{k}(s)", where="s > 0").eq(f"{member.work_at('s')[0]}*S{k}(s)", by=[parts, wait])
        d.conclude(sojourn, library=own.sojourn_time.lst(s), name=f"sojourn_{k}")
        u = member.argument()
        member.count("Q", wait, member.work_at(u)[0], own.number_in_queue)
        member.count("N", sojourn, f"{member.work_at(u)[0]}*S{k}({u})", own.number_in_system)
        if member.has_mean:
            known = member.at_zero()
            mean = d.calc(f"-W{k}'(0)").eq(
                f"({member.residual})/({times('2', spare(k), spare(k + 1))})",
                by=[delayed.diff("s").at(s=0), *known],
                why="chain rule",
            )
            d.conclude(mean, library=own.waiting_time.mean(), name=f"mean_{k}")
    d.text("The means are Cobham's formula. Further derivatives give the higher moments in the same way.")
