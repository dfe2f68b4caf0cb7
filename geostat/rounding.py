"""Round numbers for defaults, and numbers and lists as people read them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..language import grouped, tr


def round_down(value: float, steps: Sequence[float] = (1, 2, 2.5, 5)) -> float:
    """Round ``value`` down to one of the ``steps`` times a power of ten."""
    value *= 1 + 1e-9
    exponent = math.floor(math.log10(value))
    return max(float(f"{step}e{exponent}") for step in steps if step * 10.0**exponent <= value * (1 + 1e-12))


def readable(value: float, digits: int = 3) -> str:
    """Write ``value`` to some significant digits, with no exponent at the sizes that engineers meet."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return grouped(value)
    return f"{value + 0.0:.{digits}g}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 hole" or "1,200 samples"."""
    return f"{grouped(count)} {tr(noun if count == 1 else noun + 's')}"


def listed(items: Sequence[object], most: int = 8) -> str:
    """Write the first few items with commas between them, and say how many more there are."""
    first = ", ".join(map(str, items[:most]))
    return tr("{0} and {1:,} more", first, len(items) - most) if len(items) > most else first
