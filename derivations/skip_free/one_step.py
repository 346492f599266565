"""One step of a chain that comes down by at most one."""

from symqueue import Fact, derivation

from ._chapter import CHAIN, ENGINE, Parts, correction, total

TRANSITION = Fact(
    "the Markov property", "Given the history `F[n]`, the next state has the law that `X[n]` prescribes."
)
STATES = Fact("the choice of states")


@derivation("One step of a skip-free chain", source=ENGINE, model=CHAIN)
def one_step(d, model):
    """The martingale of the plain queue used one thing only: away from zero, each step removes one
    customer and adds a fresh count. What the chain does near zero is free to choose, and that
    choice is all that sets many queues apart."""
    chain = Parts(model)
    size = chain.size
    d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.random("F[n]", latex=r"\mathcal{F}")
    d.random("X[n]", integer=True, adapted_to="F")
    d.let("a(z)", chain.arrivals)
    d.let("rho", model.load)
    for i, pgf in enumerate(chain.boundary):
        d.let(f"b{i}(z)", pgf, "" if i else "the generating function of the state that follows state 0")
    if model is CHAIN:
        d.text("This chapter shows a boundary of two states. The steps are the same for any other number.")
    d.text(
        f"""From a state `X[n] >= {size}` the chain moves down by one and up by a count with generating
        function `a(z)` and mean `rho`. The states below form the boundary. From each of them the
        next state has a law of its own: `b0(z)` is its generating function from
        state 0{", and so on" * (size > 1)}."""
    )

    d.proof()
    d.cite(STATES, "X[n] >= 0")
    d.text("One step has these means.")
    means = [*(f"b{i}(z)" for i in chain.states), "z**(X[n] - 1)*a(z)"]
    steps = [
        d.cite(TRANSITION, f"E[z**X[n + 1] | F[n]] == {mean}", where=event, name=f"from_{name}")
        for mean, event, name in zip(means, chain.events, [*chain.states, "above"], strict=True)
    ]
    d.text("So the rule for the states above holds everywhere, with one correction for each boundary state.")
    corrections = [f"I[X[n] == {i}]*({correction(i)})" for i in chain.states]
    mean = d.calc("E[z**X[n + 1] | F[n]]").eq(total([means[-1], *corrections]), by=d.cases(*steps))
    d.conclude(mean, name="mean")
