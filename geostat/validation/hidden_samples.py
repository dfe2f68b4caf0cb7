"""Predicting each sample without its own hole: the one leave-one-out loop."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..data import members
from ..kriging import Kriger, transformed_at
from ..monitor import Monitor
from ..targets import Targets, Window

_WINDOW = 4096


def predict_hidden(
    kriger: Kriger, monitor: Monitor, rows: np.ndarray | None = None, threads: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Predict the kriger's merged samples, or some ``rows`` of them, each with its validation group hidden.

    The mean and variance are in transformed units, and NaN where the other samples cannot give one.
    """
    return transformed_at(kriger, _HiddenSamples(kriger, rows), monitor, threads)


class _HiddenSamples(Targets):
    def __init__(self, kriger: Kriger, rows: np.ndarray | None) -> None:
        samples, chosen = kriger.prepared[0].scores, slice(None) if rows is None else rows
        self._points, self._groups = samples.coordinates[chosen], kriger.groups[chosen]
        self.shape, self.columns, self.has_z = (len(self._points),), 1, samples.vertical is not None

    def windows(self) -> Sequence[Window]:
        """Levels in 3D and patches in 2D, so that few tiles are cut in two."""
        if self.has_z:
            ranks = np.argsort(np.argsort(self._points[:, 2], kind="stable"))
            return members(ranks * min(8, -(-self.size // _WINDOW)) // self.size)
        order = cKDTree(self._points, leafsize=64).indices
        return [order[start : start + _WINDOW] for start in range(0, self.size, _WINDOW)]

    def coordinates_in(self, window: Window) -> np.ndarray:
        return self._points[window]

    def hidden_groups(self, window: Window) -> np.ndarray:
        return self._groups[window]
