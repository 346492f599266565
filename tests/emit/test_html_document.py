from dataclasses import replace

import pytest

from support import sample_results
from support.browser import inspect_pages
from support.sample_results import HOSTILE
from symqueue.emit.compose import compose
from symqueue.emit.figures import bundled_figures
from symqueue.emit.html_document import html_page
from symqueue.emit.mathml import mathml
from symqueue.notation.latex_text import escape, unescape

INSPECTION = """async (page) => {
    const all = (selector) => [...page.document.querySelectorAll(selector)];
    const root = page.document.documentElement, copied = [];
    const target = (link) => page.document.getElementById(link.getAttribute("href").slice(1));
    const clipboard = {writeText: async (text) => copied.push(text)};
    Object.defineProperty(page.navigator, "clipboard", {value: clipboard});
    const chain = page.document.getElementById("a/first:chain"), button = chain.querySelector("button");
    button.click();
    await new Promise((done) => setTimeout(done, 10));
    const [above, below] = [...chain.querySelector("mfrac").children].map((e) => e.getBoundingClientRect());
    return {
        overflow: root.scrollWidth - root.clientWidth,
        scrolling: all("#a\\\\/first .lines").filter((e) => e.scrollWidth > e.clientWidth + 1).length,
        stacked: above.bottom <= below.top,
        unset: all("merror, code").length,
        dead_links: all("a").filter((link) => !target(link)).length,
        requests: page.performance.getEntriesByType("resource").length
            + all("[src], link[href^=http]").length,
        scripts: all("script").length,
        statuses: [...chain.querySelectorAll(".status")].map((e) => e.textContent),
        reason_leads_to: target(chain.querySelector(".why a"))
            .closest(".citation").querySelector("em").textContent,
        curves: all("svg .curve").filter((e) => e.getBBox().width > 100).length,
        copied, button: button.textContent,
        headings: all("h1, h3.result").map((e) => e.textContent),
        names: all("mtext").map((e) => e.textContent.replaceAll("\\u00a0", " ")),
    };
}"""


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    results = [sample_results.first(), sample_results.long(), sample_results.hostile()]
    figure = replace(bundled_figures()["roughan/stationary_pgf"], caption=HOSTILE + '"')
    page = html_page(compose(results, HOSTILE, {"a/first": figure}))
    views = inspect_pages(tmp_path_factory.mktemp("browser"), [(page, 360), (page, 1280)], INSPECTION)
    assert all(isinstance(view, dict) for view in views), views
    return views


def test_the_page_fits_a_phone_and_a_desktop_and_sets_its_mathematics(seen):
    for view in seen:
        assert (view["overflow"], view["scrolling"], view["unset"]) == (0, 0, 0)
        assert view["stacked"]
        assert view["curves"] == 3


def test_it_needs_no_network_and_every_link_arrives(seen):
    assert (seen[0]["requests"], seen[0]["dead_links"]) == (0, 0)


def test_a_step_shows_its_status_and_links_to_what_it_rests_on(seen):
    assert seen[0]["statuses"] == ["proved"] * 3
    assert seen[0]["reason_leads_to"] == "the key renewal theorem"


def test_the_button_copies_the_latex(seen):
    (copied,) = seen[0]["copied"]
    assert copied.startswith("\\begin{aligned}\nQ(\\xi(z)) &=")
    assert r"\frac{(1 - \rho) (1 - z) a(z)}{a(z) - z}" in copied
    assert seen[0]["button"] == "Copied"


def test_odd_text_stays_text(seen):
    assert seen[0]["scripts"] == 1
    assert seen[0]["headings"][0] == HOSTILE
    assert seen[0]["headings"][-1] == f"2.1 {HOSTILE}"
    assert HOSTILE[:22] in seen[0]["names"]


def test_mathml_takes_no_markup_from_names_or_from_latex():
    assert "<script" not in mathml(rf"\text{{{escape('<script>&#x3c;script>')}}}")
    assert "<script" not in mathml(r"\mbox{<script>} \frac{<script>}")
    assert "javascript" not in mathml(r"\href{javascript:alert(1)}{x}")
    assert unescape(escape(HOSTILE)) == HOSTILE
