"""The rate and constant of an exponential tail, from the pole of its transform."""

import math
from typing import Any

from flint import acb, arb

from symqueue.errors import UnsupportedError
from symqueue.laws.time_numbers.node import Node
from symqueue.numerics.ball_arrays import Floats, Precise, log_size


def pole(node: Node, what: str, relative: float) -> tuple[arb, arb]:
    """By integrals round two circles, which agree only if a simple pole is all that they hold."""
    if node.high < math.inf:
        raise UnsupportedError(f"{what} is bounded, so its tail is 0 from some point on; use sf")
    if any(part.trusted > -math.inf for part in node.walk()):
        raise UnsupportedError(f"the tail of {what} changes its form beyond the range of floats; use sf")
    if node.is_defective:
        raise UnsupportedError(f"{what} may be infinite, so its tail does not fall to 0; use sf")
    if node.decay == 0:
        raise UnsupportedError(
            f"{what} has a heavy tail, which falls more slowly than any exponential; use sf"
        )
    if node.decay < math.inf and not node.is_atomic:
        for arithmetic in [Floats, Precise] if relative > -28 else [Precise]:
            centre, count = arb(-node.decay), 8 * math.ceil(1 - relative / 20)
            for share in (0.1, 1e-2, 1e-4, 1e-6, 1e-9, 1e-12)[: 2 if arithmetic is Floats else None]:
                radius = arb(node.decay * share)
                wide, narrow = (_circle(node, arithmetic, centre, r, count) for r in (radius, radius / 2))
                errors = [wide[0] / narrow[0] - 1, wide[1] / narrow[1] - 1, narrow[2] / radius**2]
                if narrow[1] > 0 and all(log_size(error.abs_upper()) < relative for error in errors):
                    return -narrow[0], narrow[1]
    raise UnsupportedError(
        f"the tail of {what} is not a constant times an exponential: it has a further factor, such as a "
        "power of the time; use sf, which is accurate however far out"
    )


def _circle(node: Node, arithmetic: Any, centre: arb, radius: arb, count: int) -> tuple[arb, arb, arb]:
    """The place and residue of a pole inside, and a spread that is 0 if it is simple and alone."""
    offsets = [radius * (acb(2 * k + 1) / count).exp_pi_i() for k in range(count)]
    values = node.tail(arithmetic.of([centre + offset for offset in offsets]))
    residue, first, second = (
        sum(values.item(k) * offset**power for k, offset in enumerate(offsets)).real / count
        for power in (1, 2, 3)
    )
    shift = first / residue
    return centre + shift, residue, second / residue - shift * shift
