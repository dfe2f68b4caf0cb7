"""Level after level of a volume has the same cells, and composites at the same heights above and below them.

So a composite's covariances with one level serve its neighbour down the hole at the next level; and as far as two
levels' lists of data agree, so do their whitened covariances.
"""

from __future__ import annotations

import numpy as np

from ..data.samples import location_keys
from .covariance import BATCH, Covariance, Sites
from .solver import System

_FEWEST_CELLS = 500
_MOST_REMEMBERED = 8_000_000


class LevelMemory:
    def __init__(self, covariance: Covariance) -> None:
        self._covariance = covariance
        self._forget(np.empty((0, 3)))

    def _forget(self, cells: np.ndarray) -> None:
        self._cells = cells
        self._rows = self._whitened = np.empty((0, len(cells)))
        self._slots: dict[int, int] = {}
        self._listed: list[tuple[int, float]] = []

    def whitened(self, system: System, sites: Sites, points: np.ndarray, level: float) -> np.ndarray | None:
        """L⁻¹c₀ for all the points, valid until the next call; None if there is nothing to gain."""
        cells = points - np.array([0, 0, level])
        capacity = min(_MOST_REMEMBERED // len(points), 4 * len(sites))
        if len(points) < _FEWEST_CELLS or capacity < len(sites):
            return None
        if cells.shape != self._cells.shape or np.abs(cells - self._cells).max() > 1e-7:
            self._forget(cells)
        traits = np.column_stack([sites.spread, sites.variable + 1, sites.count == 1])
        keys = (location_keys(sites.coordinates - np.array([0, 0, level])) ^ (location_keys(traits) >> np.uint64(1))).tolist()
        listed = list(zip(keys, sites.count.tolist()))
        shared = next((index for index, (new, old) in enumerate(zip(listed, [*self._listed, None])) if new != old), len(listed))
        self._listed = listed
        if len(self._whitened) < len(sites):
            self._whitened = np.vstack([self._whitened[:shared], np.empty((len(sites) - shared, len(points)))])
        if shared < len(sites):
            slots = self._remember(keys, sites, points, capacity)
            for start in range(0, len(points), 256):
                batch = slice(start, start + 256)
                self._whitened[shared : len(sites), batch] = system.whiten(self._rows[slots, batch], shared)
        return self._whitened[: len(sites)]

    def _remember(self, keys: list[int], sites: Sites, points: np.ndarray, capacity: int) -> np.ndarray:
        """Where each site's row of covariances is kept, computing those that are new."""
        first_of = {key: index for index, key in enumerate(keys)}
        if len(self._rows) < len(first_of):
            self._rows, self._slots = np.empty((capacity, len(points))), {}
        new = [key for key in first_of if key not in self._slots]
        if len(self._slots) + len(new) > len(self._rows):
            self._slots = {key: slot for key, slot in self._slots.items() if key in first_of}
        taken = set(self._slots.values())
        self._slots.update(zip(new, (slot for slot in range(len(self._rows)) if slot not in taken)))
        step = max(1, BATCH // len(points))
        for start in range(0, len(new), step):
            own = new[start : start + step]
            rows = self._covariance.to_targets(sites.take(np.array([first_of[key] for key in own])), points)
            self._rows[[self._slots[key] for key in own]] = rows
        return np.array([self._slots[key] for key in keys])
