"""Roughan, Theorems 5.1 and 5.2 and Table 1, for any threshold."""

from symqueue import MG1, Exponential, Fact, derivation

from ._chapter import OPTIONAL_STOPPING, PAPER, PHASES, QUEUE

LAST_STEP = Fact(
    "the law of total expectation",
    """Split on the last service of phase 1. The chain is still in that phase after `l` services, in
    each state, with the chances `e1*Pk**l`; an empty start behaves as state 1.""",
)
NEUMANN = Fact(
    "the Neumann series",
    "The chain leaves the states 1 to `k` for certain, so the spectral radius of `Pk` is below 1.",
)
ONE_SERVICE = Fact("the meaning of threshold 0", "The first phase is the first service.")


@derivation("The state at the switch", label="Theorems 5.1, 5.2", source=PAPER, model=QUEUE)
def switching_state(d, queue):
    """One unknown is left: the pgf of the length of phase 2. The martingale trades it for the pgf of
    the state in which phase 1 ends, and that is an absorption problem for a finite chain."""
    martingale, renewal = d.use("martingale"), d.use("renewal_equivalence")
    d.assume("rho_b < 1", "X[0] == 0")
    z = d.variable("z", "0 < z < 1")
    d.let("k", queue.threshold, "the threshold", integer=True)
    if queue.threshold:
        matrices = declare_matrices(d)
    else:
        d.text("At threshold 0 there is no matrix. Its place is taken by")
        visits = d.define("V(z) == z", name="V")

    d.proof()
    d.text("Phase 1 ends at departure `nu1(0)`. From there on only the second law serves.")
    path = (
        martingale["returned"].at(n=0),
        d.cite(PHASES, "U(nu2(0)) == U(nu1(0)) + nu2(0) - nu1(0)"),
        d.cite(PHASES, "K(nu2(0)) == K(nu1(0))"),
    )
    d.text("So over phase 2 the martingale is multiplied by")
    ratio = d.calc("M(nu2(0), z)/M(nu1(0), z)").eq(
        "(z/b(z))**(nu2(0) - nu1(0))*z**(-X[nu1(0)])", by=(martingale["M"], *path)
    )
    d.text("which has mean 1, whatever the state at the switch.")
    doob = d.cite(
        OPTIONAL_STOPPING,
        "E[z**X[nu1(0)]*M(nu2(0), z)/M(nu1(0), z)] == E[z**X[nu1(0)]]",
        given=martingale["fair"],
    )
    d.text("Hence")
    traded = (
        d.calc("F_star(1, z/b(z))")
        .eq("E[(z/b(z))**(nu2(0) - nu1(0))]", by=renewal["F"])
        .eq("E[z**X[nu1(0)]*M(nu2(0), z)/M(nu1(0), z)]", by=ratio)
        .eq("E[z**X[nu1(0)]]", by=doob)
    )
    d.conclude(
        traded, library=MG1(queue.arrival_rate, queue.second).arrivals_pgf(z), of="b(z)", name="traded"
    )

    if queue.threshold:
        state = absorb(d, **matrices)
    else:
        d.text("The state at the switch is the number who arrive during one service.")
        one = d.cite(ONE_SERVICE, "E[z**X[nu1(0)]] == a(z)")
        state = d.calc("E[z**X[nu1(0)]]").eq("a(z)", by=one).eq("(a(z)/z - 1)*V(z) + z", by=visits)
    d.conclude(state, library=MG1(queue.arrival_rate, queue.first).arrivals_pgf(z), of="a(z)", name="state")
    if queue.threshold:
        note_slips(d, matrices["moves"], matrices["chance"])


