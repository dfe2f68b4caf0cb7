"""Site periods and Vs30 in one call, for scripts."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples, required_conversion
from ...errors import InputError
from ...monitor import Monitor
from ...targets import Grid, Points
from .hole_results import results_of_holes
from .profiles import levels_as_depths


def site_periods(
    samples: Samples,
    *,
    depth: float | None = None,
    bedrock_vs: float | None = None,
    at: Points | Grid | None = None,
    std: Any = None,
    correlation_length: float | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Work out Vs30 and the fundamental period, T = 4·Σ(h/Vs), of each hole or between the holes.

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
    at
        Points or a grid in plan, to which the holes' travel times are kriged. By default the results are the holes'.
    std
        If the samples are kriged means, the standard deviation of each, in their unit.
    correlation_length
        With ``std``, the vertical correlation length of the errors in metres. By default they are fully correlated.
    monitor
        Receives the notes and warnings.

    Returns
    -------
    pandas.DataFrame
        A row for each hole, with its ``hole_id``, ``x`` and ``y``; ``vs30`` in m/s and ``period`` in seconds; and
        these in metres: ``depth``, the base of the period; ``data_depth``, the end of the data; and ``vs30_gap``
        and ``period_gap``, the lengths that had no velocity. Then come ``vs30_estimate`` and ``period_estimate``, from
        the expected slowness; their 90 % bounds, which end in ``_lower`` and ``_upper``; the likeliest NEHRP
        ``site_class``; and the probability of each, ``p_a`` to ``p_e``. With ``at`` there is a row for each target,
        with ``x``, ``y``, the columns from ``vs30_estimate`` on, and ``information``.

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
    if correlation_length is not None and not correlation_length > 0:
        raise InputError(tr("The correlation length must be above zero. Correct it."))
    deviations = (
        None if std is None else np.asarray(std, float) * required_conversion(samples.name, samples.unit, "m/s")
    )
    samples = samples.in_unit("m/s", monitor)
    if samples.vertical == "elevation":
        levels = {"z": samples.z} if samples.ground is None else {"z": samples.z, "ground": samples.ground}
        depths = levels_as_depths(samples.hole_index, levels, monitor)["z"]
        samples = samples.changed(coordinates=np.column_stack([samples.coordinates[:, :2], depths]), vertical="depth")
    holes = results_of_holes(samples, None, depth, bedrock_vs, monitor, deviations, correlation_length)
    if at is None:
        eastings, northings = samples.collars.T
        return pd.DataFrame({"hole_id": samples.hole_names, "x": eastings, "y": northings, **holes.fields()})
    mapped = holes.mapped(samples.collars, at, monitor)
    eastings, northings, _ = at.cells().reshape(-1, 3).T
    fields = {**mapped.response.fields(), "information": mapped.information}
    return pd.DataFrame({"x": eastings, "y": northings, **{name: values.ravel() for name, values in fields.items()}})
