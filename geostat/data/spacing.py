"""How far apart samples are, in plan and down the holes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .samples import Samples, location_keys


def distinct_positions(samples: Samples) -> np.ndarray:
    """List the plan positions that set the horizontal spacing: collars in 3D, and the samples themselves in 2D."""
    points = samples.collars if samples.vertical else samples.coordinates[:, :2]
    return points[np.unique(location_keys(points), return_index=True)[1]]


def plan_spacing(samples: Samples, neighbour: int = 1) -> float:
    """Measure the median distance from a hole to its nearest (or second nearest...) neighbour; 0 for a single hole."""
    points = distinct_positions(samples)
    if len(points) < 2:
        return 0.0
    return float(np.median(cKDTree(points).query(points, k=min(neighbour + 1, len(points)))[0][:, -1]))


def plan_extent(samples: Samples) -> float:
    """Measure the greatest horizontal separation, to within 0.02 %."""
    points = distinct_positions(samples)
    points = points - points.mean(axis=0)
    angles = np.linspace(0, np.pi, 90, endpoint=False)
    return float(max(np.ptp(points @ [np.cos(angle), np.sin(angle)]) for angle in angles))


def vertical_spacing(samples: Samples) -> float:
    """Measure the median step between successive samples of a hole; 0 if no hole has two."""
    order = np.lexsort((samples.z, samples.hole_index))
    steps = np.diff(samples.z[order])[np.diff(samples.hole_index[order]) == 0]
    steps = steps[steps > 1e-6]
    return float(f"{np.median(steps):.9g}") if len(steps) else 0.0


def principal_axes(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the directions of greatest and least spread in plan, as rows, and the standard deviation along each."""
    centred = points[:, :2] - points[:, :2].mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
    along = centred @ axes.T
    # Pointing each axis toward the long tail makes the result turn with the site.
    return axes * np.where((along**3).sum(axis=0) < 0, -1, 1)[:, None], along.std(axis=0)


def lies_on_lines(samples: Samples) -> bool:
    """Say whether most 2D samples have their nearest neighbours in a row, though the site itself is not one line."""
    if samples.vertical or len(samples) < 30:
        return False
    points = samples.coordinates[:, :2]
    near = points[cKDTree(points).query(points[evenly(len(points), 500)], k=5)[1]]
    spreads = np.linalg.svd(near - near.mean(axis=1, keepdims=True), compute_uv=False)
    site_spreads = principal_axes(points)[1]
    return bool(np.mean(spreads[:, 1] < 0.12 * spreads[:, 0]) > 0.5 and site_spreads[1] > 0.05 * site_spreads[0])


def evenly(count: int, most: int) -> np.ndarray:
    """Pick at most ``most`` of the positions 0 to ``count`` - 1, spread evenly but with no fixed period."""
    if count <= most:
        return np.arange(count)
    steps = np.arange(most)
    return np.unique(((steps + steps * 0.6180339887498949 % 1) * count / most).astype(np.int64))
