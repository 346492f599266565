"""Baccelli and Makowski (2.30) and section 3."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE

CAUCHY = Fact(
    "Cauchy's integral formula", "A pgf is analytic inside the unit circle and continuous up to it."
)
UNIFORM = Fact(
    "the uniform convergence of a geometric series",
    "On the unit circle the terms are dominated by powers of `y` or of `t`, so sum and integral commute.",
)
AT_LEAST_ONE = Fact("the meaning of a busy period", "It serves at least one customer.")


@derivation("What is left of a busy period", label="(2.30), section 3", source=PAPER, model=QUEUE)
def excess_transform(d, queue):
    """The other factor of the convolution is a sum over the tail of `f(k)`. Cauchy's formula turns
    both that sum and the sum over `n` into geometric series, and three residues finish the work."""
    busy, transient = d.use("busy_period_count"), d.use("transient_pgf")
    d.assume("rho <= 1", "X[0] == 0")
    y, t = d.variable("y", "0 < y < 1"), d.variable("t", "0 < t < 1")
    d.variable("w")
    d.variable("n", "n >= 0", integer=True)
    d.variable("k", "k >= 0", integer=True)

    d.text("Every contour is the unit circle. Write")
    definition = d.define(
        "G_star(y, t) == Sum(g(y, n)*t**n, (n, 0, oo))", "the generating function of `g(y, n)`", name="G"
    )

    d.proof()
    d.text("Write each probability as an integral.")
    chance = d.cite(CAUCHY, "f(k) == contour(F_star(u)/u**(k + 1), u)")
    d.text("The sum over the tail may go under the integral sign,")
    inner = d.cite(
        UNIFORM,
        "Sum(y**(k - n)*contour(F_star(u)/u**(k + 1), u), (k, n + 1, oo))"
        " == contour(Sum(y**(k - n)*F_star(u)/u**(k + 1), (k, n + 1, oo)), u)",
    )
    d.text("where it is a geometric series with ratio `y/u`:")
    excess = (
        d.calc("g(y, n)", where="n >= 1")
        .eq(
            "Sum(y**(k - n)*contour(F_star(u)/u**(k + 1), u), (k, n + 1, oo))", by=(transient["tail"], chance)
        )
        .eq("contour(Sum(y**(k - n)*F_star(u)/u**(k + 1), (k, n + 1, oo)), u)", by=inner)
        .eq("y*contour(F_star(u)/((u - y)*u**(n + 1)), u)", why="geometric series")
    )
    d.slip(f"The paper claims {excess} for `y == 1` too, where the series diverges on the contour.")
    d.text("Now sum over `n` in the same way.")
    outer = d.cite(
        UNIFORM,
        "Sum(t**n*contour(F_star(u)/((u - y)*u**(n + 1)), u), (n, 1, oo))"
        " == contour(Sum(t**n*F_star(u)/((u - y)*u**(n + 1)), (n, 1, oo)), u)",
    )
    d.text("This time the ratio is `t/u`, and the term `n == 0` stands apart.")
    integral = (
        d.calc("G_star(y, t)", where="y != t", name="integral")
        .eq("g(y, 0) + Sum(g(y, n)*t**n, (n, 1, oo))", by=definition)
        .eq(
            "1 + y*Sum(t**n*contour(F_star(u)/((u - y)*u**(n + 1)), u), (n, 1, oo))",
            by=(transient["fresh"], excess),
        )
        .eq("1 + y*contour(Sum(t**n*F_star(u)/((u - y)*u**(n + 1)), (n, 1, oo)), u)", by=outer)
        .eq("1 + y*t*contour(F_star(u)/((u - y)*u*(u - t)), u)", why="geometric series")
    )
    d.text("The integrand has simple poles at `y`, `t` and 0, and each gives a value of the pgf.")
    residue = d.cite(CAUCHY, "contour(F_star(u)/(u - w), u) == F_star(w)", where="0 <= w < 1")
    none = d.cite(AT_LEAST_ONE, "F_star(0) == 0")
    d.text("Separating the poles gives the closed form.")
    closed = (
        d.calc("G_star(y, t)", where="y != t")
        .eq(
            "1 + contour((t/((y - t)*(u - y)) - y/((y - t)*(u - t)) + 1/u)*F_star(u), u)",
            by=integral,
            why="partial fractions",
        )
        .eq("1 + (t*F_star(y) - y*F_star(t))/(y - t) + F_star(0)", by=residue, why="residues")
        .eq("1 + (t*Z(y) - y*Z(t))/(y - t)", by=(none, busy["pgf"]))
    )
    d.conclude(closed, library=queue.excess_transform(y, t), name="closed")
    d.slip(
        """Section 3 of the paper ends by saying that (2.30) follows from putting (3.7) into (2.32). Its
        (3.7) is (2.30) already; what follows is (2.31)."""
    )
