"""Evaluation with the standard library alone."""

from collections.abc import Mapping
from typing import Any

from symqueue.emit.runtime.arithmetic import _Domain, _Formula
from symqueue.emit.runtime.decimals import _Decimals, _float_at
from symqueue.emit.runtime.precise import _check, _check_convergence, _exact_point


def _evaluate(
    formula: _Formula,
    arguments: Mapping[str, Any],
    domain: _Domain,
    transforms: Mapping[str, Any] | None = None,
    one_at: int | None = None,
) -> Any:
    """The formula's value. It is known to be 1 where its first argument is `one_at`."""
    point = _exact_point(arguments, domain, transforms or {})
    _check(_Decimals, point, domain)
    _check_convergence(_Decimals, formula, point, domain)
    if one_at is not None and next(iter(arguments.values())) == one_at:
        return 1.0
    return _float_at(formula, point)
