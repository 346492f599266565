"""Runs, on a user's model, the bundled scripts that lead to its quantities."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from symqueue.errors import DerivationError, UnsupportedError
from symqueue.proof.loader import Session
from symqueue.proof.record import Chain, Citation, Note, Result, Theorem
from symqueue.proof.report import failure_lines
from symqueue.proof.worked import model_values
from symqueue.queues.model import Model, ModelQuantity
from symqueue.resources import DERIVATIONS


class StepFailed(DerivationError):
    """A step did not pass for this model."""


@dataclass(frozen=True)
class Subject:
    """What to derive: an attribute of a model, and perhaps only what one of its methods needs."""

    name: str
    method: str = ""


@dataclass
class Worked:
    results: list[Result] = field(default_factory=list)
    given: list[tuple[Any, Mapping[str, str]]] = field(default_factory=list)
    """The equations that say what the model's parts are, each with the LaTeX of its names."""
    left_out: dict[str, str] = field(default_factory=dict)
    """Why a result does not hold for this model, by a phrase that names it."""


def subject_of(quantity: Any, method: str = "") -> Subject:
    if not isinstance(quantity, ModelQuantity):
        raise UnsupportedError(
            f"{quantity._description} is given, not derived; ask a quantity of a model, such as waiting_time"
        )
    quantity._check()
    return Subject(quantity._name.partition("(")[0], method)


def whole_model(model: Model) -> Model:
    """The scripts take a priority queue whole, not one of its classes."""
    return getattr(model, "_queue", model)


def has_scripts(model: Model, subject: Subject) -> bool:
    return subject.name in _entries(model)


def usual_subjects(model: Model) -> list[Subject]:
    """The random quantities that have a derivation; of an unstable queue or a walk, everything that has."""
    names = [name for name in _entries(model) if "." not in name]
    quantities = [name for name in model._quantity_names if name in names]
    if not names:
        raise UnsupportedError(f"no derivation is bundled for {model!r}; symqueue solve gives its values")
    is_usual = quantities and not model._is_unstable
    return [Subject(name) for name in (quantities if is_usual else names)]


def work(
    model: Model,
    subjects: Iterable[Subject],
    each_needed: bool = True,
    working_on: Callable[[str], None] = lambda name: None,
) -> Worked:
    """The results for `subjects`, each after those of its own chapter that it uses."""
    worked = Worked()
    shown: dict[str, Result] = {}
    with Session() as session:

        def add(result_id: str) -> Result:
            working_on(result_id)
            (path,) = session.collect([DERIVATIONS / f"{result_id}.py"])
            result = session.result(path, model)
            if part := _as_far_as_it_holds(result):
                worked.left_out[f"the end of “{result.title}”"] = _why_not(result)
                result = part
            if result.ok:
                # Only what was derived for this model, or for none, can stand beside it.
                ran = {session.id_of(place) for place, key in session._drafts if key in (repr(model), "None")}
                for used in result.uses:
                    if used in ran - shown.keys() and _chapter(used) == _chapter(result_id):
                        add(used)
                shown.setdefault(result_id, result)
                if draft := session._drafts.get((path, repr(model))):
                    general = draft._result()
                    worked.given += [
                        (each, result.latex_names) for each in model_values(general, draft._scope)
                    ]
            return result

        for subject in subjects:
            results = [shown.get(name) or add(name) for name in _scripts(model, subject)]
            reasons = {f"“{result.title}”": _why_not(result) for result in results if not result.ok}
            worked.left_out |= reasons
            if each_needed and len(reasons) == len(results):
                raise UnsupportedError(f"{subject.name} cannot be derived for {model!r}: {_joined(reasons)}")
    if not shown:
        raise UnsupportedError(f"nothing can be derived for {model!r}: {_joined(worked.left_out)}")
    worked.results = list(shown.values())
    return worked


def _joined(reasons: dict[str, str]) -> str:
    return "; ".join(dict.fromkeys(reasons.values()))


def _chapter(result_id: str) -> str:
    return result_id.rpartition("/")[0]


def _why_not(result: Result) -> str:
    """A script may stop where the model breaks its hypotheses. A wrong step or a crash is a failure."""
    stops = [problem.message for problem in result.problems if problem.broken]
    reason = re.sub(r"^(it rests on \S+ which stops at line \d+: )+", "", stops[0]) if stops else ""
    # The loader puts the name of its class before any error that symqueue did not raise on purpose.
    if not stops or result.failures() or re.match(r"[A-Za-z_]\w*: ", reason):
        raise StepFailed("\n".join(failure_lines(result)))
    diverges = re.match(r"derivative \d+ of .* (is infinite|has no finite value)", reason)
    return "this needs a moment that is infinite for this model" if diverges else reason


def _as_far_as_it_holds(result: Result) -> Result | None:
    """Of a script that stopped, as at a moment that the law lacks, the part up to its last conclusion."""
    lines = [conclusion.library.line for conclusion in result.conclusions if conclusion.library]
    if not lines or not result.problems or not all(problem.broken for problem in result.problems):
        return None
    ends = [
        place + 1
        for place, block in enumerate(result.blocks)
        if (isinstance(block, Citation) and block.line <= max(lines))
        or (isinstance(block, Chain) and block.steps and block.steps[-1].line <= max(lines))
    ]
    if not ends or not all(conclusion.library for conclusion in result.conclusions[-1:]):
        return None
    statement = [block for block in result.blocks[max(ends) :] if isinstance(block, Theorem)]
    note = Note((f"The general result goes on, but {_why_not(result)}.",))
    part = replace(result, blocks=(*result.blocks[: max(ends)], *statement, note), problems=())
    return part if part.ok else None


def _scripts(model: Model, subject: Subject) -> list[str]:
    entries = _entries(model)
    if found := entries.get(f"{subject.name}.{subject.method}") or entries.get(subject.name):
        return found
    others = ", ".join(name for name in entries if "." not in name)
    raise UnsupportedError(
        f"no derivation of {subject.name} is bundled for {model!r}; "
        + (f"there are derivations of {others}" if others else "symqueue solve gives its values")
    )


def _entries(model: Model) -> dict[str, list[str]]:
    kind = [type(model).__name__]
    kind += ["batch"] * (getattr(model, "batch", None) is not None)
    kind += [type(policy).__name__] if (policy := getattr(model, "when_idle", None)) is not None else []
    kind += ["capacity"] * (getattr(model, "capacity", None) is not None)
    kind += ["lcfs"] * (getattr(model, "discipline", None) == "lcfs")
    kind += ["preemptive"] * getattr(model, "preemptive", False)
    names = {
        " ".join(kind),
        " ".join("when_idle" if word == type(policy).__name__ else word for word in kind),
    }
    entries: dict[str, list[str]] = {}
    for name, table in _tables().items():
        for key, scripts in table.items() if name in names else ():
            entries[key] = list(dict.fromkeys([*entries.get(key, []), *scripts]))
    return entries


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((DERIVATIONS / "_derives.toml").read_text(encoding="utf-8"))
