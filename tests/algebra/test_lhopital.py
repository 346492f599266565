import pytest
import sympy
from sympy import Rational, exp
from sympy.core.function import AppliedUndef

from symqueue.algebra.lhopital import (
    Lim,
    NoLimitError,
    NotIndeterminateError,
    lhopital,
    value_at,
)
from symqueue.proof.names import named_function

z, rho, second = sympy.symbols("z rho second", positive=True)
a = named_function("a")


def values(node, limit_of):
    if not isinstance(node, AppliedUndef):
        raise NoLimitError(f"{node} is not continuous")
    assert limit_of(node.args[0]) == 1
    return {"a": sympy.S.One, "a'": rho, "a''": second}[node.name]


def test_one_application_gives_the_empty_probability():
    limit = Lim((z - 1) * a(z) / (z - a(z)), z, 1, -1)
    value = value_at(limit.of(lhopital(limit, values).quotient), values)
    assert (value.expr, value.nonzero) == (1 / (1 - rho), (1 - rho,))


def test_derivatives_made_by_the_chain_rule_are_found():
    limit = Lim((a(1 - 2 * z) - 1 + 2 * rho * z) / z**2, z, 0, 1)
    for _ in range(2):
        limit = limit.of(lhopital(limit, values).quotient)
    assert value_at(limit, values).expr == 2 * second


@pytest.mark.parametrize("body", [a(z) / (z - a(z)), (1 - a(z)) / z, a(z) / z, z - 1])
def test_a_quotient_that_is_not_zero_over_zero_is_refused(body):
    with pytest.raises(NotIndeterminateError):
        lhopital(Lim(body, z, 1), values)


@pytest.mark.parametrize(
    "body", [(1 - a(z)) / (1 - z), sympy.floor(z), 1 / (z - 1), sympy.sign(z - 1), exp(1 / (z - 1))]
)
def test_substitution_is_refused_without_continuity(body):
    with pytest.raises(NoLimitError):
        value_at(Lim(body, z, 1), values)


def test_an_elementary_singularity_is_removed():
    uniform = (1 - exp(-z)) / z
    assert value_at(Lim(uniform.diff(z, 2), z, 0), values).expr == Rational(1, 3)


def test_the_variable_of_a_limit_is_bound():
    limit = Lim(rho * z, z, 1)
    assert limit.free_symbols == {rho}
    assert limit.subs(z, 5) == limit
    assert value_at(limit.subs(rho, z), values).expr == z
