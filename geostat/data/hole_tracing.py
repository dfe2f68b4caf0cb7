"""Recognising holes that are not vertical, among samples that have no hole id."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from .collars import hole_ends, hole_ranges
from .samples import Samples, group_means

# Metres by which the rounding of coordinates may move a reading sideways.
_ROUNDING = 0.15
_FEWEST_POSITIONS = 4


def are_holes(samples: Samples, groups: np.ndarray) -> bool:
    """Say whether ``groups`` (numbers from 0, one a sample) join the samples' verticals into lines, and split none."""
    verticals = samples.hole_index
    if groups.max() >= verticals.max() or hole_ranges(verticals, groups).any():
        return False
    # Two holes that share a name lie side by side, so together they cover their levels twice.
    group_of_vertical = groups[np.unique(verticals, return_index=True)[1]]
    covered = np.bincount(group_of_vertical, hole_ranges(verticals, samples.z))
    side_by_side = covered > 1.1 * hole_ranges(groups, samples.z) + 1e-6
    return bool(_are_straight(samples.coordinates, groups, 0.3).all() and not side_by_side.any())


def traced_holes(samples: Samples) -> np.ndarray | None:
    """Number each sample's hole by following readings downward, or return None if they do not lie on such lines.

    ``samples`` have no ids, so their own holes are verticals: the readings at one x, y.
    """
    points = np.column_stack([samples.coordinates[:, :2], -samples.upward])
    verticals = samples.hole_index
    if samples.hole_count < _FEWEST_POSITIONS:
        return None
    chains = _joined(points, verticals, across_gaps=False)
    positions = np.bincount(chains[np.unique(verticals, return_index=True)[1]])
    is_hole = (positions >= _FEWEST_POSITIONS) & _are_straight(points, chains, 0.15)
    # A few scattered points fall in line by chance, but not most of them.
    if positions[is_hole].sum() <= 0.6 * positions[positions > 1].sum() or not is_hole.any():
        return None
    pieces = np.unique(np.where(is_hole[chains], chains, len(is_hole) + verticals), return_inverse=True)[1]
    return _joined(points, pieces, across_gaps=True)


def _joined(points: np.ndarray, pieces: np.ndarray, across_gaps: bool) -> np.ndarray:
    """Join each piece to the nearest that starts below its end: steeply below, or across a gap in line with it."""
    tops, bases = (points[end] for end in hole_ends(pieces, points[:, 2]))
    count = len(tops)
    if count < 2:
        return pieces
    distances, near = cKDTree(tops).query(bases, k=min(count, 8))
    steps = tops[near] - bases[:, None]
    sideways, down = steps[..., :2], steps[..., 2]
    if across_gaps:
        lean = (bases - tops)[:, :2] / np.maximum(bases - tops, 1e-6)[:, 2:]
        sideways = sideways - lean[:, None] * down[..., None]
    allowed = (down > 0) & (np.linalg.norm(sideways, axis=2) <= (0.1 if across_gaps else 2.0) * down + _ROUNDING)
    upper = np.flatnonzero(allowed.any(axis=1))
    choice = allowed[upper].argmax(axis=1)
    lower, gaps = near[upper, choice], distances[upper, choice]
    # A piece that several lead to continues only the nearest of them.
    order = np.argsort(gaps, kind="stable")
    kept = order[np.unique(lower[order], return_index=True)[1]]
    links = coo_matrix((np.ones(len(kept)), (upper[kept], lower[kept])), shape=(count, count))
    return connected_components(links, directed=False)[1][pieces]


def _are_straight(points: np.ndarray, groups: np.ndarray, tolerance: float) -> np.ndarray:
    """Mark the groups whose spread across their length is within ``tolerance`` of that along it."""
    offsets = points - group_means(groups, points)[groups]
    moments = group_means(groups, (offsets[:, :, None] * offsets[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    spreads = np.sqrt(np.maximum(np.linalg.eigvalsh(moments), 0))
    return spreads[:, 1] <= tolerance * spreads[:, 2] + _ROUNDING / 2
