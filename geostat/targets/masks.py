"""Masks that keep a map to where it means something."""

from __future__ import annotations

import importlib
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint, Polygon

from ...language import tr
from ..data import evenly
from ..errors import InputError
from .base import Mask

# GEOS builds a geometry's index on first use, which is not safe from two threads.
_GEOS = threading.Lock()
_MOST_HULL_VERTICES = 200


class InsidePolygon:
    """A mask that keeps the points inside a shapely polygon."""

    def __init__(self, polygon: Any) -> None:
        self._polygon = polygon

    def __call__(self, points: np.ndarray) -> np.ndarray:
        contains = getattr(shapely, "contains_xy", None) or importlib.import_module("shapely.vectorized").contains
        with _GEOS:
            return contains(self._polygon, points[:, 0].copy(), points[:, 1].copy())


def hull_of(points: np.ndarray) -> Any:
    """Give the convex hull of the points in plan, as a shapely polygon."""
    hull = MultiPoint(np.unique(points[:, :2], axis=0).tolist()).convex_hull
    if hull.area <= 0:
        raise InputError(
            tr("The samples lie in a line or at one point, so their hull is empty. Give polygons instead.")
        )
    return hull


class NearData:
    """A mask that keeps what lies within a ``distance`` in plan of any of the ``points``."""

    def __init__(self, points: np.ndarray, distance: float) -> None:
        self._tree, self._distance = cKDTree(np.unique(points[:, :2], axis=0)), distance

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.isfinite(self._tree.query(points, distance_upper_bound=self._distance + 1e-9)[0])


class AllOf:
    """A mask that keeps only what every one of several masks keeps."""

    def __init__(self, masks: Sequence[Mask]) -> None:
        self._masks = masks

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.all([mask(points) for mask in self._masks], axis=0)


def _enclosing_rectangle(polygon: Any) -> np.ndarray:
    """The corners, in order, of the smallest rectangle around a polygon, or nearly the smallest if it is rounded."""
    hull = np.array(polygon.convex_hull.exterior.coords)[:, :2]
    if len(hull) <= _MOST_HULL_VERTICES:
        return np.array(polygon.minimum_rotated_rectangle.exterior.coords)
    # Shapely 1 takes a time that grows with the square of the hull's vertices, so only some edges are tried.
    edges = np.diff(hull, axis=0)
    lengths = np.hypot(*edges.T)
    tried = np.append(np.argsort(lengths)[-_MOST_HULL_VERTICES:], evenly(len(edges), _MOST_HULL_VERTICES))
    turns = [np.array([[east, -north], [north, east]]) for east, north in edges[tried] / lengths[tried, None]]
    offsets = hull - hull[0]
    turn = min(turns, key=lambda turn: np.ptp(turn.T @ offsets.T, axis=1).prod())
    (left, bottom), (right, top) = (offsets @ turn).min(axis=0), (offsets @ turn).max(axis=0)
    return hull[0] + np.array([[left, bottom], [right, bottom], [right, top], [left, top]]) @ turn.T


def area_nodes(polygon: Any, count: float) -> tuple[np.ndarray, np.ndarray]:
    """Choose about ``count`` points to stand for a polygon, and give the share of its area that each has.

    They are the centroids of its pieces under a lattice along its own sides, so no part of it is missed.
    """
    corners = _enclosing_rectangle(polygon)
    sides = np.array([corners[1] - corners[0], corners[3] - corners[0]])
    lengths = np.hypot(*sides.T)
    step = max(np.sqrt(polygon.area / count), polygon.length / 2 / count)
    counts = np.maximum(np.rint(lengths / step), 2).astype(int)
    along, across = sides / counts[:, None]

    def piece(shape: Any, start: np.ndarray, first: np.ndarray, second: np.ndarray) -> Any:
        return shape.intersection(Polygon([start, start + first, start + first + second, start + second]))

    nodes = []
    for row in range(counts[0]):
        strip = piece(polygon, corners[0] + row * along, along, sides[1])
        # Shapely 1 cannot cut a mix of polygons and lines.
        strip = strip.buffer(0)
        for column in range(counts[1] if strip.area else 0):
            cell = piece(strip, corners[0] + row * along + column * across, along, across)
            if cell.area > 1e-9 * polygon.area:
                nodes.append((cell.centroid.x, cell.centroid.y, cell.area))
    table = np.array(nodes)
    return table[:, :2], table[:, 2] / table[:, 2].sum()
