"""Masks that keep a map to where it means something."""

from __future__ import annotations

import importlib
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint

from ..errors import InputError
from .targets import Mask

# GEOS builds a geometry's index on first use, which is not safe from two threads.
_GEOS = threading.Lock()


class InsidePolygon:
    def __init__(self, polygon: Any) -> None:
        self._polygon = polygon

    def __call__(self, points: np.ndarray) -> np.ndarray:
        contains = getattr(shapely, "contains_xy", None) or importlib.import_module("shapely.vectorized").contains
        with _GEOS:
            return contains(self._polygon, points[:, 0].copy(), points[:, 1].copy())


def inside_hull(points: np.ndarray) -> InsidePolygon:
    hull = MultiPoint(np.unique(points[:, :2], axis=0).tolist()).convex_hull
    if hull.area <= 0:
        raise InputError("The samples lie in a line or at one point, so their hull is empty. Mask by distance instead.")
    return InsidePolygon(hull.buffer(1e-6))


class NearData:
    def __init__(self, points: np.ndarray, distance: float) -> None:
        self._tree, self._distance = cKDTree(np.unique(points[:, :2], axis=0)), distance

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.isfinite(self._tree.query(points, distance_upper_bound=self._distance + 1e-9)[0])


class AllOf:
    def __init__(self, masks: Sequence[Mask]) -> None:
        self._masks = masks

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.all([mask(points) for mask in self._masks], axis=0)
