"""A time limit that the work itself looks at, so that it holds on any thread."""

import time
from dataclasses import dataclass, field


class OutOfTime(Exception):
    """The time allowed has passed."""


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
