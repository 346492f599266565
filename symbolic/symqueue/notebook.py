"""The methods by which models and quantities show themselves and their derivations.

The work is done in `emit`, above them, which is loaded only when one of these methods is called.
"""

from importlib import import_module
from typing import Any


class Displayed:
    """Displays as mathematics in Jupyter."""

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {import_module('symqueue.emit.model_latex').described(self)}$"


class Derivable(Displayed):
    def derivation(self) -> Any:
        """The checked steps that lead to this quantity, worked for its model.

        The result is a sequence of steps. It prints as text, displays as mathematics in Jupyter, and its
        ``save(path)`` writes a .tex, .pdf, .html or .md file.
        """
        return import_module("symqueue.emit.worked_steps").derivation_of(self)
