"""Where the bundled derivations and templates are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries both folders inside the package; a checkout keeps them at its top.
_ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parents[1]

DERIVATIONS = _ROOT / "derivations"
TEMPLATES = _ROOT / "templates"
