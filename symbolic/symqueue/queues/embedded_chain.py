"""Any chain that steps down by at most one, whatever it does near zero."""

from collections.abc import Iterable

import sympy

from symqueue.algebra.ring import tidy
from symqueue.errors import LimitError, ParameterError, UnsupportedError
from symqueue.laws.parameters import Parameter, call_text, exact, listed
from symqueue.laws.pgf_count import PgfCount
from symqueue.laws.quantity import Quantity
from symqueue.laws.skip_free import ChainState
from symqueue.queues.heavy_traffic import heavy_traffic_limit
from symqueue.queues.model import Model, quantity

MAX_BOUNDARY = 100


class EmbeddedChain(Model):
    """From a state i below ``len(boundary)`` the next state has pgf ``boundary[i]``. From any other
    it is i - 1 + A, where A has pgf `arrivals`. The pgfs are written in the variable `z`.

    >>> from symqueue import EmbeddedChain
    >>> arrivals = "(1 - p + p*z)**2"
    >>> EmbeddedChain(arrivals, [arrivals], "z").state.mean()
    p*(2 - 3*p)/(1 - 2*p)
    """

    _quantity_names = ("state", "heavy_traffic_limit")

    def __init__(
        self, arrivals: Parameter, boundary: Iterable[Parameter], z: sympy.Symbol | str = "z"
    ) -> None:
        given = [arrivals, *listed(boundary, "boundary")]
        if len(given) - 1 > MAX_BOUNDARY:
            raise LimitError(f"the boundary is limited to {MAX_BOUNDARY} states")
        known = {s for value in [*given, z] if isinstance(value, sympy.Basic) for s in value.free_symbols}
        self.z = exact(z, "z", known=known)
        if not self.z.is_Symbol:
            raise ParameterError(f"z must be the symbol that the pgfs are written in, not {z!r}")
        pgfs = [exact(value, "a pgf", positive=True, known={*known, self.z}) for value in given]
        self.arrivals, self.boundary = pgfs[0], tuple(pgfs[1:])
        self._adopt((), *pgfs, self.z)
        self._symbols -= {self.z}
        names = ["arrivals", *(f"boundary[{i}]" for i in range(len(self.boundary)))]
        counts = [PgfCount(pgf, self.z, name) for pgf, name in zip(pgfs, names, strict=True)]
        self._chain = ChainState(counts[0], counts[1:])
        self.load = counts[0].mean()
        for name, count in zip(names[1:], counts[1:], strict=True):
            if count.mean().is_infinite:
                raise ParameterError(f"the chain has no stationary law, as {name} has an infinite mean")
        self._chain.boundary_weights  # noqa: B018 - refuses a chain with two closed classes

    def __repr__(self) -> str:
        return call_text("EmbeddedChain", self.arrivals, self.boundary, self.z)

    @quantity
    def state(self) -> Quantity:
        """The stationary state."""
        return self._chain

    @quantity
    def heavy_traffic_limit(self) -> Quantity:
        """The limit of (1 - load) times the state, as the load rises to 1 by thinning arrivals less."""
        limit = heavy_traffic_limit(self._chain.arrivals)
        if not self._is_thinned():
            raise UnsupportedError(
                f"the arrivals {self.arrivals} are not a thinning of any count with mean 1, so they do not "
                "tell how the load would rise; give the arrivals at load 1, where the limit is exponential "
                "with half their variance as its mean"
            )
        return limit

    def _is_thinned(self) -> bool:
        z, spare = self.z, 1 - self.load
        critical = self.arrivals.xreplace({z: 1 - (1 - z) / self.load})
        try:
            whole = PgfCount(critical, z, "the arrivals at load 1")
        except ParameterError:
            return False
        return not (
            spare.free_symbols and any(tidy(whole.probability(n) / spare).is_negative for n in range(5))
        )
