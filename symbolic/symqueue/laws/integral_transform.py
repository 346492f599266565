"""The transforms of the lognormal and Weibull laws, which are integrals with no closed form."""

import sympy


class LognormalTransform(sympy.Function):
    """``LognormalTransform(sigma, k, s)`` is E[X**k exp(-s X)], where log X is Normal(0, sigma)."""

    nargs = 3


class WeibullTransform(sympy.Function):
    """``WeibullTransform(shape, k, s)`` is E[X**k exp(-s X)], where P(X > x) = exp(-x**shape)."""

    nargs = 3
