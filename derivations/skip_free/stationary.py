"""The boundary probabilities and the stationary generating function of a skip-free chain."""

import sympy

from symqueue import Fact, derivation

from ._chapter import CHAIN, ENGINE, Parts, correction, times_power, total

STATIONARY = Fact(
    "the ergodic theorem for Markov chains",
    "The drift above the boundary is negative and there is one closed class, so there is one stationary "
    "law. Start the chain in it.",
)
BALANCE = Fact(
    "the uniqueness of the stationary law",
    "The chain watched only on the boundary is a finite chain with one closed class, so its balance "
    "equations fix its law up to a factor `c`.",
)
JENSEN = Fact(
    "Jensen's inequality", "A count with mean `rho` has a generating function of at least `z**rho`."
)
RETURNS = Fact("recurrence", "A chain that comes down from every height spends time on its boundary.")
ABEL = Fact("Abel's theorem", "The stationary probabilities add up to 1.")


@derivation("The stationary law of a skip-free chain", source=ENGINE, model=CHAIN)
def stationary(d, model):
    """One step leaves the stationary law as it was. That gives its generating function in terms of the
    boundary probabilities. Those follow from a finite chain, and from a total mass of 1."""
    steps, chain = d.use("one_step", model), Parts(model)
    states, size = chain.states, chain.size
    z = d.variable("z", "0 < z <= 1")
    d.variable("n", "n >= 0", integer=True)
    d.symbol("Q(z)", "the stationary generating function of a chain")
    d.assume("rho < 1")
    d.text("Let `X[n]` have the stationary law, and let `Q(z)` be its generating function.")
    weights, inflows = _boundary_weights(d, chain) if size > 1 else ([""], [])
    d.text("The answer is written with")
    terms = [f"{times_power('z', i, 'a(z)')} - z*b{i}(z)" for i in states]
    top = d.define(f"N(z) == {_weighted(weights, terms)}", name="top")
    drifts = [f"b{i}'(1) - rho" + {0: " + 1", 1: ""}.get(i, f" - {i - 1}") for i in states]
    scale = d.define(f"D == {_weighted(weights, drifts)}", name="scale")

    d.proof()
    later = d.cite(STATIONARY, "Q(z) == E[z**X[n + 1]]")
    now = d.cite(STATIONARY, "E[z**X[n]] == Q(z)")
    if size > 1:
        d.text("The weights satisfy the balance equations, and so are in proportion to the probabilities.")
        balances = [
            d.calc(inflow).eq(f"w{j}", by=d.model(), why=f"balance at state {j}")
            for j, inflow in enumerate(inflows)
        ]
        shares = [d.cite(BALANCE, f"P[X[n] == {i}] == c*w{i}", given=balances) for i in states]
    else:
        d.text("Write `c` for the chance of state 0.")
        shares = [d.cite(STATIONARY, "P[X[n] == 0] == c")]
    d.text("Average one step over the state from which it starts.")
    each = [f"P[X[n] == {i}]*({correction(i)})" for i in states]
    balance = (
        d.calc("Q(z)")
        .eq("E[E[z**X[n + 1] | F[n]]]", by=later, why="tower rule")
        .eq(total(["E[z**X[n]]*a(z)/z", *each]), by=steps["mean"])
        .eq("(Q(z)*a(z) - c*N(z))/z", by=[now, top, *shares])
    )
    cleared = d.calc("Q(z)*(a(z) - z)", name="cleared").eq("c*N(z)", by=balance)

    d.text("The constant `c` comes from the values and slopes at `z == 1`.")
    arrivals = d.calc("a(1)", name="total").eq("1", by=d.model())
    slope = d.calc("a'(1)", name="slope").eq("rho", by=d.model())
    totals = [d.calc(f"b{i}(1)", name=f"total_{i}").eq("1", by=d.model()) for i in states]
    falling = d.calc("N'(1)").eq("-D", by=[top.diff("z"), scale, arrivals, slope, *totals])
    d.cite(JENSEN, "z < a(z)", where="z < 1", given=slope)
    solved = d.calc("Q(z)", where="z < 1").eq("c*N(z)/(a(z) - z)", by=cleared)
    d.calc("Q(1)", name="mass").eq("1", by=now.at(z=1))
    mass = d.cite(ABEL, "lim_up(Q(z), z, 1) == 1")
    normalised = (
        d.calc("1")
        .eq("lim_up(Q(z), z, 1)", by=mass)
        .eq("lim_up(c*N(z)/(a(z) - z), z, 1)", by=d.limit(solved))
        .eq("c*N'(1)/(rho - 1)", by=d.lhopital(top, top.diff("z"), arrivals, slope, *totals))
        .eq("c*D/(1 - rho)", by=falling)
    )
    d.cite(RETURNS, "c > 0")
    d.calc("D").eq("(1 - rho)/c", by=normalised).gt("0")
    found = d.calc("c", name="c").eq("(1 - rho)/D", by=normalised)
    for i, weight in zip(states, weights, strict=True):
        share = d.calc(f"P[X[n] == {i}]").eq(f"{weight}(1 - rho)/D", by=[shares[i], found])
        d.conclude(share, library=chain.library(lambda c, i=i: c.state.probability(i)), name=f"share_{i}")
    pgf = d.calc("Q(z)", where="z < 1").eq("(1 - rho)*N(z)/(D*(a(z) - z))", by=[solved, found])
    d.conclude(pgf, library=chain.library(lambda c: c.state.pgf(z)), name="pgf")


def _weighted(weights, terms):
    return total(f"{weight}({term})" if weight else term for weight, term in zip(weights, terms, strict=True))


def _boundary_weights(d, chain):
    """Declares weights w0, w1, ... and returns them, with the flow into each state but the last."""
    states, last = chain.states, chain.size - 1
    d.text(
        f"""Whatever rises above the boundary comes back through its top state {last}. So the states below
        that one are entered from the boundary alone, and `q(i, j)`, the chance of a step from `i` to `j`,
        is a coefficient of the generating function for state `i`."""
    )
    chances = [_first_coefficients(pgf, last) for pgf in chain.boundary]
    d.let("q(i, j)", _table(chances), latex="q_{#1#2}")
    if chain.size == 2:
        d.text("Balance at state 0 suggests the weights")
        d.define("w0 == q(1, 0)")
        d.define("w1 == 1 - q(0, 0)")
    else:
        d.text("Let `w0`, `w1` and so on solve the balance equations of those states.")
        for i, value in enumerate(_solved(chances)):
            d.let(f"w{i}", value)

    inflows = [total(f"w{i}*q({i}, {j})" for i in states if chances[i][j] != 0) or "0" for j in range(last)]
    return [f"w{i}*" for i in states], inflows


def _first_coefficients(pgf, count):
    z = sympy.Dummy("z")
    expansion = sympy.series(pgf(z), z, 0, count).removeO() if count > 1 else pgf(z).subs(z, 0)
    return [sympy.expand(expansion).coeff(z, j) if count > 1 else expansion for j in range(count)]


def _table(rows):
    class Entry(sympy.Function):
        @classmethod
        def eval(cls, i, j):
            return rows[i][j] if i.is_Integer and j.is_Integer else None

    return Entry


def _solved(chances):
    size = len(chances)
    equations = sympy.Matrix(size - 1, size, lambda j, i: chances[i][j] - int(i == j))
    (solution,) = equations.to_DM().to_field().nullspace().to_Matrix().tolist()
    return [sympy.factor(weight / sum(solution)) for weight in solution]
