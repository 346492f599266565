"""What every number system shares: the iterations that find roots, each with its error bound."""

from collections.abc import Callable
from typing import Any, NamedTuple

# A formula takes an arithmetic and its arguments. It returns its value and a bound on the relative
# rounding error of that value, counted in units of the arithmetic's last place.
_Formula = Callable[..., tuple[Any, Any]]


class _Condition(NamedTuple):
    """Requires the formula's value to stand in `relation` (<, <= or !=) to the integer `limit`."""

    formula: _Formula
    names: tuple[str, ...]
    relation: str
    limit: int
    complaint: str


class _Domain(NamedTuple):
    """The arguments that a formula holds for."""

    positive: tuple[str, ...] = ()
    real: tuple[str, ...] = ()
    whole: tuple[str, ...] = ()
    conditions: tuple[_Condition, ...] = ()
    # A transform in its first argument converges up to `origin`: 1 for a pgf, 0 for a Laplace transform.
    # Beyond, it converges while these formulas, of the named arguments, keep their signs.
    origin: int | None = None
    sign_keepers: tuple[tuple[_Formula, tuple[str, ...]], ...] = ()


class _NoValue(ValueError):
    """The formula has no finite value at the point, or none that could be established."""


class _NotReal(ArithmeticError):
    """Real arguments led outside the real numbers."""


class _Arithmetic:
    """A number system. Subclasses supply the elementary functions."""

    unit: Any  # the relative error of one rounding
    digits: int
    is_complex: bool
    needs_error = True
    ratio: Any
    exp: Any
    log: Any
    sqrt: Any

    def where(self, condition: Any, chosen: Any, otherwise: Any) -> Any:
        return chosen if condition else otherwise

    def any(self, condition: Any) -> bool:
        return bool(condition)

    def only_if(self, condition: Any, value: Any) -> Any:
        if not condition:
            raise _NotReal
        return value

    def nonzero(self, x: Any, error: Any) -> Any:
        """A sum that came out as 0, moved within its absolute error, so that it has a relative one."""
        return self.where(x == 0, error * self.unit / 1000, x)

    def choose(self, holds: Any, error: Any, chosen: Any, otherwise: Any) -> tuple[Any, Any]:
        """One of two cases. `error` is that of the difference whose sign decided `holds`."""
        if self.any(holds) and self.any(self.where(holds, False, True)):
            value, bound = (self.where(holds, a, b) for a, b in zip(chosen(), otherwise(), strict=True))
        else:
            value, bound = chosen() if self.any(holds) else otherwise()
        return value, self.where(8 * error * self.unit < 1, bound, 1 / self.unit**2)

    def lambertw(self, x: Any) -> Any:
        """The principal solution of w exp(w) = x, by Newton's method from Winitzki's approximation."""
        y = self.sqrt(2 * self.exp(self.ratio(1, 1)) * x + 2)
        outer = 2 * self.log(1 + 8842 * y / 10000)
        inner = self.log(1 + 9294 * self.log(1 + 5106 * y / 10000) / 10000)
        w = (outer - inner - self.ratio(1213, 1000)) / (1 + 1 / (outer + self.ratio(4688, 1000)))
        w = self.where(2 * abs(y) < 1, y - 1 - y * y / 3, self.where(10 * abs(x) < 1, x, w))
        for _ in range(100):
            w, last = (w * w + x * self.exp(-w)) / (1 + w), w
            moving = abs((w - last) * (1 + w)) > 8 * self.unit * abs(w) * (1 + abs(w)) ** 2
            if not self.any(moving):
                break
        return self.only_if(self.where(moving, False, True), w)

    def least_root(self, step: Callable[[Any], tuple[Any, Any, Any, Any]]) -> tuple[Any, Any]:
        """The least solution of w = f(w) and its absolute error, by Newton's method from 0.

        `step(w)` gives f(w), f'(w) and their absolute errors.
        """
        w = self.ratio(0, 1)
        for _ in range(60 + 2 * self.digits):
            value, slope, noise, slope_noise = step(w)
            noise = noise + 4 * abs(value)
            moving = abs(value - w) > noise * self.unit
            if not self.any(moving):
                break
            newton = (value - slope * w) / (1 - slope)
            if self.is_complex:
                # Plain iteration cannot leave the unit disc, where the root is the only one.
                newton = self.where(abs(newton) > 1, value, newton)
            else:
                newton = self.only_if(self.where(moving, slope < 1, True), newton)
            w = self.where(moving, newton, w)
        margin = abs(1 - slope)
        # A root that repels is not the least one.
        found = (2 * slope_noise * self.unit < margin) & (abs(slope) < 1)
        return w, self.where(found, 2 * (noise + abs(value - w) / self.unit) / margin, 1 / self.unit**2)
