"""The ground surface: between the collars, or from a DEM that is checked against them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...language import tr
from ..data import (
    SAME_LEVEL,
    Samples,
    Surface,
    collar_elevations,
    collar_positions,
    follows_ground,
    group_means,
    hole_ends,
    location_keys,
    plan_extent,
    principal_axes,
    rising_holes,
)
from ..models import Model, Structure, Variable
from ..monitor import Monitor
from ..rounding import counted, listed, readable
from ..targets import Air, Domain, Points, Targets, Within
from .kriger import Kriger
from .prediction import transformed_at

_FOOT = 0.3048
# Metres. A DEM may miss the collars by this much as a whole, and any one collar by this much, without a warning.
_USUAL_SHIFT, _USUAL_MISS = 0.5, 2.0


class _Slope:
    """The plane on which the collars lie, if they do. It levels off half the site's width beyond them."""

    def __init__(self, collars: Samples) -> None:
        plan = collars.coordinates[:, :2]
        axes, spreads = principal_axes(plan)
        self._centre, self._axes = plan.mean(axis=0), axes[spreads > 0.05 * spreads[0]]
        along, heights = (plan - self._centre) @ self._axes.T, collars.values - collars.values.mean()
        margin = np.ptp(along, axis=0) / 2
        self._limits = along.min(axis=0) - margin, along.max(axis=0) + margin
        self._gradient = heights @ along / (along**2).sum(axis=0)
        if np.var(heights - along @ self._gradient) > 0.1 * np.var(heights):
            self._gradient[:] = 0

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.clip((points[:, :2] - self._centre) @ self._axes.T, *self._limits) @ self._gradient


class CollarSurface:
    """A surface through ``elevations`` at ``positions`` (rows of x, y). Those at one position are averaged.

    It is kriged with a range far longer than the site, so it is exact at the collars and close to straight between.
    """

    def __init__(self, positions: np.ndarray, elevations: np.ndarray) -> None:
        _, first, index = np.unique(location_keys(positions), return_index=True, return_inverse=True)
        self._collars = Samples(positions[first], group_means(index, elevations))

    @cached_property
    def _parts(self) -> tuple[_Slope, Kriger]:
        slope, collars = _Slope(self._collars), self._collars
        model = Model([Variable()], [Structure("exponential", 1.0, [10 * plan_extent(collars)])])
        residuals = collars.changed(values=collars.values - slope(collars.coordinates))
        return slope, Kriger([residuals], model, Monitor().quiet())

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if np.ptp(self._collars.values) < 1e-9:
            return np.full(len(points), self._collars.values[0])
        slope, kriger = self._parts
        return slope(points) + transformed_at(kriger, Points(points[:, :2]), Monitor().quiet(), threads=1)[0]


@dataclass(frozen=True, eq=False)
class _TiedDem:
    dem: Surface
    scale: float
    correction: Surface

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.scale * self.dem(points) + self.correction(points)


