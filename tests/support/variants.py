"""Variants of M/G/1 with two-phase Erlang times, each beside its continuous-time Markov chain."""

from functools import cached_property

from support.ctmc import DONE, Absorption, equilibrium, marginal
from symqueue import (
    MG1,
    Discrete,
    Erlang,
    FirstService,
    MultipleVacations,
    NPolicy,
    PriorityMG1,
    Setup,
    SingleVacation,
)

# The rate of each phase, by what the server is doing.
PHASE_RATE = {"serve": 4, "first": 1.5, "away": 2.5}
SERVING = ("serve", "first")
POLICIES = {
    "none": None,
    "multiple": MultipleVacations(Erlang(2, 2.5)),
    "single": SingleVacation(Erlang(2, 2.5)),
    "setup": Setup(Erlang(2, 2.5)),
    "n_policy": NPolicy(4),
    "first": FirstService(Erlang(2, 1.5)),
}
BATCH = {1: 0.5, 3: 0.5}


class Variant:
    """States are (number present, what the server does, phase)."""

    def __init__(self, policy="none", batch=False, capacity=None, rate=0.7):
        self.policy, self.sizes = policy, BATCH if batch else {1: 1}
        self.rate, self.top = rate / 2 if batch else rate, capacity or 90
        law = Discrete(list(BATCH), list(BATCH.values())) if batch else None
        self.queue = MG1(self.rate, Erlang(2, 4), when_idle=POLICIES[policy], batch=law, capacity=capacity)
        self.emptied = (0, "away" if policy in ("multiple", "single") else "rest", 0)

    def joined(self, state, size):
        n, doing, phase = state
        if doing == "rest" and (self.policy != "n_policy" or n + size >= 4):
            doing = {"setup": "away", "first": "first"}.get(self.policy, "serve")
        return min(n + size, self.top), doing, phase

    def advanced(self, state):
        n, doing, phase = state
        if phase == 0:
            return n, doing, 1
        if doing == "away":
            return (n, "serve", 0) if n else (0, "away" if self.policy == "multiple" else "rest", 0)
        return (n - 1, "serve", 0) if n > 1 else self.emptied

    def moves(self, state):
        for size, prob in self.sizes.items():
            yield self.rate * prob, self.joined(state, size)
        if state[1] != "rest":
            yield PHASE_RATE[state[1]], self.advanced(state)

    @cached_property
    def pi(self):
        return equilibrium(self.emptied, self.moves)

    def counts(self, name):
        served = name == "number_in_queue"
        return marginal(self.pi, lambda state: state[0] - (served and state[1] in SERVING))

    def times(self, name):
        if name == "busy_period":
            starts = (
                (p * rate, target)
                for state, p in self.pi.items()
                for rate, target in self.moves(state)
                if state[1] not in SERVING and target[1] in SERVING
            )
            return Absorption(starts, lambda s: ((r, t if t[0] else DONE) for r, t in self.moves(s)))

        def tagged(place, state):
            """Later arrivals matter only while the server rests."""
            if place == 0 or (name == "waiting_time" and place == 1 and state[1] in SERVING):
                return DONE
            return place, state if state[1] == "rest" else (place, *state[1:])

        def moves(current):
            place, state = current
            for rate, target in self.moves(state):
                yield rate, tagged(place - (target[0] < state[0]), target)

        starts = (
            (p * prob, tagged(state[0] + place, self.joined(state, size)))
            for state, p in self.pi.items()
            for size, prob in self.sizes.items()
            for place in range(1, size + 1)
            if state[0] + place <= self.top
        )
        return Absorption(starts, moves)


def last_come_wait(variant):
    """The wait under LCFS: until the service in progress and all who came later are done."""
    starts = ((p, (1, *state[1:]) if state[0] else DONE) for state, p in variant.pi.items())
    return Absorption(starts, lambda s: ((r, t if t[0] else DONE) for r, t in variant.moves(s)))


class TwoClasses:
    """States are (numbers by class, phases by class, class in service)."""

    RATES, PHASE_RATES, TOP = (0.3, 0.2), (4, 2), (16, 26)

    def __init__(self, preemptive):
        self.preemptive = preemptive
        laws = [Erlang(2, rate) for rate in self.PHASE_RATES]
        self.queue = PriorityMG1(list(zip(self.RATES, laws, strict=True)), preemptive=preemptive)
        self.pi = equilibrium(((0, 0), (0, 0), None), self.moves)

    def joined(self, state, k):
        counts, phases, serving = state
        if serving is None or (self.preemptive and k == 0):
            serving = k
        return _with(counts, k, min(counts[k] + 1, self.TOP[k])), phases, serving

    def moves(self, state, arriving=(0, 1)):
        for k in arriving:
            yield self.RATES[k], self.joined(state, k)
        counts, phases, k = state
        if k is not None and phases[k] == 0:
            yield self.PHASE_RATES[k], (counts, _with(phases, k, 1), k)
        elif k is not None:
            left = _with(counts, k, counts[k] - 1)
            yield self.PHASE_RATES[k], (left, _with(phases, k, 0), next((j for j in (0, 1) if left[j]), None))

    def counts(self, name, k):
        return marginal(self.pi, lambda state: state[0][k] - (name == "number_in_queue" and state[2] == k))

    def times(self, name, k):
        """Later arrivals of class k or below cannot delay the customer, so it is the last of its class."""

        def tagged(state):
            return state if state[0][k] else DONE

        def moves(state):
            own_service = name == "waiting_time" and state[0][k] == 1 and state[2] == k
            # Time in its own service does not count as waiting: run it at a speed that makes it vanish.
            speed = 1e14 if own_service else 1
            return ((rate * speed, tagged(target)) for rate, target in self.moves(state, range(k)))

        return Absorption(((p, self.joined(state, k)) for state, p in self.pi.items()), moves)


def _with(pair, k, value):
    return (value, pair[1]) if k == 0 else (pair[0], value)
