"""The runtime of one target as a single text, to be copied into a generated module."""

import ast
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parent / "runtime"
_OPTIONAL = {
    "samples": ("_sample_transform",),
    "special": ("_gamma", "_erf", "_expint"),
    "integrals": ("_lognormal_transform", "_weibull_transform"),
}
_PACKAGE = "symqueue.emit.runtime."


@dataclass(frozen=True)
class Runtime:
    imports: str
    code: str


def optional_parts(code: str) -> tuple[str, ...]:
    """The files of special functions that `code` calls."""
    return tuple(name for name, calls in _OPTIONAL.items() if any(f"{call}(m, " in code for call in calls))


@cache
def runtime(target: str, optional: tuple[str, ...] = ()) -> Runtime:
    modules: set[str] = set()
    members: dict[str, set[str]] = {}
    bodies: dict[str, str] = {}

    def include(name: str) -> None:
        text = (_FOLDER / f"{name}.py").read_text(encoding="utf-8")
        tree = ast.parse(text)
        end = 0
        for node in tree.body:
            if isinstance(node, ast.Import):
                modules.update(ast.unparse(alias) for alias in node.names)
            elif not isinstance(node, ast.ImportFrom) or node.module is None:
                continue
            elif not node.module.startswith(_PACKAGE):
                members.setdefault(node.module, set()).update(alias.name for alias in node.names)
            elif (other := node.module.removeprefix(_PACKAGE)) not in bodies:
                include(other)
            end = node.end_lineno or 0
        bodies[name] = f"# {ast.get_docstring(tree)}\n" + "\n".join(text.splitlines()[end:])

    for name in (f"{target}_target", *optional):
        include(name)
    libraries = sorted(name for name in modules if name.startswith(("numpy", "mpmath")))
    lines = [f"import {name}" for name in sorted(modules.difference(libraries))]
    lines += [f"from {name} import {', '.join(sorted(members[name]))}" for name in sorted(members)]
    lines += [f"\nimport {name}" for name in libraries]
    return Runtime("\n".join(lines), "\n\n\n".join(bodies.values()))
