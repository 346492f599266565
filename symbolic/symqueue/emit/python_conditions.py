"""Conditions that the library checks on numbers and takes on trust for symbols. An export must check them."""

from collections.abc import Collection, Iterator
from typing import Any

import sympy

from symqueue.algebra.taylor import coefficients
from symqueue.laws.general import General
from symqueue.laws.law import Law

# No finite test tells a pgf from every other function. These many coefficients are held to be probabilities.
_COEFFICIENTS = 4
# Moments on the boundary, as those of a constant are, cross it when they are rounded.
_ROUNDING = sympy.Rational(10**9 + 1, 10**9)


def whole_symbols(model: Any) -> set[sympy.Symbol]:
    """The parameters that count something."""
    counts = [getattr(getattr(model, "when_idle", None), "n", None)]
    counts += [value for value, _ in getattr(getattr(model, "batch", None), "_atoms", ())]
    counts += [law.shape for law in _laws(model) if type(law).__name__ == "Erlang"]
    return {count for count in counts if isinstance(count, sympy.Symbol)}


def pgf_conditions(model: Any) -> tuple[sympy.Rel, ...]:
    """For a chain that is given by generating functions: their coefficients are not negative."""
    terms: list[sympy.Expr] = []
    for pgf in dict.fromkeys((model.arrivals, *model.boundary) if hasattr(model, "boundary") else ()):
        degree = sympy.degree(pgf, model.z) if pgf.is_polynomial(model.z) else _COEFFICIENTS
        if pgf.free_symbols - {model.z}:
            terms += map(sympy.factor, coefficients(pgf, model.z, 0, int(degree)))
    return tuple(sympy.Ge(term, 0, evaluate=False) for term in terms if not term.is_nonnegative)


def moment_conditions(model: Any, among: Collection[sympy.Symbol]) -> list[tuple[sympy.Rel, str]]:
    """Cauchy and Schwarz's inequality between the moments of a general law, each with its complaint."""
    found = []
    for law in dict.fromkeys(law for law in _laws(model) if isinstance(law, General)):
        for n in range(1, len(law._given) or len(among) + 1):
            below, middle, above = (law._transform.moment(n + step) for step in (-1, 0, 1))
            symbols = below.free_symbols | middle.free_symbols | above.free_symbols
            if symbols and symbols.issubset(among):
                complaint = (
                    f"no distribution has these moments: {above} must be at least {middle**2 / below} "
                    "(give E[X**n], not central moments)"
                )
                ratio = middle**2 / (below * above * _ROUNDING)
                found.append((sympy.Le(ratio, 1, evaluate=False), complaint))
    return found


def _laws(value: Any) -> Iterator[Any]:
    """Every law in a model, the parts of mixtures and sums included."""
    if isinstance(value, Law):
        yield value
        yield from _laws(getattr(value, "laws", ()))
    elif isinstance(value, tuple):
        for item in value:
            yield from _laws(item)
    elif hasattr(value, "conditions"):
        for name, part in vars(value).items():
            if not name.startswith("_") and not hasattr(part, "_model"):
                yield from _laws(part)
