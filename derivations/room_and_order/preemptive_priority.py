"""Priority classes, when a higher arrival interrupts a service that later resumes."""

from symqueue import Fact, derivation

from ._chapter import CHAPTER, DELAY_CYCLE
from ._classes import Member, declare, general_queue, spare, times

WORK = Fact(
    "the Pollaczek–Khinchine formula for work",
    "Lower classes are invisible, so a class and those above it hold the work of a plain queue.",
)


@derivation("Preemptive priority", source=CHAPTER, model=general_queue(preemptive=True))
def preemptive_priority(d, queue):
    """With preemption a class never notices those below it. A customer leaves when the work that it
    found and its own service are done, and both are stretched by the classes above."""
    s = declare(d, queue)
    for k in range(len(queue)):
        d.symbol(f"T{k}(x)", latex=f"T_{{{k}}}^*")
        d.symbol(f"W{k}(x)", latex=f"W_{{{k}}}^*")
    d.text("""Let `U0(s)` be the transform of the work ahead of an arrival, `W0(s)` that of
        its wait and `T0(s)` that of its sojourn.
        A generating function counts those of a class who are present.""")

    for k, own in enumerate(queue):
        member = Member(d, queue, k, ())
        work, eta = member.stretched_work(WORK), member.eta
        delayed = d.cite(DELAY_CYCLE, f"T{k}(s) == U{k}({eta})*S{k}({eta})")
        sojourn = d.calc(f"T{k}(s)", where="s > 0").eq(
            f"{member.above(eta)}*S{k}({eta})/(s - lambda{k}*(1 - S{k}({eta})))", by=[delayed, work]
        )
        d.conclude(sojourn, library=own.sojourn_time.lst(s), name=f"sojourn_{k}")
        if k:
            d.text("The wait counts the interruptions, which are the stretching of the service alone.")
        own_delay = f"*S{k}({eta} - s)" if k else ""
        parts = d.cite(DELAY_CYCLE, f"W{k}(s) == U{k}({eta}){own_delay}")
        wait = d.calc(f"W{k}(s)", where="s > 0").eq(member.work_at("s")[0] + own_delay, by=[parts, work])
        d.conclude(wait, library=own.waiting_time.lst(s), name=f"wait_{k}")
        found, stretched = member.work_at(member.argument())
        member.count("N", sojourn, f"{found}*S{k}({stretched})", own.number_in_system)
        if member.has_mean:
            known = member.at_zero()
            known.append(d.calc(f"S{k}(0)").eq("1", by=d.model()))
            known.append(d.calc(f"S{k}'(0)").eq(f"-rho{k}/lambda{k}", by=d.model()))
            mean = d.calc(f"-T{k}'(0)").eq(
                f"rho{k}/({times(f'lambda{k}', spare(k))})"
                f" + ({member.residual})/({times('2', spare(k), spare(k + 1))})",
                by=[delayed.diff("s").at(s=0), *known],
                why="chain rule",
            )
            d.conclude(mean, library=own.sojourn_time.mean(), name=f"mean_{k}")
