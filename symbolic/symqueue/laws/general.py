"""A law that is unknown, apart from its moments."""

import re
from collections.abc import Iterable

import sympy

from symqueue.algebra.opaque import opaque_transform
from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.law import Law
from symqueue.laws.parameters import Conditions, Parameter, call_text, listed, positive


class General(Law):
    """An unknown law with transform S*(s) and positive moments m1, m2, ...

    ``General("b")`` has transform B*(s) and moments b1, b2, ... ``General(moments=[...])`` knows
    only the moments given, from the first up.
    """

    def __init__(self, name: str = "m", *, moments: Iterable[Parameter] | None = None) -> None:
        if not isinstance(name, str) or not re.fullmatch("[A-Za-z]+", name):
            raise ParameterError(
                f"the name of a general law is made of letters, like 'b', not {name!r}; "
                "give known moments as General(moments=[...])"
            )
        given: list[sympy.Expr] = []
        conditions: Conditions = ()
        for n, value in enumerate([] if moments is None else listed(moments, "moments"), 1):
            moment, condition = positive(value, f"moment {n}")
            given.append(moment)
            conditions += condition
        _require_attainable(given)
        self._name, self._given = name, tuple(given)
        self._transform = opaque_transform("S" if name == "m" else name.capitalize(), self._given or name, 0)
        super().__init__((name, self._given), conditions)
        if not given:
            self._symbols = frozenset({self._moment(1)})

    def __repr__(self) -> str:
        name = () if self._name == "m" else (self._name,)
        return call_text("General", *name, **({"moments": self._given} if self._given else {}))

    def _formula(self, s: sympy.Expr) -> sympy.Expr:
        return self._transform(s)

    def _moment(self, n: int) -> sympy.Expr:
        return self._transform.moment(n)

    def _converges_at(self, x: sympy.Expr) -> bool:
        raise UnsupportedError(f"the moments of {self} do not tell whether its transform is finite at {x}")


def _require_attainable(given: list[sympy.Expr]) -> None:
    """Stieltjes' conditions on the Hankel determinants, for as many leading moments as are numbers.

    The determinants of a law on [0, oo) are positive until one is zero. The law then has finitely
    many values, and its later moments follow from the earlier ones by a linear recurrence.
    """
    moments = [sympy.S.One]
    recurrence: list[sympy.Expr] | None = None
    for n, moment in enumerate(given, 1):
        if moment.free_symbols:
            return
        if recurrence is None:
            size, shift = n // 2, n % 2
            hankel = sympy.Matrix(size, size, lambda i, j, shift=shift: moments[i + j + shift])
            column = sympy.Matrix(moments[size + shift :])
            weights = list(hankel.LUsolve(column)) if size else []
        else:
            weights = recurrence
        least = sympy.Add(*(w * m for w, m in zip(weights, moments[n - len(weights) :], strict=True)))
        excess = sympy.simplify(moment - least)
        if excess.is_negative or (recurrence is not None and excess != 0):
            bound = "at least" if recurrence is None else "exactly"
            raise ParameterError(
                f"no distribution on [0, oo) has these moments: after the earlier ones, moment {n} must be "
                f"{bound} {float(least):.10g}, not {float(moment):.10g} (give E[S^n], not central moments)"
            )
        if excess == 0:
            recurrence = weights
        moments.append(moment)
