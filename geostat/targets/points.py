"""Targets at scattered locations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..data import as_coordinates
from .base import Targets, Window

_POINTS_A_WINDOW = 8192


class Points(Targets):
    """Estimate at any locations. Results have one value for each, in the order given.

    Parameters
    ----------
    coordinates
        Rows of x, y or of x, y, z, in metres. z is a depth or an elevation, as it is for the samples.

    Examples
    --------
    >>> Points([[0, 0, 2.5], [10, 5, 4.0]]).shape
    (2,)
    """

    def __init__(self, coordinates: Any) -> None:
        self.coordinates = as_coordinates(coordinates)
        self.has_z = np.shape(coordinates)[-1] == 3
        self.shape = (len(self.coordinates),)
        self.columns = 1

    def windows(self) -> Sequence[Window]:
        order = np.arange(self.size)
        if self.size > _POINTS_A_WINDOW:
            order = cKDTree(np.nan_to_num(self.coordinates), leafsize=256, balanced_tree=False).indices
        return [order[start : start + _POINTS_A_WINDOW] for start in range(0, self.size, _POINTS_A_WINDOW)]

    def coordinates_in(self, window: Window) -> np.ndarray:
        return self.coordinates[window]
