"""Baccelli and Makowski, Lemma 2 and Theorem 3."""

from symqueue import derivation

from ._chapter import PAPER, QUEUE


@derivation("Queue length and the wait for a renewal", label="Lemma 2, Theorem 3", source=PAPER, model=QUEUE)
def renewal_equivalence(d, queue):
    """The departures that empty the queue form a renewal process. A long queue now means a long wait
    for the next renewal, and the martingale makes that exact: the two have one generating function,
    read at different points."""
    martingale = d.use("martingale")
    d.assume("rho <= 1")
    z = d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)

    d.text("The forward recurrence time counts the departures until the queue is empty, if it is not now:")
    forward = d.define(
        "mu(n) == nu(n)*I[X[n] != 0]", "the forward recurrence time at departure `n`", name="mu"
    )

    d.proof()
    d.text(f"On an empty queue the right side of {martingale['stopped']} does not depend on the history.")
    renewal = (
        d.calc("E[xi(z)**nu(n) | F[n]]", where="X[n] == 0")
        .eq("z**(X[n] + I[X[n] == 0])", by=martingale["stopped"])
        .eq("z")
    )
    d.conclude(renewal, library=queue.xi(z), of="xi(z)", name="renewal")
    d.text(
        f"""A pgf fixes a law, so the gaps between visits to zero are independent of their past and
        identically distributed, and by {martingale["certain"]} they are finite. The visits form a recurrent
        renewal process, delayed unless the queue starts empty. For the equivalence, split on whether
        departure `n` is one of them."""
    )
    same = (
        d.calc("E[z**X[n]]")
        .eq("P[X[n] == 0] + E[I[X[n] != 0]*z**X[n]]", why="two cases")
        .eq("P[X[n] == 0] + E[I[X[n] != 0]*E[xi(z)**nu(n) | F[n]]]", by=martingale["stopped"])
        .eq("P[X[n] == 0] + E[I[X[n] != 0]*xi(z)**nu(n)]", why="tower rule")
        .eq("E[xi(z)**mu(n)]", by=forward)
    )
    d.conclude(same, library=queue.xi(z), of="xi(z)", name="equivalence")
    d.slip(
        """The paper's proof of Lemma 2 has the gap after each renewal independent of the past, the one
        from departure 0 included. That first gap depends on `X[0]` unless the start is fixed; the lemma
        needs only the later ones."""
    )
