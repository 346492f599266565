"""From departures to time averages when customers come in batches."""

from symqueue import Fact

from ._queue import Departures

CROSSINGS = Fact(
    "level crossing and Poisson arrivals",
    "A customer finds what a random moment does, and independently those ahead in the same batch. "
    "That total has the law which departures leave.",
)
AHEAD = Fact("the addition of means", "The mean number ahead in a customer's own batch is `pairs/(2*size)`.")


def declare(d, queue):
    """Names the batch. Returns the variable z."""
    batch = Departures(queue).batch
    z = d.variable("z", "0 < z < 1")
    d.let("g(x)", batch, "the generating function of the size of a batch")
    d.symbol("L(x)", "the generating function of the number in the system at a random moment")
    d.assume("lambda > 0", "rho < 1")
    return z


def time_average(d):
    """The cited link between `L` and `Q`."""
    d.cite(CROSSINGS, "g(z) < 1")
    d.cite(CROSSINGS, "size > 0")
    return d.cite(CROSSINGS, "Q(z) == L(z)*(1 - g(z))/(size*(1 - z))")


def mean_at_a_random_moment(d):
    """The cited link between their means."""
    d.text("For the mean, take the second factorial moment of a batch,")
    d.define("pairs == g''(1)", latex="g_{(2)}")
    return d.cite(AHEAD, "L'(1) == Q'(1) - pairs/(2*size)")
