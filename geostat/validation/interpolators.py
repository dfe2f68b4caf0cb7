"""Rivals for kriging, in plan. Each estimates the origin from points about it, nearest first."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import interpolate
from scipy.linalg import solveh_banded

from ...language import translatable
from ..models import least_squares

Interpolator = Callable[[np.ndarray, np.ndarray], float]
_ORIGIN = np.zeros((1, 2))
# The relaxation's grid has this many nodes each side of the origin, and a node with a sample is held by this weight.
_HALF, _HELD = 16, 1e9
_SIDE = 2 * _HALF + 1
_PROJECTED = 6


def nearest_neighbour(points: np.ndarray, values: np.ndarray) -> float:
    return float(values[np.hypot(*points.T).argmin()])


def inverse_distance(points: np.ndarray, values: np.ndarray) -> float:
    return float(np.average(values, weights=1 / np.maximum((points**2).sum(axis=1), 1e-18)))


def triangulation(points: np.ndarray, values: np.ndarray) -> float:
    """Interpolate linearly on Delaunay triangles. Outside their hull, take the nearest sample."""
    estimate = np.nan if _in_line(points) else interpolate.LinearNDInterpolator(points, values)(_ORIGIN)[0]
    return float(estimate) if np.isfinite(estimate) else nearest_neighbour(points, values)


def spline(points: np.ndarray, values: np.ndarray) -> float:
    """The thin-plate spline."""
    if _in_line(points):
        return inverse_distance(points, values)
    # scipy before 1.7 has only the form without a polynomial.
    if not hasattr(interpolate, "RBFInterpolator"):
        return float(interpolate.Rbf(*points.T, values - values.mean(), function="thin_plate")(0, 0) + values.mean())
    return float(interpolate.RBFInterpolator(points, values)(_ORIGIN)[0])


def trend_surface(points: np.ndarray, values: np.ndarray) -> float:
    """A least-squares plane, or with 30 points a quadratic."""
    centre = points.mean(axis=0)
    x, y = (np.vstack([points, _ORIGIN]) - centre).T / (np.abs(points - centre).max() or 1)
    terms = 1 if len(points) < 5 else 3 if len(points) < 30 else 6
    columns = np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])[:, :terms]
    return float(columns[-1] @ least_squares(columns[:-1], values))


def laplace_relaxation(points: np.ndarray, values: np.ndarray) -> float:
    """Make each free node of a grid the mean of its neighbours, by solving for the state that relaxation tends to."""
    cells = np.rint(points / max(np.abs(points).max(), 1e-9) * (_HALF - 1)).astype(int) + _HALF
    nodes, size = cells[:, 0] * _SIDE + cells[:, 1], _SIDE * _SIDE
    bands = _laplacian().copy()
    bands[0] += _HELD * np.bincount(nodes, minlength=size)
    held = _HELD * np.bincount(nodes, values - values.mean(), size)
    return float(solveh_banded(bands, held, lower=True, check_finite=False)[size // 2] + values.mean())


@cache
def _laplacian() -> np.ndarray:
    """Build the grid's Laplacian in banded form, with edges that reflect."""
    rows, columns = np.divmod(np.arange(_SIDE * _SIDE), _SIDE)
    bands = np.zeros((_SIDE + 1, _SIDE * _SIDE))
    bands[0] = 4 - np.isin(rows, (0, _SIDE - 1)) * 1 - np.isin(columns, (0, _SIDE - 1))
    bands[1], bands[_SIDE] = np.where(columns < _SIDE - 1, -1, 0), np.where(rows < _SIDE - 1, -1, 0)
    return bands


def dip_projection(points: np.ndarray, values: np.ndarray) -> float:
    """The nearest samples, each carried to the origin along its own slope, and averaged by inverse distance."""
    projected = []
    for point, value in zip(points[:_PROJECTED], values):
        near = np.argsort(np.hypot(*(points - point).T), kind="stable")[: _PROJECTED + 1]
        slope = np.linalg.lstsq(points[near] - point, values[near] - value, rcond=0.05)[0]
        projected.append(value - slope @ point)
    return inverse_distance(points[:_PROJECTED], np.array(projected))


def _in_line(points: np.ndarray) -> bool:
    if len(points) < 3:
        return True
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spreads[1] <= 1e-6 * spreads[0])


# Each with the most samples that it is given, nearest first.
INTERPOLATORS: dict[str, tuple[Interpolator, int | None]] = {
    translatable("Nearest neighbour"): (nearest_neighbour, 1),
    translatable("Inverse distance"): (inverse_distance, 16),
    translatable("Triangulation"): (triangulation, 100),
    translatable("Spline"): (spline, 100),
    translatable("Trend surface"): (trend_surface, None),
    translatable("Laplace relaxation"): (laplace_relaxation, 24),
    translatable("Dip projection"): (dip_projection, 40),
}
