"""Baccelli and Makowski, Lemma 4, with the higher moments and the coefficients."""

from symqueue import Fact, SymqueueError, derivation

from ._chapter import PAPER, QUEUE

ABEL = Fact(
    "Abel's theorem on moments",
    "The derivatives of a pgf at 1, from the left, are the factorial moments. They are finite here when "
    "`rho < 1` and the service time has as many moments.",
)
LAGRANGE = Fact(
    "Lagrange's inversion theorem", "The function `a(z)` is analytic at 0 and does not vanish there."
)


@derivation("The number served in a busy period", label="Lemma 4", source=PAPER, model=QUEUE)
def busy_period_count(d, queue):
    """The martingale gives the pgf of the length of a busy period, counted in customers, at the point
    `xi(z)`. The root `Z(y)` lets us read it at a point of our own choosing."""
    arrivals, martingale = d.use("arrivals_pgf"), d.use("martingale")
    roots = d.use("busy_root")
    root, top = roots["root"], roots["top"]
    d.assume("rho <= 1")
    d.variable("z", "0 < z <= 1")
    y = d.variable("y", "0 < y <= 1")
    d.variable("n", "n >= 1", integer=True)
    served = queue.served_in_busy_period

    d.text("For a queue that starts empty, write")
    pgf = d.define(
        "F_star(y) == E[y**nu(0) | X[0] == 0]", "the pgf of the number served in a busy period", name="F"
    )
    d.text("and for its coefficients")
    d.define("f(n) == P[nu(0) == n | X[0] == 0]", "the chance that a busy period serves `n` customers")

    d.proof()
    d.text("Start the stopped martingale from an empty queue.")
    at_xi = (
        d.calc("F_star(xi(z))", name="at_xi")
        .eq("E[xi(z)**nu(0) | X[0] == 0]", by=pgf)
        .eq("E[E[xi(z)**nu(0) | F[0]] | X[0] == 0]", why="tower rule")
        .eq("z", by=martingale["stopped"])
    )
    d.text(f"The root {root} undoes the ratio,")
    inverse = d.calc("xi(Z(y))").eq("Z(y)/a(Z(y))", by=arrivals["xi"]).eq("y", by=root)
    d.text("so the choice `z == Z(y)` gives the pgf at any point:")
    result = d.calc("F_star(y)").eq("F_star(xi(Z(y)))", by=inverse).eq("Z(y)", by=at_xi)
    result = d.conclude(result, library=served.pgf(y), name="pgf")

    d.text(f"Equation {root} has just the form from which a power series can be read off.")
    lagrange = d.cite(
        LAGRANGE, "f(n) == coefficient(a(z)**n, z, n - 1)/n", given=(root, result), name="lagrange"
    )
    d.text("The first three probabilities are")
    for count, value in enumerate(["a(0)", "a(0)*a'(0)", "a(0)*a'(0)**2 + a(0)**2*a''(0)/2"], 1):
        chance = d.calc(f"f({count})").eq(value, by=lagrange)
        d.conclude(chance, library=served.probability(count), name=f"f{count}")

    d.text(f"For the mean, differentiate {root}. At `y == 1` the slope stands on both sides,")
    known = (top, arrivals["total"], arrivals["slope"])
    once = (
        d.calc("Z'(1)", where="rho < 1")
        .eq("a(Z(1)) + a'(Z(1))*Z'(1)", by=root.diff("y").at(y=1))
        .eq("1 + rho*Z'(1)", by=known)
    )
    d.text("and can be solved for:")
    slope = d.calc("Z'(1)", where="rho < 1", name="slope").eq("1/(1 - rho)", by=once)

    def conclude_moment(order, value, *by):
        product = "*".join(["nu(0)", "(nu(0) - 1)", "(nu(0) - 2)"][:order])
        moment, primes = f"E[{product} | X[0] == 0]", "'" * order
        abel = d.cite(ABEL, f"{moment} == Z{primes}(1)", where="rho < 1", given=result)
        d.text("Hence")
        chain = d.calc(moment, where="rho < 1").eq(value, by=(abel, *by))
        d.conclude(chain, library=served.factorial_moment(order), name="mean" if order == 1 else None)

    if queue.load != 1:
        conclude_moment(1, "1/(1 - rho)", slope)
    d.text("To include `rho == 1`, approach from below and turn the slope over.")
    flat = (
        d.calc("lim_up(1/Z'(y), y, 1)")
        .eq("lim_up((1 - y*a'(Z(y)))/a(Z(y)), y, 1)", by=d.limit(root.diff("y")))
        .eq("1 - rho", by=d.limit(*known))
    )
    d.conclude(flat, library=1 - queue.load, name="flat")
    d.text("The slope rises to the mean. So at `rho == 1` a busy period ends, but its mean is infinite.")

    if queue.load == 1 or not has_moment(queue.service, 2):
        return
    d.text("Each further derivative brings in one more moment of the service time.")
    d.let("m2", queue.service.moment(2))
    a = arrivals["a"]
    second = d.calc("a''(1)").eq("lambda**2*S_star''(0)", by=a.diff("z", 2)).eq("lambda**2*m2", by=d.model())
    twice = (
        d.calc("Z''(1)", where="rho < 1")
        .eq("2*a'(Z(1))*Z'(1) + a''(Z(1))*Z'(1)**2 + a'(Z(1))*Z''(1)", by=root.diff("y", 2).at(y=1))
        .eq("2*rho*Z'(1) + lambda**2*m2*Z'(1)**2 + rho*Z''(1)", by=(top, arrivals["slope"], second))
    )
    conclude_moment(2, "2*rho/(1 - rho)**2 + lambda**2*m2/(1 - rho)**3", twice, slope)

    if not has_moment(queue.service, 3):
        return
    d.text("And once more:")
    d.let("m3", queue.service.moment(3))
    third = (
        d.calc("a'''(1)").eq("-lambda**3*S_star'''(0)", by=a.diff("z", 3)).eq("lambda**3*m3", by=d.model())
    )
    thrice = d.calc("Z'''(1)", where="rho < 1").eq(
        "3*rho*Z''(1) + 3*lambda**2*m2*Z'(1)*(Z'(1) + Z''(1)) + lambda**3*m3*Z'(1)**3 + rho*Z'''(1)",
        by=(root.diff("y", 3).at(y=1), top, arrivals["slope"], second, third),
    )
    value = (
        "6*rho**2/(1 - rho)**3 + (3*(1 + 2*rho)*lambda**2*m2 + lambda**3*m3)/(1 - rho)**4"
        " + 3*lambda**4*m2**2/(1 - rho)**5"
    )
    conclude_moment(3, value, thrice, twice, slope)


def has_moment(law, order):
    """Whether the moment was given and is not infinite."""
    try:
        return not law.moment(order).is_infinite
    except SymqueueError:
        return False
