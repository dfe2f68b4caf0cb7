"""The drift and the gradient of a kriged surface, as functions for ``evaluate``.

Under a transform, both are those of the median.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...language import tr
from ..data import evenly, plan_spacing
from ..monitor import Monitor
from .execution import Tick
from .kriger import Kriger
from .posterior import MOST_DATA
from .search import factored
from .solver import slope_support


def optimal_drift(kriger: Kriger, monitor: Monitor) -> Callable[[np.ndarray, int, Tick], np.ndarray]:
    """One drift for the whole site, by generalized least squares."""
    terms = len(kriger.plan.prior)
    coefficients = np.zeros(terms)
    if kriger.model.order:
        monitor.note(
            tr("A model of order 1 or 2 leaves its own drift undefined, so the drift is the least-squares one.")
        )
    elif terms:
        variables = kriger.plan.pool.by_variable()
        pool = kriger.plan.pool.take(
            np.concatenate([own[evenly(len(own), MOST_DATA // len(variables))] for own in variables])
        )
        system = factored(pool, kriger.covariance, None, monitor.check)
        coefficients = system.predict(np.zeros((len(pool), terms)), 0.0, np.eye(terms))[0]

    def drift(points: np.ndarray, columns: int, tick: Tick) -> np.ndarray:
        tick(len(points))
        known = np.isfinite(points).all(axis=1)
        trend, free = kriger.trend_at(points[known])
        values = np.full((1, len(points)), np.nan)
        values[0, known] = kriger.prepared[0].transform.backward(trend + coefficients @ free)
        return values

    return drift


class Gradient:
    """Kriges the slopes themselves, so a change of neighbourhood between cells makes no false step."""

    def __init__(self, kriger: Kriger) -> None:
        self.surface = kriger.with_options(block=None, filter_nugget=True)
        step = 1e-3 * (plan_spacing(self.surface.prepared[0].scores) or 1.0)
        self._slopes = [kriger.with_options(support=slope_support(direction, step)) for direction in np.eye(3)[:2]]

    def __call__(self, points: np.ndarray, columns: int, tick: Tick) -> np.ndarray:
        """The change for each metre east, and north."""
        slopes = np.array([kriger.solve_at(points, columns, lambda count: tick(0))[0] for kriger in self._slopes])
        tick(len(points))
        if self.surface.model.variables[0].transform == "none":
            return slopes
        mean, step = self.surface.solve_at(points, columns, lambda count: tick(0))[0], 0.02
        backward = self.surface.prepared[0].transform.backward
        return slopes * (backward(mean + step) - backward(mean - step)) / (2 * step)

    def slope_and_direction(self, points: np.ndarray, columns: int, tick: Tick) -> np.ndarray:
        east, north = self(points, columns, tick)
        return np.array([np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360])
