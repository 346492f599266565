"""A real number with no closed form, which keeps a name in exact results and evaluates on demand."""

from collections.abc import Callable
from typing import Any

import sympy
from flint import arb

from symqueue.algebra.balls import as_float
from symqueue.algebra.ring import ExactRing
from symqueue.algebra.series import Element, Ring
from symqueue.errors import AccuracyError
from symqueue.numerics.precision import flint_precision


class NamedNumber(sympy.AtomicExpr):
    """`enclose(bits)` gives a ball round the number. Two with one `name` and `owner` are equal."""

    is_commutative = True
    is_number = True
    is_real = True
    name: str
    tex: str
    owner: str
    enclose: Callable[[int], arb]

    def __new__(cls, name: str, tex: str, owner: str, enclose: Callable[[int], arb]) -> "NamedNumber":
        number = super().__new__(cls)
        number.name, number.tex, number.owner, number.enclose = name, tex, owner, enclose
        return number

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.name, self.tex, self.owner, self.enclose

    def _hashable_content(self) -> tuple[str, str]:
        return self.name, self.owner

    def sort_key(self, order: Any = None) -> Any:
        return sympy.Symbol(self.name).sort_key(order)

    def _element(self, ring: Ring) -> Element:
        return ring._atom(self) if isinstance(ring, ExactRing) else self.enclose(ring.bits)  # type: ignore[attr-defined]

    def _eval_evalf(self, prec: int) -> sympy.Float:
        for bits in (prec + 20, 2 * prec + 200):
            with flint_precision(bits):
                value = self.enclose(bits)
            if value.is_exact() or value.rel_accuracy_bits() >= prec:
                return as_float(value, prec)
        raise AccuracyError(f"could not evaluate {self.name} to {prec} bits; ask for fewer digits")

    def _sympystr(self, printer: Any) -> str:
        return self.name

    def _latex(self, printer: Any) -> str:
        return self.tex
