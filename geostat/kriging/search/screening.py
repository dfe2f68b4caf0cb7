"""A search that passes over samples: behind a fault, too near, or in a sector that is full."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....language import tr
from ...data import as_coordinates
from ...errors import InputError
from .barriers import Barriers
from .nearest import NearestSearch, first_allowed, rank_in_row
from .neighbourhood import DEFAULT_POINTS, SECTORS, Neighbourhood
from .pool import Pool

MOST_CANDIDATES = 2048


def fault_segments(lines: Sequence[Any]) -> np.ndarray | None:
    """Cut shapely lines, or rows of x, y, into segments: an array indexed by segment, end, and x or y."""
    vertices = [as_coordinates(list(getattr(line, "coords", line)))[:, :2] for line in lines]
    if not all(len(line) > 1 and np.isfinite(line).all() for line in vertices):
        raise InputError(tr("A fault needs two or more vertices with finite coordinates. Correct it."))
    return np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in vertices]) if vertices else None


@dataclass(frozen=True, eq=False)
class Screens:
    """What hides a sample from a target in plan: the segments of ``faults``, and being within ``exclusion``."""

    faults: np.ndarray | None = None
    exclusion: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.exclusion < math.inf:
            raise InputError(
                tr("The exclusion radius is {0}. Give a length of zero or more, in metres.", self.exclusion)
            )

    def __bool__(self) -> bool:
        return self.faults is not None or self.exclusion > 0

    def allow(self, targets: np.ndarray, samples: np.ndarray) -> np.ndarray:
        """Say which samples each target can see. ``targets`` are rows of x, y, and each has a row of samples' x, y."""
        x, y = (samples - targets[:, None]).transpose(2, 0, 1)
        allowed = np.hypot(x, y) > self.exclusion * (1 + 1e-9) if self.exclusion else np.ones(x.shape, dtype=bool)
        if self.faults is None or not x.size:
            return allowed
        rays = np.empty((4, *x.shape))
        rays[:2], rays[2:] = targets.T[:, :, None], samples.transpose(2, 0, 1)
        return allowed & ~self._barriers.crossed(rays.reshape(4, -1)).reshape(x.shape)

    @cached_property
    def _barriers(self) -> Barriers:
        return Barriers(np.asarray(self.faults))


class ScreenedSearch:
    """The nearest samples of one variable that the limits and the screens allow. ``points`` are scaled."""

    def __init__(self, pool: Pool, points: np.ndarray, limits: Neighbourhood, screens: Screens) -> None:
        self._positions = pool.locations.coordinates[:, :2]
        self._points, self._limits, self._screens = points, limits, screens
        most = limits.max_points or DEFAULT_POINTS
        self._is_plain = not (screens or limits.sectors)
        candidates = most if self._is_plain else max(most, MOST_CANDIDATES)
        radius = limits.radius or math.inf
        self._search = NearestSearch(points, pool.holes, pool.groups, candidates, limits.max_per_hole, radius)
        self.most = min(most, self._search.most)

    def find(self, points: np.ndarray, targets: np.ndarray, hidden: np.ndarray | None) -> np.ndarray:
        """Find each target's samples, as a row padded with -1. ``points`` are the ``targets``, scaled."""
        if self._is_plain:
            return self._search.find(points, hidden, self.most)
        result = np.full((len(points), self.most), -1)
        pending, count = np.arange(len(points)), 2 * self.most
        wanted = min(self.most, SECTORS.get(self._limits.sectors or "", 1) * (self._limits.per_sector or self.most))
        while len(pending):
            count = min(count, self._search.most)
            found = self._search.find(points[pending], None if hidden is None else hidden[pending], count)
            allowed = (found >= 0) & self._screens.allow(targets[pending, :2], self._positions[found])
            if self._limits.sectors:
                sectors = _sectors(self._points[found] - points[pending, None], self._limits.sectors)
                allowed &= rank_in_row(np.where(allowed, sectors, 8)) < self._limits.per_sector
            result[pending] = first_allowed(found, allowed, self.most)
            pending = pending[(allowed.sum(axis=1) < wanted) & (found[:, -1] >= 0) & (count < self._search.most)]
            count *= 4
        return result


def _sectors(offsets: np.ndarray, kind: str) -> np.ndarray:
    """Number the sector, from 0 to 7, in which each offset lies."""
    x, y, z = (offsets.round(6) + 0.0).transpose(2, 0, 1)
    halves = {"quadrants": False, "eighths": np.abs(x) < np.abs(y), "octants": z < 0}[kind]
    return (x < 0) + 2 * (y < 0) + 4 * np.asarray(halves)
