"""Turns an expression into a Python function that gives its value and a bound on its rounding error."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import sympy

from symqueue.algebra.balls import evaluate
from symqueue.algebra.fixed_point import FixedPoint
from symqueue.algebra.opaque import OpaqueTransform
from symqueue.emit.python_arithmetic import ArithmeticWriter, Bound, Value, plus
from symqueue.emit.python_listing import Listing
from symqueue.emit.python_rewrite import first_case, rewritten
from symqueue.errors import UnsupportedError
from symqueue.laws.exponential_integral import expint
from symqueue.laws.integral_transform import LognormalTransform, WeibullTransform
from symqueue.laws.measured.samples import Samples, SampleTransform
from symqueue.queues.walks.fourier import SpitzerSum

# The functions that the runtime has. The order of an integral transform is exact.
_SPECIAL = {
    sympy.gamma: "_gamma",
    sympy.erf: "_erf",
    sympy.expint: "_expint",
    expint: "_expint",
    LognormalTransform: "_lognormal_transform",
    WeibullTransform: "_weibull_transform",
    SampleTransform: "_sample_transform",
}
# A constant that the runtime cannot compute, such as a root of a polynomial, is written out this far.
CONSTANT_DIGITS = 120
MAX_SAMPLES = 5_000


def sample_tables(expr: sympy.Expr) -> dict[str, tuple[int, ...]]:
    """The measured times that the formula's code reads, by the name under which it expects them."""
    tables = {}
    for samples in sorted(expr.atoms(Samples), key=_table_name):
        numerators, denominator = samples.lattice()
        pairs = zip(numerators, samples.counts.tolist(), strict=True)
        tables[_table_name(samples)] = (denominator, *(n for pair in pairs for n in pair))
    return tables


def _table_name(samples: Samples) -> str:
    return f"_SAMPLES_{samples._digest[:10].upper()}"


def formula_lines(
    expr: sympy.Expr, names: Mapping[object, str], positive: Collection[sympy.Symbol] = ()
) -> list[str]:
    """The body of `def formula(m, *names)`, where `m` is an arithmetic of the runtime.

    `names` maps each symbol, and the letter of each unknown transform, to its Python name. The first
    is taken to be the likeliest array. The caller must enforce `positive`.
    """
    writer = _Writer(names, positive)
    writer.may_vanish = expr.has(OpaqueTransform, sympy.Abs, sympy.Piecewise, sympy.Min, sympy.Max)
    value = writer.value(expr)
    writer.listing.entries += [("value", _typed(value)), ("error", writer.total_error(value))]
    writer.listing.result = "value, error"
    if not str(writer.listing.entries[-1][1]).isdigit():
        writer.listing.leave_early("value", "if not m.needs_error:\n    return value, 0")
    return writer.listing.lines()


def _typed(value: Value) -> str:
    return f"m.ratio({value.code}, 1)" if value.code.isdigit() else value.code


