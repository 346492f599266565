"""From departures to time averages when customers come in batches."""

from symqueue import Fact

from ._queue import Departures

CROSSINGS = Fact(
    "level crossing and Poisson arrivals",
    "A customer finds what a random moment does, and independently those ahead in the same batch. "
    "That total has the law which departures leave.",
)
STARTS = Fact(
    "the state of the server",
    "All but one of those present wait, except for the share of time in which nobody is served. The second "
    "term corrects for that.",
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


def waiting(d):
    """The cited link between those who wait and all who are present."""
    d.symbol("L_q(x)", latex="L_q")
    d.text("Let `L_q(z)` describe those who wait at a random moment.")
    return d.cite(STARTS, "L_q(z) == L(z)/z - (1 - rho)*size*(1 - z)*(1 - C(z))/(z*D*(1 - g(z)))")
