"""The drift and the gradient of a kriged surface, as functions for ``evaluate``.

Under a transform, both are those of the median.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...language import tr
from ..data import plan_spacing
from ..monitor import Monitor
from ..targets import Tick, uncounted
from .kriger import Kriger
from .solver import slope_support

# In transformed units. The back-transform is differentiated over this step each way.
_SCORE_STEP = 0.02


def optimal_drift(kriger: Kriger, monitor: Monitor) -> Callable[[np.ndarray, int, Tick], np.ndarray]:
    """Fit one drift to the whole site by generalized least squares, and give it as a function for ``evaluate``."""
    if kriger.model.order:
        monitor.note(
            tr("A model of order 1 or 2 leaves its own drift undefined, so the drift is the least-squares one.")
        )

    def drift(points: np.ndarray, columns: int, tick: Tick) -> np.ndarray:
        tick(len(points))
        points = kriger.layering.mapped(points)
        known = np.isfinite(points).all(axis=1)
        values = np.full((1, len(points)), np.nan)
        values[0, known] = kriger.prepared[0].transform.backward(kriger.site_trend(points[known]))
        return values

    return drift


class Gradient:
    """The gradient of a kriged ``surface``.

    The slopes themselves are kriged, so a change of neighbourhood between cells makes no false step.
    """

    def __init__(self, kriger: Kriger) -> None:
        self.surface = kriger.with_options(block=None, filter_nugget=True)
        step = 1e-3 * (plan_spacing(self.surface.prepared[0].scores) or 1.0)
        self._slopes = [kriger.with_options(support=slope_support(direction, step)) for direction in np.eye(3)[:2]]

    def __call__(self, points: np.ndarray, columns: int, tick: Tick) -> np.ndarray:
        """Give the change for each metre east, and for each metre north."""
        points = self.surface.layering.mapped(points)
        slopes = np.array([kriger.solve_at(points, columns, uncounted(tick))[0] for kriger in self._slopes])
        tick(len(points))
        if self.surface.model.variables[0].transform == "none":
            return slopes
        mean = self.surface.solve_at(points, columns, uncounted(tick))[0]
        backward = self.surface.prepared[0].transform.backward
        return slopes * (backward(mean + _SCORE_STEP) - backward(mean - _SCORE_STEP)) / (2 * _SCORE_STEP)

    def slope_and_direction(self, points: np.ndarray, columns: int, tick: Tick) -> np.ndarray:
        """Give the steepest change for each metre, and the azimuth in degrees toward which the surface rises."""
        east, north = self(points, columns, tick)
        return np.array([np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360])
