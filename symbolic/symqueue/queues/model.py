"""What models, and the random quantities that they own, have in common."""

from collections.abc import Callable
from functools import cached_property, wraps
from importlib import import_module
from typing import Any, Literal

import sympy

from symqueue.algebra.series import Element, Ring, Series
from symqueue.errors import UnstableQueueError, UnsupportedError
from symqueue.laws.parameters import Conditions, distinct_names
from symqueue.laws.quantity import Quantity
from symqueue.laws.shared_names import share_names
from symqueue.notebook import Displayed

# What of a quantity needs a load below 1.
Needs = Literal["everything", "moments", "nothing"]

# Each quantity that a model may have: its description, whether it is a count, and what it needs.
QUANTITIES: dict[str, tuple[str, bool, Needs]] = {
    "number_in_system": ("the number in the system", True, "everything"),
    "number_in_queue": ("the number in the queue", True, "everything"),
    "waiting_time": ("the waiting time", False, "everything"),
    "sojourn_time": ("the sojourn time", False, "everything"),
    "busy_period": ("the busy period", False, "moments"),
    "served_in_busy_period": ("the number served in a busy period", True, "moments"),
    "heavy_traffic_limit": ("the heavy-traffic limit", False, "nothing"),
    "state": ("the state of the chain", True, "everything"),
}


class Model(Displayed):
    """A system with random quantities. `conditions` are the ranges of its symbolic parameters."""

    conditions: Conditions = ()
    load: sympy.Expr
    _symbols: frozenset[sympy.Symbol] = frozenset()
    _quantity_names: tuple[str, ...] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        share_names(cls)

    def _adopt(self, conditions: Conditions, *parts: Any) -> None:
        """Take on `conditions`, and the symbols of `parts`, which are expressions, laws or policies."""
        self.conditions = tuple(dict.fromkeys(self.conditions + conditions))
        symbols = (part.free_symbols if isinstance(part, sympy.Basic) else part._symbols for part in parts)
        self._symbols = distinct_names([*self._symbols, *(symbol for group in symbols for symbol in group)])

    @property
    def _stability(self) -> Conditions:
        return (sympy.Lt(self.load, 1, evaluate=False),) if self.load.free_symbols else ()

    @property
    def _is_unstable(self) -> bool:
        if self.load.is_Rational:
            return bool(self.load.p >= self.load.q)
        return (1 - self.load).is_extended_positive is False

    def _require_stable(self, what: str) -> None:
        if self._is_unstable:
            load = f"{float(self.load):.12g}" if self.load.is_number else self.load
            raise UnstableQueueError(
                f"the queue is unstable: its load is {load}, and {what} has a stationary law only at a "
                "load below 1; lower the arrival rate or shorten the service"
            )

    def _lacks(self, name: str, also: tuple[str, ...] = ()) -> UnsupportedError:
        return UnsupportedError(
            f"{self!r} does not give {name}; it gives {', '.join([*self._quantity_names, *also])}"
        )

    def __getattr__(self, name: str) -> Any:
        if name in QUANTITIES or name == "number_after_departure":
            raise _MissingQuantity(str(self._lacks(name)))
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)


class _MissingQuantity(UnsupportedError, AttributeError):
    """Both a refusal that says what the model gives, and what `hasattr` expects."""


class ModelQuantity(Quantity):
    """A random quantity of a model. `law` builds it, when it is first needed and known to exist."""

    def __init__(
        self,
        model: Model,
        name: str,
        law: Callable[[], Quantity],
        about: tuple[str, bool, Needs] | None = None,
    ) -> None:
        self._model, self._name, self._build = model, name, law
        self._description, self._is_count, self._needs = about or QUANTITIES[name]
        self._symbols = model._symbols
        self.conditions = model.conditions + (() if self._needs == "nothing" else model._stability)

    def __repr__(self) -> str:
        return f"{self._model!r}.{self._name}"

    @cached_property
    def _law(self) -> Quantity:
        self._check()
        return self._build()

    def _check(self) -> None:
        if self._needs == "everything":
            self._model._require_stable(self._description)

    @property
    def _transform_conditions(self) -> Conditions:
        return self.conditions if self._needs == "everything" else self._model.conditions

    def _route(self, method: str) -> Callable[..., Any]:
        # The numeric routes for compositions that only queues have register themselves on import.
        import_module(f"symqueue.queues.{'count' if self._is_count else 'time'}_routes")
        return super()._route(method)

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return self._law._formula(x)

    def _structure(self) -> Quantity:
        return self._law

    def _series(self, ring: Ring, length: int) -> Series:
        return self._law._series(ring, length)

    def _series_at(self, ring: Ring, centre: sympy.Expr, length: int) -> Series:
        return self._law._series_at(ring, centre, length)

    def _probability(self, ring: Ring, n: int) -> Element:
        return self._law._probability(ring, n)

    def _transform_at(self, x: sympy.Expr) -> sympy.Expr:
        return self._law._transform_at(x)

    def _total_mass(self) -> sympy.Expr:
        return self._law._total_mass()

    def _converges_at(self, x: sympy.Expr) -> bool:
        return self._law._converges_at(x)


def quantity(law: Callable[[Any], Quantity]) -> "cached_property[Quantity]":
    """Turns a method that builds the law of one of `QUANTITIES` into that attribute of a model."""

    @wraps(law)
    def attribute(model: Model) -> Quantity:
        if law.__name__ not in model._quantity_names:
            raise AttributeError(law.__name__)
        return ModelQuantity(model, law.__name__, lambda: law(model))

    return cached_property(attribute)
