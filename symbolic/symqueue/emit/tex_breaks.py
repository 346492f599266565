"""Breaks a printed formula into lines of a given width.

It works on the LaTeX, so that it serves nodes that print themselves too. A break falls before a sign or
between factors, as far outside the brackets as it can. A fraction or a root that fits no line is first
written as a product or a power.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from symqueue.emit.tex_metrics import Atom, advances, atoms, width

_INDENT = 1.0  # ems of a continuation line, and as much again inside brackets
_TIMES = 1.25
_LINE_COST, _DEPTH_COST, _ITEM_COST = 100, 70, 150  # a line; a break in brackets; one in a list's item
_DIFFERENTIAL = re.compile(r"\\frac\{(d|\\partial)[}^]")


@dataclass(frozen=True)
class _Break:
    """A place before an atom where a line may start."""

    cost: int
    depth: int
    lead: str = ""
    trail: str = ""


def break_formula(tex: str, room: float, before: Sequence[int] = ()) -> list[str]:
    """Lines of at most `room` ems, where that can be done. All but the first carry their indent.

    `before` asks for breaks before those terms, or factors if there is one term, counted from 0.
    """
    if not before and width(tex) <= room:
        return [tex]
    row = _narrowed(atoms(tex), room - 2 * _INDENT - 3)
    places = _places(row)
    starts = _cheapest(row, places, room, _asked(row, places, before))
    _fix_sizes(row, starts)
    lines = []
    for start, end in pairwise([*starts, len(row)]):
        line = _joined(row[start:end])
        if start:
            place = places[start]
            line = line.removeprefix(r"\cdot ")
            line = (r"\qquad " if place.depth else r"\quad ") + place.lead + line
        lines.append(line + (places[end].trail if end in places else ""))
    return lines


def split_terms(tex: str, in_brackets: bool = False) -> list[str]:
    """The terms of a sum, each with the sign before it. With `in_brackets`, also in those of fixed size."""
    row = atoms(tex)
    stretched = accumulate((atom.command == r"\left") - (atom.command == r"\right") for atom in row)
    depths = list(stretched) if in_brackets else _depths(row)[:-1]
    signs = [index for index, depth in enumerate(depths) if depth == 0 and row[index].kind == "binary"]
    starts = [0, *(index for index in signs if row[index].tex in ("+", "-")), len(row)]
    return [_joined(row[start:end]) for start, end in pairwise(starts)]


def _joined(row: Sequence[Atom]) -> str:
    return "".join(" " * atom.spaced + atom.tex for atom in row).lstrip()


def _depths(row: Sequence[Atom]) -> list[int]:
    """How many brackets are open before each atom."""
    return list(accumulate(((atom.kind == "open") - (atom.kind == "close") for atom in row), initial=0))


def _as_factor(tex: str) -> str:
    row = atoms(tex)
    loose = (
        depth == 0 and (atom.kind == "operator" or atom.command in ("+", "-", "sign"))
        for atom, depth in zip(row, _depths(row), strict=False)
    )
    return _bracketed(tex) if any(loose) else r"\cdot " * tex[:1].isdigit() + tex


def _bracketed(tex: str) -> str:
    return rf"\left( {tex} \right)"


def _narrowed(row: Sequence[Atom], room: float) -> list[Atom]:
    """The same formula with no fraction or root wider than `room`."""
    result: list[Atom] = []
    for atom in row:
        if atom.width <= room or atom.command not in (r"\frac", r"\sqrt") or not _is_bare(atom):
            result.append(atom)
            continue
        tex = _on_the_line(atom, room)
        if result and result[-1].kind in ("ordinary", "close") and result[-1].command != "sign":
            tex = (
                r"\cdot " * (tex[0].isdigit() or (tex[0:5] == r"\frac" and result[-1].tex[0].isdigit())) + tex
            )
        first, *rest = atoms(tex)
        first = replace(first, spaced=True, kind="binary" if first.tex == r"\cdot" else first.kind)
        result += _narrowed([first, *rest], room)
    return result


def _is_bare(atom: Atom) -> bool:
    return atom.tex == atom.command + "".join(f"{{{argument}}}" for argument in atom.arguments)


def _on_the_line(atom: Atom, room: float) -> str:
    if atom.command == r"\sqrt":
        return _bracketed(atom.arguments[0]) + "^{1/2}"
    above, below = atom.arguments
    reciprocal = rf"\frac{{1}}{{{below}}}"
    if above != "1" and width(reciprocal) <= room:
        return f"{reciprocal} {_as_factor(above)}"
    numerator = "" if above == "1" else _as_factor(above).removeprefix(r"\cdot ") + " "
    return numerator + _bracketed(below) + "^{-1}"


def _places(row: Sequence[Atom]) -> dict[int, _Break]:
    places = {}
    is_list = any(a.kind == "comma" and not depth for a, depth in zip(row, _depths(row), strict=False))
    for index, ((last, atom), depth) in enumerate(zip(pairwise(row), _depths(row)[1:], strict=False), 1):
        cost = _DEPTH_COST * depth + _ITEM_COST * (is_list and last.kind != "comma")
        ends_factor = last.kind in ("ordinary", "close", "inner") and last.command != "sign"
        if atom.kind == "relation":
            places[index] = _Break(cost, depth)
        elif atom.tex == r"\cdot":
            places[index] = _Break(cost + 50, depth, r"\times ")
        elif atom.kind == "binary":
            places[index] = _Break(cost + 10, depth)
        elif last.kind == "comma":
            places[index] = _Break(cost + 20, depth)
        elif _DIFFERENTIAL.match(last.tex) or (last.kind == "operator" and atom.spaced):
            places[index] = _Break(cost + 150, depth)
        elif ends_factor and atom.spaced and atom.kind in ("ordinary", "open", "operator", "inner"):
            if r"\text" not in (last.command, atom.command):
                places[index] = _Break(cost + (50 if atom.kind != "ordinary" else 65), depth, r"\times ")
        elif last.tex.isdigit() and atom.tex.isdigit():
            places[index] = _Break(cost + 1000, depth, trail=r"\backslash")  # a number that fills a line
    return places


def _asked(row: Sequence[Atom], places: dict[int, _Break], before: Sequence[int]) -> set[int]:
    outer = [index for index, place in places.items() if place.depth == 0]
    terms = [index for index in outer if row[index].tex in ("+", "-")]
    parts = terms or [index for index in outer if places[index].lead]
    return {parts[number - 1] for number in before if 0 < number <= len(parts)}


def _cheapest(row: Sequence[Atom], places: dict[int, _Break], room: float, asked: set[int]) -> list[int]:
    """Where the lines start, for few and even lines broken at good places."""
    edges = list(accumulate(advances(row), initial=0.0))
    stops = [0, *places, len(row)]
    best: dict[int, tuple[float, int]] = {0: (0.0, 0)}
    for number, end in enumerate(stops[1:], 1):
        options: list[tuple[float, int]] = []
        for start in (stops[earlier] for earlier in range(number - 1, -1, -1)):
            used, cost = edges[end] - edges[start] + (0.5 if end in places else 0), best[start][0]
            if place := places.get(start):
                used += _INDENT * (1 + bool(place.depth)) + _TIMES * bool(place.lead)
                cost += place.cost
            if used > room and options:
                break
            cost += _LINE_COST + 30 * (1 - used / room) ** 2 + 10_000 * max(used - room, 0)
            options.append((cost, start))
            if start in asked:
                break
        best[end] = min(options)
    starts = [best[len(row)][1]]
    while starts[-1]:
        starts.append(best[starts[-1]][1])
    return starts[::-1]


def _fix_sizes(row: list[Atom], starts: Sequence[int]) -> None:
    r"""Give a fixed size to each \left ... \right that a break falls in, since TeX cannot span lines."""
    opened: list[list[int]] = []
    for end, atom in enumerate(row):
        if atom.command == r"\left":
            opened.append([end])
        elif atom.command == r"\middle" and opened:
            opened[-1].append(end)
        elif atom.command == r"\right" and opened:
            start, *middles = opened.pop()
            if any(start < line <= end for line in starts):
                tall = any(inside.command in (r"\frac", r"\sum", r"\int") for inside in row[start:end])
                size = r"\bigg" if tall else r"\Big"
                row[start] = replace(row[start], tex=row[start].tex.replace(r"\left", size + "l", 1))
                for middle in middles:
                    row[middle] = replace(row[middle], tex=size)
                row[end] = replace(atom, tex=atom.tex.replace(r"\right", size + "r", 1))
