"""A chain with two boundary states, solved directly, and the variants of M/G/1 by their Markov chains."""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply, spsolve

from support.ctmc import DONE, explore
from support.evaluation import World
from support.variants import PHASE_RATE, SERVING, Variant

LOAD = 0.6
BOUNDARY = [[0.2, 0.1, 0.3, 0.4], [0.5, 0, 0, 0.25, 0.25]]
POINTS = {"z": [0.3, 0.9, 1], "n": [0], "s": [0.2, 0.6], "x": [1e-3], "epsilon": [0.5], "y": [0.6]}
QUEUES = {
    "departures": ("first", False),
    "decomposition": ("multiple", False),
    "multiple_vacations": ("multiple", False),
    "single_vacation": ("single", False),
    "setup": ("setup", False),
    "n_policy": ("n_policy", False),
    "first_service": ("first", False),
    "batches": ("none", True),
    "batches_when_idle": ("setup", True),
}


def worlds(name):
    if name == "busy_period":
        return busy_worlds()
    if name in QUEUES:
        return queue_worlds(*QUEUES[name])
    return [heavy_traffic()] if name == "heavy_traffic" else [one_step(), descent()]


def transitions(load, size):
    """Poisson arrivals above the boundary. What would pass the top state is dropped."""
    arrivals = stats.poisson.pmf(np.arange(25), load)
    matrix = sparse.diags(list(arrivals), list(range(-1, 24)), shape=(size, size)).tolil()
    for state, row in enumerate(BOUNDARY):
        matrix[state, :30] = np.pad(row, (0, 30 - len(row)))
    return matrix.tocsr()


def stationary(matrix):
    flows = (matrix.T - sparse.identity(matrix.shape[0])).tocsc()
    weights = np.append(1, spsolve(flows[1:, 1:], -flows[1:, [0]].toarray().ravel()))
    return weights / weights.sum()


def chain_names():
    pgfs = {f"b{state}": Polynomial(row) for state, row in enumerate(BOUNDARY)}
    arrivals = {"a": lambda z: np.exp(LOAD * (z - 1)), "a''": lambda z: LOAD**2 * np.exp(LOAD * (z - 1))}
    return pgfs | arrivals | {"rho": LOAD, "q": lambda i, j: BOUNDARY[i][j]}


def one_step():
    """Outcomes are a stationary state and the next one."""
    matrix = transitions(LOAD, 80)
    law, steps = stationary(matrix), matrix.tocoo()
    states = [steps.row, steps.col]
    # The two weights add to this, and the two probabilities to c times it.
    weights = BOUNDARY[1][0] + 1 - BOUNDARY[0][0]
    names = {
        "X": states.__getitem__,
        "F": states.__getitem__,
        "Q": Polynomial(law),
        "c": law[:2].sum() / weights,
    }
    return World(chain_names() | names, POINTS, law[steps.row] * steps.data, tolerance=1e-7, near=1e-8)


def descent():
    """Outcomes are the numbers of steps from state 2 to the boundary."""
    matrix, law, chances = transitions(LOAD, 120), np.eye(120)[2], [0]
    for _ in range(250):
        law = law @ matrix
        chances.append(law[:2].sum())
        law[:2] = 0
    return World({"T": np.arange(len(chances)), "rho": LOAD}, POINTS, np.array(chances))


def heavy_traffic():
    law = cache(lambda spare: stationary(transitions(1 - spare, int(8 / spare))))

    def scaled(spare, s):
        return law(spare) @ np.exp(-spare * s * np.arange(len(law(spare))))

    return World(chain_names() | {"psi": scaled}, POINTS, tolerance=5e-3, near=2e-3)


def erlang(doing):
    return lambda s: (PHASE_RATE[doing] / (PHASE_RATE[doing] + s)) ** 2


def law_after(variant, occupancy, is_event):
    """The law of the number present just after the moves that `is_event` picks."""
    flows = np.zeros(variant.top + 1)
    for state, weight in occupancy:
        for rate, target in variant.moves(state):
            flows[target[0]] += weight * rate * is_event(state, target)
    return flows / flows.sum()


def departs(state, target):
    return target[0] < state[0]


def resumes(state, target):
    return state[1] not in SERVING and target[1] in SERVING


