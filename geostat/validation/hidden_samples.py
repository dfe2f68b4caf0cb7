"""Predicting each sample without its own hole: the one leave-one-out loop."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..data import members
from ..kriging import Kriger, transformed_at
from ..monitor import Monitor
from ..targets import Points, Window

_WINDOW = 4096


def predict_hidden(
    kriger: Kriger, monitor: Monitor, rows: np.ndarray | None = None, threads: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Predict the kriger's merged samples, or some ``rows`` of them, each with its validation group hidden.

    The mean and variance are in transformed units, and NaN where the other samples cannot give one.
    """
    return transformed_at(kriger, _HiddenSamples(kriger, rows), monitor, threads)


def folds_of(groups: np.ndarray, count: int) -> np.ndarray:
    """Give each group's number one of ``count`` folds. The groups take turns, so neighbours seldom share one."""
    present = np.unique(groups)
    folds = np.zeros(present.max() + 1, dtype=np.int64)
    folds[present] = np.arange(len(present)) % count
    return folds


class _HiddenSamples(Points):
    """The kriger's samples as targets, each of which must not see its validation group."""

    def __init__(self, kriger: Kriger, rows: np.ndarray | None) -> None:
        samples = kriger.prepared[0].scores
        chosen = slice(None) if rows is None else rows
        super().__init__(kriger.layering.mapped(samples.coordinates[chosen]))
        self._levels = samples.z[chosen]
        self.has_z = samples.vertical is not None
        self._groups = kriger.groups[chosen]

    def windows(self) -> Sequence[Window]:
        """Group the samples by level in 3D and by patch in 2D, so that few tiles are cut in two."""
        if self.has_z:
            ranks = np.argsort(np.argsort(self._levels, kind="stable"))
            return members(ranks * min(8, -(-self.size // _WINDOW)) // self.size)
        order = cKDTree(self.coordinates, leafsize=64).indices
        return [order[start : start + _WINDOW] for start in range(0, self.size, _WINDOW)]

    def hidden_groups(self, window: Window) -> np.ndarray:
        return self._groups[window]
