"""Depths in inclined holes, measured from the ground above each sample."""

from __future__ import annotations

import numpy as np

from ....language import tr
from ...data import SAME_LEVEL, Samples, Surface, collar_positions, follows_ground, hole_ranges, plan_reach
from ...monitor import Monitor
from ...rounding import counted, readable


def below_ground_above(samples: Samples, ground: Surface, monitor: Monitor) -> Samples:
    """Measure each sample's depth from the ``ground`` above it, instead of vertically from its collar.

    The samples' ``ground`` moves by as much, so that each keeps its elevation. Vertical holes are not changed.
    """
    holes = samples.hole_index
    inclined = ((plan_reach(samples) > 0) & ~follows_ground(samples))[holes]
    if not inclined.any():
        return samples
    rises = np.zeros(len(samples))
    rises[inclined] = ground(samples.coordinates[inclined, :2]) - ground(collar_positions(samples))[holes[inclined]]
    # The surface is only an estimate, and a sample shows that there is ground where it lies.
    rises = np.maximum(np.nan_to_num(rises), -np.maximum(samples.z, 0))
    moved = hole_ranges(holes, rises) > SAME_LEVEL
    if not moved.any():
        return samples
    rises[~moved[holes]] = 0
    monitor.note(
        tr(
            "'{0}': the depth of an inclined hole's sample is taken from the ground above it, not from the collar. "
            "That changes it by up to {2} m, in {1}.",
            samples.name,
            counted(int(moved.sum()), "hole"),
            readable(float(np.abs(rises).max())),
        )
    )
    return samples.changed(
        coordinates=np.column_stack([samples.coordinates[:, :2], samples.z + rises]),
        ground=None if samples.ground is None else samples.ground + rises,
    )