class _Writer(ArithmeticWriter):
    def compute(self, expr: sympy.Expr) -> Value:
        if expr.is_Rational:
            return self.rational(expr)
        if expr.is_number and not expr.is_Atom and (number := expr.doit()).is_Rational:
            return self.rational(number)  # left unevaluated, it could divide two Python integers
        if expr in (sympy.oo, -sympy.oo):
            return Value(self.assign("m.infinity" if expr > 0 else "-m.infinity"))
        if isinstance(expr, sympy.Float | SpitzerSum):
            raise UnsupportedError("it has no formula, only a numeric value; symqueue solve gives that")
        if isinstance(expr, Samples):
            if len(expr.values) > MAX_SAMPLES:
                raise UnsupportedError(
                    f"a transform of measured times is written out for at most {MAX_SAMPLES:,} distinct "
                    f"values, and there are {len(expr.values):,}; round the times, or use symqueue solve"
                )
            return Value(_table_name(expr), is_positive=True)
        if expr.is_number and expr.has(sympy.I, sympy.CRootOf, sympy.RootSum):
            return self.constant(expr)
        if expr.is_Add:
            return self.exponential_gap(expr) or self.sum(expr.args)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self.product(expr)
        if expr.is_Pow:
            return self.power(expr.base, expr.exp)
        if expr is sympy.pi:
            return Value(self.assign("m.pi()"), Bound({"": 2}), True)
        if expr is sympy.E or isinstance(expr, sympy.exp):
            return self.exponential(self.value(expr.args[0] if expr.args else sympy.S.One), expr.is_number)
        if isinstance(expr, FixedPoint):
            return self.root(expr)
        if isinstance(expr, OpaqueTransform):
            x = self.value(expr.args[0])
            name = self.names[expr.letter]
            return self.pair(f"m.transform({name}, {expr.order}, {x.code}, {self.absolute(x)})")
        if isinstance(expr, sympy.Abs):
            x = self.value(expr.args[0])
            return replace(x, code=self.assign(x.size), is_positive=True)
        if isinstance(expr, sympy.log) and len(expr.args) == 1:
            x = self.value(expr.args[0])
            code = self.assign(f"m.log({x.code})")
            return self.with_absolute(code, self.written(plus(self.nonlinear(x.error), 1)), 2)
        if isinstance(expr, sympy.LambertW) and len(expr.args) == 1:
            x = self.value(expr.args[0])
            code = self.assign(f"m.lambertw({x.code})")
            error = self.relative(f"{self.written(plus(x.error, 8))} / abs(1 + {code})")
            return Value(code, plus(self.nonlinear(error), 4), x.is_positive)
        if expr.func in _SPECIAL:
            return self.special(expr)
        if isinstance(expr, sympy.Piecewise) and (case := first_case(expr)):
            return self.choice(*case)
        if (other := rewritten(expr)) is not None:
            return self.value(other)
        return self.constant(expr)

    def constant(self, expr: sympy.Expr) -> Value:
        number = evaluate(expr, CONSTANT_DIGITS + 2) if expr.is_number else sympy.nan
        real, imaginary = number.as_real_imag()
        if not real.is_finite or abs(imaginary) * 10**CONSTANT_DIGITS > abs(real):
            raise UnsupportedError(
                f"there is no numeric code for {type(expr).__name__}, in {str(expr)[:80]}; "
                "substitute numbers and use the expression's evalf() instead"
            )
        if not real:
            return self.value(sympy.S.Zero)
        value = self.rational(sympy.Rational(real))
        return replace(value, error=value.error + self.relative(f"1 / m.unit / 10**{CONSTANT_DIGITS}"))

    def special(self, expr: sympy.Expr) -> Value:
        values = [self.value(argument) for argument in expr.args]
        arguments = [f"{x.code}, {self.written(self.nonlinear(x.error))}" for x in values]
        if len(values) == 3:
            arguments[1] = values[1].code
            arguments[0] = values[0].code if isinstance(expr, SampleTransform) else arguments[0]
        elif len(values) == 1:
            arguments = [f"{_typed(values[0])}, {self.written(values[0].error)}"]
        value = self.returned(f"{_SPECIAL[expr.func]}(m, {', '.join(arguments)})")
        is_positive = all(x.is_positive for x in values)
        return replace(value, error=self.nonlinear(value.error), is_positive=is_positive)

    def returned(self, call: str) -> Value:
        """The value of a call that also gives its relative error."""
        code, error = self.fresh("x"), self.fresh("e")
        self.listing.entries.append((f"{code}, {error}", call))
        return Value(code, Bound({error: 1}))

    @contextmanager
    def function(self, name: str, parameter: str = "") -> Iterator[Listing]:
        """Write a nested function. What is computed inside it is not known outside."""
        outer = self.listing, self.known, self.assigned, self.must_be_small
        inner = self.listing = Listing(parameter)
        self.known, self.assigned, self.must_be_small = dict(self.known), dict(self.assigned), {}
        yield inner
        self.listing, self.known, self.assigned, self.must_be_small = outer
        self.listing.entries.append((name, inner))

    def choice(self, relation: sympy.Rel, chosen: sympy.Expr, otherwise: sympy.Expr) -> Value:
        gap = self.value(relation.lhs - relation.rhs)
        cases = [self.fresh("case"), self.fresh("case")]
        for name, branch in zip(cases, (chosen, otherwise), strict=True):
            with self.function(name) as case:
                value = self.value(branch)
                case.result = f"{_typed(value)}, {self.total_error(value)}"
        holds = self.assign(f"{gap.code}.real {relation.rel_op} 0")
        return self.returned(f"m.choose({holds}, {self.written(gap.error)}, {', '.join(cases)})")

    def exponential(self, x: Value, is_real: bool) -> Value:
        error = self.nonlinear(self.relative(self.absolute(x)))
        return Value(self.assign(f"m.exp({x.code})"), plus(error, 2), is_real or x.is_positive)

    def exponential_gap(self, expr: sympy.Expr) -> Value | None:
        """exp(x) - 1 or 1 - exp(x), with the cancellation taken out."""
        constant, rest = expr.as_coeff_Add()
        if abs(constant) != 1 or not isinstance(power := -constant * rest, sympy.exp):
            return None
        x = self.value(power.args[0])
        code = self.assign(f"m.expm1({x.code})")
        error = Bound({"": 4})
        if x.error:
            shift = self.written(self.nonlinear(self.relative(self.absolute(x))))
            error += self.relative(f"{shift} * (abs(1 + {code}) + m.unit) / abs({code})")
        return Value(code if constant < 0 else self.assign(f"-{code}"), error)

    def root(self, expr: FixedPoint) -> Value:
        unknown = sympy.Dummy("w")
        image = expr.equation(unknown, expr.point)
        slope = image.diff(unknown)
        for part in (image, slope):
            self.hoist(part, unknown)
        name = self.fresh("step")
        with self.function(name, self.fresh("w")) as step:
            self.known[unknown] = Value(step.parameter)
            value, derivative = self.value(image), self.value(slope)
            noise = self.assign(f"{value.size} * {self.total_error(value)}", "e")
            step.result = f"{value.code}, {derivative.code}, {noise}, {self.absolute(derivative)}"
        return self.pair(f"m.least_root({name})")

    def hoist(self, expr: sympy.Expr, unknown: sympy.Dummy) -> None:
        """Compute what does not depend on the unknown once, outside the iteration."""
        if not expr.has(unknown):
            self.value(expr)
        elif expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sympy.exp):
            for part in expr.args:
                self.hoist(part, unknown)
