"""Imports point one way, and the package's top stays light."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import symqueue

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "symbolic" / "symqueue"
# What each layer may import, beside itself and the modules at the top of the package.
BELOW = {
    "numerics": set(),
    "algebra": {"numerics"},
    "notation": {"algebra", "numerics"},
    "proof": {"notation", "algebra", "numerics"},
    "laws": {"notation", "algebra", "numerics"},
    "queues": {"laws", "proof", "notation", "algebra", "numerics"},
    "emit": {"queues", "laws", "proof", "notation", "algebra", "numerics"},
    "cli": {"emit", "queues", "laws", "proof", "notation", "algebra", "numerics"},
}


def imports(path):
    """The dotted names that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def own_imports(path):
    return {name.split(".")[1] for name in imports(path) if name.startswith("symqueue.")}


def test_every_package_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(BELOW)


@pytest.mark.parametrize("layer", BELOW)
def test_imports_point_down(layer):
    above = set(BELOW) - BELOW[layer] - {layer}
    found = {
        str(path.relative_to(PACKAGE)): own_imports(path) & above for path in (PACKAGE / layer).rglob("*.py")
    }
    assert {path: layers for path, layers in found.items() if layers} == {}


def test_scripts_use_the_public_interface_alone():
    used = set().union(*map(own_imports, (ROOT / "derivations").rglob("*.py")))
    assert "derivation" in used and used <= set(symqueue.__all__)


def test_every_public_name_loads_and_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [
        name for name in symqueue.__all__ if not (getattr(symqueue, name).__doc__ and name in manual)
    ] == []


def test_help_imports_no_mathematics():
    command = [sys.executable, "-X", "importtime", "-m", "symqueue", "--help"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in loaded
    assert [name for name in ("sympy", "numpy", "flint", "mpmath", "jinja2") if name in loaded] == []
