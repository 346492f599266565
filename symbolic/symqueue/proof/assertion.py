"""An identity as an assertion, for test suites."""

from typing import Any

from symqueue.proof.identity import Status, Verdict, check_identity
from symqueue.proof.report import evidence_lines


def assert_identity(
    claim: Any,
    other: Any = None,
    /,
    assuming: Any = (),
    *,
    allow_numeric: bool = False,
    time_limit: float | None = None,
) -> Verdict:
    """Like `check_identity`, but raises AssertionError, with the evidence, unless the claim is proved.

    With `allow_numeric`, agreement to 30 digits passes too. The verdict is returned for its `conditions`.

    >>> assert_identity("sqrt(x^2) == x", assuming=["x >= 0"]).conditions
    ()
    """
    __tracebackhide__ = True
    verdict = check_identity(claim, other, assuming, time_limit=time_limit)
    if verdict or (allow_numeric and verdict.status is Status.NUMERIC):
        return verdict
    sides = claim if isinstance(claim, list | tuple) else [claim]
    shown = " == ".join(
        map(str, sides if other is None or isinstance(other, list | tuple) else [claim, other])
    )
    lines = evidence_lines(verdict.residual, verdict.counterexample, verdict.reason)
    if verdict.status is Status.NUMERIC:
        lines.append("allow_numeric=True accepts that")
    raise AssertionError("\n".join([f"{verdict.status}: {shown}", *lines]))
