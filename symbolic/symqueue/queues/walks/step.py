"""One step of a walk, as the difference of two independent parts."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy

from symqueue.errors import UnsupportedError
from symqueue.laws.discrete import Deterministic, Discrete
from symqueue.laws.empirical import Empirical
from symqueue.laws.law import Law
from symqueue.laws.normal import Normal
from symqueue.laws.sums import Negated, Sum

NOTHING = Deterministic(0)
MAX_ATOMS = 100_000
S = sympy.Dummy("s")

Atoms = dict[sympy.Expr, sympy.Expr]


@dataclass(frozen=True)
class Rational:
    """A transform top/bottom in lowest terms: polynomials in `S`, both 1 at 0."""

    top: sympy.Expr
    bottom: sympy.Expr

    @cached_property
    def degree(self) -> int:
        return int(sympy.degree(self.bottom, S))

    @cached_property
    def rates(self) -> dict[sympy.Expr, int] | None:
        """Minus each pole, with its order, if the poles are rational in the parameters."""
        factors = [(f, power) for f, power in sympy.factor_list(self.bottom, S)[1] if f.has(S)]
        if any(sympy.degree(factor, S) > 1 for factor, _ in factors):
            return None
        return {sympy.cancel(f.xreplace({S: sympy.S.Zero}) / f.diff(S)): power for f, power in factors}


def rational_form(law: Law) -> Rational | None:
    if law._upper_end.is_finite and law._upper_end != 0:
        return None
    try:
        transform = law._closed_form(S)
    except UnsupportedError:
        return None
    if not transform.is_rational_function(S):
        return None
    top, bottom = (
        part / part.xreplace({S: sympy.S.Zero}) for part in sympy.factor(transform, S).as_numer_denom()
    )
    return Rational(top, bottom)


def atoms_of(law: Law) -> Atoms | None:
    """The values of a law that has few enough to list, with their probabilities."""
    if isinstance(law, Empirical) and len(law._values) > MAX_ATOMS // 100:
        return None
    if isinstance(law, Discrete | Empirical):
        return _gathered(law._atoms)
    if isinstance(law, Negated):
        inner = atoms_of(law.law)
        return None if inner is None else {-value: prob for value, prob in inner.items()}
    structure = law._structure()
    if structure is not law and isinstance(structure, Law):
        return atoms_of(structure)
    parts = [atoms_of(part) if isinstance(part, Law) else None for part in getattr(structure, "parts", ())]
    found = [part for part in parts if part is not None]
    if not parts or len(found) < len(parts):
        return None
    if hasattr(structure, "probs"):
        weighted = zip(structure.probs, found, strict=True)
        return _gathered(
            [(value, weight * prob) for weight, part in weighted for value, prob in part.items()]
        )
    total: Atoms | None = found[0]
    for part in found[1:]:
        total = total and _added(total, part, 1)
    return total


def _gathered(pairs: list[tuple[sympy.Expr, sympy.Expr]]) -> Atoms:
    atoms: Atoms = {}
    for value, prob in pairs:
        atoms[value] = atoms.get(value, sympy.S.Zero) + prob
    return atoms


def _added(left: Atoms, right: Atoms, sign: int) -> Atoms | None:
    if len(left) * len(right) > MAX_ATOMS:
        return None
    return _gathered([(x + sign * y, p * q) for (x, p), (y, q) in product(left.items(), right.items())])


class Step:
    """The law of `up` - `down`."""

    def __init__(self, up: Law, down: Law) -> None:
        self.up, self.down = up, down
        self.symbols = up._symbols | down._symbols
        self.conditions = tuple(dict.fromkeys(up.conditions + down.conditions))

    @staticmethod
    def of(law: Law) -> "Step":
        terms = law.laws if isinstance(law, Sum) else (law,)
        rising = [term for term in terms if not isinstance(term, Negated)]
        falling = [term.law for term in terms if isinstance(term, Negated)]
        up, down = (
            Sum(laws) if len(laws) > 1 else laws[0] if laws else NOTHING for laws in (rising, falling)
        )
        return Step(up if falling else law, down)

    def __repr__(self) -> str:
        return repr(self.up) if self.down is NOTHING else f"{self.up!r} - {self.down!r}"

    def mirrored(self) -> "Step":
        return Step(self.down, self.up)

    def transform(self, s: sympy.Expr) -> sympy.Expr:
        """E[exp(-s U)], in stand-ins."""
        return self.up._at(s) * self.down._at(-s)

    @cached_property
    def drift(self) -> sympy.Expr:
        drift = self.up._moment(1) - self.down._moment(1)
        if drift is sympy.nan:
            raise UnsupportedError(
                f"a step of {self} has no mean, since both of its parts have infinite ones"
            )
        return sympy.factor(drift) if drift.free_symbols else drift

    @cached_property
    def variance(self) -> sympy.Expr:
        return self.up.var() + self.down.var()

    @property
    def never_rises(self) -> bool:
        return bool((self.up._upper_end - self.down._lower_end).is_extended_nonpositive)

    @cached_property
    def is_split(self) -> bool:
        """Whether neither part can be negative."""
        return all(law._lower_end.is_extended_nonnegative for law in (self.up, self.down))

    @cached_property
    def atoms(self) -> Atoms | None:
        up = atoms_of(self.up)
        down = None if up is None else atoms_of(self.down)
        return None if up is None or down is None else _added(up, down, -1)

    @cached_property
    def lattice(self) -> tuple[sympy.Rational, dict[int, sympy.Expr]] | None:
        """The greatest span of which all values are whole multiples, and the chance of each multiple."""
        if self.atoms is None or not all(value.is_Rational for value in self.atoms):
            return None
        span = abs(sympy.gcd(list(self.atoms))) or sympy.S.One
        return span, {int(value / span): prob for value, prob in self.atoms.items()}

    @cached_property
    def is_normal(self) -> bool:
        """Whether the step is normal: a sum of normal laws and constants."""
        terms = [
            term for law in (self.up, self.down) for term in (law.laws if isinstance(law, Sum) else [law])
        ]
        return {type(term) for term in terms} - {Deterministic} == {Normal}

    @cached_property
    def rational_up(self) -> Rational | None:
        return rational_form(self.up) if self.is_split else None

    @cached_property
    def rational_down(self) -> Rational | None:
        return rational_form(self.down) if self.is_split else None
