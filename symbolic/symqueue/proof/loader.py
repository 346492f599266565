"""Finds derivation scripts, runs them, and returns what the checker found. A script is Python, and is run."""

import inspect
import itertools
import sys
import traceback
import types
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any

from symqueue.errors import DerivationError, SymqueueError
from symqueue.proof.derivation import Derivation
from symqueue.proof.prose import MENTIONS
from symqueue.proof.record import Problem, Result
from symqueue.proof.script import Script
from symqueue.proof.worked import worked
from symqueue.resources import DERIVATIONS

CONTENTS = "_contents.txt"
_USES = "it rests on "
_PACKAGES = itertools.count()


def check_paths(paths: Iterable[str | Path] = ()) -> list[Result]:
    """The results of the scripts or folders at `paths`, in reading order; by default the bundled ones."""
    with Session() as session:
        return [session.result(path) for path in session.collect(paths)]


def scripts_under(folder: Path) -> Iterator[Path]:
    """The scripts of a folder: first those that its _contents.txt lists, then the rest by name."""
    entries = {
        entry.name if entry.is_dir() else entry.stem: entry
        for entry in sorted(folder.iterdir())
        if not entry.name.startswith(("_", ".")) and (_is_script_folder(entry) or entry.suffix == ".py")
    }
    contents = folder / CONTENTS
    listed = contents.read_text(encoding="utf-8-sig").split() if contents.is_file() else []
    for name in dict.fromkeys([*listed, *entries]):
        if name in entries:
            yield from scripts_under(entries[name]) if entries[name].is_dir() else [entries[name]]


def _is_script_folder(entry: Path) -> bool:
    return entry.is_dir() and not entry.is_symlink() and not (entry / "pyvenv.cfg").exists()


