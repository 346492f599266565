"""Lists of equation numbers in a reason: in rising order, with runs as ranges."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from symqueue.proof import record


def equation_places(results: Sequence[record.Result]) -> dict[str, int]:
    """The place of every numbered equation, by its anchor."""
    anchors = []
    for block in (block for result in results for block in result.blocks):
        parts = block.conclusions if isinstance(block, record.Theorem) else (block,)
        anchors += [anchor for part in parts if (anchor := getattr(part, "anchor", None))]
    return {anchor: place for place, anchor in enumerate(anchors)}


def with_tidy_list(reason: record.Text, places: Mapping[str, int]) -> record.Text:
    """`reason`, with the list of references that ends it put in order."""
    start = len(reason) - 1
    while start >= 2 and reason[start - 1] == ", " and isinstance(reason[start - 2], record.EquationRef):
        start -= 2
    listed = [part for part in reason[start::2] if isinstance(part, record.EquationRef)]
    if len(listed) < 2 or listed[-1] is not reason[-1]:
        return reason
    listed = sorted(dict.fromkeys(listed), key=lambda each: places.get(each.anchor, -1))
    parts: list[str | record.EquationRef] = []
    keys = {
        each: (each.result, places[each.anchor] - i) for i, each in enumerate(listed) if each.anchor in places
    }
    for _, group in groupby(listed, key=lambda each: keys.get(each, each)):
        run = list(group)
        parts += [", ", run[0], "–", run[-1]] if len(run) > 2 else [x for each in run for x in (", ", each)]
    return (*reason[:start], *parts[1:])
