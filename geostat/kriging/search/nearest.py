"""The classical search: exactly the nearest samples of each target."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data import members

_SHORT_HOLE = 16


class NearestSearch:
    """Finds up to ``most`` samples of one variable within ``radius``, and at most ``per_hole`` from any hole."""

    def __init__(
        self, points: np.ndarray, holes: np.ndarray, groups: np.ndarray, most: int, per_hole: int | None, radius: float
    ) -> None:
        self._points, self._holes, self._groups = points, holes, groups
        self._radius = radius * (1 + 1e-9)
        self._longest_hole = int(np.bincount(holes).max())
        self._largest_group = int(np.bincount(groups[groups >= 0]).max(initial=0))
        self.most = min(most, len(points))
        if per_hole is not None and self._longest_hole == len(points):
            self.most = min(self.most, per_hole)
        self._per_hole = per_hole if per_hole is not None and per_hole < min(self._longest_hole, self.most) else None

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self._points, balanced_tree=False)

    @cached_property
    def _by_hole(self) -> tuple[list[np.ndarray], list[cKDTree], np.ndarray, np.ndarray]:
        holes = members(self._holes)
        trees = [cKDTree(self._points[rows]) for rows in holes]
        return holes, trees, np.array([tree.mins for tree in trees]), np.array([tree.maxes for tree in trees])

    def find(self, targets: np.ndarray, hidden: np.ndarray | None, most: int) -> np.ndarray:
        """Find each target's samples, nearest first in a row padded with -1. Its ``hidden`` group is passed over."""
        skipped = 0 if hidden is None else self._largest_group
        if skipped > _SHORT_HOLE or (self._per_hole and self._longest_hole > _SHORT_HOLE):
            return self._hole_by_hole(targets, hidden, most)
        count = most * (math.ceil(self._longest_hole / self._per_hole) if self._per_hole else 1) + skipped
        found = self._query(self._tree, targets, min(count, len(self._points)))[1]
        allowed = found < len(self._points)
        found[~allowed] = -1
        if count == most:
            return found
        if hidden is not None:
            allowed &= self._groups[found] != hidden[:, None]
        if self._per_hole:
            allowed &= rank_in_row(self._holes[found]) < self._per_hole
        return first_allowed(found, allowed, most)

    def _query(self, tree: cKDTree, targets: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        distance, found = tree.query(targets, k=count, distance_upper_bound=self._radius)
        return distance.reshape(len(targets), count), found.reshape(len(targets), count)

    def _hole_by_hole(self, targets: np.ndarray, hidden: np.ndarray | None, most: int) -> np.ndarray:
        """Visit holes from near to far, until none can hold a nearer sample."""
        holes, trees, lows, highs = self._by_hole
        box_gaps = np.maximum(lows - targets.max(axis=0), targets.min(axis=0) - highs)
        gaps = np.linalg.norm(np.maximum(box_gaps, 0), axis=1)
        distances: np.ndarray = np.full((len(targets), most), np.inf)
        found: np.ndarray = np.full(distances.shape, -1)
        for hole in np.argsort(gaps, kind="stable"):
            if gaps[hole] > min(distances[:, -1].max(), self._radius):
                break
            rows = holes[hole]
            distance, index = self._query(trees[hole], targets, min(self._per_hole or most, len(rows)))
            index = rows.take(index, mode="clip")
            if hidden is not None:
                distance[self._groups[index] == hidden[:, None]] = np.inf
            distances, found = np.hstack([distances, distance]), np.hstack([found, index])
            order = np.argsort(distances, axis=1, kind="stable")[:, :most]
            distances, found = np.take_along_axis(distances, order, axis=1), np.take_along_axis(found, order, axis=1)
        return np.where(np.isfinite(distances), found, -1)


def first_allowed(found: np.ndarray, allowed: np.ndarray, most: int) -> np.ndarray:
    """Keep the first ``most`` allowed entries of each row, in order, and pad with -1."""
    order = np.argsort(~allowed, axis=1, kind="stable")[:, :most]
    return np.take_along_axis(np.where(allowed, found, -1), order, axis=1)


def rank_in_row(labels: np.ndarray) -> np.ndarray:
    """Count how many times each entry's label has already appeared in its row."""
    order = np.argsort(labels, axis=1, kind="stable")
    ordered = np.take_along_axis(labels, order, axis=1)
    position = np.arange(labels.shape[1])
    starts = np.maximum.accumulate(np.where(np.diff(ordered, axis=1, prepend=-1) != 0, position, 0), axis=1)
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, position - starts, axis=1)
    return ranks
