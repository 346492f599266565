"""The renewal functions of the M/G/1 departure chain: Baccelli and Makowski (1989), section 2.3."""

import sympy

from symqueue.algebra.balls import evaluate
from symqueue.errors import ParameterError
from symqueue.laws.branching import Progeny
from symqueue.laws.quantity import Quantity


def busy_root(arrivals: Quantity, y: sympy.Expr) -> sympy.Expr:
    served = Progeny(arrivals)
    # With a symbolic load, the root at 1 may or may not be 1.
    return served._formula(y) if y == 1 and served.load.free_symbols else served.pgf(y)


def renewal_kernel(arrivals: Quantity, t: sympy.Expr) -> sympy.Expr:
    _require_in_disc(t, "t", strictly=True)
    return 1 / (1 - busy_root(arrivals, t))


def excess_transform(arrivals: Quantity, y: sympy.Expr, t: sympy.Expr) -> sympy.Expr:
    _require_in_disc(y, "y")
    _require_in_disc(t, "t", strictly=True)
    root = busy_root(arrivals, t)
    if not _coincide(y, t):
        return 1 + (t * busy_root(arrivals, y) - y * root) / (y - t)
    u = sympy.Dummy("u")
    slope = arrivals._closed_form(u).diff(u).xreplace({u: root})
    return 1 + root / (1 - t * slope) - root


def transient_transform(arrivals: Quantity, z: sympy.Expr, t: sympy.Expr, initial: sympy.Expr) -> sympy.Expr:
    _require_in_disc(z, "z")
    _require_in_disc(t, "t", strictly=True)
    if t == 0:
        return z**initial
    root, u = busy_root(arrivals, t), sympy.Dummy("u")
    at_root = _coincide(z, root)
    x = u if at_root else z
    a = arrivals._transform_at(x)
    above, below = x ** (initial + 1) * (1 - root) - sympy.Mul(1 - x, t, a, root**initial), x - t * a
    if at_root:
        above, below = (part.diff(u).xreplace({u: z}) for part in (above, below))
    return above / ((1 - root) * below)


def _require_in_disc(x: sympy.Expr, name: str, *, strictly: bool = False) -> None:
    if x.is_number and (abs(x) >= 1 if strictly else abs(x) > 1):
        bound = "below 1" if strictly else "of at most 1"
        raise ParameterError(f"{name} must have an absolute value {bound} for the sum to converge, not {x}")


def _coincide(a: sympy.Expr, b: sympy.Expr) -> bool:
    return a == b or (a.is_number and b.is_number and evaluate(a - b, 3) == 0)
