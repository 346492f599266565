"""False statements that rest on what a name hides: a root with no derivative, or a variable that moves."""

import pytest

from support.scripts import check_script

ROOT = """
d.variable("x", "x >= 0")
g = d.define("g(x) == sqrt(x)")
square, origin = d.calc("g(x)**2").eq("x", by=g), d.calc("g({0})").eq("{0}", by=g)
d.conclude(d.calc("1").eq("2*g({0})*g'({0})", by=square.diff("x").at(x={0})).eq("2*{0}*g'({0})", by=origin))
"""
ALIAS = """
d.let("L", queue.arrival_rate)
d.let("c", {})
d.conclude(d.calc("lim_down(c, L, 0)").eq("c", by=d.limit()))
"""
REMAINDER = """
d.define("r == 1/{}")
d.conclude(d.calc("r*c**2").eq("o(c)", by=d.expansion()))
"""


@pytest.mark.parametrize(
    ("body", "false", "true"),
    [(ROOT, 0, 1), (ALIAS, "queue.load", "queue.service.mean()"), (REMAINDER, "c", 2)],
    ids=["root", "alias", "remainder"],
)
def test_the_false_form_fails_and_its_true_neighbour_passes(tmp_path, body, false, true):
    model = 'MG1("lambda", General())'
    assert not check_script(tmp_path, body.format(false), model).ok
    assert check_script(tmp_path, body.format(true), model).ok
