"""Working precision that leaves the caller's mpmath and FLINT settings as they were."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import mpmath

# FLINT's settings are global to the process, so one thread at a time may hold them.
_FLINT_LOCK = threading.RLock()


def private_context(digits: int) -> mpmath.MPContext:
    """An mpmath context of its own, which no other thread can change."""
    context = mpmath.MPContext()
    context.dps = digits
    return context


@contextmanager
def flint_precision(bits: int, series_length: int | None = None) -> Iterator[None]:
    """Hold FLINT's ball arithmetic at `bits`, and its series at `series_length` terms."""
    from flint import ctx

    with _FLINT_LOCK:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec = bits
            if series_length is not None:
                ctx.cap = series_length
            yield
        finally:
            ctx.prec, ctx.cap = saved
