"""What the server of an M/G/1 queue does when it runs out of work.

A policy describes how many customers are present when service resumes. The rest is derived.
"""

from dataclasses import dataclass

import sympy

from symqueue.errors import ParameterError, UnsupportedError
from symqueue.laws.compose import Choice, Excess, RandomSum, Total, Written
from symqueue.laws.counts import Arrivals, Fixed, Positive
from symqueue.laws.gamma import Exponential
from symqueue.laws.law import Law, as_law
from symqueue.laws.parameters import Conditions, Parameter, call_text, whole_or_symbol
from symqueue.laws.quantity import Quantity
from symqueue.notebook import Displayed
from symqueue.queues.plain import NO_TIME


@dataclass(frozen=True)
class Stream:
    """Poisson arrivals at `rate`, single or in batches that are never empty."""

    rate: sympy.Expr
    batch: Quantity | None = None

    @property
    def size(self) -> Quantity:
        return self.batch or Fixed(1)

    def during(self, time: Quantity) -> Quantity:
        return Arrivals(self.rate, time, self.batch)


class IdlePolicy(Displayed):
    """The plain policy: the first arrival is served at once."""

    conditions: Conditions = ()
    _symbols: frozenset[sympy.Symbol] = frozenset()

    def _starters(self, stream: Stream) -> Quantity:
        """The number present when service resumes."""
        return stream.size

    def _first_service(self, service: Law) -> Law:
        return service

    def _idle_age(self, stream: Stream) -> Quantity:
        """For how long arrivals have piled up, at a random moment when the server is not serving."""
        return NO_TIME

    def _idle_count(self, stream: Stream) -> Quantity:
        """The number present at such a moment."""
        return stream.during(self._idle_age(stream))


class _WithLaw(IdlePolicy):
    _what: str

    def __init__(self, law: Law) -> None:
        self.law = as_law(law, self._what)
        self.conditions, self._symbols = law._as_duration(self._what), law._symbols
        if law._mean.is_infinite:
            raise ParameterError(f"{self._what} needs a finite mean, or the queue has no stationary law")

    def __repr__(self) -> str:
        return call_text(type(self).__name__, self.law)


class MultipleVacations(_WithLaw):
    """The server takes vacations of this law, one after another, until it comes back to a customer."""

    _what = "a vacation"

    def __init__(self, law: Law) -> None:
        super().__init__(law)
        if law._mean.is_zero:
            raise ParameterError("repeated vacations need a positive mean; leave when_idle out for none")

    def _starters(self, stream: Stream) -> Quantity:
        return Positive(stream.during(self.law), self.law._transform_at(stream.rate))

    def _idle_age(self, stream: Stream) -> Quantity:
        return Excess(self.law)


class SingleVacation(_WithLaw):
    """The server takes one vacation of this law, and then waits if nobody has come."""

    _what = "a vacation"

    def _starters(self, stream: Stream) -> Quantity:
        nobody = self.law._transform_at(stream.rate)
        return Choice([(nobody, stream.size), (1 - nobody, Positive(stream.during(self.law), nobody))])

    def _idle_age(self, stream: Stream) -> Quantity:
        nobody = self.law._transform_at(stream.rate)
        return Choice([(nobody / stream.rate, NO_TIME), (self.law._mean, Excess(self.law))])


class Setup(_WithLaw):
    """The first arrival of a busy period starts a set-up time of this law, during which nobody is served."""

    _what = "a set-up time"

    def _starters(self, stream: Stream) -> Quantity:
        return Total(stream.size, stream.during(self.law))

    def _idle_age(self, stream: Stream) -> Quantity:
        """What an arrival has left to wait instead, since the first one waits for all of the set-up."""
        return Choice([(1 / stream.rate, self.law), (self.law._mean, Excess(self.law))])

    def _idle_count(self, stream: Stream) -> Quantity:
        setting_up = Total(stream.size, stream.during(Excess(self.law)))
        return Choice([(1 / stream.rate, Fixed(0)), (self.law._mean, setting_up)])


