"""Functions of easting and northing, such as the ground surface or an external drift."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

# Takes rows of easting, northing; gives one value a row, NaN where it is unknown.
Surface = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Stack:
    """The elevation of the top of each unit, from the top down."""

    names: Sequence[str]
    tops: Sequence[Surface]

    def at(self, points: np.ndarray) -> np.ndarray:
        """Give the elevation of each top at some points, with one row a unit."""
        return np.array([top(points) for top in self.tops])


@dataclass(frozen=True, eq=False)
class PatchedSurface:
    """A surface that is ``main`` wherever that has a value, and ``fallback`` elsewhere."""

    main: Surface
    fallback: Surface

    def __call__(self, points: np.ndarray) -> np.ndarray:
        values = np.array(self.main(points))
        missing = np.isnan(values)
        if missing.any():
            values[missing] = self.fallback(points[missing])
        return values


class TiedSurface:
    """A ``surface`` that is raised or lowered around some ``spots`` (rows of x, y), to have their ``heights`` there.

    It is left as it is wherever one of the ``fixed`` positions is as near as any spot.
    """

    def __init__(self, surface: Surface, spots: np.ndarray, heights: np.ndarray, fixed: np.ndarray) -> None:
        self._surface, self._heights, self._at_spots = surface, heights, surface(spots)
        self._spots, self._fixed = cKDTree(spots), cKDTree(fixed)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        values = self._surface(points)
        distances, nearest = self._spots.query(points)
        tied = self._heights[nearest] + np.nan_to_num(values - self._at_spots[nearest])
        return np.where(distances < self._fixed.query(points)[0] - 1e-6, tied, values)


@dataclass(frozen=True, eq=False)
class RasterSurface:
    """A north-up raster read by bilinear interpolation. Next to an empty cell, the other cells share its weight."""

    values: np.ndarray
    west: float
    north: float
    cell_width: float
    cell_height: float

    def __call__(self, points: np.ndarray) -> np.ndarray:
        height, width = self.values.shape
        column = (points[:, 0] - self.west) / self.cell_width - 0.5
        row = (self.north - points[:, 1]) / self.cell_height - 0.5
        inside = (np.abs(column - (width - 1) / 2) <= width / 2) & (np.abs(row - (height - 1) / 2) <= height / 2)
        column, row = np.clip(column, 0, width - 1), np.clip(row, 0, height - 1)
        left, top = column.astype(np.int64), row.astype(np.int64)
        total, weights = np.zeros(len(points)), np.zeros(len(points))
        for down, row_weight in ((0, 1 - (row - top)), (1, row - top)):
            for across, column_weight in ((0, 1 - (column - left)), (1, column - left)):
                corner = self.values[np.minimum(top + down, height - 1), np.minimum(left + across, width - 1)]
                weight = row_weight * column_weight * np.isfinite(corner)
                total += weight * np.nan_to_num(corner)
                weights += weight
        known = inside & np.isfinite(self.values[np.rint(row).astype(np.int64), np.rint(column).astype(np.int64)])
        return total / np.where(known, weights, np.nan)