def work_present(variant, s):
    """The transform of the work at a random moment, from the phases of service that each state holds."""
    return sum(p * erlang("serve")(s) ** (n - phase / 2) for (n, _, phase), p in variant.pi.items())


def until_a_departure(variant):
    """The mean time in each state, from an emptied queue until the next departure."""
    states, generator = explore(
        [variant.emptied], lambda s: ((r, DONE if departs(s, t) else t) for r, t in variant.moves(s))
    )
    return zip(states, spsolve(-generator.T.tocsc(), np.eye(len(states))[0]), strict=True)


@cache
def queue_worlds(policy, batch):
    variant = Variant(policy, batch)
    rate, sizes = variant.rate, Polynomial([variant.sizes.get(size, 0) for size in range(4)])
    wait = variant.times("waiting_time")
    laws = {
        "Q": law_after(variant, variant.pi.items(), departs),
        "C": law_after(variant, variant.pi.items(), resumes),
        "b0": law_after(variant, until_a_departure(variant), departs),
        "L": variant.counts("number_in_system"),
        "Q_q": variant.counts("number_in_queue"),
        "L_q": variant.counts("number_in_queue"),
        "g": sizes.coef,
    }
    names = {name + "'" * k: Polynomial(law).deriv(k) for name, law in laws.items() for k in range(3)}
    first = erlang("first" if policy == "first" else "serve")
    names |= {
        "lambda": rate,
        "m1": 0.5,
        "rho": rate * sizes.deriv()(1) * 0.5,
        "v1": 2 / PHASE_RATE["away"],
        "f1": 2 / PHASE_RATE["first"],
        "K": 4,
        "H": Polynomial([sizes.coef[place + 1 :].sum() for place in range(3)]) / sizes.deriv()(1),
        "U_star": lambda s: work_present(variant, s),
        "a": lambda z: erlang("serve")(rate * (1 - sizes(z))),
        "a_f": lambda z: first(rate * (1 - sizes(z))),
        "S_star": erlang("serve"),
        "V_star": erlang("away"),
        "F_star": first,
        "W_star": wait.lst,
        "T_star": lambda s: variant.times("sojourn_time").lst(s),
    }
    away = {state: p for state, p in variant.pi.items() if state[1] not in SERVING}
    present = np.array([state[0] for state in away])
    return [
        World(names | {"Y": present}, POINTS, np.array(list(away.values()))),
        World(names | {"W": np.array([wait.moment(1)])}, POINTS),
    ]


def served(first, arrivals, longest=120):
    """The law of the number served until none is left, if the first departure leaves `first`."""
    chances, present = [0], first
    for _ in range(longest):
        chances.append(present[0])
        present = np.convolve(present[1:], arrivals)[:100]
    return np.array(chances)


def busy_worlds():
    """Multiple vacations. A time with a phase-type law has its outcomes on a quadrature grid."""
    variant, plain = Variant("multiple"), Variant()
    names = queue_worlds("multiple", False)[0].names
    arrivals = stats.nbinom.pmf(np.arange(40), 2, PHASE_RATE["serve"] / (PHASE_RATE["serve"] + plain.rate))
    counts, busy = served(names["b0"].coef, arrivals), variant.times("busy_period")
    names = names | {
        "f1": 0.5,
        "Z": Polynomial(served(arrivals, arrivals)),
        "B_star": plain.times("busy_period").lst,
    }
    # The state at a departure, independent of the count.
    state, count = (grid.ravel() for grid in np.meshgrid([0, 1], np.arange(len(counts))))
    empty = names["Q"](0)
    by_count = World(
        names | {"K": count, "X": lambda n: state}, POINTS, np.outer(counts, [empty, 1 - empty]).ravel()
    )
    times = np.linspace(0, 40, 801)
    exits = -busy.generator.sum(axis=1)
    density = expm_multiply(busy.generator.T, busy.start, start=0, stop=40, num=len(times)) @ exits
    simpson = np.where(np.arange(len(times)) % 2, 4, 2)
    mean_count = np.full(len(times), counts @ np.arange(len(counts)))
    by_time = World(
        names | {"B": times, "K": mean_count}, {"s": POINTS["s"]}, density * simpson, tolerance=1e-4
    )
    return [by_count, by_time]
