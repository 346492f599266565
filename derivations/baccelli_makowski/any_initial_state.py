"""The double transform from any start and at any load, which the paper leaves to the reader."""

from symqueue import derivation

from ._chapter import PAPER, QUEUE


@derivation("The double transform from any start", label="section 2.3", source=PAPER, model=QUEUE)
def any_initial_state(d, queue):
    """An overloaded queue may never empty, and then the renewal argument fails. The one-step mean
    behind the martingale holds at any load, though, and from any start. It fixes the double transform
    up to one unknown function, which the root `Z(t)` then supplies."""
    martingale, roots = d.use("martingale"), d.use("busy_root")
    i = d.symbol("i", "the number in the system at the start", integer=True)
    start = d.assume("i >= 0", "X[0] == i")
    z, t = d.variable("z", "0 < z <= 1"), d.variable("t", "0 < t < 1")
    d.variable("n", "n >= 0", integer=True)

    d.text("From the start `X[0] == i`, write")
    double = d.define("N_star(z, t) == Sum(t**n*E[z**X[n]], (n, 0, oo))", latex="N_i^*")
    d.text("and for the visits to zero")
    idle = d.define(
        "U(t) == Sum(t**n*P[X[n] == 0], (n, 0, oo))",
        "the generating function of the chance of an empty queue, from the start `i`",
        latex="U_i",
    )

    d.proof()
    d.text(f"Take the mean of {martingale['one_step']}.")
    step = (
        d.calc("E[z**X[n + 1]]")
        .eq("E[E[z**X[n + 1] | F[n]]]", why="tower rule")
        .eq("a(z)*E[z**(X[n] - I[X[n] != 0])]", by=martingale["one_step"])
        .eq("a(z)/z*(E[z**X[n]] - (1 - z)*P[X[n] == 0])", why="two cases")
    )
    d.text("Sum over `n`. Every series is dominated by a geometric one.")
    summed = (
        d.calc("z*N_star(z, t)")
        .eq("z*E[z**X[0]] + z*t*Sum(t**n*E[z**X[n + 1]], (n, 0, oo))", by=double)
        .eq("z**(i + 1) + t*a(z)*Sum(t**n*(E[z**X[n]] - (1 - z)*P[X[n] == 0]), (n, 0, oo))", by=(start, step))
        .eq("z**(i + 1) + t*a(z)*(N_star(z, t) - (1 - z)*U(t))", by=(double, idle))
    )
    d.text("At `z == Z(t)` the double transform drops out, since `t*a(Z(t)) == Z(t)`.")
    visits = (
        d.calc("U(t)")
        .eq(
            "(Z(t)**(i + 1) - (Z(t) - t*a(Z(t)))*N_star(Z(t), t))/(t*a(Z(t))*(1 - Z(t)))",
            by=summed.at(z="Z(t)"),
        )
        .eq("Z(t)**i/(1 - Z(t))", by=roots["root"])
    )
    d.text(f"Put this back into {summed}, and solve.")
    closed = (
        d.calc("N_star(z, t)", where="z != t*a(z)")
        .eq("(z**(i + 1) - (1 - z)*t*a(z)*U(t))/(z - t*a(z))", by=summed)
        .eq("(z**(i + 1)*(1 - Z(t)) - (1 - z)*t*a(z)*Z(t)**i)/((1 - Z(t))*(z - t*a(z)))", by=visits)
    )
    d.conclude(closed, library=queue.transient_transform(z, t, initial=i), name="closed")
    d.text("At `i == 0` this is the formula for an empty start, which therefore holds at any load.")
