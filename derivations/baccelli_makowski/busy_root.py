"""Baccelli and Makowski (2.13): the first part of Lemma 4, which holds at any load."""

from symqueue import Fact, derivation

from ._chapter import PAPER, QUEUE, TAKACS

ROOT = Fact(
    "Takács's lemma on the root",
    """By convexity the line `z/y` meets `a(z)` just once in the unit interval when `y < 1`. The root
    rises from 0 with `y`, and reaches 1 unless `rho > 1`.""",
    source=TAKACS,
)


@derivation("The root of the busy period", label="(2.13)", source=PAPER, model=QUEUE)
def busy_root(d, queue):
    """The martingale speaks of generating functions at the point `xi(z)`. To read them anywhere else
    we must solve `xi(z) == y` for `z`, which can be done at any load."""
    d.use("arrivals_pgf")
    y = d.variable("y", "0 < y <= 1")
    d.let("Z(y)", queue.busy_root, "the least root of `z == y*a(z)`")

    d.text("Let `Z(y)` be the least root of `z == y*a(z)`. It satisfies")
    root = d.calc("Z(y)").eq("y*a(Z(y))", by=d.model(), why="its equation")
    root = d.conclude(root, library=queue.served_in_busy_period.pgf(y), of="Z(y)", name="root")
    d.text("and vanishes at the origin,")
    origin = d.calc("Z(0)").eq("0", by=d.model())
    d.text("which singles out the branch that lies in the unit interval.")
    d.cite(ROOT, "0 < Z(y) <= 1", given=(root, origin))
    d.cite(ROOT, "Z(y) < 1", where="y < 1", given=(root, origin))
    d.cite(ROOT, "Z(1) == 1", where="rho <= 1", given=root, name="top")
