"""Time limits that hold on any thread, so they use no signal."""

import ctypes
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

_T = TypeVar("_T")
# How long past its deadline work may run, in the hope that it stops by itself.
_GRACE = 0.5


class OutOfTime(BaseException):
    """The time allowed has passed. Like KeyboardInterrupt, it must pass through `except Exception`."""


@dataclass(frozen=True)
class Deadline:
    """A moment after which `check` raises. All compare equal, so a cached answer serves any deadline."""

    end: float = field(compare=False)

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic() + seconds)

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time for other work."""
        return self.after((self.end - time.monotonic()) * fraction)

    def check(self) -> None:
        if time.monotonic() >= self.end:
            raise OutOfTime

    def enforce(self, work: Callable[[], _T]) -> _T:
        """Runs `work`, and interrupts it if it overruns inside code that never calls `check`, as SymPy's."""
        thread, lock, running = ctypes.c_ulong(threading.get_ident()), threading.Lock(), True

        def interrupt() -> None:
            with lock:
                if running:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))

        timer = threading.Timer(min(self.end - time.monotonic() + _GRACE, threading.TIMEOUT_MAX), interrupt)
        timer.daemon = True
        timer.start()
        try:
            return work()
        finally:
            # An interruption that is on its way arrives by the next call, so never after this block.
            with lock:
                running = False
            timer.cancel()
