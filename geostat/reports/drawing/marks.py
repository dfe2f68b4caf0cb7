"""Ways to draw many points legibly."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...data import Samples, evenly
from ...targets import Grid, InsidePolygon
from .colours import BLUE, INK
from .figures import plain

_MOST_MARKERS = 6000


def first_to_last(count: int, most: int) -> np.ndarray:
    """Choose up to ``most`` of ``count`` items to draw, evenly spaced and with the first and the last among them."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def cloud(axes: Any, x: np.ndarray, y: np.ndarray, colour: str = BLUE, label: str | None = None) -> None:
    """Draw a scatter plot whose markers shrink and fade as they multiply."""
    shown = evenly(len(x), 4 * _MOST_MARKERS)
    crowding = min(1.0, (150 / max(len(shown), 1)) ** 0.35)
    size, opacity = max(4.5 * crowding, 1.3), 0.8 * crowding + 0.1
    axes.plot(x[shown], y[shown], "o", ms=size, mew=0, alpha=opacity, color=colour, label=label)


def hole_markers(axes: Any, samples: Samples, colour: str = "white") -> None:
    """Mark the collars on a map, with dots that shrink as they multiply."""
    points = samples.collars[evenly(samples.hole_count, _MOST_MARKERS)]
    size = float(np.clip(40 / math.sqrt(len(points)), 0.8, 4))
    axes.plot(*points.T, "o", ms=size, mfc=colour, mec=INK, mew=min(0.6, size / 5))


def name_points(axes: Any, names: Iterable[str], points: np.ndarray, longest: int, size: float) -> None:
    """Write a name of at most ``longest`` letters beside each point of a map."""
    for name, point in zip(names, points):
        axes.annotate(plain(name, longest), point, xytext=(4, 3), textcoords="offset points", fontsize=size, color=INK)


def scattered_image(axes: Any, points: np.ndarray, values: np.ndarray, area: Any, **style: Any) -> Any:
    """Draw values at scattered points as an image, smoothed over the polygon ``area``."""
    grid = Grid(area.bounds, max(np.ptp(np.reshape(area.bounds, (2, 2)), axis=0)) / 200, mask=InsidePolygon(area))
    cells = grid.cells()[..., :2]
    inside = np.isfinite(cells[..., 0])
    image = np.full(grid.shape, np.nan)
    distances, nearest = cKDTree(points).query(cells[inside], k=6)
    weights = (1 - distances / distances[:, -1:] + 1e-9) ** 2
    image[inside] = (weights * values[nearest]).sum(axis=1) / weights.sum(axis=1)
    return axes.imshow(image, extent=grid.corners.T.ravel(), **style)
