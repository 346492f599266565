"""Prints the speed of symqueue as a ratio to its peers, measured in one run."""

import sympy
from timing import measure

from symqueue import MG1, General


def takacs(rate, service, order, tidy=lambda value: value):
    waits = [sympy.S.One]
    for n in range(1, order + 1):
        terms = (sympy.binomial(n, k) * service[k + 1] / (k + 1) * waits[n - k] for k in range(1, n + 1))
        waits.append(tidy(rate / (1 - rate * service[1]) * sum(terms)))
    return waits[order]


def main():
    rate = sympy.Symbol("lam", positive=True)
    service = [1, *sympy.symbols("m1:22", positive=True)]
    point = {rate: sympy.Rational(1, 2)} | {m: sympy.factorial(n) for n, m in enumerate(service) if n}

    def error(moment):
        """Against M/M/1, whose wait is 0 or exponential."""
        return abs(moment.xreplace(point) / (sympy.factorial(20) * 2**19) - 1)

    ours = measure(lambda: MG1("lam", General()).waiting_time.moment(20), error)
    peer = measure(lambda: takacs(rate, service, 20, sympy.expand), error)
    print(f"general 20th waiting moment: {peer.seconds / ours.seconds:.0f}x", ours, peer)


if __name__ == "__main__":
    main()
