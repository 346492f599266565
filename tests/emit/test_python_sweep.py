"""Every exported function against the library's own value for the same model in numbers.

The library is tested against Markov chains elsewhere. This shows that the module says what it says.
Run as a script, with tests/ on PYTHONPATH, this file tries more models, targets and points.
"""

import inspect
import random
import re
import sys
from fractions import Fraction

import pytest
import sympy

from support.exported import exported
from symqueue import SymqueueError
from symqueue.algebra.balls import as_number
from symqueue.emit.python import TARGETS
from symqueue.queues.model_text import read_model
from symqueue.queues.query_text import read_query

QUICK = [
    "MG1(lam, Exponential(mu), when_idle=MultipleVacations(Deterministic(v)))",
    "MG1(lam, Deterministic(d), batch=Deterministic(2))",
    "MG1(lam, Deterministic(d), discipline='lcfs')",
    "MG1(lam, Deterministic(d), capacity=3)",
    "PriorityMG1([(lam, Exponential(mu)), (p, Deterministic(d))])",
    "GIG1(Erlang(2, nu), Exponential(mu))",
]
MORE = [
    *(
        f"MG1(lam, {law})"
        for law in [
            "Exponential(mu)",
            "Gamma(k, mu)",
            "Uniform(p, v)",
            "Hyperexponential([p, 1 - p], [mu, nu])",
            "Exponential(mu) + Deterministic(d)",
            "PhaseType([1, 0], [[-mu, nu], [0, -mu]])",
            "InverseGaussian(d, k)",
            "Lomax(a, v)",
            "Lognormal(-v, d)",
            "Weibull(k, d)",
            f"Empirical({[n / 32 for n in range(1, 25)]})",
        ]
    ),
    "MG1(lam, Erlang(2, mu), when_idle=MultipleVacations(Deterministic(v)))",
    "MG1(lam, Exponential(mu), batch=Discrete([1, 2], [p, 1 - p]), when_idle=Setup(Exponential(nu)))",
    "MG1(lam, Uniform(0, v), when_idle=SingleVacation(Exponential(nu)))",
    "MG1(lam, Gamma(k, mu), when_idle=NPolicy(n))",
    "MG1(lam, Deterministic(d), when_idle=FirstService(Exponential(nu)))",
    "MG1(lam, Deterministic(d), batch=Deterministic(2), when_idle=NPolicy(3))",
    "MG1(4 * lam, Gamma(k, nu), capacity=3)",
    "PriorityMG1([(lam, Erlang(2, mu)), (p, Exponential(nu))], preemptive=True)",
    "ThresholdMG1(lam, Exponential(nu), Deterministic(d), 2)",
    "ThresholdMG1(lam, Gamma(k, nu), Exponential(mu), 0)",
    "EmbeddedChain((1 - p + p*z)^2, [(1 - d)/(1 - d*z), 1 - v + v*z], z)",
    "GIG1(Deterministic(v), Exponential(mu))",
    "GIG1(Exponential(lam), Uniform(0, v))",
    "GIG1(Erlang(3, 2), Erlang(2, 3))",
    "RandomWalk(Discrete([1, -1], [p, 1 - p]))",
    "RandomWalk(Normal(-d, v))",
    "RandomWalk(Exponential(mu) - Exponential(nu))",
]
# In sixteenths, so that floats are exact.
RANGES = {
    "lam": (3, 7),
    "mu": (50, 70),
    "nu": (18, 30),
    "k": (19, 31),
    "d": (5, 9),
    "v": (10, 15),
    "p": (2, 6),
    "a": (49, 63),
}
POINTS = {
    "z": [0.25, 1 - 2**-30, -0.5, 1.0625, 4.5, 40.5],
    "s": [0.75, 2**-30, 20, -0.0625, -2.75, -30.5],
    "y": [0.25, 1 - 2**-30, -0.5],
    "t": [0.5, 0.875],
    "x": [1.5],
    "upper": [3],
    "lower": [-2],
    "initial": [0, 2],
}


def query_for(name, variables):
    text = re.sub(r"^class_(\d+)_", r"[\1].", name)
    text = re.sub(
        r"^(first|second)_service_share", lambda m: f"service_shares()[{int(m[1] == 'second')}]", text
    )
    text = re.sub(r"_(mean|var|moment|lst|(?<!arrivals_)pgf)(?=_\d|$)", r".\1", text)
    text = re.sub(r"_(\d+)", r"(\1)", text)
    return f"{text}({', '.join(str(Fraction(x)) for x in variables)})" if variables else text


def disagreements(model, targets, order, rounds):
    rng = random.Random(model)
    given = {name: rng.randint(*ends) / 16 for name, ends in RANGES.items()} | {"n": 3}
    numeric = read_model(re.sub(r"\b\w+\b", lambda m: str(given.get(m[0], m[0])), model))
    for name in exported(model, targets[0], order).__all__:
        names = inspect.signature(getattr(exported(model, targets[0], order), name)).parameters
        pools = [rng.sample(POINTS[x], len(POINTS[x])) for x in names if x in POINTS]
        for turn in range(min(rounds, max(map(len, pools), default=1))):
            variables = [pool[turn % len(pool)] for pool in pools]
            try:
                expected = as_number(sympy.sympify(read_query(numeric, query_for(name, variables)).run()), 15)
            except SymqueueError:
                if not variables or -1 <= variables[0] <= 1:
                    raise
                continue  # outside the disc the library gives some transforms no value
            if name == "xi" and expected == 0:
                expected = float("inf")  # z/oo, which a module refuses as it does a(z)
            for target in targets:
                function = getattr(exported(model, target, order), name)
                try:
                    value = float(function(*variables, **{x: given[x] for x in names if x not in POINTS}))
                except ValueError as error:
                    value = float("inf") if "diverges" in str(error) else error
                if value != pytest.approx(expected, rel=1e-12, abs=0):
                    yield f"{target} {name}{variables}: {value}, not {expected}"


@pytest.mark.parametrize("model", QUICK)
def test_every_function(model):
    assert not list(disagreements(model, [TARGETS[QUICK.index(model) % 3]], 1, 2))


if __name__ == "__main__":
    for index, model in enumerate(QUICK + MORE):
        if not sys.argv[1:] or str(index) in sys.argv[1:]:
            print(index, model, *disagreements(model, TARGETS, 3, 6), sep="\n    ", flush=True)
