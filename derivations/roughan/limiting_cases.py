"""Roughan, section 7."""

from symqueue import MG1, Fact, ThresholdMG1, derivation

from ._chapter import PAPER, QUEUE

EXTREMES = Fact(
    "the meaning of the threshold",
    """At `k == 0` the first phase is one service. If `rho_a < 1`, a busy period under the first law is
    finite, so a high enough threshold is never passed and the phase ends with an empty queue.""",
)
SWITCH = Fact("the meaning of the state at the switch", "Phase 1 ends at departure `nu1(0)`.")
CONVEXITY = Fact("Takács's lemma", "If `rho_a < 1`, then `a(z)` too reaches 1 with a slope below 1.")


@derivation("Three limiting cases", label="section 7", source=PAPER, model=QUEUE)
def limiting_cases(d, queue):
    """A new formula should return the old ones. With equal laws, or with a threshold out of reach, it
    must be that of the plain queue; at threshold 0 it must be Yeo's, for an exceptional first service."""
    martingale, renewal = d.use("martingale"), d.use("renewal_equivalence")
    d.assume("rho_b < 1", "X[0] == 0")
    z = d.variable("z", "0 < z < 1")
    d.variable("k", "k >= 0", integer=True)
    switch = d.use("switching_state")
    d.symbol("H(k, z)", "the pgf of the state at the switch, for the threshold `k`", latex="H_{#1}(#2)")
    known = [martingale[name] for name in ("a_total", "b_total", "a_slope", "b_slope")]
    rate = queue.arrival_rate

    d.text(
        """The renewal formula holds for any threshold. It depends on the first law through
        `u == a(z)`, and on the threshold through `h == H(k, z)`, the pgf of the state at the switch.
        Apart from its constant it is"""
    )
    shape = d.define("Phi(z, u, h) == (h - z)/(1 - z/u) + (1 - h)/(1 - z/b(z))")
    d.text("and in each case the constant is the limit as `z` rises to 1.")

    d.proof()
    d.let("k0", queue.threshold, integer=True)
    d.text("For a queue whose threshold is `k0`, this is the pgf that was traded for the length of phase 2,")
    own = d.cite(SWITCH, "H(k0, z) == E[z**X[nu1(0)]]")
    d.text("so its stationary pgf is proportional to")
    d.calc("m*E[z**X_inf]", where="z != a(z)").eq(
        "Phi(z, a(z), H(k0, z))", by=(renewal["stationary"], switch["traded"], shape, own)
    )

    d.text("With equal laws the state at the switch drops out.")
    equal = d.calc("Phi(z, b(z), H(k, z))").eq("b(z)*(1 - z)/(b(z) - z)", by=shape)
    constant(d, "b(z)*(1 - z)/(b(z) - z)", "(b'(z)*(1 - z) - b(z))/(b'(z) - 1)", "1/(1 - rho_b)", known[1::2])
    d.text("Dividing by it leaves the plain queue.")
    plain = d.calc("(1 - rho_b)*Phi(z, b(z), H(k, z))").eq("(1 - rho_b)*(1 - z)*b(z)/(b(z) - z)", by=equal)
    d.conclude(plain, library=MG1(rate, queue.second).number_in_system.pgf(z), name="equal")

    d.text("For the two extremes of the threshold the state at the switch is known.")
    never = d.cite(EXTREMES, "lim(H(k, z), k, oo) == 1", where="rho_a < 1")
    at_once = d.cite(EXTREMES, "H(0, z) == a(z)")
    d.cite(CONVEXITY, "z < a(z)", where="rho_a < 1")
    d.text("As the threshold grows, the second law drops out, and the constant is as before with `rho_a`.")
    far = d.calc("(1 - rho_a)*Phi(z, a(z), lim(H(k, z), k, oo))", where="rho_a < 1").eq(
        "(1 - rho_a)*(1 - z)*a(z)/(a(z) - z)", by=(shape, never)
    )
    unswitched = MG1(rate, queue.first)
    if not (unswitched.load - 1).is_nonnegative:
        d.conclude(far, library=unswitched.number_in_system.pgf(z), name="far")

    d.text("At threshold 0 both laws stay.")
    zero = d.calc("Phi(z, a(z), H(0, z))", where="z != a(z)").eq(
        "(b(z) - z*a(z))/(b(z) - z)", by=(shape, at_once)
    )
    constant(
        d,
        "(b(z) - z*a(z))/(b(z) - z)",
        "(b'(z) - a(z) - z*a'(z))/(b'(z) - 1)",
        "(1 + rho_a - rho_b)/(1 - rho_b)",
        known,
    )
    d.text("Dividing by it gives Yeo's formula.")
    yeo = d.calc("(1 - rho_b)/(1 + rho_a - rho_b)*Phi(z, a(z), H(0, z))", where="z != a(z)").eq(
        "(1 - rho_b)/(1 + rho_a - rho_b)*(b(z) - z*a(z))/(b(z) - z)", by=zero
    )
    d.conclude(
        yeo, library=ThresholdMG1(rate, queue.first, queue.second, 0).number_in_system.pgf(z), name="yeo"
    )
    d.note(
        """The formula for the stationary law needs `k >= 1`, and an empty matrix does not give this case.
        Putting `z` for `V(z)` does."""
    )


def constant(d, quotient, slopes, value, known):
    d.text("The constant is")
    chain = d.calc(f"lim_up({quotient}, z, 1)").eq(f"lim_up({slopes}, z, 1)", by=d.lhopital(*known))
    chain.eq(value, by=d.limit(*known))
