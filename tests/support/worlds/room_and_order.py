"""A finite room, last come first served, and two priority classes, each by its Markov chain."""

import math
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy import stats

from support.evaluation import World
from support.variants import PHASE_RATE, TwoClasses, Variant, last_come_wait
from support.worlds.skip_free import departs, erlang, law_after

POINTS = {"s": [0, 0.2, 0.6], "j": [0, 1, 2], "z": [0.4]}


def worlds(name):
    if name == "finite_room":
        return [finite_room()]
    if name == "sojourn":
        return [sojourn()]
    return last_come() if name == "lcfs" else [two_classes(preemptive=name == "preemptive_priority")]


def common(variant):
    return {"lambda": variant.rate, "m1": 0.5, "rho": variant.rate / 2, "S_star": erlang("serve")}


def finite_room():
    variant = Variant(capacity=3, rate=2.5)
    left = law_after(variant, variant.pi.items(), departs)
    names = {
        "u1": left[1] / left[0],
        "u2": left[2] / left[0],
        "K": 3,
        "L_q": Polynomial(variant.counts("number_in_queue")),
        "a": stats.nbinom(2, PHASE_RATE["serve"] / (PHASE_RATE["serve"] + variant.rate)).pmf,
        "pi": left.__getitem__,
        "p": variant.counts("number_in_system").__getitem__,
        "W_star": variant.times("waiting_time").lst,
    }
    return World(common(variant) | names, POINTS)


def sojourn():
    variant = Variant("setup")
    wait = variant.times("waiting_time")
    times = {"w": wait.moment(1), "W_star": wait.lst, "T_star": variant.times("sojourn_time").lst}
    return World(common(variant) | times, POINTS, tolerance=1e-6)


def last_come():
    variant = Variant()
    busy, phase = variant.times("busy_period"), lambda s: math.sqrt(erlang("serve")(s))
    names = common(variant) | {
        "B_star": cache(busy.lst),
        "W_star": last_come_wait(variant).lst,
        # A service in progress is equally likely to be in either phase.
        "R_star": lambda s: (phase(s) + phase(s) ** 2) / 2,
    }
    moments = {f"b{order}": busy.moment(order) for order in (1, 2, 3)}
    # The third derivative is taken numerically.
    return [World(names, POINTS), World(names | moments, POINTS, tolerance=0.01)]


def two_classes(preemptive):
    chain = TwoClasses(preemptive)
    busy = Variant(rate=chain.RATES[0]).times("busy_period")

    def work_found(k, s):
        """By counting the phases of service that each state holds."""
        total = 0
        for (counts, phases, serving), chance in chain.pi.items():
            left = [2 * counts[i] - phases[i] if i <= k else 0 for i in (0, 1)]
            if serving is not None and serving > k and not preemptive:
                left[serving] = 2 - phases[serving]
            total += chance * np.prod(
                [(r / (r + s)) ** n for r, n in zip(chain.PHASE_RATES, left, strict=True)]
            )
        return total

    names = {"B1": busy.lst, "b1": busy.moment(1)}
    for k, (rate, phase_rate) in enumerate(zip(chain.RATES, chain.PHASE_RATES, strict=True)):
        names |= {
            f"lambda{k}": rate,
            f"rho{k}": 2 * rate / phase_rate,
            f"S{k}": lambda s, r=phase_rate: (r / (r + s)) ** 2,
            f"U{k}": cache(lambda s, k=k: work_found(k, s)),
            f"W{k}": chain.times("waiting_time", k).lst,
            f"T{k}": chain.times("sojourn_time", k).lst,
            f"Q{k}": Polynomial(chain.counts("number_in_queue", k)),
            f"N{k}": Polynomial(chain.counts("number_in_system", k)),
        }
    return World(names, POINTS, tolerance=1e-6)
