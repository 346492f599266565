"""Evaluates a formula of a derivation on a concrete model, with NumPy and none of the checker's algebra."""

import math
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from scipy import integrate, special
from sympy.core.function import AppliedUndef

from symqueue.algebra.asymptotic import LittleO
from symqueue.algebra.lhopital import Lim
from symqueue.notation.matrices import Determinant
from symqueue.notation.probability import Event, Expectation, Indicator, Probability
from symqueue.notation.transforms import Coefficient, ContourIntegral
from symqueue.proof.scope import COLUMN, ROW

FUNCTIONS = {
    "exp": np.exp, "log": np.log, "Abs": np.abs, "floor": np.floor, "ceiling": np.ceil, "sign": np.sign,
    "factorial": special.factorial, "binomial": special.binom, "erf": special.erf, "erfc": special.erfc,
    "Min": lambda *xs: np.minimum.reduce(np.broadcast_arrays(*xs)), "sin": np.sin, "cos": np.cos,
    "Max": lambda *xs: np.maximum.reduce(np.broadcast_arrays(*xs)),
    "LambertW": lambda x: special.lambertw(x).real,
}  # fmt: skip
RELATIONS = {
    "==": lambda x, y: np.isclose(x, y, rtol=1e-13, atol=0),
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


class UnknownName(Exception):
    """The world says nothing of a name in the formula."""


@dataclass
class World:
    """A concrete model, worked out by chain, enumeration or seeded simulation, never by the library.

    `names` gives each name a number, or a callable for `f(x)` and `X[n]`; `"a'"` names a derivative, which is
    otherwise taken numerically from the left. A random variable is an array with one entry for each outcome,
    and a history `F[n]` is an array that has equal entries on the outcomes that it cannot tell apart.
    A name that is left out is evaluated by the script's own definition of it.
    """

    names: dict
    points: dict = field(default_factory=dict)
    """The values to try for each variable."""
    weights: np.ndarray | None = None
    """The chance of each outcome; equal chances if left out."""
    tolerance: float = 1e-8
    """Relative. At most 0.03, for a simulation."""
    terms: int = 200
    """Where an infinite sum is cut off."""
    far: int = 200
    """The point that stands for infinity in a limit."""
    near: float = 1e-6
    """How closely a limit approaches a finite point, and the step of a numerical derivative."""


def along(paths):
    """A sequence `X[n]` from an array of outcomes by times; the time may be random."""
    rows = np.arange(len(paths))
    return lambda n: paths[rows, n] if np.ndim(n) else paths[:, n]


def history(*sequences):
    """The histories `F[n]` that reveal columns 0 to n of the given arrays of outcomes by times."""

    def cells(n):
        labels = np.zeros(len(sequences[0]), dtype=np.int64)
        for column in (sequence[:, time] for sequence in sequences for time in range(n + 1)):
            values, codes = np.unique(column, return_inverse=True)
            labels = np.unique(labels * len(values) + codes, return_inverse=True)[1]
        return labels

    return cells


def matrix_product(parts):
    total = 1
    for part in parts:
        total = total @ part if np.ndim(total) == np.ndim(part) == 2 else total * part
        total = total.item() if np.shape(total) == (1, 1) else total
    return total


class Evaluator:
    def __init__(self, world, meanings):
        self.world, self.meanings, self.matrices = world, meanings, {}

    def __call__(self, expr, values):
        with np.errstate(all="ignore"):
            return self.value(expr, values)

    def value(self, expr, values):
        if expr in values:
            return values[expr]
        if expr.is_Integer:
            return int(expr)
        if expr.is_Atom and expr.is_number:
            return complex(expr) if expr is sp.I else float(expr)
        if expr.is_Symbol or isinstance(expr, sp.Indexed | AppliedUndef):
            return self.named(expr, values)
        if isinstance(expr, Event):
            return self.value(expr.relation, values)
        if isinstance(expr, Indicator):
            return self.happens(expr.subject, values) * 1
        if isinstance(expr, Probability):
            return self.mean(self.happens(expr.subject, values) * 1.0, expr.given, values)
        if isinstance(expr, Expectation):
            return self.mean(self.value(expr.subject, values), expr.given, values)
        if isinstance(expr, sp.Sum | sp.Product):
            return self.over_range(expr, values)
        if isinstance(expr, sp.Integral | Lim | ContourIntegral | Coefficient):
            return self.analytic(expr, values)
        if isinstance(expr, LittleO):
            return 0
        return self.operation(expr, [self.value(argument, values) for argument in expr.args])

    def operation(self, expr, parts):
        if isinstance(expr, Determinant):
            return np.linalg.det(parts[0])
        if (expr.is_Mul or expr.is_Pow) and any(np.ndim(part) == 2 for part in parts):
            return matrix_product(parts) if expr.is_Mul else np.linalg.matrix_power(*parts)
        if expr.is_Add:
            return sum(parts)
        if expr.is_Mul:
            # An indicator that is 0 wins over whatever has no value outside its event.
            marks = [
                part for part, factor in zip(parts, expr.args, strict=True) if isinstance(factor, Indicator)
            ]
            return np.where(math.prod(marks), math.prod(parts), 0)[()] if marks else math.prod(parts)
        if expr.is_Pow:
            return (
                parts[0] ** parts[1]
                if expr.exp.is_Integer and expr.exp >= 0
                else np.power(parts[0] * 1.0, parts[1])
            )
        if expr.is_Relational:
            return RELATIONS[expr.rel_op](*parts)
        if isinstance(expr, sp.And | sp.Or):
            return (np.logical_and if isinstance(expr, sp.And) else np.logical_or).reduce(
                np.broadcast_arrays(*parts)
            )
        if type(expr).__name__ not in FUNCTIONS:
            raise UnknownName(type(expr).__name__)
        return FUNCTIONS[type(expr).__name__](*parts)

    def named(self, expr, values):
        indexed = isinstance(expr, sp.Indexed)
        name, arguments = (expr.base.name, expr.indices) if indexed else (expr.name, expr.args)
        return self.call(name, [self.value(argument, values) for argument in arguments])

    def call(self, name, arguments):
        if name in self.world.names:
            return self.world.names[name](*arguments) if arguments else self.world.names[name]
        if name.endswith("'"):
            step = self.world.near ** (1 / name.count("'"))
            there = [self.call(name[:-1], [arguments[0] - j * step]) for j in range(3)]
            return (3 * there[0] - 4 * there[1] + there[2]) / (2 * step)
        meaning = self.meanings.get(name)
        if meaning and meaning.entry is not None:
            return self.matrix(meaning, dict(zip(meaning.parameters, arguments, strict=True)))
        if meaning is None or meaning.kind != "defined":
            raise UnknownName(name)
        return self.value(meaning.body, dict(zip(meaning.parameters, arguments, strict=True)))

    def matrix(self, meaning, values):
        key = (meaning.head, *values.values())
        if key not in self.matrices:
            rows, columns = (range(1, self.value(size, {}) + 1) for size in meaning.shape)
            self.matrices[key] = np.array(
                [[self.value(meaning.entry, values | {ROW: i, COLUMN: j}) for j in columns] for i in rows]
            )
        return self.matrices[key]

    def happens(self, events, values):
        return np.logical_and.reduce(np.broadcast_arrays(*(self.value(event, values) for event in events)))

    def weights(self, sample):
        return np.full(len(sample), 1 / len(sample)) if self.world.weights is None else self.world.weights

    def mean(self, sample, given, values):
        if np.ndim(sample) == 0:
            return sample
        weights = self.weights(sample)
        for event in (part for part in given if isinstance(part, Event)):
            weights = weights * self.value(event, values)
        weighted = np.where(weights > 0, weights * sample, 0)
        fields = [self.value(part, values) for part in given if not isinstance(part, Event)]
        if not fields:
            return weighted.sum() / weights.sum()
        cells = (
            fields[0] if len(fields) == 1 else np.unique(np.stack(fields, 1), axis=0, return_inverse=True)[1]
        )
        cells = np.unique(cells, return_inverse=True)[1]
        return (np.bincount(cells, weighted) / np.bincount(cells, weights))[cells]

    def over_range(self, expr, values):
        body, (index, first, last) = expr.args
        first = self.value(first, values)
        last = first + self.world.terms if last is sp.oo else self.value(last, values)
        neutral = total = 0 if isinstance(expr, sp.Sum) else 1
        for k in range(int(np.min(first)), int(np.max(last)) + 1):
            term = self.value(body, values | {index: k})
            if np.ndim(first) or np.ndim(last):
                term = np.where((first <= k) & (k <= last), term, neutral)
            total = total + term if isinstance(expr, sp.Sum) else total * term
        return total

    def analytic(self, expr, values):
        variable = expr.args[1][0] if isinstance(expr, sp.Integral) else expr.args[1]

        def body(x):
            return self.value(expr.args[0], values | {variable: x})

        if isinstance(expr, sp.Integral):
            return integrate.quad(body, *(self.value(end, values) for end in expr.args[1][1:]))[0]
        if isinstance(expr, Lim):
            if expr.point.is_infinite:
                return body(self.world.far if expr.point is sp.oo else -self.world.far)
            return body(self.value(expr.point, values) + (expr.side or 1) * self.world.near)
        circle = np.exp(2j * np.pi * np.arange(512) / 512)
        if isinstance(expr, ContourIntegral):
            return np.mean(body(circle) * circle).real
        return np.mean(body(circle / 2) / (circle / 2) ** self.value(expr.args[2], values)).real