def known_collars(variables: Sequence[Samples], monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
    """The positions (rows of x, y) and the elevations of the collars that have an elevation."""
    positions, elevations = [np.empty((0, 2))], [np.empty(0)]
    for part in variables:
        if part.ground is None:
            continue
        known = part if np.isfinite(part.ground).all() else part.take(np.isfinite(part.ground))
        if known.hole_count < part.hole_count:
            monitor.note(
                tr("{0} without a ground elevation: interpolated.", counted(part.hole_count - known.hole_count, "hole"))
            )
        if known.ground is None or not len(known):
            continue
        levels, holes = collar_elevations(known, known.ground), known.hole_index
        if ((np.abs(known.ground - levels[holes]) > SAME_LEVEL) & ~follows_ground(known)[holes]).any():
            monitor.warn(
                tr(
                    "The ground elevation varies within a hole, so its mean is used. The field should hold the "
                    "collar's elevation, not the sample's."
                )
            )
        positions.append(collar_positions(known))
        elevations.append(_not_below_samples(known, levels, monitor) if known.vertical == "elevation" else levels)
    return np.concatenate(positions), np.concatenate(elevations)


def _not_below_samples(samples: Samples, levels: np.ndarray, monitor: Monitor) -> np.ndarray:
    tops = samples.z[hole_ends(samples.hole_index, samples.z)[1]]
    tops[follows_ground(samples)] = -np.inf
    wrong = np.flatnonzero(tops > levels + _USUAL_SHIFT)
    if len(wrong):
        monitor.warn(
            tr(
                "Samples lie up to {0} m above the ground elevation of their hole, so the ground is raised to them: "
                "{1}. Check that both have the same datum and unit.",
                readable(float((tops - levels).max())),
                listed([samples.hole_names[hole] for hole in wrong]),
            )
        )
    return np.maximum(levels, tops)


def ground_surface(
    samples: Samples, others: Sequence[Samples] = (), *, monitor: Monitor | None = None
) -> Surface | None:
    """The ground through the collars of the holes, as a function of rows of x, y; None if no elevation is known."""
    positions, elevations = known_collars([samples, *others], monitor or Monitor())
    return CollarSurface(positions, elevations) if len(elevations) else None


def checked_dem(dem: Surface, collars: np.ndarray, elevations: np.ndarray, monitor: Monitor) -> Surface:
    """The DEM, moved to pass through the collars so that logged depths stay true. It warns if they disagree.

    ``collars`` are rows of x, y, and ``elevations`` may hold NaN. Where the DEM has no value, neither has the result.
    """
    heights = dem(collars)
    compared = np.isfinite(heights) & np.isfinite(elevations)
    heights, elevations = heights[compared], elevations[compared]
    if not compared.any() or np.abs(heights - elevations).max() < 1e-4:
        return dem
    if disagreement := dem_disagreement(heights, elevations):
        monitor.warn(
            tr(
                "{0} The DEM was moved to pass through the collars, so that logged depths stay true. If it is the "
                "collars that are wrong, correct their elevations.",
                disagreement,
            )
        )
    else:
        largest = readable(float(np.abs(heights - elevations).max()), 2)
        monitor.note(tr("The DEM was moved by up to {0} m, to pass through the collars.", largest))
    scale = _unit_scale(heights, elevations)
    return _TiedDem(dem, scale, CollarSurface(collars[compared], elevations - scale * heights))


def dem_disagreement(heights: np.ndarray, elevations: np.ndarray) -> str | None:
    """How a DEM's ``heights`` at the collars differ from their ``elevations``, in a sentence; None if they agree."""
    misses = heights - elevations
    misses = misses[np.isfinite(misses)]
    if not len(misses):
        return None
    heights, elevations = (values[np.isfinite(heights - elevations)] for values in (heights, elevations))
    shift, far = float(np.median(misses)), np.abs(misses) > _USUAL_MISS
    if abs(shift) <= _USUAL_SHIFT and not far.any():
        return None
    if (scale := _unit_scale(heights, elevations)) != 1:
        return tr("The DEM's heights are {0} times the collars', so one of the two is in feet.", readable(1 / scale))
    if far.sum() > 2 and misses[far].min() > 0 and np.ptp(heights[far]) < 0.2 * np.ptp(elevations[far]):
        return tr(
            "The DEM is level, and {0} to {1} m above {2} of the {3} collars. It may show the surface of water.",
            readable(float(misses[far].min())),
            readable(float(misses[far].max())),
            int(far.sum()),
            len(misses),
        )
    if abs(shift) > _USUAL_SHIFT and np.median(np.abs(misses - shift)) < abs(shift) / 2:
        if shift > 0:
            return tr("The DEM lies about {0} m above the collars. It may have another datum.", readable(shift))
        return tr("The DEM lies about {0} m below the collars. It may have another datum.", readable(-shift))
    return tr(
        "The DEM differs by up to {0} m from {1} of the {2} collars. The ground may have been cut or filled.",
        readable(float(np.abs(misses).max())),
        int((np.abs(misses) > (_USUAL_MISS if far.any() else _USUAL_SHIFT)).sum()),
        len(misses),
    )


def _unit_scale(heights: np.ndarray, elevations: np.ndarray) -> float:
    """The factor that turns the DEM's unit into the collars': a foot, its inverse, or 1."""
    misses = heights - elevations
    shift = np.median(misses)
    after_shift = np.median(np.abs(misses - shift))
    for scale in (_FOOT, 1 / _FOOT):
        after_scaling = np.median(np.abs(scale * heights - elevations))
        if after_scaling < min(0.1 * np.median(np.abs(misses)), after_shift + 0.1):
            return scale
    return 1.0


def below_ground(targets: Targets, variables: Sequence[Samples], monitor: Monitor) -> Targets:
    """The targets without those above the ground, if the samples know it and the targets have none of their own."""
    vertical = variables[0].vertical
    if targets.grounded or not targets.has_z or vertical is None or targets.vertical not in (None, vertical):
        return targets
    if any(rising_holes(part).any() for part in variables):
        return targets
    ground = None if vertical == "depth" else ground_surface(variables[0], variables[1:], monitor=monitor)
    if vertical == "elevation" and ground is None:
        return targets
    air = Air(ground, variables)
    count = air.count(targets)
    if count:
        monitor.note(tr("Left empty above the ground: {0:,} of {1:,} cells.", count, targets.size))
    return Within(targets, Domain(air=air))
