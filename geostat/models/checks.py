"""Checks of the values in a model, whose messages name the key of the model file that is at fault."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ...language import tr
from ..errors import InputError


def require_choice(key: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(tr("'{0}' is {1!r}. Use one of: {2}.", key, value, ", ".join(choices)))


def checked_number(key: str, value: Any, low: float = -1e100, high: float = 1e100) -> float:
    """Return a value as a float, and refuse anything but a number within the limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        lower = tr(" from {0:g}", low) if low > -1e100 else ""
        upper = tr(" up to {0:g}", high) if high < 1e100 else ""
        raise InputError(tr("'{0}' holds {1!r}. Give a finite number{2}.", key, value, lower + upper))
    return float(value)


def checked_list(key: str, value: Any) -> Sequence[Any]:
    """Return a value as a list, and refuse anything but a list, a tuple or an array."""
    if not isinstance(value, (list, tuple, np.ndarray)):
        raise InputError(tr("'{0}' holds {1!r}. Give a list in square brackets.", key, value))
    return list(value)
