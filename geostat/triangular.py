"""Lower triangular matrices through numpy's products, which unlike scipy's routines free the GIL for other threads."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

_STRIP = 64


def lower_product(lower: np.ndarray, right: np.ndarray, first_row: int = 0) -> np.ndarray:
    """``lower[first_row:] @ right``, in strips that skip the zeros."""
    result = np.empty((len(lower) - first_row, right.shape[1]))
    step = max(_STRIP, len(lower) // 12)
    for start in range(first_row, len(lower), step):
        end = min(start + step, len(lower))
        np.matmul(lower[start:end, :end], right[:end], out=result[start - first_row : end - first_row])
    return result


def lower_inverse(lower: np.ndarray) -> np.ndarray:
    """The inverse, by halves and in place."""
    if len(lower) <= _STRIP:
        lower[:] = lapack.dtrtri(lower.T, lower=0)[0].T
        return lower
    half = len(lower) // 2
    first, second = lower_inverse(lower[:half, :half]), lower_inverse(lower[half:, half:])
    lower[half:, :half] = lower_product(second, -(lower[half:, :half] @ first))
    return lower
