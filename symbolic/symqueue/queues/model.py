"""What models, and the random quantities that they own, have in common."""

from collections.abc import Callable

import sympy

from symqueue.errors import UnstableQueueError
from symqueue.laws.parameters import Conditions
from symqueue.laws.quantity import Quantity


class Model:
    """A system with random quantities. `conditions` are the ranges of its symbolic parameters."""

    conditions: Conditions = ()
    load: sympy.Expr
    _symbols: frozenset[sympy.Symbol] = frozenset()
    _quantity_names: tuple[str, ...] = ()

    @property
    def _stability(self) -> Conditions:
        return (sympy.Lt(self.load, 1, evaluate=False),) if self.load.free_symbols else ()

    @property
    def _is_unstable(self) -> bool:
        return (1 - self.load).is_extended_positive is False

    def _require_stable(self, what: str) -> None:
        if self._is_unstable:
            load = f"{float(self.load):.12g}" if self.load.is_number else self.load
            raise UnstableQueueError(
                f"the queue is unstable: its load is {load}, and {what} has a stationary law only at a "
                "load below 1; lower the arrival rate or shorten the service"
            )


class ModelQuantity(Quantity):
    """A random quantity of a model that exists at any load."""

    def __init__(self, model: Model, name: str, description: str, *, is_count: bool) -> None:
        self._model, self._name, self._description, self._is_count = model, name, description, is_count
        self._symbols = model._symbols
        self.conditions = model.conditions

    def __repr__(self) -> str:
        return f"{self._model!r}.{self._name}"


class Stationary(ModelQuantity):
    """A quantity in equilibrium, given by the formula of its transform."""

    def __init__(
        self,
        model: Model,
        name: str,
        description: str,
        formula: Callable[[sympy.Expr], sympy.Expr],
        *,
        is_count: bool,
    ) -> None:
        super().__init__(model, name, description, is_count=is_count)
        self._write = formula
        self.conditions += model._stability

    def _formula(self, x: sympy.Expr) -> sympy.Expr:
        return self._write(x)

    def _check(self) -> None:
        self._model._require_stable(self._description)
