"""Symbolic moments, against plain SymPy."""

import sympy
from timing import Row, side_by_side

from symqueue import MG1, Gamma, General


def factorial_moment():
    lam, k, mu, z = sympy.symbols("lam k mu z", positive=True)

    def by_limit():
        a = (mu / (mu + lam * (1 - z))) ** k
        pgf = (1 - lam * k / mu) * (1 - z) * a / (a - z)
        return sympy.factor(sympy.limit(sympy.diff(pgf, z, 2), z, 1))

    def error(moment):
        """Against M/M/1 at load 3/4, whose queue is geometric with mean 3."""
        return abs(moment.xreplace({lam: sympy.S(3), k: sympy.S.One, mu: sympy.S(4)}) / 18 - 1)

    sides = side_by_side(lambda: MG1(lam, Gamma(k, mu)).number_in_system.factorial_moment(2), by_limit, error)
    yield Row("gamma service, symbolic, 2nd factorial moment", "SymPy `factor(limit(diff))`", 200, *sides)


def general_moment():
    rate = sympy.Symbol("lam", positive=True)
    service = [1, *sympy.symbols("m1:22", positive=True)]
    point = {rate: sympy.Rational(1, 2)} | {m: sympy.factorial(n) for n, m in enumerate(service) if n}

    # Written out, 1 - rho would be multiplied out too, which makes the peer some fifteen times as slow.
    idle = sympy.Symbol("idle", positive=True)
    point[idle] = sympy.Rational(1, 2)

    def takacs():
        waits = [sympy.S.One]
        for n in range(1, 21):
            terms = (sympy.binomial(n, k) * service[k + 1] / (k + 1) * waits[n - k] for k in range(1, n + 1))
            waits.append(sympy.expand(rate / idle * sum(terms)))
        return waits[20]

    def error(moment):
        """Against M/M/1, whose wait is 0 or exponential."""
        return abs(moment.xreplace(point) / (sympy.factorial(20) * 2**19) - 1)

    sides = side_by_side(lambda: MG1(rate, General()).waiting_time.moment(20), takacs, error)
    yield Row("general service, 20th waiting moment", "Takács's recursion with `expand`", 15, *sides)