class Session:
    """One run of the checker. Each script is imported once, and derived once for each model."""

    def __init__(self) -> None:
        self._roots: dict[Path, Path] = {}
        self._packages: dict[Path, str] = {}
        self._scripts: dict[Path, Script | Problem] = {}
        self._drafts: dict[tuple[Path, str], Derivation] = {}
        self._running: list[Path] = []

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *exception: object) -> None:
        for name in list(sys.modules):
            if name.partition(".")[0] in self._packages.values():
                del sys.modules[name]

    def collect(self, paths: Iterable[str | Path] = ()) -> list[Path]:
        """The scripts at `paths`. A result's id is its path under the folder that was named."""
        found: list[Path] = []
        for given in [Path(path) for path in paths] or [DERIVATIONS]:
            path = given.resolve()
            if not path.exists():
                raise DerivationError(f"{given} does not exist; give a derivation script or a folder of them")
            if path.is_file() and (path.suffix != ".py" or path.name.startswith("_")):
                raise DerivationError(f"{given} is not a derivation script: a .py file not beginning with _")
            scripts = list(scripts_under(path)) if path.is_dir() else [path]
            if not scripts:
                raise DerivationError(f"{given} holds no derivation script (a .py file not beginning with _)")
            root = DERIVATIONS if path.is_relative_to(DERIVATIONS) else path if path.is_dir() else path.parent
            for script in scripts:
                self._roots.setdefault(script, root)
            found += scripts
        by_id: dict[str, Path] = {}
        for script in found:
            if by_id.setdefault(self.id_of(script), script) != script:
                raise DerivationError(
                    f"{by_id[self.id_of(script)]} and {script} have one id; give the folder that holds both"
                )
        return list(by_id.values())

    def id_of(self, path: Path) -> str:
        return path.relative_to(self._roots[path]).with_suffix("").as_posix()

    def result(self, path: Path, model: Any = None) -> Result:
        """The checked result of a collected script, worked for `model` if one is given."""
        script = self.script(path)
        if isinstance(script, Problem):
            return Result(self.id_of(path), path, self.id_of(path), problems=(script,))
        draft = self.draft(path, script, model)
        return draft._result() if model is None else worked(draft._result(), draft._scope)

    def script(self, path: Path) -> Script | Problem:
        if path not in self._scripts:
            try:
                self._scripts[path] = self._import(path)
            except (Exception, SystemExit) as error:
                self._scripts[path] = _problem(error, path, self._roots[path])
        return self._scripts[path]

    def _import(self, path: Path) -> Script:
        """Runs the file as a module of a package made of its root, so that `from ._shared import x` works."""
        root = self._roots[path]
        if root not in self._packages:
            name = self._packages[root] = f"_symqueue_scripts_{next(_PACKAGES)}"
            package = sys.modules[name] = types.ModuleType(name)
            package.__path__ = [str(root)]
            package.__spec__ = ModuleSpec(name, None, is_package=True)
        parent = ".".join([self._packages[root], *path.relative_to(root).parent.parts])
        module = sys.modules[f"{parent}.{path.stem}"] = types.ModuleType(f"{parent}.{path.stem}")
        module.__file__, module.__package__ = str(path), parent
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
        scripts = [
            value
            for value in vars(module).values()
            if isinstance(value, Script) and value.function.__code__.co_filename == str(path)
        ]
        if len(scripts) != 1:
            raise DerivationError(
                f"a script has one function marked @derivation(...), and this has {len(scripts)}; "
                "begin the name of a file that is not a result with _"
            )
        return scripts[0]

    def draft(self, path: Path, script: Script, model: Any = None) -> Derivation:
        model = script.model if model is None or not script.takes_model else model
        key = (path, repr(model))
        if key not in self._drafts:
            draft = Derivation(self.id_of(path), path, script, model, lambda *use: self._used(draft, *use))
            self._running.append(path)
            token = MENTIONS.set([])
            try:
                draft.text(inspect.cleandoc(script.function.__doc__ or ""))
                script.function(draft, *([model] if script.takes_model else []))
            except (Exception, SystemExit) as error:
                draft._problems.append(_problem(error, path, self._roots[path], script.line))
            finally:
                MENTIONS.reset(token)
                self._running.pop()
            self._drafts[key] = draft
        return self._drafts[key]

    def _used(self, user: Derivation, wanted: str, model: Any) -> Derivation:
        path = self._locate(user._path, wanted)
        if path in self._running:
            circle = [*self._running[self._running.index(path) :], path]
            raise DerivationError("the argument is circular: " + " uses ".join(map(self.id_of, circle)))
        script = self.script(path)
        if isinstance(script, Problem):
            raise _broken(wanted, script)
        if model is None and isinstance(user._model, type(script.model)):
            model = user._model
        draft = self.draft(path, script, model)
        for problem in draft._problems:
            if problem.broken:
                raise _broken(wanted, problem)
        return draft

    def _locate(self, user: Path, wanted: str) -> Path:
        root = self._roots[user]
        places = [(user.parent, root), (root, root), (DERIVATIONS, DERIVATIONS)]
        # A folder checked by itself may use its neighbours.
        places += [(parent, parent) for parent in root.parents if (parent / CONTENTS).is_file()]
        for folder, its_root in places if isinstance(wanted, str) else ():
            path = (folder / f"{wanted}.py").resolve()
            if path.is_file() and path.is_relative_to(its_root) and not path.name.startswith("_"):
                self._roots.setdefault(path, its_root)
                return path
        raise DerivationError(
            f"there is no result {wanted!r}; give the name of a script in this folder, or an id "
            "such as 'baccelli_makowski/stationary_pgf'"
        )


def _broken(used: str, problem: Problem) -> DerivationError:
    if problem.message.startswith(_USES):
        return DerivationError(problem.message)
    return DerivationError(f"{_USES}{used}, which stops at line {problem.line}: {problem.message}")


def _problem(error: BaseException, path: Path, root: Path, line: int = 0) -> Problem:
    """Where in the user's own files `error` arose."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename).is_relative_to(root)]
    frames = [f for f in frames if f.filename == str(path) or Path(f.filename).name.startswith("_")]
    frames = [f for f in frames if "site-packages" not in Path(f.filename).relative_to(root).parts]
    problem = Problem(str(error), path, line, broken=True)
    if frames:
        problem = replace(problem, path=Path(frames[-1].filename), line=frames[-1].lineno or 0)
    if isinstance(error, SyntaxError):
        problem = replace(
            problem, message=error.msg, path=Path(error.filename or path), line=error.lineno or 0
        )
    if not isinstance(error, SymqueueError):
        problem = replace(problem, message=f"{type(error).__name__}: {problem.message}")
    return problem
