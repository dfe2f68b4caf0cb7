"""Simpler interpolators in plan, as rivals for kriging. Each estimates the origin from points about it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import interpolate

from ..structure.trend import least_squares

Interpolator = Callable[[np.ndarray, np.ndarray], float]
_ORIGIN = np.zeros((1, 2))


def nearest_neighbour(points: np.ndarray, values: np.ndarray) -> float:
    return float(values[np.hypot(*points.T).argmin()])


def inverse_distance(points: np.ndarray, values: np.ndarray) -> float:
    return float(np.average(values, weights=1 / np.maximum((points**2).sum(axis=1), 1e-18)))


def triangulation(points: np.ndarray, values: np.ndarray) -> float:
    """Linear on Delaunay triangles, and the nearest sample outside their hull."""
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
    columns = np.column_stack([x * 0 + 1, x, y, x * x, x * y, y * y])[
        :, : 1 if len(points) < 5 else 3 if len(points) < 30 else 6
    ]
    return float(columns[-1] @ least_squares(columns[:-1], values))


def _in_line(points: np.ndarray) -> bool:
    if len(points) < 3:
        return True
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spreads[1] <= 1e-6 * spreads[0])


# Each with the most samples that it is given, nearest first.
INTERPOLATORS: dict[str, tuple[Interpolator, int | None]] = {
    "Nearest neighbour": (nearest_neighbour, 1),
    "Inverse distance": (inverse_distance, 16),
    "Triangulation": (triangulation, 100),
    "Spline": (spline, 100),
    "Trend surface": (trend_surface, None),
}
