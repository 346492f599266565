"""Says in plain text why a result or an identity does not pass."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import sympy as sp

from symqueue.notation.text import plain
from symqueue.proof.record import Chain, Result, Step


def failure_lines(result: Result, allow_numeric: bool = False) -> list[str]:
    """For each failure a line `script:line: what`, then indented details."""
    lines = []
    for step in result.failures(allow_numeric):
        lines.append(f"{_place(result.path, step.line)}: {step.status} step in {result.id}")
        lines += [f"    {line}" for line in _details(step)]
    for problem in result.problems:
        lines += f"{_place(problem.path, problem.line)}: {problem.message}".splitlines()
    return lines


def open_conditions(result: Result) -> list[str]:
    """What the steps need, and neither the hypotheses nor the checker give."""
    steps = [step for block in result.blocks if isinstance(block, Chain) for step in block.steps]
    words = [
        f"{plain(c.lhs.args[0])} converges" if c.rhs is sp.oo else plain(c)
        for step in steps
        for c in step.conditions
    ]
    # A bound variable has a standard name in the normal form.
    return list(dict.fromkeys(re.sub(r"\b_([kux])(\d)\b", r"\1\2", text) for text in words))


def evidence_lines(
    residual: sp.Expr | None, counterexample: Mapping[Any, Any] | None, reason: str
) -> list[str]:
    lines = [reason] if reason else []
    if residual is not None:
        lines.append(f"residual: {plain(residual)}")
    if counterexample is not None:
        values = ", ".join(f"{str(name).strip()} = {value}" for name, value in counterexample.items())
        lines.append(f"counterexample: {values or 'any values'}")
    return lines


def _details(step: Step) -> list[str]:
    lines = [f"  {plain(step.previous)}", f"{step.relation} {plain(step.expr)}"]
    lines += evidence_lines(step.residual, step.counterexample, step.message)
    if step.status == "numeric":
        lines.append("it agrees to 30 digits but is not proved; --allow-numeric accepts that")
    return lines


def _place(path: Path, line: int) -> str:
    shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    return f"{shown}:{line}" if line else str(shown)
