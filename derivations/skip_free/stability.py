"""When a skip-free chain has a stationary law."""

from symqueue import Fact, derivation

from ._chapter import CHAIN, ENGINE, Parts

SLOPE = Fact(
    "monotone convergence",
    "The slope of a generating function at 1 is the mean, so differentiating one step gives its mean.",
)
FIRST_STEP = Fact(
    "the strong Markov property",
    "After one step the chain must come down once for each of the arrivals, and every descent is alike.",
)


@derivation("The stability condition", source=ENGINE, model=CHAIN)
def stability(d, model):
    """The boundary has no say in whether the chain is stable, provided that its jumps have finite
    means. That is settled by the drift above it."""
    steps, size = d.use("one_step", model), Parts(model).size
    d.variable("n", "n >= 0", integer=True)
    d.random("T", "the number of steps that the chain takes to come down by one", integer=True)
    d.text(f"Let `T` be the number of steps from state {size} until the chain first meets the boundary.")

    d.proof()
    above = f"X[n] >= {size}"
    mean = d.cite(SLOPE, "E[X[n + 1] | F[n]] == X[n] - 1 + a'(1)", where=above, given=steps["from_above"])
    slope = d.calc("a'(1)").eq("rho", by=d.model())
    d.text("So the drift is the same everywhere above the boundary.")
    drift = d.calc("E[X[n + 1] - X[n] | F[n]]", where=above).eq("rho - 1", by=[mean, slope])
    d.conclude(drift, library=model.load, of="rho", name="drift")
    d.text(
        """If it is negative, Foster's criterion makes `E[T]` finite and the chain positive recurrent.
        Whenever `E[T]` is finite, it satisfies"""
    )
    d.assume("rho < 1")
    descent = d.cite(FIRST_STEP, "E[T] == 1 + rho*E[T]", given=drift)
    d.text("This has no positive solution when `rho >= 1`, so the condition is necessary too. Otherwise")
    d.conclude(d.calc("E[T]").eq("1/(1 - rho)", by=descent), name="descent")
    d.note(
        """Necessity supposes that the chain can leave the boundary and can move once it has left. A boundary
        that is never left has a stationary law at any load, and so has each state above it if `a(z) == z`."""
    )
