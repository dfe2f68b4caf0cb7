"""Working below the ground, within one unit or a range of levels, and in coordinates flattened to a layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data import Samples, Surface, location_keys
from .air import Air
from .base import Targets, Window

FLATTENINGS = ("none", "top", "base", "proportional")


@dataclass(frozen=True, eq=False)
class Domain:
    """The ground from a ``top`` surface down to a ``base``, and between two ``levels`` of z.

    ``ground`` turns depths into elevations, and is None if z is an elevation. Unless ``bounded``, the surfaces only
    serve to ``flatten``: z then becomes the depth below the top or the base, or the share of the way from one to the
    other, times a typical ``thickness``. Nothing in the ``air`` belongs to the domain.
    """

    levels: tuple[float, float] = (-np.inf, np.inf)
    top: Surface | None = None
    base: Surface | None = None
    ground: Surface | None = None
    bounded: bool = False
    flatten: str = "none"
    thickness: float = 1.0
    air: Air | None = None

    def mapped(self, points: np.ndarray) -> np.ndarray:
        """Turn rows of x, y, z into the coordinates that are kriged: flattened, and NaN outside the domain."""
        result = points.copy()
        inside = np.isfinite(points).all(axis=1) & (points[:, 2] >= self.levels[0]) & (points[:, 2] <= self.levels[1])
        if self.air is not None:
            inside &= ~self.air.holds(points)
        rows = np.flatnonzero(inside)
        if self.top is not None and len(rows):
            _, first, column = np.unique(location_keys(points[rows, :2]), return_index=True, return_inverse=True)
            plan, z = points[rows[first], :2], points[rows, 2]
            elevation = z if self.ground is None else self.ground(plan)[column] - z
            top = self.top(plan)[column]
            base = np.full(len(rows), -np.inf) if self.base is None else self.base(plan)[column]
            if self.bounded:
                inside[rows] = (elevation <= top + 1e-6) & (elevation > base + 1e-6)
            if self.flatten == "proportional":
                result[rows, 2] = (top - elevation) / np.maximum(top - base, 1e-6) * self.thickness
            elif self.flatten != "none":
                result[rows, 2] = (top if self.flatten == "top" else base) - elevation
        result[~(inside & np.isfinite(result[:, 2]))] = np.nan
        return result

    def limits(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the least and greatest z of the domain under rows of x, y. Where it is absent, they cross or are NaN."""
        _, first, column = np.unique(location_keys(plan), return_index=True, return_inverse=True)
        plan = plan[first]
        lows, highs = np.full((2, len(plan)), np.array(self.levels)[:, None])
        if self.air is not None:
            ground_lows, ground_highs = self.air.limits(plan)
            lows, highs = np.fmax(lows, ground_lows), np.fmin(highs, ground_highs)
        if self.top is not None:
            top = self.top(plan)
            base = np.full(len(plan), -np.inf) if self.base is None else self.base(plan) + 2e-6
            ends = (base, top) if self.ground is None else self.ground(plan) - np.array([top, base])
            if self.bounded:
                lows, highs = np.maximum(lows, ends[0]), np.minimum(highs, ends[1])
            lows = np.where(np.isnan(ends).any(axis=0), np.nan, lows)
        return lows[column], highs[column]

    def holds(self, samples: Samples) -> np.ndarray:
        """Say which of the samples lie in the domain."""
        return np.isfinite(self.mapped(samples.coordinates)[:, 2])

    def flattened(self, samples: Samples) -> Samples:
        """Move samples into the flattened coordinates. All of them must lie in the domain."""
        if self.flatten == "none":
            return samples
        return samples.changed(coordinates=self.mapped(samples.coordinates), vertical="depth", ground=None)


class Within(Targets):
    """Targets kept to a ``domain``, and flattened by it. ``unbounded`` are the targets as they were given."""

    def __init__(self, targets: Targets, domain: Domain) -> None:
        self.unbounded, self.domain = targets, domain
        self._applied = replace(domain, air=None) if targets.grounded else domain
        self.grounded = True
        self.shape, self.columns, self.has_z = targets.shape, targets.columns, targets.has_z
        self.vertical = targets.vertical if domain.flatten == "none" else "depth"

    def windows(self) -> Sequence[Window]:
        return self.unbounded.windows()

    def coordinates_in(self, window: Window) -> np.ndarray:
        cells = self.unbounded.coordinates_in(window)
        return self._applied.mapped(cells.reshape(-1, 3)).reshape(cells.shape)
