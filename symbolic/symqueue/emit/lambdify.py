"""An expression as a numeric function, with the accuracy of an exported one."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import sympy

from symqueue.emit.python_formula import formula_lines, sample_tables
from symqueue.emit.python_names import formula_names, natural_order, python_names, transform_letters
from symqueue.emit.runtime import integrals, samples, special
from symqueue.emit.runtime.arithmetic import _Domain, _NoValue
from symqueue.errors import AccuracyError, ParameterError, SymqueueError
from symqueue.laws.parameters import distinct_names, exact


def lambdify(expr: Any, args: Iterable[Any] | None = None) -> Callable[..., Any]:
    """A function of numbers or arrays that gives `expr` to a relative error of 1e-12.

    At a removable singularity it gives the limit; at a pole it raises. Arguments go by name (the
    symbol lambda is ``lam``), or by position in alphabetical order or in the order of `args`, a list
    of symbols or their names. The transform of a general law comes last, as the function ``lst``.

    >>> f = lambdify("(1 - exp(-a*x))/x")
    >>> f(a=2, x=0), f(2, 1e-300)
    (2.0, 2.0)
    """
    from symqueue.emit.runtime.numpy_target import _evaluate

    expr = exact(expr, "the expression")
    symbols = _arguments(expr, args)
    letters = transform_letters(expr)
    names = python_names([*symbols, *letters])
    if args is None:
        symbols.sort(key=lambda symbol: natural_order(names[symbol]))
    signature = inspect.Signature(
        [inspect.Parameter(names[key], inspect.Parameter.POSITIONAL_OR_KEYWORD) for key in symbols + letters]
    )
    constants = {}
    if expr.has(sympy.I):
        unit = sympy.Dummy("i")
        expr = expr.xreplace({sympy.I: unit})
        names |= python_names([unit], taken=names.values())
        constants[unit] = 1j
    local = formula_names({key: names[key] for key in [*symbols, *constants, *letters]})
    body = "".join(f"\n    {line}" for line in formula_lines(expr, local))
    namespace: dict[str, Any] = {**vars(special), **vars(integrals), **vars(samples), **sample_tables(expr)}
    exec(f"def formula({', '.join(['m', *local.values()])}):{body}", namespace)
    domain = _Domain(whole=tuple(names[x] for x in symbols if x.is_integer))

    def function(*values: Any, **named: Any) -> Any:
        try:
            given = signature.bind(*values, **named).arguments
        except TypeError as error:
            raise TypeError(f"{error}; the arguments are {signature}") from None
        numbers = {
            names[x]: constants[x] if x in constants else given[names[x]] for x in [*symbols, *constants]
        }
        try:
            return _evaluate(
                namespace["formula"], numbers, domain, {names[x]: given[names[x]] for x in letters}
            )
        except _NoValue as error:
            raise AccuracyError(str(error)) from None
        except SymqueueError:
            raise
        except ValueError as error:
            raise ParameterError(str(error)) from error

    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__name__ = function.__qualname__ = "lambdified"
    function.__doc__ = f"A formula in {signature}, evaluated to a relative error of 1e-12."
    return function


def _arguments(expr: sympy.Expr, args: Iterable[Any] | None) -> list[sympy.Symbol]:
    present = sorted(distinct_names(expr.free_symbols), key=natural_order)
    if args is None:
        return present
    by_name = {name: x for x, name in python_names(present).items()} | {str(x): x for x in present}
    chosen = []
    for arg in [args] if isinstance(args, str | sympy.Basic) else args:
        if not isinstance(arg, str | sympy.Symbol):
            raise ParameterError(f"args must list symbols or their names, and {arg!r} is neither")
        chosen.append(by_name.get(str(arg), sympy.Symbol(str(arg))))
    if len(set(chosen)) < len(chosen):
        raise ParameterError("args names a symbol twice")
    if missing := [str(x) for x in present if x not in chosen]:
        raise ParameterError(f"the expression also depends on {', '.join(missing)}; add that to args")
    return chosen
