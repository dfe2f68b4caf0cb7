"""What lies above the ground, where nothing is estimated."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..data import Samples, Surface, hole_ends, location_keys
from .base import ON_GROUND, Targets
from .points import Points
from .sections import Profile

# Metres in plan. A sample above the surface shows that there is ground this far around it.
_AROUND_A_SAMPLE = 0.5


class Air:
    """The space above the ``ground``, which is a surface for samples in elevation, and None for those in depth.

    No sample of the ``variables`` lies in it, whatever the surface says, and neither does the ground under one.
    """

    def __init__(self, ground: Surface | None, variables: Sequence[Samples]) -> None:
        self._ground = ground
        self._up = -1.0 if ground is None else 1.0
        self._exposed: cKDTree | None = None
        points = np.concatenate([samples.coordinates for samples in variables])
        exposed = points[self.holds(points)]
        if len(exposed):
            heights = self._up * exposed[:, 2]
            highest = hole_ends(pd.factorize(location_keys(exposed[:, :2]))[0], heights)[1]
            self._exposed, self._exposed_heights = cKDTree(exposed[highest, :2]), heights[highest]

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Say which rows of x, y, z are in the air. One with no position, or over unknown ground, is not."""
        heights = self._up * points[:, 2]
        if self._ground is None and self._exposed is None:
            return heights > ON_GROUND
        above = np.zeros(len(points), dtype=bool)
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        if len(rows):
            column, distinct = pd.factorize(location_keys(points[rows, :2]))
            plan = np.empty((len(distinct), 2))
            plan[column] = points[rows, :2]
            above[rows] = heights[rows] > self.floor(plan)[column] + ON_GROUND
        return above

    def limits(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the least and greatest z of the ground under rows of x, y: NaN where its surface is unknown."""
        surface, unlimited = self.floor(plan), np.full(len(plan), np.inf)
        return (-surface, unlimited) if self._ground is None else (-unlimited, surface)

    def count(self, targets: Targets) -> int:
        """Count the targets that are in the air, apart from those that a mask leaves out."""
        if isinstance(targets, Points):
            return int(self.holds(targets.coordinates).sum())
        if isinstance(targets, Profile) and targets.grounded and targets.ground is not None:
            return int((targets.levels > targets.ground[:, None] + ON_GROUND).sum())
        total = 0
        for plan, levels in targets.verticals():
            plan = plan[np.isfinite(plan).all(axis=1)]
            if len(plan):
                floor = np.nan_to_num(self.floor(plan), nan=np.inf) + ON_GROUND
                total += int((len(levels) - np.searchsorted(np.sort(self._up * levels), floor, side="right")).sum())
        return total

    def floor(self, plan: np.ndarray) -> np.ndarray:
        """Give the height at which the air begins, at rows of x, y: the ground, raised to any sample above it."""
        floor = np.zeros(len(plan)) if self._ground is None else self._ground(plan)
        if self._exposed is not None:
            distances, nearest = self._exposed.query(plan, distance_upper_bound=_AROUND_A_SAMPLE)
            near = np.isfinite(distances)
            floor = floor.copy()
            floor[near] = np.maximum(floor[near], self._exposed_heights[nearest[near]])
        return floor
