"""The chance that a walk on a lattice leaves an interval at the top."""

import sympy
from sympy.polys.constructor import construct_domain

from symqueue.algebra.ring import tidy
from symqueue.errors import LimitError, UnsupportedError
from symqueue.queues.walks.step import Step

MAX_WORK = 2_000_000
MAX_SYMBOLIC_STATES = 60


def exit_probability(step: Step, upper: sympy.Expr, lower: sympy.Expr) -> sympy.Expr:
    if step.lattice is None:
        raise UnsupportedError(
            f"the exit probability is exact for steps with up to 1,000 rational values, which {step} "
            "is not; wald_approximation(upper, lower) neglects the overshoot instead"
        )
    span, atoms = step.lattice
    if set(atoms) == {0}:
        raise UnsupportedError("a walk whose step is always 0 reaches neither barrier")
    if min(atoms) >= 0 or max(atoms) <= 0:
        return sympy.Integer(min(atoms) >= 0)
    a, b = (_in_spans(distance, span) for distance in (upper, -lower))
    if set(atoms) <= {-1, 0, 1}:
        return _unit_steps(atoms[1], atoms[-1], a, b)
    if not (a.is_Integer and b.is_Integer):
        raise UnsupportedError("symbolic barriers need steps of one unit; give upper and lower numbers")
    return _first_step_analysis(atoms, int(a), int(b))


def _in_spans(distance: sympy.Expr, span: sympy.Expr) -> sympy.Expr:
    """A symbolic barrier is taken to be a whole number."""
    return distance if span == 1 and distance.free_symbols else sympy.ceiling(distance / span)


def _unit_steps(p: sympy.Expr, q: sympy.Expr, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    if sympy.cancel(p - q) == 0:
        return b / (a + b)
    if (a + b).is_Integer and a + b > MAX_WORK:
        raise LimitError(f"the barriers may be at most {MAX_WORK:,} steps apart")
    if (p - q).free_symbols and a.is_Integer and b.is_Integer and a + b <= MAX_SYMBOLIC_STATES:
        # With the factor p - q cancelled, the formula holds at zero drift too.
        return tidy(p**a * (p**b - q**b) / (p ** (a + b) - q ** (a + b)), together=True)
    return (1 - (q / p) ** b) / (1 - (q / p) ** (a + b))


def _first_step_analysis(atoms: dict[int, sympy.Expr], a: int, b: int) -> sympy.Expr:
    """Solves h(i) = E[h(i + U)] inside the barriers, by removing states from both ends towards 0."""
    down, up = min(-min(atoms), a + b), min(max(atoms), a + b)
    symbolic = any(prob.free_symbols for prob in atoms.values())
    if (a + b) * down * up > MAX_WORK or (a + b) > (MAX_SYMBOLIC_STATES if symbolic else 20_000):
        raise LimitError(
            f"{a + b:,} states between the barriers are too many for an exact answer with these steps; "
            "bring the barriers closer, give the probabilities numbers, or use wald_approximation"
        )
    field, chances = construct_domain(list(atoms.values()), field=True)
    rows: dict[int, dict] = {i: {} for i in range(1 - b, a)}
    for i, row in rows.items():
        for value, chance in zip(atoms, chances, strict=True):
            if i + value > -b:
                row[min(i + value, a)] = row.get(min(i + value, a), field.zero) + chance
    for state in [*range(1 - b, 0), *range(a - 1, 0, -1)]:
        row = rows.pop(state)
        leaves = field.one - row.pop(state, field.zero)
        for i in range(state - up, state + down + 1):
            if i in rows and state in rows[i]:
                weight = rows[i].pop(state) / leaves
                for target, chance in row.items():
                    rows[i][target] = rows[i].get(target, field.zero) + weight * chance
    answer = field.to_sympy(rows[0].get(a, field.zero) / (field.one - rows[0].get(0, field.zero)))
    return tidy(answer, together=True) if symbolic else answer
