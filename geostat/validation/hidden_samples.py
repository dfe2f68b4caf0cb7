"""Predicting each sample without its own hole: the one leave-one-out loop."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..data import Samples, location_keys, members, vertical_spacing
from ..exploration import matching_holes, nearest_pairs
from ..kriging import Kriger, transformed_at
from ..monitor import Monitor
from ..targets import Points, Window

_WINDOW = 4096
# Metres.
_BESIDE_VERTICALLY = 0.5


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


def leaves_with(secondary: Samples, primary: Samples, hidden: np.ndarray) -> np.ndarray:
    """Say which secondary samples share a hole, or else a point, with the ``hidden`` samples of the primary."""
    if primary.dimension != 3:
        return np.isin(location_keys(secondary.coordinates), location_keys(primary.coordinates[hidden]))
    return np.isin(matching_holes(secondary, primary), primary.hole_index[hidden])[secondary.hole_index]


def beside_secondary(kriger: Kriger) -> np.ndarray:
    """Say which of the given samples still have a secondary sample beside them while they are hidden."""
    primary, *others = (prepared.given for prepared in kriger.prepared)
    is_beside, radius = np.zeros(len(primary), dtype=bool), kriger.options.exclusion_radius
    for secondary in others:
        # Whether one is near must not depend on what is hidden, so the reach in plan is found first.
        vertical = max(vertical_spacing(secondary) / 2, _BESIDE_VERTICALLY) if primary.vertical else 0.0
        horizontal = nearest_pairs(primary, secondary, vertical=vertical)[2]
        is_hidden = leaves_with(secondary, primary, np.ones(len(primary), dtype=bool)) & kriger.options.hide_secondary
        if not is_hidden.all():
            visible = secondary.take(~is_hidden)
            rows, partners = nearest_pairs(primary, visible, horizontal, vertical)[:2]
            apart = np.hypot(*(primary.coordinates[rows, :2] - visible.coordinates[partners, :2]).T)
            is_beside[rows[apart > radius] if radius else rows] = True
    return is_beside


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
