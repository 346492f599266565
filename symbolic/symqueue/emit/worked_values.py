"""The library's answer to a query, as a line of a worked derivation."""

from dataclasses import replace

from symqueue.emit import layout
from symqueue.emit.answer_text import as_latex, shown_digits
from symqueue.emit.web_math import words_in_math
from symqueue.queues.answers import answer
from symqueue.queues.query_text import Query


def value_line(query: Query) -> layout.Equation:
    """The query, its exact value if it has a short one, and its number."""
    found = answer(query)
    digits = shown_digits(found, None)
    forms = [("=", as_latex(found, digits))] if found.exact is not None else []
    if found.number is not None:
        forms.append((r"\approx", as_latex(replace(found, exact=None), digits)))
    if len(forms) == 2 and forms[0][1] == forms[1][1]:
        forms.pop()
    name = words_in_math(" ".join(query.text.split()))
    lines = (layout.Line(sign, layout.Formula(tex, tex)) for sign, tex in forms)
    return layout.Equation(layout.Formula(name, name), tuple(lines))
