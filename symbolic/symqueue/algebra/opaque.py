"""An unknown transform, of which only the derivatives at 0 are known."""

from functools import cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction

from symqueue.errors import UnsupportedError


class OpaqueTransform(AppliedUndef):
    """A derivative of ``letter*(s)``, whose nth derivative at 0 is (-1)**n times its nth moment.

    Each derivative is a function of its own, so the chain rule makes no ``Subs``.
    """

    letter: str
    order: int
    # The stem of the moment symbols, or the moments themselves when only some are known.
    moments: str | tuple[sympy.Expr, ...]

    @classmethod
    def moment(cls, n: int) -> sympy.Expr:
        if n == 0:
            return sympy.S.One
        if isinstance(cls.moments, str):
            return sympy.Symbol(f"{cls.moments}{n}", positive=True)
        if n > len(cls.moments):
            raise UnsupportedError(
                f"this needs moment {n} of the law, and only the first {len(cls.moments)} "
                "were given; add it to General(moments=[...])"
            )
        return cls.moments[n - 1]

    @classmethod
    def eval(cls, s: sympy.Expr) -> sympy.Expr | None:
        return (-1) ** cls.order * cls.moment(cls.order) if s.is_number and s.is_zero else None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return opaque_transform(self.letter, self.moments, self.order + 1)(*self.args)

    def _eval_is_extended_positive(self) -> bool | None:
        return self.order % 2 == 0 if self.args[0].is_nonnegative else None

    def _eval_is_extended_negative(self) -> bool | None:
        return self.order % 2 == 1 if self.args[0].is_nonnegative else None

    def _eval_is_finite(self) -> bool | None:
        return True if self.args[0].is_nonnegative else None

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: int = 0) -> sympy.Expr:
        return nseries_by_taylor(self, x, n)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        marks = r"\prime" * self.order if self.order < 4 else f"({self.order})"
        return latex_call(printer, f"{self.letter}^{{*{marks}}}", self.args[0], exp)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _applied, (self.letter, self.moments, self.order, self.args[0])


@cache
def opaque_transform(letter: str, moments: str | tuple[sympy.Expr, ...], order: int) -> Any:
    marks = "'" * order if order < 4 else f"({order})"
    return UndefinedFunction(
        f"{letter}^*{marks}", bases=(OpaqueTransform,), letter=letter, moments=moments, order=order
    )


def nseries_by_taylor(expr: sympy.Expr, x: sympy.Symbol, n: int) -> sympy.Expr:
    """What SymPy's ``series`` asks of a function that it cannot expand by itself."""
    from symqueue.algebra.taylor import coefficients

    n = max(int(n), 1)
    terms = coefficients(expr, x, 0, n - 1)
    return sympy.Add(*(term * x**k for k, term in enumerate(terms))) + sympy.Order(x**n, x)


def latex_call(printer: Any, head: str, argument: sympy.Expr, exp: str | None) -> str:
    """A function call, under symqueue's printer or SymPy's own."""
    if hasattr(printer, "call"):
        return printer.call(head, argument)
    call = rf"{head}{{\left({printer._print(argument)}\right)}}"
    return call if exp is None else f"{call}^{{{exp}}}"


def _applied(letter: str, moments: Any, order: int, s: sympy.Expr) -> sympy.Expr:
    return opaque_transform(letter, moments, order)(s)
