"""An M/G/1 queue with batches or an idle policy, described by what happens once it has emptied."""

import sympy

from symqueue import FirstService, General, MultipleVacations, NPolicy, Setup, SingleVacation


class Departures:
    def __init__(self, queue):
        self.queue, self.policy = queue, queue.when_idle
        self.first_service = self.policy.law if isinstance(self.policy, FirstService) else queue.service
        z = sympy.Dummy("z", positive=True)
        known = queue.batch is not None and not isinstance(queue.batch, General)
        # An empty batch is no arrival, so it lowers the rate.
        self._empty = queue.batch.lst(-sympy.log(z)).subs(z, 0) if known else 0
        self.rate = queue.arrival_rate * (1 - self._empty)

    def batch(self, z):
        """The generating function of the size of a batch."""
        if self.queue.batch is None:
            return z
        return (self.queue.batch.lst(-sympy.log(z)) - self._empty) / (1 - self._empty)

    def during(self, law, z):
        """That of the number who arrive during a time with this law."""
        return law.lst(self.rate * (1 - self.batch(z)))

    def starters(self, z):
        """That of the number present when service resumes."""
        policy, batch = self.policy, self.batch(z)
        if isinstance(policy, MultipleVacations):
            nobody = policy.law.lst(self.rate)
            return (self.during(policy.law, z) - nobody) / (1 - nobody)
        if isinstance(policy, SingleVacation):
            return self.during(policy.law, z) - policy.law.lst(self.rate) * (1 - batch)
        if isinstance(policy, Setup):
            return batch * self.during(policy.law, z)
        if isinstance(policy, NPolicy):
            return z**policy.n if self.queue.batch is None else 1 - (1 - batch) * self.levels(z)
        return batch

    def levels(self, z):
        """Its coefficient of z**j is the chance that a rest under an N-policy passes through j customers."""
        x = sympy.Dummy("x", positive=True)
        sizes, visits = sympy.Poly(self.batch(x), x), [sympy.S.One]
        for j in range(1, int(self.policy.n)):
            visits.append(sympy.expand(sum(sizes.nth(j - i) * visit for i, visit in enumerate(visits))))
        return sympy.Add(*(visit * z**j for j, visit in enumerate(visits)))

    def restart(self, z):
        """That of the number left by the first departure after an empty queue."""
        return self.starters(z) * self.during(self.first_service, z) / z
