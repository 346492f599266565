"""Machine-checked derivations of single-server queues, as LaTeX and as numeric code.

Only the names in ``__all__`` are public. They load on first use, so that importing the package
does not import SymPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "errors": ["SymqueueError"],
    "laws.general": ["General"],
    "laws.gamma": ["Exponential", "Erlang", "Gamma"],
    "laws.discrete": ["Deterministic", "Discrete"],
    "laws.uniform": ["Uniform"],
    "laws.mixture": ["Mixture", "Hyperexponential"],
    "laws.sums": ["Hypoexponential"],
    "laws.phase_type": ["PhaseType"],
    "laws.lognormal": ["Lognormal"],
    "laws.weibull": ["Weibull"],
    "laws.pareto": ["Pareto", "Lomax"],
    "laws.inverse_gaussian": ["InverseGaussian"],
    "laws.normal": ["Normal"],
    "laws.from_transform": ["FromTransform"],
    "laws.empirical": ["Empirical"],
    "queues.mg1": ["MG1"],
    "queues.threshold": ["ThresholdMG1"],
    "queues.idle": ["MultipleVacations", "SingleVacation", "Setup", "NPolicy", "FirstService"],
    "queues.gig1": ["GIG1"],
    "queues.random_walk": ["RandomWalk"],
    "queues.priority": ["PriorityMG1"],
    "queues.embedded_chain": ["EmbeddedChain"],
    "proof.identity": ["check_identity"],
    "proof.assertion": ["assert_identity"],
    "proof.script": ["derivation"],
    "proof.derivation": ["Derivation"],
    "proof.record": ["Source", "Fact"],
    "emit.lambdify": ["lambdify"],
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'symqueue' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"symqueue.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