def declare_matrices(d):
    d.variable("l", integer=True)
    d.text("A service in phase 1 sees `l` arrivals with the chance below, which is 0 for `l < 0`.")
    chance = d.define(
        "p(l) == coefficient(a(w), w, l)", "the chance of `l` arrivals under the first law", latex="a_{#1}"
    )
    d.text(
        """On the states 1 to `k`, take the moves that stay in phase 1, the powers of `z`, and the row that
        picks out state 1:"""
    )
    d.matrix("Id", rows="k", columns="k", entry="I[i == j]", latex=r"\mathbf{I}")
    moves = d.matrix(
        "Pk", "the moves within phase 1", rows="k", columns="k", entry="p(j - i + 1)", latex=r"\mathbf{P}_k"
    )
    powers = d.matrix(
        "zs(z)", "the column of the powers of `z` from 1 to `k`", rows="k", entry="z**i", latex=r"\mathbf{z}"
    )
    first = d.matrix("e1", "the first unit row", columns="k", entry="I[j == 1]", latex=r"\mathbf{e}_1")
    d.text("The answer is in terms of one polynomial:")
    visits = d.define(
        "V(z) == e1*(Id - Pk)**-1*zs(z)",
        "the services of phase 1 in a busy period, weighted by the state",
        name="V",
    )
    return {"chance": chance, "moves": moves, "powers": powers, "first": first, "visits": visits}


def absorb(d, chance, moves, powers, first, visits):
    d.assume("k >= 1")
    d.text(
        """A service from state `i` leaves a number with the pgf `a(z)*z**(i - 1)`. It ends phase 1 unless
        that number is between 1 and `k`. Taking those terms out gives the paper's Table 1 in one line,"""
    )
    exits = d.matrix(
        "g(z)", rows="k", entry="a(z)*z**(i - 1) - Sum(p(l - i + 1)*z**l, (l, 1, k))", latex=r"\mathbf{g}(#1)"
    )
    d.text("and the sum in it is a row of the matrix times the column of powers:")
    as_matrix = d.calc("g(z)").eq("a(z)/z*zs(z) - Pk*zs(z)", by=d.entrywise(exits, moves, powers))
    d.text("Likewise")
    corner = d.calc("e1*zs(z)").eq("z", by=d.entrywise(first, powers))
    d.text("Now add up the ways to leave.")
    total = d.cite(LAST_STEP, "E[z**X[nu1(0)]] == e1*Sum(Pk**l, (l, 0, oo))*g(z)")
    d.cite(NEUMANN, "det(Id - Pk) > 0")
    series = d.cite(NEUMANN, "Sum(Pk**l, (l, 0, oo)) == (Id - Pk)**-1")
    d.text("The inverse absorbs the second term.")
    return (
        d.calc("E[z**X[nu1(0)]]")
        .eq("e1*(Id - Pk)**-1*g(z)", by=(total, series))
        .eq("e1*(Id - Pk)**-1*(a(z)/z*zs(z) - Pk*zs(z))", by=as_matrix)
        .eq("(a(z)/z - 1)*e1*(Id - Pk)**-1*zs(z) + e1*zs(z)", why="matrix algebra")
        .eq("(a(z)/z - 1)*V(z) + z", by=(visits, corner))
    )


def note_slips(d, moves, chance):
    d.text("The queue falls by at most one at a step, so the matrix vanishes below its subdiagonal:")
    d.variable("i", integer=True)
    d.variable("j", integer=True)
    d.calc("entry(Pk, i, j)", where="i > j + 1").eq("p(j - i + 1)", by=moves).eq("0", by=chance)
    example = MG1(1, Exponential(1)).number_after_departure(1)
    d.let("q1", example.probability(1), latex="a_1")
    d.let("q3", example.probability(3), latex="a_3")
    d.slip(
        """Section 8 of the paper calls `Id - Pk` lower Hessenberg, but it is upper Hessenberg. To be lower,
        its entry `-q3` in row 1 and column 3 would have to vanish. With exponential service at the
        rate of the arrivals it does not.""",
        printed="q3 == 0",
        by=d.model(),
    )
    d.slip(
        """The proof of Lemma 3.2 sums the powers of the matrix from the first, and gets the inverse; that
        sum starts at the zeroth. Take `k == 1`, where the matrix is the number `q1`, and exponential
        service at the rate of the arrivals.""",
        printed="Sum(q1**l, (l, 1, oo)) == 1/(1 - q1)",
        by=d.model(),
    )
