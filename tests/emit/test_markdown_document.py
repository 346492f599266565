import html

from markdown_it import MarkdownIt

from support import sample_results
from support.sample_results import HOSTILE
from symqueue.emit.compose import compose
from symqueue.emit.markdown_document import markdown


def test_equations_are_numbered_and_reasons_refer_to_them():
    text = markdown(compose([sample_results.first()], "Title"))
    assert r"> Q(y) = \frac{1 - F(y)}{m (1 - y)}. \tag{1.3}" in text
    assert r"&& \text{by (1.3)}" in text


def test_odd_text_stays_text():
    title = HOSTILE + " *a* [b](c) `d`\n# e"
    text = markdown(compose([sample_results.hostile()], title))
    shown = MarkdownIt().render(text)
    assert f"<h1>{html.escape(title.replace(chr(10), ' '), quote=False)}</h1>" in shown
    assert "<script" not in shown
    assert r"\input{" not in text.replace(r"\\input{", "")
