"""The ground as the tops of the holes show it, for samples in elevation that come with nothing better."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....language import tr
from ...data import Samples, Surface, hole_ends, location_keys, vertical_spacing
from ...kriging import CollarSurface
from ...monitor import Monitor
from ...rounding import listed

# Metres. A hole whose samples start less than this below the others' is taken to start at the ground.
_LATE_START = 2.0


def surface_over_holes(variables: Sequence[Samples], monitor: Monitor) -> Surface | None:
    """A surface just above the first sample of each hole; None if the samples are scattered points and not holes."""
    found = [_tops(samples) for samples in variables if samples.hole_count <= len(samples) / 2]
    if not found:
        return None
    positions, tops, lengths, names = map(np.concatenate, zip(*found))
    # Where several variables were measured in one hole, the highest sample counts.
    highest = hole_ends(np.unique(location_keys(positions), return_inverse=True)[1], tops)[1]
    positions, tops, lengths, names = positions[highest], tops[highest], lengths[highest], names[highest]
    late = _start_deep(positions, tops, lengths)
    if late.any():
        monitor.note(
            tr("These holes start well below the others, and do not set the ground: {0}.", listed(names[late]))
        )
    return CollarSurface(positions[~late], tops[~late])


def _tops(samples: Samples) -> tuple[np.ndarray, ...]:
    """Give each hole's position, the ground over it, its sampled length and its name."""
    lowest, highest = hole_ends(samples.hole_index, samples.z)
    # A sample stands for the ground halfway to the next, and so for as much above the first.
    tops = samples.z[highest] + min(vertical_spacing(samples) / 2, _LATE_START)
    return samples.collars, tops, samples.z[highest] - samples.z[lowest], np.array(samples.hole_names, dtype=object)


def _start_deep(positions: np.ndarray, tops: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Which holes are both short and far below the plane of the others. A hole in a hollow is only the second."""
    short = lengths < np.quantile(lengths, 0.75) - _LATE_START
    if not short.any():
        return short
    plan = positions - positions[~short].mean(axis=0)
    terms = np.column_stack([np.full(len(tops), np.abs(plan).max()), plan])
    deficits = terms @ np.linalg.lstsq(terms[~short], tops[~short], rcond=0.02)[0] - tops
    late = short & (deficits > max(_LATE_START, 4 * np.median(np.abs(deficits[~short]))))
    # Many such holes are more likely a lower terrace, such as the toe of a dike.
    return late if late.sum() <= max(len(tops) / 4, 1) else np.zeros(len(tops), dtype=bool)
