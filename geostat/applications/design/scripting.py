"""Design values in one call, for scripts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry import MultiPolygon, Polygon

from ....language import tr
from ...data import Samples, as_text
from ...errors import InputError
from ...kriging import Kriger, KrigingOptions
from ...models import Model
from ...monitor import Monitor
from ...targets import Domain
from ..ground import ground_from_samples
from .table import design_table, result_columns


def design_values(
    samples: Samples,
    model: Model,
    footprints: Sequence[Any],
    levels: Any = None,
    *,
    confidence: float = 0.95,
    side: str = "low",
    names: Sequence[str] | None = None,
    secondary: Sequence[Samples] = (),
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Estimate the average of a property under each footprint, and a cautious bound on it.

    Only the ground is averaged, and never the air above it. The results are those of the algorithm Design value.

    Parameters
    ----------
    samples, model
        The property, and its model.
    footprints
        Shapely polygons, or for each the x, y of its corners, in the samples' CRS and in metres.
    levels
        The two levels to average between, in metres, as depths or elevations like the samples' z: one pair for all
        the footprints, or a pair for each. 3D samples need them, and 2D samples take none.
    confidence
        The probability, from 0.5 to under 1, that the true average is no worse than the characteristic value.
    side
        The unfavourable side: ``"low"`` for a strength or a stiffness, ``"high"`` for a compressibility or a load.
    names
        A name for each footprint, for the table and the warnings. By default they are numbered from 1.
    secondary
        One ``Samples`` for each further variable of the model.
    monitor
        Receives the notes, warnings and progress.

    Returns
    -------
    pandas.DataFrame
        A row for each footprint, in order. One that has no ground between its levels has NaN for its results.

        - ``name``, and the ``confidence`` in percent.
        - ``estimate``, ``std``, ``variance`` and ``characteristic``: of the average, in the data's units.
        - ``variance_reduction``: the variance of the average over that of a point, before any sample is known.
        - ``nearest_hole``, and its ``hole_distance`` in metres.
        - ``caution``: any of "beyond the holes", "unsampled levels" and "mixed ground", joined by semicolons.
        - For 3D samples, the levels ``z_from`` and ``z_to``; ``depth_from`` and ``depth_to``, the depths in metres
          that were averaged; and ``slice_min`` and ``slice_max``, the extremes among twelve horizontal slices.

    Examples
    --------
    >>> from sitekrige.geostat import Structure, Variable
    >>> samples = Samples([[0, 0], [20, 0], [0, 20], [20, 20]], [40, 60, 60, 40], name="su")
    >>> model = Model([Variable("su")], [Structure("exponential", 100.0, [30])])
    >>> raft = design_values(samples, model, [[(5, 5), (15, 5), (15, 15), (5, 15)]]).iloc[0]
    >>> round(raft["estimate"]), round(float((raft["estimate"] - raft["characteristic"]) / raft["std"]), 3)
    (50, 1.645)
    """
    monitor = monitor or Monitor()
    if not 0.5 <= confidence < 1:
        raise InputError(
            tr("The confidence is {0:g}. Give a probability from 0.5 to under 1, such as 0.95.", confidence)
        )
    if side not in ("low", "high"):
        raise InputError(tr("The side is {0!r}. Give 'low' or 'high'.", side))
    if hasattr(footprints, "geom_type"):
        footprints = [footprints]
    polygons = dict(enumerate(map(_polygon, footprints)))
    labels = as_text(range(1, len(polygons) + 1) if names is None else list(names))
    if len(labels) != len(polygons):
        raise InputError(
            tr("There are {0} footprints and {1} names. Give a name for each.", len(polygons), len(labels))
        )
    table = pd.DataFrame(_spans(levels, len(polygons), samples), columns=["z_from", "z_to"]).assign(name=labels)
    ground, air, variables = ground_from_samples([samples, *secondary], monitor)
    table = design_table(
        Kriger(variables, model, monitor, KrigingOptions(ground=ground)),
        variables[0],
        table,
        polygons,
        confidence=confidence,
        side=side,
        ground=ground,
        domain=Domain(air=air),
        monitor=monitor,
    )
    return table[["name", *result_columns(samples)]]


def _polygon(footprint: Any) -> Any:
    """Turn a footprint into a valid shapely polygon, or refuse it."""
    try:
        polygon = footprint if hasattr(footprint, "geom_type") else Polygon(footprint)
    except (TypeError, ValueError, AssertionError):
        polygon = None
    if not (isinstance(polygon, (Polygon, MultiPolygon)) and polygon.is_valid and polygon.area > 0):
        raise InputError(
            tr("A footprint is not a valid polygon. Give a list of polygons, each with its corners in order around it.")
        )
    return polygon


def _spans(levels: Any, count: int, samples: Samples) -> np.ndarray:
    """Give a row of two levels for each footprint, which are NaN for 2D samples."""
    if samples.vertical is None:
        if levels is not None:
            raise InputError(tr("Levels need 3D samples. Leave them out."))
        return np.full((count, 2), np.nan)
    spans = np.array(levels, dtype=float)
    if spans.shape not in ((2,), (count, 2)) or not np.isfinite(spans).all():
        raise InputError(tr("3D samples need levels. Give two, such as (2, 8), or two for each footprint."))
    return np.broadcast_to(spans, (count, 2))
