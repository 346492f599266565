"""The transform of measured times."""

from typing import Any


def _sample_transform(m: Any, samples: Any, k: int, s: Any, s_error: Any) -> tuple[Any, Any]:
    """The mean of x**k exp(-s x). `samples` is a denominator, then a numerator and a count for each x."""
    denominator, *rest = samples
    total = noise = 0
    for numerator, count in zip(rest[::2], rest[1::2], strict=True):
        x = m.ratio(numerator, denominator)
        term = count * m.ratio(numerator**k, denominator**k) * m.exp(-s * x)
        total = total + term
        noise = noise + abs(term) * (abs(s * x) * (s_error + 3) + 6) + abs(total)
    return total / sum(rest[1::2]), noise / abs(total) + 1
