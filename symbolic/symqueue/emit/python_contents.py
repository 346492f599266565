"""Which functions a model's module holds, and the expression that the library gives for each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy

from symqueue.emit.python_conditions import pgf_conditions
from symqueue.emit.python_convergence import sign_keepers
from symqueue.errors import AccuracyError, LimitError, UnstableQueueError, UnsupportedError
from symqueue.laws.branching import Progeny

Z, S, Y, T = (sympy.Dummy(name) for name in "zsyt")
INITIAL = sympy.Dummy("initial", integer=True, nonnegative=True)
X = sympy.Dummy("x", nonnegative=True)
UPPER, LOWER = sympy.Dummy("upper", positive=True), sympy.Dummy("lower", negative=True)
TOP, BOTTOM = (
    sympy.Dummy("upper", positive=True, integer=True),
    sympy.Dummy("lower", negative=True, integer=True),
)
_RANGES = {
    T: sympy.Lt(sympy.Abs(T), 1, evaluate=False),
    INITIAL: sympy.Ge(INITIAL, 0, evaluate=False),
    X: sympy.Ge(X, 0, evaluate=False),
    LOWER: sympy.Lt(LOWER, 0, evaluate=False),
    BOTTOM: sympy.Lt(BOTTOM, 0, evaluate=False),
}

# Methods that a model may have: their variables, and what they give.
_METHODS = {
    "arrivals_pgf": ((Z,), "a(z), the generating function of the number of arrivals during one service"),
    "xi": ((Z,), "z/a(z), where a is `arrivals_pgf`"),
    "busy_root": ((Y,), "Z(y), the least root of z = y a(z), where a is `arrivals_pgf`"),
    "renewal_kernel": ((T,), "R*(t), the sum of t**n P(X_n = 0) over departures n, from an empty start"),
    "excess_transform": ((Y, T), "G*(y, t), the double transform of what is left of the first busy period"),
    "transient_transform": (
        (Z, T, INITIAL),
        "N*(z, t), the sum of t**n E[z**X_n] over departures n, from X_0 = initial",
    ),
    "blocking_probability": ((), "The share of arrivals that find the room full"),
    "adjustment_coefficient": ((), "The theta other than 0 with E[exp(theta*step)] = 1"),
    "kingman_bound": ((X,), "Kingman's bound, exp(-theta*x), on the chance of reaching x"),
    "kingman_approximation": ((), "Kingman's heavy-traffic approximation to the mean wait"),
    "exit_probability": ((TOP, BOTTOM), "The chance of reaching `upper` or above before `lower` or below"),
    "wald_approximation": ((UPPER, LOWER), "Wald's approximation to the chance of `upper` before `lower`"),
}
# Methods that only some variants of a model have. Their absence needs no remark.
_OF_VARIANTS = (
    "busy_root",
    "renewal_kernel",
    "excess_transform",
    "transient_transform",
    "blocking_probability",
)


@dataclass(frozen=True)
class Entry:
    name: str
    summary: str
    expr: sympy.Expr
    variables: tuple[sympy.Symbol, ...]
    conditions: tuple[Any, ...]
    # Where the first variable makes the value 1, whatever the parameters.
    one_at: int | None = None
    # Those of the conditions that bound a load.
    stability: tuple[Any, ...] = ()
    # For a transform: 1 or 0, beyond which it converges only while these keep their signs.
    origin: int | None = None
    sign_keepers: tuple[sympy.Expr, ...] = ()


@dataclass
class Contents:
    working_on: Callable[[str], None]
    entries: list[Entry] = field(default_factory=list)
    # The functions that the model cannot give, under the reason.
    left_out: dict[str, list[str]] = field(default_factory=dict)

    def leave_out(self, name: str, error: Exception) -> None:
        self.left_out.setdefault(str(error), []).append(name)


def contents(model: Any, order: int, working_on: Callable[[str], None]) -> Contents:
    found = Contents(working_on)
    _Collector(found, model, order).collect()
    for index, member in enumerate(model if hasattr(model, "__iter__") else ()):
        _Collector(found, member, order, index).collect()
    return found


class _Collector:
    """Adds the functions of a model, or of the class of customers with the given `index`."""

    def __init__(self, found: Contents, model: Any, order: int, index: int | None = None) -> None:
        self.found, self.model, self.order = found, model, order
        self.prefix, self.of_class = ("", "") if index is None else (f"class_{index}_", f" of class {index}")
        self.always = pgf_conditions(model)
        self.stability = model._stability if "load" in dir(model) else ()

    def add(
        self,
        name: str,
        summary: str,
        compute: Callable[[], sympy.Expr],
        conditions: tuple[Any, ...],
        variables: tuple[sympy.Symbol, ...] = (),
        one_at: int | None = None,
        converges_as: Any = None,
    ) -> None:
        self.found.working_on(f"Deriving {self.prefix}{name}")
        conditions += self.always + tuple(_RANGES[x] for x in variables if x in _RANGES)
        try:
            entry = Entry(
                self.prefix + name, summary, compute(), variables, conditions, one_at, self.stability
            )
            if converges_as is not None:
                keepers = sign_keepers(converges_as, variables[0])
                if name == "transient_transform":
                    keepers += (Z - abs(T) * self.model.arrivals_pgf(Z),)
                entry = replace(entry, origin=int(converges_as._origin), sign_keepers=keepers)
        except (AccuracyError, LimitError, UnstableQueueError, UnsupportedError) as error:
            if name not in _OF_VARIANTS:
                self.found.leave_out(self.prefix + name, error)
        else:
            self.found.entries.append(entry)

    def collect(self) -> None:
        model = self.model
        for name in model._quantity_names:
            self.add_quantity(name, getattr(model, name))
        for name, (variables, summary) in _METHODS.items():
            if hasattr(model, name):
                method = partial(getattr(model, name), *variables)
                self.add(name, summary, method, self.needs(name), variables, None, self.converges_as(name))
        for index, law in enumerate(("first", "second") if hasattr(model, "service_shares") else ()):
            summary = f"The share of services that have the {law} law"
            share = partial(lambda index: model.service_shares()[index], index)
            self.add(f"{law}_service_share", summary, share, model.conditions + self.stability)
        for n in range(1, self.order + 1):
            if hasattr(model, "expected_maximum"):
                summary = f"The expected maximum of the walk, from its start to step {n}"
                maximum = partial(model.expected_maximum, n)
                self.add(f"expected_maximum_{n}", summary, maximum, self.needs("expected_maximum"))
            if hasattr(model, "waiting_time_of"):
                wait = partial(lambda n: model.waiting_time_of(n).mean(), n)
                summary = f"The mean wait of customer {n}, of whom the first waits 0"
                self.add(f"waiting_time_of_{n}_mean", summary, wait, self.needs("waiting_time_of"))

    def converges_as(self, method: str) -> Any:
        """The count whose pgf a method is built on."""
        if method in ("arrivals_pgf", "xi", "transient_transform"):
            return self.model._variant.arrivals
        if method in ("busy_root", "excess_transform"):
            return Progeny(self.model._variant.arrivals)
        return None

    def needs(self, method: str) -> tuple[Any, ...]:
        extra = self.model._conditions_of(method) if hasattr(self.model, "_conditions_of") else ()
        if method in ("exit_probability", "wald_approximation"):
            # At zero drift these read 0/0, and their limit is the answer.
            extra = tuple(condition for condition in extra if not isinstance(condition, sympy.Ne))
        return self.model.conditions + extra

    def add_quantity(self, name: str, quantity: Any) -> None:
        what = quantity._description + self.of_class
        for suffix, summary, compute in _statistics(quantity, self.order):
            self.add(f"{name}_{suffix}", f"{summary} of {what}", compute, quantity.conditions)
        if quantity._is_count:
            method, variable, summary = "pgf", Z, "The generating function E[z**X]"
        else:
            method, variable, summary = "lst", S, "The Laplace-Stieltjes transform E[exp(-s X)]"
        # A busy period has a transform at any load, and then its law may be defective.
        one_at = None if quantity._needs == "moments" else int(quantity._origin)
        transform = partial(getattr(quantity, method), variable)
        conditions = quantity._transform_conditions
        self.add(
            f"{name}_{method}", f"{summary} of {what}", transform, conditions, (variable,), one_at, quantity
        )


def _statistics(quantity: Any, order: int) -> Iterator[tuple[str, str, Callable[[], sympy.Expr]]]:
    yield "mean", "The mean", quantity.mean
    yield "var", "The variance", quantity.var
    for k in range(1, order + 1):
        yield f"moment_{k}", f"The moment E[X**{k}]", partial(quantity.moment, k)
