"""The M/G/1 queue with room for K customers."""

from itertools import accumulate

import sympy

from symqueue import MG1, Fact, General, derivation

from ._chapter import CHAPTER

# A larger room is left as a recursion: written out, its formulas fill pages.
LARGEST_WRITTEN_OUT = 10
LARGEST_WITH_WAIT = 5

CROSSINGS = Fact(
    "level crossing",
    "The chain at departures comes down to `j - 1` only from `j`, by a service with no arrival, and does "
    "so as often as it jumps over that level. The top of the room does not affect lower levels.",
)
TOTAL = Fact("the total of a law", "A departure leaves at most `K - 1` customers.")
ADMITTED = Fact(
    "level crossing and Poisson arrivals",
    "Admitted customers find what departures leave, and all arrivals see time averages.",
)
BUSY = Fact(
    "Little's law", "It is applied to the server, which is busy for `m1` with each admitted customer."
)
ONE_SERVER = Fact("the meaning of waiting", "All but one of those present wait.")
TAGGED = Fact(
    "the lack of memory of Poisson arrivals",
    "The arrival number `m` in a service that began with `i` present is admitted if `i + m <= K`. It waits "
    "for the rest of that service, which `r(m, s)` describes, and for `i + m - 2` more.",
)


@derivation("A finite room", source=CHAPTER, model=MG1("lambda", General(), capacity=3))
def finite_room(d, queue):
    """If arrivals that find the room full are lost, the queue is stable at any load. Below the top,
    the chain at departures crosses each level as the unbounded chain does. So the two laws differ by
    one factor, and the loss follows from a balance of work."""
    size, rate = queue.capacity, queue.arrival_rate
    d.variable("j", "j >= 0", integer=True)
    d.symbol("K", integer=True)
    d.let("lambda", rate)
    d.let("m1", queue.service.mean())
    d.let("rho", queue.load)
    d.let("a[j]", _arrivals(queue))
    d.symbol("pi[j]")
    d.symbol("p[j]")
    d.assume("lambda > 0", "rho > 0", f"K == {size}")
    d.text(
        f"""Let the room hold `K == {size}` customers, the one in service included. A service has the mean
        `m1`, and `j` arrivals with chance `a[j]`. A departure leaves `j` with chance `pi[j]`, and a random
        moment finds `j` with chance `p[j]`. A share `p[K]` of arrivals is lost.
        More than `j` arrive with chance"""
    )
    d.define("abar(j) == 1 - Sum(a[i], (i, 0, j))", latex=r"\bar{a}_{#1}")

    d.text("First the time averages. These steps are the same for a room of any size.")
    d.cite(ADMITTED, "pi[0] > 0")
    admitted = d.cite(ADMITTED, "p[j] == (1 - p[K])*pi[j]", where="j < K")
    busy = d.cite(BUSY, "1 - p[0] == rho*(1 - p[K])")
    balance = d.calc("1").eq("p[0] + rho*(1 - p[K])", by=busy).eq("(1 - p[K])*(pi[0] + rho)", by=admitted)
    lost = d.calc("p[K]").eq("1 - 1/(pi[0] + rho)", by=balance)
    d.conclude(lost, name="lost")
    found = d.calc("p[j]", where="j < K").eq("pi[j]/(pi[0] + rho)", by=[admitted, lost])
    d.conclude(found, name="found")
    d.text("The chances at departures follow one from another.")
    d.cite(CROSSINGS, "a[0] > 0")
    crossing = d.cite(
        CROSSINGS,
        "pi[j] == (pi[0]*abar(j - 1) + Sum(pi[i]*abar(j - i), (i, 1, j - 1)))/a[0]",
        where=["j >= 1", "j < K"],
    )
    if size > LARGEST_WRITTEN_OUT:
        d.conclude(crossing)
        d.conclude(d.cite(TOTAL, "Sum(pi[i], (i, 0, K - 1)) == 1"))
        d.note("In so large a room the chances and the wait are not written out, nor tied to the library.")
        return
    _written_out(d, queue, crossing, lost, found)


