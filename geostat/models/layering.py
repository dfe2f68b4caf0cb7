"""Kriging in the vertical coordinate that the layers follow, while inputs and outputs stay in the user's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..data import Samples, Surface, location_keys

# The vertical coordinate that is constant along a layer which follows each.
VERTICAL_OF = {"ground": "depth", "level": "elevation"}


@dataclass(frozen=True, eq=False)
class Layering:
    """The ``ground`` surface, if it is known, and whether the model's z is ``turned``.

    A turned z is the elevation for samples in depth, and the depth for samples in elevation. Either way it is the
    ground less the user's z, so turning twice gives the user's z back.
    """

    ground: Surface | None = None
    turned: bool = False

    @staticmethod
    def for_samples(follows: str | None, variables: Sequence[Samples], ground: Surface | None) -> Layering:
        """Make the layering for layers that follow something. It is not turned unless the ground covers the samples."""
        vertical = variables[0].vertical
        if vertical is None:
            return Layering()
        plain = Layering(ground)
        if follows is None or VERTICAL_OF[follows] == vertical:
            return plain
        is_covered = all(np.isfinite(plain.ground_under(samples.coordinates)).all() for samples in variables)
        return Layering(ground, turned=is_covered)

    def ground_under(self, points: np.ndarray) -> np.ndarray:
        """Give the ground elevation under rows of x, y, z. It is NaN where it is unknown."""
        elevations = np.full(len(points), np.nan)
        rows = np.flatnonzero(np.isfinite(points[:, 0]))
        if self.ground is not None and len(rows):
            column, distinct = pd.factorize(location_keys(points[rows, :2]))
            plan = np.empty((len(distinct), 2))
            plan[column] = points[rows, :2]
            # Rounding lets a target at a sample find that sample again.
            elevations[rows] = self.ground(plan).round(5)[column]
        return elevations

    def mapped(self, points: np.ndarray) -> np.ndarray:
        """Turn rows of x, y, z into the model's coordinates, or back."""
        if not self.turned:
            return points
        return np.column_stack([points[:, :2], self.ground_under(points) - points[:, 2]])

    def mapped_samples(self, samples: Samples) -> Samples:
        """Turn samples into the model's coordinates."""
        if not self.turned:
            return samples
        vertical = "elevation" if samples.vertical == "depth" else "depth"
        return samples.changed(coordinates=self.mapped(samples.coordinates), vertical=vertical)
