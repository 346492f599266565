"""The time that one step, or one identity, may take."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symqueue.algebra.deadline import Deadline, OutOfTime
from symqueue.errors import ParameterError
from symqueue.proof.verdict import Status, Verdict

DEFAULT_SECONDS = 10.0

_SECONDS = ContextVar("seconds", default=DEFAULT_SECONDS)
_RUNNING: ContextVar[Deadline | None] = ContextVar("running", default=None)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Gives each step that this thread checks in the block `seconds`. `None` changes nothing."""
    if seconds is not None and (
        isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0
    ):
        raise ParameterError(f"the time limit must be a positive number of seconds, not {seconds!r}")
    token = _SECONDS.set(seconds or _SECONDS.get())
    try:
        yield
    finally:
        _SECONDS.reset(token)


def in_time(check: Callable[[Deadline], Verdict]) -> Verdict:
    """The verdict of `check`, or undecided if time runs out. Checks inside it share its clock."""
    if running := _RUNNING.get():
        return check(running)
    deadline = Deadline.after(_SECONDS.get())
    token = _RUNNING.set(deadline)
    try:
        verdict = deadline.enforce(lambda: check(deadline))
        deadline.check()
        return verdict
    except OutOfTime:
        return Verdict(Status.UNDECIDED, reason=f"no answer within the time limit of {_SECONDS.get():g} s")
    finally:
        _RUNNING.reset(token)


def side_question(answer: Callable[[Deadline], bool]) -> bool:
    """`answer`, on the clock of the step that asks. Between steps, no answer in time counts as no."""
    if running := _RUNNING.get():
        return answer(running)
    try:
        return answer(Deadline.after(max(_SECONDS.get(), DEFAULT_SECONDS)))
    except OutOfTime:
        return False
