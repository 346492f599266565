"""Parameters as users give them, turned into exact SymPy expressions and checked."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Rational, Real
from typing import Any

import sympy
from sympy.core.relational import Relational

from symqueue.errors import LimitError, ParameterError

Parameter = Any
Conditions = tuple[Relational, ...]


class NameClash(ParameterError):
    """Two different symbols print alike."""

    name = ""


def exact(
    value: Parameter, what: str, *, positive: bool = False, known: Iterable[sympy.Symbol] = ()
) -> sympy.Expr:
    """`value` with no floats. Names in a string are the `known` symbols, or new ones."""
    if isinstance(value, sympy.Rational):
        return value
    if isinstance(value, str):
        from symqueue.notation.reader import read

        names = {symbol.name: symbol for symbol in known}
        value = read(value, names)
        if positive:
            fresh = value.free_symbols - set(names.values())
            value = value.xreplace({s: sympy.Symbol(s.name, positive=True) for s in fresh if s.is_Symbol})
    if isinstance(value, sympy.Expr):
        expr = value.xreplace({number: _decimal(number) for number in value.atoms(sympy.Float)})
    elif isinstance(value, bool) or not isinstance(value, Complex | Decimal):
        raise ParameterError(f"{what} must be a number, a SymPy expression or a formula, not {value!r}")
    elif isinstance(value, Rational):
        expr = sympy.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, Real | Decimal):
        expr = _decimal(value)
    else:
        expr = _decimal(value.real) + sympy.I * _decimal(value.imag)
    if not expr.is_Rational and (expr.has(sympy.nan, sympy.zoo) or expr.is_infinite):
        raise ParameterError(f"{what} must be finite, not {value}")
    return expr


def _decimal(number: Any) -> sympy.Expr:
    """The decimal that a float prints as."""
    if isinstance(number, sympy.Float) and number._prec == 53:
        number = float(number)
    decimal = Decimal(str(number))
    return sympy.Rational(*decimal.as_integer_ratio()) if decimal.is_finite() else sympy.nan


def real(value: Parameter, what: str, *, positive_symbols: bool = True) -> sympy.Expr:
    expr = exact(value, what, positive=positive_symbols)
    if not expr.is_Rational and expr.is_extended_real is False:
        raise ParameterError(f"{what} must be real, not {expr}")
    return expr


def signed(value: Parameter, what: str, beside: sympy.Expr) -> tuple[sympy.Expr, frozenset[str]]:
    """A real parameter, and the names to which its text gives either sign: those not in `beside`."""
    if not isinstance(value, str):
        return real(value, what), frozenset()
    expr = real(exact(value, what, known=beside.free_symbols), what)
    return expr, frozenset(map(str, expr.free_symbols - beside.free_symbols))


def require(larger: sympy.Expr, smaller: object, complaint: str, *, strict: bool = True) -> Conditions:
    """Refuse unless `larger` > `smaller` can hold. Where symbols leave it open, return the condition."""
    gap = larger - smaller
    # Asking SymPy for the sign of a new number takes longer than some whole computations.
    if gap.is_Rational and gap.p > 0:
        return ()
    if (gap.is_extended_positive if strict else gap.is_extended_nonnegative) is False:
        raise ParameterError(complaint)
    if not gap.free_symbols:
        return ()
    return ((sympy.Gt if strict else sympy.Ge)(larger, smaller, evaluate=False),)


def positive(value: Parameter, what: str) -> tuple[sympy.Expr, Conditions]:
    expr = real(value, what)
    return expr, require(expr, 0, f"{what} must be positive, not {expr}")


def whole_number(value: Parameter, what: str, *, least: int = 0, most: int | None = None) -> int:
    expr = exact(value, what)
    if not expr.is_Integer or expr < least:
        raise ParameterError(f"{what} must be a whole number from {least} up, not {value}")
    if most is not None and expr > most:
        raise LimitError(f"{what} is limited to {most:,}; {int(expr):,} was asked for")
    return int(expr)


def whole_or_symbol(value: Parameter, what: str, *, least: int = 0) -> tuple[sympy.Expr, Conditions]:
    expr = real(value, what)
    complaint = f"{what} must be a whole number from {least} up, not {value}"
    if expr.is_integer is False or not (expr.free_symbols or expr.is_Integer):
        raise ParameterError(complaint)
    return expr, require(expr, least, complaint, strict=False)


def listed(values: Any, what: str) -> list[Any]:
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise ParameterError(f"{what} must be a list, not {values!r}")
    items = list(values)
    if not items:
        raise ParameterError(f"{what} must not be empty")
    return items


def probabilities(values: Any, count: int, partner: str) -> tuple[tuple[sympy.Expr, ...], Conditions]:
    """`count` probabilities that sum to 1, one for each of `partner`."""
    given = listed(values, "probs")
    if len(given) != count:
        raise ParameterError(f"there are {len(given)} probs for {count} {partner}; give one for each")
    probs = [real(value, "a probability") for value in given]
    conditions: Conditions = ()
    for prob in probs:
        conditions += require(prob, 0, f"a probability cannot be negative, as {prob} is", strict=False)
    total = sympy.cancel(sympy.Add(*probs))
    if total == 1 or (not total.is_Rational and sympy.simplify(total) == 1):
        return tuple(probs), conditions
    rounded = any(isinstance(value, float | sympy.Float) for value in given)
    if rounded and total.is_Rational and abs(total - 1) <= count * sys.float_info.epsilon:
        return _unrounded(probs), conditions
    advice = "; write the last as 1 minus the others" if total.free_symbols else ""
    raise ParameterError(f"probs must sum to 1, and these sum to {total}{advice}")


def _unrounded(probs: Sequence[sympy.Rational]) -> tuple[sympy.Expr, ...]:
    """Floats such as 1/3 miss a sum of 1 by rounding alone: recover the fractions, or else rescale."""
    simple = list(map(simple_fraction, probs))
    if sum(simple) == 1:
        return tuple(simple)
    total = sum(probs)
    return tuple(prob / total for prob in probs)


def simple_fraction(decimal: sympy.Rational) -> sympy.Rational:
    """The fraction with a small denominator that rounds to the same float, or else `decimal`."""
    simple = sympy.Rational(Fraction(decimal.p, decimal.q).limit_denominator(10**6))
    return simple if float(simple) == float(decimal) else decimal


def distinct_names(symbols: Iterable[sympy.Symbol]) -> frozenset[sympy.Symbol]:
    """The symbols, if no two of them print alike."""
    seen: dict[str, sympy.Symbol] = {}
    for symbol in symbols:
        if seen.setdefault(str(symbol), symbol) != symbol:
            clash = NameClash(
                f"two different symbols are both named {symbol}; pass the same SymPy symbol "
                "in both places, or a string in both"
            )
            clash.name = str(symbol)
            raise clash
    return frozenset(seen.values())


def call_text(name: str, *arguments: Any, **keywords: Any) -> str:
    """A constructor call in the notation of the command line."""

    def text(value: Any) -> str:
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(text, value))}]"
        return repr(value)

    parts = [*map(text, arguments), *(f"{key}={text(value)}" for key, value in keywords.items())]
    return f"{name}({', '.join(parts)})"
