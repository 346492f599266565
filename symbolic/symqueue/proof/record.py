"""A checked result as plain data: what the checker found, and all that a document needs.

Expressions are kept as they were written (unevaluated). Only `Source` and `Fact` are public.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sympy import Basic, Expr

    from symqueue.proof.identity import Status, Verdict


@dataclass(frozen=True)
class Source:
    """A paper, a book or a set of notes. All fields are plain text."""

    title: str
    _: KW_ONLY
    authors: str = ""
    published: str = ""
    """Journal, volume and pages, or publisher, or "Lecture notes"."""
    year: int | None = None
    chapter: str = ""
    """The heading of the chapter that collects this source's results; the title if empty."""


@dataclass(frozen=True)
class Fact:
    """A named theorem or a probabilistic argument, which is cited and not proved."""

    name: str
    """As it reads inside a sentence: "the key renewal theorem"."""
    hypotheses: str = ""
    """Prose: what the fact needs, and why that holds here."""
    _: KW_ONLY
    source: Source | None = None


@dataclass(frozen=True)
class EquationRef:
    """The number of the block or conclusion that has this anchor, perhaps in another result."""

    anchor: str
    """Of the form "result id:name"; any characters may occur."""
    title: str = ""
    """The title of the result that holds it, for a document that does not."""

    @property
    def result(self) -> str:
        return self.anchor.rpartition(":")[0]


@dataclass(frozen=True)
class ResultRef:
    """Another result, with its title for a document that does not hold it."""

    id: str
    title: str


if TYPE_CHECKING:
    Text = tuple[str | Basic | EquationRef | ResultRef, ...]
else:
    Text = tuple  # Strings are plain text, to be escaped; SymPy objects are inline formulas.


@dataclass(frozen=True)
class Step:
    """`previous relation expr`, with its reason and what the checker made of it."""

    previous: Expr
    relation: str
    """One of "=", "<", "<=", ">", ">="."""
    expr: Expr
    reason: Text
    """A few words, such as ("by ", EquationRef(...)); empty for plain algebra."""
    status: Status
    line: int = 0
    conditions: tuple[Basic, ...] = ()
    """Relations that the step needs and that the assumptions do not give: nonzero denominators."""
    residual: Expr | None = None
    counterexample: Mapping[Any, Any] | None = None
    message: str = ""
    """Why the step did not pass."""
    breaks: tuple[int, ...] = ()
    """The author's line breaks: before these terms (or factors) of `expr`, counted from 0."""
    recheck: Callable[[Expr], Verdict] | None = field(default=None, compare=False, repr=False)
    """Runs the same rule on another expression in the place of `expr`."""


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Note:
    """A remark set apart. For a slip in the source, `printed` is the formula as printed there."""

    text: Text
    slip: bool = False
    printed: Basic | None = None
    counterexample: Mapping[Any, Any] | None = None


@dataclass(frozen=True)
class Definition:
    relation: Basic
    anchor: str
    where: tuple[Basic, ...] = ()
    """Conditions, printed beside the formula. An `And` of two inequalities is a chained one."""


@dataclass(frozen=True)
class Citation:
    """A statement taken on the authority of a fact. This alone has the status `cited`."""

    fact: Fact
    hypotheses: Text
    relation: Basic
    """An equation, an inequality, or a chained inequality."""
    anchor: str
    where: tuple[Basic, ...] = ()
    line: int = 0
    variables: tuple[Basic, ...] = ()
    """The symbols for all values of which the statement is claimed, subject to `conditions`."""
    conditions: tuple[Basic, ...] = ()


@dataclass(frozen=True)
class Chain:
    """`start`, then one aligned line for each step. It has a number only if it has an anchor."""

    start: Expr
    steps: tuple[Step, ...]
    anchor: str | None = None
    where: tuple[Basic, ...] = ()


@dataclass(frozen=True)
class Conclusion:
    relation: Basic
    anchor: str
    where: tuple[Basic, ...] = ()
    library: Step | None = None
    """The check that the library returns this formula. It is counted, but not printed."""


@dataclass(frozen=True)
class Theorem:
    """The statement of the result: its conclusions, under the result's assumptions."""

    conclusions: tuple[Conclusion, ...]
    proof_follows: bool = False
    """Whether the blocks after it are its proof; otherwise it sums up the blocks before it."""


Block = Paragraph | Note | Definition | Citation | Chain | Theorem


@dataclass(frozen=True)
class Notation:
    """A row of the notation table."""

    symbol: Basic
    meaning: Text


@dataclass(frozen=True)
class Problem:
    """A fault of a script as a whole: it raised, concluded nothing, or uses a result that fails."""

    message: str
    path: Path
    line: int = 0
    broken: bool = False
    """The script could not be run to its end."""


@dataclass(frozen=True)
class Result:
    id: str
    path: Path
    title: str
    """Plain text."""
    label: str = ""
    """What the source calls it: "Corollary 5"."""
    source: Source | None = None
    assumptions: tuple[Basic, ...] = ()
    """The hypotheses, inherited ones included, then the ranges of the variables."""
    blocks: tuple[Block, ...] = ()
    """In reading order; the first paragraph is the motivation."""
    latex_names: Mapping[str, str] = field(default_factory=dict)
    """LaTeX by the name of a symbol, indexed base or function. In a function's, #1, #2 ... stand
    for its arguments, and then no bracket is added: "M_{#1}(#2)"."""
    notation: tuple[Notation, ...] = ()
    rests_on: tuple[Fact, ...] = ()
    """Every fact cited here, or behind an equation of another result that is used here."""
    uses: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()

    @property
    def conclusions(self) -> tuple[Conclusion, ...]:
        return tuple(c for block in self.blocks if isinstance(block, Theorem) for c in block.conclusions)

    @property
    def citations(self) -> tuple[Citation, ...]:
        return tuple(block for block in self.blocks if isinstance(block, Citation))

    @property
    def steps(self) -> Iterator[Step]:
        """Every checked step, the comparisons with the library included."""
        for block in self.blocks:
            if isinstance(block, Chain):
                yield from block.steps
        yield from (c.library for c in self.conclusions if c.library)

    @property
    def counts(self) -> dict[str, int]:
        """The number of steps of each status that occurs."""
        return dict(Counter([str(step.status) for step in self.steps] + ["cited"] * len(self.citations)))

    def failures(self, allow_numeric: bool = False) -> list[Step]:
        passing = ("proved", "numeric") if allow_numeric else ("proved",)
        return [step for step in self.steps if step.status not in passing]

    def passes(self, allow_numeric: bool = False) -> bool:
        return not self.problems and not self.failures(allow_numeric)

    @property
    def ok(self) -> bool:
        return self.passes()
