"""Reading a calibrated prediction, which is held as slices of probability with a row for each target."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from ..data import Z_90, Estimates, Transform
from ..models import GAUSSIAN_SLICES, SLICE_EDGES, SLICE_SHARES

# Takes the numbers of some targets, and gives their slices.
Slicer = Callable[[np.ndarray], np.ndarray]
_ROWS_AT_ONCE = 4096


def gaussian_slices(mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Slice a Gaussian prediction, so that it can be treated like a calibrated one."""
    return mean[:, None] + np.sqrt(variance)[:, None] * GAUSSIAN_SLICES


def quantiles(slices: np.ndarray, normals: np.ndarray | float) -> np.ndarray:
    """Give each target's transformed value at a standard normal score. The last index of ``normals`` is the target."""
    position = np.interp(normals, GAUSSIAN_SLICES, np.arange(len(GAUSSIAN_SLICES)))
    below = np.minimum(np.asarray(position, dtype=np.int64), len(GAUSSIAN_SLICES) - 2)
    targets = np.arange(len(slices))
    lower = slices[targets, below]
    return lower + (position - below) * (slices[targets, below + 1] - lower)


def slice_moments(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the mean and the standard deviation of each row of slices."""
    # Sums about the middle slice keep a zero deviation exactly zero.
    middle = values[:, len(SLICE_SHARES) // 2]
    offsets = values - middle[:, None]
    shift = offsets @ SLICE_SHARES
    return middle + shift, np.sqrt(np.maximum(offsets**2 @ SLICE_SHARES - shift**2, 0))


def batches_of(known: np.ndarray) -> list[np.ndarray]:
    """Number the targets that are ``known``, in batches whose slices stay in the processor's cache."""
    rows = np.flatnonzero(known)
    return [rows[start : start + _ROWS_AT_ONCE] for start in range(0, len(rows), _ROWS_AT_ONCE)]


def estimates_from(slicer: Slicer, known: np.ndarray, transform: Transform, threshold: float | None) -> Estimates:
    """Read the mean, the bounds and the probability of exceeding a threshold, all in the data's units."""
    columns = np.full((5 if threshold is None else 6, len(known)), np.nan)
    for rows in batches_of(known):
        slices = slicer(rows)
        columns[:2, rows] = slice_moments(transform.backward(slices))
        columns[2:5, rows] = transform.backward(quantiles(slices, np.array([[0.0], [-Z_90], [Z_90]])))
        if threshold is not None:
            columns[5, rows] = _exceeding(slices, transform.threshold_score(threshold, 0.0))
    return Estimates(*columns)


def averaged_slices(slices: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Turn the slices of points into those of an average, which keeps a share of their Gaussian deviation.

    The rest of the deviation is averaged away, and the mean is kept. The slices are in the data's units.
    """
    shares = np.clip(shares, 0, 1 - 1e-9)[:, None, None]
    below_edges = ndtr((ndtri(SLICE_EDGES[1:-1]) - shares * GAUSSIAN_SLICES[:, None]) / np.sqrt(1 - shares**2))
    averages = slices[:, -1:] - np.einsum("tse,te->ts", below_edges, np.diff(slices))
    return averages + ((slices - averages) @ SLICE_SHARES)[:, None]


def _exceeding(slices: np.ndarray, score: float) -> np.ndarray:
    if not np.isfinite(score):
        return np.full(len(slices), float(score < 0))
    # A sample that equals the threshold does not exceed it, whatever round-off makes of its estimate.
    score += 1e-9 * (1 + abs(score))
    above = np.clip((slices <= score).sum(axis=1), 1, len(GAUSSIAN_SLICES) - 1)
    targets = np.arange(len(slices))
    low, high = slices[targets, above - 1], slices[targets, above]
    share = (score - low) / np.maximum(high - low, 1e-12 * (1 + abs(score)))
    return ndtr(-GAUSSIAN_SLICES[above - 1] - share * np.diff(GAUSSIAN_SLICES)[above - 1])
