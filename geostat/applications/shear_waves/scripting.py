"""Site periods and Vs30 in one call, for scripts."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples
from ...errors import InputError
from ...monitor import Monitor
from .periods import periods_of_profiles
from .profiles import levels_as_depths, profile_layers


def site_periods(
    samples: Samples, *, depth: float | None = None, bedrock_vs: float | None = None, monitor: Monitor | None = None
) -> pd.DataFrame:
    """Work out Vs30 and the fundamental period, T = 4·Σ(h/Vs), of each hole.

    Each reading stands for the ground halfway to the next. Where the data stop short, the nearest velocity is
    continued, with a warning. The results are those of the algorithm Site period and Vs30.

    Parameters
    ----------
    samples
        Shear-wave velocities by depth or elevation. They are in m/s, unless the samples have another unit.
    depth
        The depth of the firm base in metres, down to which the period is taken. By default the end of the data.
    bedrock_vs
        A velocity in m/s. The first layer so fast ends the period, if it lies above ``depth``.
    monitor
        Receives the notes and warnings.

    Returns
    -------
    pandas.DataFrame
        A row for each hole, with its ``hole_id``, ``x`` and ``y``; ``vs30`` in m/s and ``period`` in seconds; and
        these in metres: ``depth``, the base of the period; ``data_depth``, the end of the data; and ``vs30_gap``
        and ``period_gap``, the lengths that had no velocity.

    Examples
    --------
    >>> clay = Samples([[0, 0, depth + 0.5] for depth in range(40)], [100] * 40, name="vs")
    >>> site_periods(clay, depth=25)[["vs30", "period"]].round(6).values.tolist()
    [[100.0, 1.0]]
    """
    monitor = monitor or Monitor()
    if samples.vertical is None or not len(samples):
        raise InputError(tr("Site periods need velocities by depth or elevation. Give 3D samples."))
    if not all(limit is None or 0 < limit < math.inf for limit in (depth, bedrock_vs)):
        raise InputError(tr("The depth and the velocity of the firm base must be above zero. Correct them."))
    samples = samples.in_unit("m/s", monitor)
    if samples.vertical == "elevation":
        levels = {"z": samples.z} if samples.ground is None else {"z": samples.z, "ground": samples.ground}
        depths = levels_as_depths(samples.hole_index, levels, monitor)["z"]
        samples = samples.changed(coordinates=np.column_stack([samples.coordinates[:, :2], depths]), vertical="depth")
    periods = periods_of_profiles(profile_layers(samples, None, monitor), depth, bedrock_vs, monitor)
    eastings, northings = samples.collars.T
    return pd.DataFrame({"hole_id": samples.hole_names, "x": eastings, "y": northings, **vars(periods)})
