"""A document as plain data, for any format. Templates read these objects.

Words are unescaped text. Formulas are held as mathematics in LaTeX, unbroken, which is what TeX, MathML
converters and Markdown all start from.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar


@dataclass(frozen=True)
class Formula:
    tex: str
    inline: str
    """The same with slashes for fraction bars, for a line of text."""
    kind: ClassVar[str] = "formula"


@dataclass(frozen=True)
class Link:
    """A reference to an equation or to a result, which the reader's document may not hold."""

    target: str
    to_equation: bool
    title: str
    """Of the result that is, or holds, the target."""
    mark: str
    """A letter for that result, to stand in for a number that is absent. Empty within the same section."""
    kind: ClassVar[str] = "link"

    def stand_in(self, keyed: bool = False) -> str:
        """What to write if the target is absent. With `keyed`, it says what the mark stands for."""
        mark, title = f"[{self.mark}]", f"“{self.title}”"
        return mark if self.to_equation else f"{mark}\u00a0{title}" if keyed else title


@dataclass(frozen=True)
class Reference:
    """An entry of the bibliography."""

    key: str
    short: str
    """As a sentence names it: the surnames, or the title."""
    authors: str
    title: str
    published: str
    year: int | None
    kind: ClassVar[str] = "reference"


Prose = tuple[str | Formula | Link | Reference, ...]


@dataclass(frozen=True)
class Line:
    """A relation sign, what follows it, and why. `status` is empty where nothing was to be checked."""

    relation: str
    formula: Formula
    reason: Prose = ()
    status: str = ""
    breaks: tuple[int, ...] = ()


@dataclass(frozen=True)
class Equation:
    """`left`, then its lines. It is numbered if it has an anchor."""

    left: Formula
    lines: tuple[Line, ...]
    anchor: str | None = None
    where: tuple[Formula, ...] = ()
    punctuation: str = "."


@dataclass(frozen=True)
class Paragraph:
    text: Prose
    continues: bool = False
    """Whether it carries on from the display before it."""
    kind: ClassVar[str] = "paragraph"


@dataclass(frozen=True)
class Display:
    equations: tuple[Equation, ...]
    kind: ClassVar[str] = "display"


@dataclass(frozen=True)
class Cited:
    """Equations taken on the authority of a fact, and not checked."""

    name: str
    text: Prose
    reference: Reference | None
    equations: tuple[Equation, ...]
    kind: ClassVar[str] = "cited"


@dataclass(frozen=True)
class Statement:
    assumptions: Prose
    equations: tuple[Equation, ...]
    proof_follows: bool
    kind: ClassVar[str] = "statement"


@dataclass(frozen=True)
class Remark:
    text: Prose
    slip: bool
    printed: Equation | None
    counterexample: Prose
    kind: ClassVar[str] = "remark"


Block = Paragraph | Display | Cited | Statement | Remark


@dataclass(frozen=True)
class Curve:
    label: str
    points: tuple[tuple[float, float], ...]
    """As fractions of the width and the height of the frame, from its lower left corner."""


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: tuple[tuple[float, str], ...]
    """Each is a fraction of the axis, and what is written there."""


@dataclass(frozen=True)
class Figure:
    caption: str
    x: Axis
    y: Axis
    curves: tuple[Curve, ...]
    legend: tuple[float, float]
    """The upper left corner of the legend, in the same fractions."""


@dataclass(frozen=True)
class Section:
    """One result."""

    id: str
    title: str
    label: str
    reference: Reference | None
    blocks: tuple[Block, ...]
    rests_on: tuple[str, ...]
    uses: tuple[Link, ...]
    conditions: Prose
    """What its steps need beyond its assumptions."""
    counts: dict[str, int]
    figure: Figure | None = None

    @property
    def slips(self) -> tuple[Remark, ...]:
        return tuple(block for block in self.blocks if isinstance(block, Remark) and block.slip)

    @property
    def equations(self) -> tuple[Equation, ...]:
        return tuple(equation for block in self.blocks for equation in getattr(block, "equations", ()))


@dataclass(frozen=True)
class Chapter:
    title: str
    reference: Reference | None
    sections: tuple[Section, ...]

    @property
    def has_slips(self) -> bool:
        return any(section.slips for section in self.sections)


@dataclass(frozen=True)
class NotationRow:
    symbol: Formula
    meaning: Prose
    introduced: Link


@dataclass(frozen=True)
class Document:
    title: str
    chapters: tuple[Chapter, ...]
    notation: tuple[NotationRow, ...]
    references: tuple[Reference, ...]
    counts: dict[str, int]
    model: Formula | None = None
    """The model that the results are worked for. Such a document is one run of sections, with no chapters."""
    given: tuple[Equation, ...] = ()
    """What the names for its parts stand for."""
    values: tuple[Equation, ...] = ()
    """What the library answers to the reader's queries about that model."""

    @property
    def sections(self) -> tuple[Section, ...]:
        return tuple(section for chapter in self.chapters for section in chapter.sections)

    @property
    def has_slips(self) -> bool:
        return not self.model and any(chapter.has_slips for chapter in self.chapters)

    @cached_property
    def numbers(self) -> dict[str, str]:
        """The number of each section by its id, and of each equation by its anchor, as LaTeX gives them."""
        numbers: dict[str, str] = {}
        for place, chapter in enumerate(self.chapters, 1):
            prefix = "" if self.model else f"{place}."
            anchors = [
                each.anchor for section in chapter.sections for each in section.equations if each.anchor
            ]
            for targets in ([section.id for section in chapter.sections], anchors):
                numbers |= {target: f"{prefix}{number}" for number, target in enumerate(targets, 1)}
        return numbers
