"""The decorator that makes a function a derivation."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symqueue.errors import DerivationError
from symqueue.proof.record import Source


@dataclass(frozen=True)
class Script:
    function: Callable[..., None]
    title: str
    label: str
    source: Source | None
    model: Any

    @property
    def line(self) -> int:
        return self.function.__code__.co_firstlineno

    @property
    def takes_model(self) -> bool:
        return len(inspect.signature(self.function).parameters) > 1


def derivation(
    title: str, *, label: str = "", source: Source | None = None, model: Any = None
) -> Callable[[Callable[..., None]], Script]:
    """Marks the one function of a script: `def name(d)`, or `def name(d, model)` if `model` is given.

    Its docstring is the opening paragraph. `label` is what the `source` calls the result, and
    `model` is the most general model that the script holds for.
    """
    if not (isinstance(title, str) and title.strip() and isinstance(label, str)):
        raise DerivationError('give the title, and any label, as text: @derivation("The mean wait")')
    if source is not None and not isinstance(source, Source):
        raise DerivationError('source must be a Source, such as Source("Title", authors="...")')

    def mark(function: Callable[..., None]) -> Script:
        script = Script(function, title, label, source, model)
        if len(inspect.signature(function).parameters) != (1 if model is None else 2):
            raise DerivationError("the function takes (d), or (d, model) if the decorator has model=...")
        return script

    return mark
