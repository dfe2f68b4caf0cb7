"""What a design value rests on: the depths that it covers, the nearest hole, and the reasons to doubt it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint, Point

from ....language import tr, translatable
from ...data import Samples, Surface, location_keys, plan_spacing
from ...fitting import ASSUMED_DELTA
from ...kriging import sampled_levels
from ...models import Model
from ...monitor import Monitor
from ...rounding import counted, listed, readable
from .averages import DesignValue

BEYOND = translatable("beyond the holes")
UNSAMPLED = translatable("unsampled levels")
MIXED = translatable("mixed ground")
# Ground is mixed if one slice is this many times weaker or stronger than the average.
_MIXED_RATIO = 2.0


@dataclass(frozen=True)
class Evidence:
    """What one design value rests on.

    ``depth_from`` and ``depth_to`` are the least and greatest depths averaged, NaN where the ground is unknown.

    ``nearest_hole`` has samples at those levels, if any hole has. It stands ``hole_distance`` m from the footprint.
    ``cautions`` holds those of ``BEYOND``, ``UNSAMPLED`` and ``MIXED`` that apply.
    """

    depth_from: float
    depth_to: float
    nearest_hole: str
    hole_distance: float
    cautions: tuple[str, ...]


class EvidenceFinder:
    """Relates design values to the ``samples``, which are as given and not flattened."""

    def __init__(self, samples: Samples, model: Model, ground: Surface | None) -> None:
        self._samples, self._ground = samples, ground
        plan = samples.coordinates[:, :2]
        _, first, column = np.unique(location_keys(plan), return_index=True, return_inverse=True)
        self._positions, self._holes = plan[first], samples.hole_index[first]
        self._lows, self._highs = np.full((2, len(first)), [[np.inf], [-np.inf]])
        np.minimum.at(self._lows, column, samples.z)
        np.maximum.at(self._highs, column, samples.z)
        self._tree = cKDTree(self._positions)
        self._hull = MultiPoint(self._positions.tolist()).convex_hull
        self._levels = sampled_levels(samples)
        delta = model.correlation_distance(model.azimuth)
        spacing = plan_spacing(samples)
        self._reach_outside = min(delta or math.inf, spacing or ASSUMED_DELTA)
        self._reach_inside = max(delta if math.isfinite(delta) else 0.0, 2 * spacing)
        self._point_deviation = float(samples.values.std())

    def of(self, footprint: Any, value: DesignValue) -> Evidence:
        """Gather the evidence for the design value of one footprint."""
        low, high = float(value.lows.min()), float(value.highs.max())
        nearest, distance = self._nearest(footprint, low, high)
        cautions = []
        # The edge of a large footprint may touch a hole while most of it lies far from any.
        typical = float(np.median(self._tree.query(value.positions)[0]))
        is_outside = not self._hull.contains(footprint.centroid)
        if max(distance, typical) > (self._reach_outside if is_outside else self._reach_inside):
            cautions.append(BEYOND)
        if self._samples.vertical and (low < self._levels[0] or high > self._levels[1]):
            cautions.append(UNSAMPLED)
        if self._is_mixed(value):
            cautions.append(MIXED)
        return Evidence(*self._depths(value), self._samples.hole_names[nearest], distance, tuple(cautions))

    def _nearest(self, footprint: Any, low: float, high: float) -> tuple[int, float]:
        """Find the nearest hole that has samples between two levels, and its distance from the footprint."""
        margin = (high - low) / 2 + 0.5 if self._samples.vertical else 0.0
        gaps = np.maximum(self._lows - high, low - self._highs)
        reaching = np.flatnonzero(gaps <= (0 if (gaps <= 0).any() else margin))
        rows = reaching if len(reaching) else np.arange(len(gaps))
        # Only positions that the footprint's bounding circle leaves in doubt need the exact distance.
        corners = np.reshape(footprint.bounds, (2, 2))
        from_centre = np.hypot(*(self._positions[rows] - corners.mean(axis=0)).T)
        order = np.argsort(from_centre, kind="stable")
        rows = rows[order[from_centre[order] <= from_centre.min() + math.dist(*corners)][:200]]
        distances = [footprint.distance(Point(*self._positions[row])) for row in rows]
        return int(self._holes[rows[int(np.argmin(distances))]]), float(min(distances))

    def _depths(self, value: DesignValue) -> tuple[float, float]:
        """Give the least and the greatest depth that were averaged, or NaN where the ground is unknown."""
        if self._samples.vertical == "depth":
            tops, bases = value.lows, value.highs
        elif self._samples.vertical and self._ground is not None:
            ground = self._ground(value.positions)
            tops, bases = ground - value.highs, ground - value.lows
        else:
            return math.nan, math.nan
        return round(float(tops.min()), 3) + 0.0, round(float(bases.max()), 3)

    def _is_mixed(self, value: DesignValue) -> bool:
        if self._samples.values.min() >= 0 or value.lowest_slice > 0:
            return value.lowest_slice * _MIXED_RATIO < value.mean or value.highest_slice > _MIXED_RATIO * value.mean
        # A ratio means nothing for a variable that changes sign.
        return value.highest_slice - value.lowest_slice > 2 * self._point_deviation


def warn_of_doubts(
    names: Sequence[str], values: Sequence[DesignValue], evidence: Sequence[Evidence], monitor: Monitor
) -> None:
    """Give one warning for each kind of caution, naming its footprints and the worst case."""

    def flagged(caution: str) -> tuple[list[int], str]:
        rows = [row for row, facts in enumerate(evidence) if caution in facts.cautions]
        return rows, f"{counted(len(rows), 'footprint')} ({listed([names[row] for row in rows])})"

    rows, which = flagged(BEYOND)
    if rows:
        monitor.warn(
            tr(
                "Beyond the holes: {0}, up to {1} m from the nearest hole. Such a value is little more than the "
                "site's average, and holds only if the ground there is like that at the holes. Investigate there "
                "before you design with it.",
                which,
                readable(max(evidence[row].hole_distance for row in rows)),
            )
        )
    rows, which = flagged(UNSAMPLED)
    if rows:
        monitor.warn(
            tr(
                "Unsampled levels: {0} reach below or above all the samples, where the trend is only continued. Give "
                "levels that the holes cover.",
                which,
            )
        )
    rows, which = flagged(MIXED)
    if rows:
        worst = max(rows, key=lambda row: values[row].highest_slice - values[row].lowest_slice)
        monitor.warn(
            tr(
                "Mixed ground: the levels of {0} span very different layers. Under '{1}', slices average from {2} to "
                "{3}, and the whole {4}. An average hides a weak layer, so give the depths or the unit of each layer "
                "in turn.",
                which,
                names[worst],
                readable(values[worst].lowest_slice),
                readable(values[worst].highest_slice),
                readable(values[worst].mean),
            )
        )
    if any(value.is_coarse for value in values):
        monitor.warn(
            tr(
                "A footprint is very large beside the correlation distances, so its standard deviation and variance "
                "reduction come out somewhat high, which is cautious. Divide it for closer figures."
            )
        )
