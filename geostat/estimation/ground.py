"""The ground surface between the collars."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...language import tr
from ..data.samples import Samples, group_means, location_keys
from ..data.spacing import plan_extent
from ..data.surface import Surface
from ..monitor import Monitor
from ..rounding import counted
from ..structure.model import Model, Structure, Variable
from .kriger import Kriger


class _CollarSurface:
    """Kriged with a range far longer than the site: exact at the collars, close to straight between them."""

    def __init__(self, collars: Samples, monitor: Monitor) -> None:
        self._level = float(collars.values[0])
        self._kriger = None
        if np.ptp(collars.values) > 0 and plan_extent(collars) > 0:
            model = Model([Variable()], [Structure("exponential", 1.0, [10 * plan_extent(collars)])])
            self._kriger = Kriger([collars], model, monitor.quiet())

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if self._kriger is None:
            return np.full(len(points), self._level)
        return self._kriger.scores(np.column_stack([points, np.zeros(len(points))]), 1, lambda count: None)[0]


def ground_surface(
    samples: Samples, others: Sequence[Samples] = (), *, monitor: Monitor | None = None
) -> Surface | None:
    """The ground through the collars of the holes, as a function of rows of x, y; None if no elevation is known."""
    monitor = monitor or Monitor()
    positions, elevations = [], []
    for part in (samples, *others):
        if part.ground is None:
            continue
        known = part.take(np.isfinite(part.ground))
        if known.hole_count < part.hole_count:
            monitor.note(
                tr("{0} without a ground elevation: interpolated.", counted(part.hole_count - known.hole_count, "hole"))
            )
        if known.ground is None or not len(known):
            continue
        means = group_means(known.hole_index, known.ground)
        if np.abs(known.ground - means[known.hole_index]).max() > 0.05:
            monitor.warn(
                tr(
                    "The ground elevation varies within a hole, so its mean is used. The field should hold the "
                    "collar's elevation, not the sample's."
                )
            )
        positions.append(known.collars)
        elevations.append(means)
    if not positions:
        return None
    points = np.concatenate(positions)
    _, first, index = np.unique(location_keys(points), return_index=True, return_inverse=True)
    return _CollarSurface(Samples(points[first], group_means(index, np.concatenate(elevations))), monitor)
