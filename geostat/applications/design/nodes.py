"""The ground under a footprint, as weighted points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models import Model
from ...targets import Domain, area_nodes

MOST_NODES = 2500
# Nodes in each correlation distance. Eight leave the variance 1 to 2 % high.
_NODES_IN_DISTANCE = 8
_FEWEST_IN_PLAN, _FEWEST_LEVELS = 25, 12


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points on verticals: ``points`` has a row of x, y, z for each, and ``weights`` sum to 1.

    Each vertical runs from its entry of ``lows`` to that of ``highs`` in z, and all have the same number of
    ``levels``. ``is_coarse`` says that the limit on nodes left them far apart beside the correlation distances.
    """

    points: np.ndarray
    weights: np.ndarray
    lows: np.ndarray
    highs: np.ndarray
    levels: int
    is_coarse: bool

    @property
    def positions(self) -> np.ndarray:
        """The x, y of each vertical."""
        return self.points[:: self.levels, :2]


def nodes_under(footprint: Any, levels: tuple[float, float] | None, model: Model, domain: Domain) -> Nodes | None:
    """Fill what lies in the domain under a shapely polygon and between two levels; None if nothing does.

    Each vertical is cut off at the ground and at the unit before it is divided, so a thin unit gets all the levels.
    """
    low, high = sorted(levels or (0.0, 0.0))

    def verticals(count: float) -> tuple[np.ndarray, ...]:
        positions, shares = area_nodes(footprint, count)
        lows, highs = domain.limits(positions)
        lows, highs = np.maximum(lows, low), np.minimum(highs, high)
        inside = highs > lows + 1e-3 if high > low else highs >= lows
        return positions[inside], shares[inside], lows[inside], highs[inside]

    positions, shares, lows, highs = verticals(_FEWEST_IN_PLAN)
    # Where the domain takes only part of the footprint, more verticals are needed to find and follow its edge.
    fewest = _FEWEST_IN_PLAN if shares.sum() > 1 - 1e-9 else 8 * _FEWEST_IN_PLAN
    height = float((highs - lows).max()) if len(shares) else high - low
    vertical_count, level_count, is_coarse = node_counts(footprint, height, model, fewest)
    if vertical_count != _FEWEST_IN_PLAN:
        positions, shares, lows, highs = verticals(vertical_count)
    if not len(shares):
        return None
    z = lows[:, None] + np.outer(highs - lows, (np.arange(level_count) + 0.5) / level_count)
    weights = shares * (highs - lows) if high > low else shares
    points = np.column_stack([np.repeat(positions, level_count, axis=0), z.ravel()])
    return Nodes(
        points, np.repeat(weights / weights.sum() / level_count, level_count), lows, highs, level_count, is_coarse
    )


def node_counts(footprint: Any, height: float, model: Model, fewest: int = _FEWEST_IN_PLAN) -> tuple[float, int, bool]:
    """The number of verticals and of levels, and whether the limit on nodes made them much coarser than wanted."""
    across = min(model.correlation_distance(model.azimuth + turn) or math.inf for turn in (0, 90)) / _NODES_IN_DISTANCE
    down = (model.correlation_distance(None) or math.inf) / _NODES_IN_DISTANCE
    # A slender footprint needs its nodes along its length, whatever its area.
    around = footprint.length / across
    vertical_count = max(footprint.area / across**2, around, min(8 * around, 100) if height else 100, fewest)
    levels = max(height / down, _FEWEST_LEVELS) if height else 1
    coarsening = max(vertical_count * levels / MOST_NODES, 1) ** (1 / 3 if height else 1 / 2)
    level_count = min(math.ceil(levels / coarsening), MOST_NODES // 12)
    return min(vertical_count, MOST_NODES / level_count), level_count, coarsening > 3
