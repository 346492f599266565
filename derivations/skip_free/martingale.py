"""The martingale of Baccelli and Makowski, for any behaviour near zero."""

from symqueue import Fact, derivation

from ._chapter import CHAIN, ENGINE, Parts

POSITIVE = Fact("the positivity of generating functions")


@derivation("The martingale of a skip-free chain", source=ENGINE, model=CHAIN)
def martingale(d, model):
    """Each step multiplies the mean of `z**X[n]` by a factor that is known beforehand, though it now
    depends on the state. Dividing those factors out leaves a martingale, as it did for the plain queue."""
    one_step, chain = d.use("one_step", model), Parts(model)
    events, steps = chain.events, [one_step[f"from_{name}"] for name in [*chain.states, "above"]]
    d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.text("Count the steps that start from the boundary and from above it,")
    names = [*(f"V{i}" for i in chain.states), "B"]
    counts = [
        d.define(
            f"{name}(n) == Sum(I[{event.replace('[n]', '[k]')}], (k, 0, n - 1))",
            latex="B_{#1}" if name == "B" else f"V^{{({name[1:]})}}_{{#1}}",
        )
        for name, event in zip(names, events, strict=True)
    ]
    d.text("and give each such step the factor that undoes its effect on the mean of `z**X[n]`:")
    factors = [*(f"{_power(i)}/b{i}(z)" for i in chain.states), "z/a(z)"]
    product = "*".join(f"({factor})**{name}(n)" for factor, name in zip(factors, names, strict=True))
    weight = d.define(f"G(n, z) == {product}", latex="G_{#1}(#2)")
    process = d.define("M(n, z) == z**X[n]*G(n, z)", latex="M_{#1}(#2)")

    d.proof()
    d.text("No factor divides by zero.")
    for name in ["a", *(f"b{i}" for i in chain.states)]:
        d.cite(POSITIVE, f"{name}(z) > 0")
    d.text("Each count grows on its own event.")
    counts = [
        d.calc(f"{name}(n + 1)").eq(f"{name}(n) + I[{event}]", by=count)
        for name, event, count in zip(names, events, counts, strict=True)
    ]
    d.text("So in each case one factor comes in, and it cancels the change in the mean.")
    cases = []
    for event, factor, step in zip(events, factors, steps, strict=True):
        grown = d.calc("G(n + 1, z)", where=event).eq(f"G(n, z)*({factor})", by=[weight, *counts])
        cases.append(
            d.calc("E[M(n + 1, z) | F[n]]", where=event)
            .eq(f"G(n, z)*({factor})*E[z**X[n + 1] | F[n]]", by=[process, grown])
            .eq("M(n, z)", by=[step, process])
        )
    d.text("So the process keeps its mean wherever the chain is.")
    d.conclude(d.calc("E[M(n + 1, z) | F[n]]").eq("M(n, z)", by=d.cases(*cases)), name="fair")


def _power(i):
    return {0: "1", 1: "z"}.get(i, f"z**{i}")
