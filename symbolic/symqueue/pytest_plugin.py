"""Collects derivation scripts as tests, one for each result. It does nothing until it is asked to.

pytest loads this module in every run, so it imports the checker only when a script is run.
"""

import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from symqueue.proof.loader import Session

_MARKED = re.compile(rb"^@(\w+\.)?derivation\b", re.MULTILINE)
_SESSIONS = pytest.StashKey["dict[Path, Session]"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("symqueue")
    group.addoption("--symqueue", action="store_true", help="Collect derivation scripts as tests.")
    group.addoption(
        "--symqueue-allow-numeric",
        action="store_true",
        help="Accept steps that agree to 30 digits but are not proved.",
    )
    group.addoption(
        "--symqueue-time-limit", type=float, metavar="SECONDS", help="For each step; 10 by default."
    )
    parser.addini("symqueue_derivations", "Folders of derivation scripts to collect as tests.", type="paths")


def pytest_configure(config: pytest.Config) -> None:
    limit = config.getoption("symqueue_time_limit")
    if limit is not None and not limit > 0:
        raise pytest.UsageError("--symqueue-time-limit must be a positive number of seconds")
    for folder in config.getini("symqueue_derivations"):
        if not folder.is_dir():
            raise pytest.UsageError(f"symqueue_derivations names {folder}, which is not a folder")
        # Otherwise `testpaths` would leave the scripts out, and the run would pass without them.
        searched = [Path(config.invocation_params.dir, path).resolve() for path in config.args]
        from_settings = config.args_source == pytest.Config.ArgsSource.TESTPATHS
        if from_settings and not any(map(folder.resolve().is_relative_to, searched)):
            config.args.append(str(folder))


@pytest.hookimpl(hookwrapper=True)
def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> Generator[None, Any, None]:
    outcome = yield
    # A script named on the command line would also be imported as a test module, outside its package.
    if _is_script(file_path.resolve(), parent.config):
        outcome.force_result([ScriptFile.from_parent(parent, path=file_path)])


def _listed_folder(path: Path, config: pytest.Config) -> Path | None:
    folders = (folder.resolve() for folder in config.getini("symqueue_derivations"))
    return next(filter(path.is_relative_to, folders), None)


def _is_script(path: Path, config: pytest.Config) -> bool:
    folder = _listed_folder(path, config)
    if not (folder or config.getoption("symqueue")) or path.suffix != ".py" or path.name == "conftest.py":
        return False
    if any(part.startswith(("_", ".")) for part in path.relative_to(folder or path.parent).parts):
        return False
    if any(map(path.match, config.getini("python_files"))):
        return False
    return bool(folder or _MARKED.search(path.read_bytes()))


def _root(path: Path, config: pytest.Config) -> Path:
    """The folder that `symqueue check` would be given: ids and relative imports start there."""
    if folder := _listed_folder(path, config):
        return folder
    given = (Path(config.invocation_params.dir, argument).resolve() for argument in config.args)
    tops = [folder for folder in given if folder in path.parents and folder != config.rootpath.resolve()]
    tops += [folder for folder in path.parents if (folder / "_contents.txt").is_file()]
    tops += [folder for folder in path.parents if folder.name == "derivations"][:1]
    return min(tops, key=lambda folder: len(folder.parts), default=path.parent)


def _session(root: Path, config: pytest.Config) -> "Session":
    """One for each folder, so that a result which others use is checked once."""
    from symqueue.proof.loader import Session

    sessions = config.stash.setdefault(_SESSIONS, {})
    if root not in sessions:
        stack = ExitStack()
        config.add_cleanup(stack.close)
        sessions[root] = stack.enter_context(Session())
        sessions[root].collect([root])
    return sessions[root]


class ScriptFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ResultItem.from_parent(self, name=self.path.stem)


class ResultItem(pytest.Item):
    def runtest(self) -> None:
        from symqueue.proof.report import failure_lines
        from symqueue.proof.time_limit import time_limit

        config, path = self.config, self.path.resolve()
        allow_numeric = config.getoption("symqueue_allow_numeric")
        session = _session(_root(path, config), config)
        with time_limit(config.getoption("symqueue_time_limit")):
            result = session.result(*session.collect([path]))
        if not result.passes(allow_numeric):
            report = "\n".join(failure_lines(result, allow_numeric))
            pytest.fail(report.replace("--allow-numeric", "--symqueue-allow-numeric"), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"derivation {self.name}"