class FirstService(_WithLaw):
    """The first service of each busy period has this law."""

    _what = "a first service time"

    def _first_service(self, service: Law) -> Law:
        return self.law


class NPolicy(IdlePolicy):
    """The server rests until `n` customers are present. `n` may be a symbol."""

    def __init__(self, n: Parameter) -> None:
        self.n, self.conditions = whole_or_symbol(n, "the n of an N-policy", least=1)
        self._symbols = frozenset(self.n.free_symbols)

    def __repr__(self) -> str:
        return call_text("NPolicy", self.n)

    def _starters(self, stream: Stream) -> Quantity:
        if stream.batch is None:
            return Fixed(self.n)
        sizes, levels = self._climb(stream)
        jumps = ((u * p, level + size) for level, u in enumerate(levels) for size, p in sizes.items())
        return Choice((weight, Fixed(end)) for weight, end in jumps if end >= self.n)

    def _idle_count(self, stream: Stream) -> Quantity:
        if stream.batch is None:
            return Excess(Fixed(self.n))
        return Choice((u, Fixed(level)) for level, u in enumerate(self._climb(stream)[1]))

    def _climb(self, stream: Stream) -> tuple[dict[int, sympy.Expr], list[sympy.Expr]]:
        """The law of a batch, and the chance that a rest passes through each number below n."""
        batch = stream.batch
        if not (
            self.n.is_Integer and isinstance(batch, Choice) and all(p._mean.is_Integer for p in batch.parts)
        ):
            raise UnsupportedError(
                "with batches, NPolicy needs a number for n, and a Discrete or Deterministic batch whose "
                "sizes are numbers"
            )
        sizes: dict[int, sympy.Expr] = {}
        for prob, part in zip(batch.probs, batch.parts, strict=True):
            sizes[int(part._mean)] = sizes.get(int(part._mean), 0) + prob
        levels = [sympy.S.One]
        for level in range(1, int(self.n)):
            levels.append(
                sympy.expand(sympy.Add(*(p * levels[level - b] for b, p in sizes.items() if b <= level)))
            )
        return sizes, levels

    def _idle_wait(self, stream: Stream, service: Law) -> Quantity:
        """The wait of one who arrives during a rest: for the batches still to come, and those ahead."""
        gap, n = Exponential(stream.rate), self.n

        def by_level() -> Quantity:
            sizes, levels = self._climb(Stream(stream.rate, stream.batch or Choice([(1, Fixed(1))])))
            return Choice(
                (
                    u * p * size,
                    Total(
                        RandomSum(_batches_to_reach(int(n) - level - size, sizes), gap),
                        RandomSum(
                            Total(Fixed(level), Excess(Fixed(size))) if size > 1 else Fixed(level), service
                        ),
                    ),
                )
                for level, u in enumerate(levels)
                for size, p in sizes.items()
            )

        def geometric_sum(s: sympy.Expr) -> sympy.Expr:
            e, b = gap._formula(s), service._at(s)
            return sympy.Mul(e**n - b**n, 1 / n, 1 / (e - b))

        if stream.batch is not None:
            return by_level()
        return Written(
            geometric_sum, by_level, self._symbols | gap._symbols | service._symbols, is_count=False
        )


def _batches_to_reach(target: int, sizes: dict[int, sympy.Expr]) -> Quantity:
    if target <= 0 or len(sizes) == 1:
        return Fixed(max(0, -(-target // max(sizes))))
    short: dict[int, sympy.Expr] = {0: sympy.S.One}
    finished: list[tuple[sympy.Expr, Quantity]] = []
    while short:
        reached: dict[int, sympy.Expr] = {}
        for level, chance in short.items():
            for size, prob in sizes.items():
                end = min(level + size, target)
                reached[end] = sympy.expand(reached.get(end, 0) + chance * prob)
        finished.append((reached.pop(target, sympy.S.Zero), Fixed(len(finished) + 1)))
        short = reached
    return Choice(finished)
