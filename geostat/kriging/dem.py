"""Checking a digital elevation model (DEM) against the collars, and tying it to them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...language import tr
from ..data import Surface
from ..monitor import Monitor
from ..rounding import readable
from .ground import CollarSurface

_FOOT = 0.3048
# Metres. A DEM may miss the collars by this much as a whole, and any one collar by this much, without a warning.
_USUAL_SHIFT, _USUAL_MISS = 0.5, 2.0


@dataclass(frozen=True, eq=False)
class _TiedDem:
    """A DEM turned into the collars' unit by ``scale``, plus the ``correction`` that takes it through them."""

    dem: Surface
    scale: float
    correction: Surface

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.scale * self.dem(points) + self.correction(points)


def checked_dem(dem: Surface, collars: np.ndarray, elevations: np.ndarray, monitor: Monitor) -> Surface:
    """Move a DEM to pass through the collars, so that logged depths stay true, and warn if they disagree.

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
    """Say how a DEM's ``heights`` at the collars differ from their ``elevations``; None if they agree."""
    compared = np.isfinite(heights - elevations)
    if not compared.any():
        return None
    heights, elevations = heights[compared], elevations[compared]
    misses = heights - elevations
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