def _written_out(d, queue, crossing, lost, found):
    size = queue.capacity
    d.text("So each is a multiple of `pi[0]`, with the factors")
    known, values = [], _factors(queue)
    for j in range(1, size):
        terms = " + ".join([f"abar({j - 1})", *(f"u{i}*abar({j - i})" for i in range(1, j))])
        d.let(f"u{j}", values[j])
        factor = d.calc(f"u{j}").eq(f"({terms})/a[0]", by=d.model())
        known.append(d.calc(f"pi[{j}]").eq(f"u{j}*pi[0]", by=[crossing.at(j=j), factor, *known]))
    weights = ["1", *(f"u{j}" for j in range(1, size))]
    d.text("Their sum is the mean number served in a busy period.")
    served = d.define(f"U == {' + '.join(weights)}")
    chances = " + ".join(f"pi[{j}]" for j in range(size))
    mass = d.cite(TOTAL, f"{chances} == 1")
    whole = d.calc("U*pi[0]").eq(chances, by=[served, *known]).eq("1", by=mass)
    d.calc("U").eq("1/pi[0]", by=whole).gt("0")
    empty = d.calc("pi[0]").eq("1/U", by=whole)
    blocking = d.calc("p[K]").eq("1 - U/(1 + rho*U)", by=[lost, empty])
    d.conclude(blocking, library=queue.blocking_probability(), name="blocking")
    shares = []
    for j, weight in enumerate(weights):
        share = d.calc(f"p[{j}]").eq(f"{weight}/(1 + rho*U)", by=[found.at(j=j), *known[j - 1 : j], empty])
        d.conclude(share, library=queue.number_in_system.probability(j))
        shares.append(share)
    _waiting(d, queue, weights, [*shares, blocking])
    if 1 < size <= LARGEST_WITH_WAIT:
        _wait(d, queue, weights, [*known, empty])
    elif size > 1:
        d.note(f"The transform of the wait is written out only for a room of at most {LARGEST_WITH_WAIT}.")


def _waiting(d, queue, weights, shares):
    z = d.variable("z", "0 < z < 1")
    d.symbol("L_q(x)", latex="L_q")
    d.text("The number waiting has the generating function")
    powers = ["", "", "*z", *(f"*z**{j}" for j in range(2, queue.capacity))]
    names = [*(f"p[{j}]" for j in range(queue.capacity)), "p[K]"]
    direct, solved = (
        " + ".join(map("".join, zip(terms, powers, strict=False)))
        for terms in (names, [*weights, "(1 - U + rho*U)"])
    )
    meaning = d.cite(ONE_SERVER, f"L_q(z) == {direct}")
    queued = d.calc("L_q(z)").eq(f"({solved})/(1 + rho*U)", by=[meaning, *shares])
    d.conclude(queued, library=queue.number_in_queue.pgf(z), name="queued")


def _wait(d, queue, weights, known):
    size = queue.capacity
    s = d.variable("s", "0 < s < lambda")
    d.let("S_star(x)", queue.service.lst)
    d.symbol("W_star(x)")
    d.text(
        """Last, the wait of an admitted customer, with transform `W_star(s)`. Let `r(m, s)` be the transform
        of what is left of a service at its arrival number `m`, on the event that there is one."""
    )
    d.define(
        "r(m, s) == (lambda/(lambda - s))**m*(S_star(s) - Sum(a[i]*(1 - s/lambda)**i, (i, 0, m - 1)))",
        latex="r_{#1}(#2)",
    )

    def admitted(chances):
        """A service begins with one customer after a departure that leaves one or none."""
        starts = [f"({chances[0]} + {chances[1]})", *chances[2:]]
        terms = [
            f"{starts[i - 1]}*r({m}, s)" + {0: "", 1: "*S_star(s)"}.get(i + m - 2, f"*S_star(s)**{i + m - 2}")
            for i in range(1, size)
            for m in range(1, size - i + 1)
        ]
        return " + ".join([chances[0], *terms])

    tagged = d.cite(TAGGED, f"W_star(s) == {admitted([f'pi[{j}]' for j in range(size)])}")
    wait = d.calc("W_star(s)").eq(f"({admitted(weights)})/U", by=[tagged, *known])
    d.conclude(wait, library=queue.waiting_time.lst(s), name="wait")


def _factors(queue):
    """The ratios of each chance at departures to that of 0, each in lowest terms so that none swells."""
    chances = [_arrivals(queue)(j) for j in range(queue.capacity - 1)]
    tails, factors = [1 - below for below in accumulate(chances)], [sympy.S.One]
    for j in range(1, queue.capacity):
        crossings = tails[j - 1] + sum(factors[i] * tails[j - i] for i in range(1, j))
        factors.append(sympy.cancel(crossings / chances[0]))
    return factors


def _arrivals(queue):
    """The chance of j arrivals in a service, as a function whose argument may stay a symbol."""
    x, rate = sympy.Dummy("x", positive=True), queue.arrival_rate

    class Arrivals(sympy.Function):
        @classmethod
        def eval(cls, j):
            if j.is_Integer:
                return (-rate) ** j * queue.service.lst(x).diff(x, j).subs(x, rate) / sympy.factorial(j)
            return None

        def _latex(self, printer):
            return f"a_{{{printer._print(self.args[0])}}}"

    return Arrivals
