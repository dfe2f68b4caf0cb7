"""Strata from a table of logged intervals in one call, for scripts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples, as_text, hole_labels, to_numbers
from ...data.logs import Log, logs_from, unit_order
from ...errors import InputError
from ...kriging import ground_surface
from ...monitor import Monitor
from ...rounding import listed
from ...targets import Grid
from .grid import StrataGrid, strata_grid
from .stack import Strata

_NEEDED_COLUMNS = ("hole_id", "x", "y", "top", "base", "unit")


def map_strata(
    intervals: Any,
    grid: Grid,
    *,
    units: Sequence[str] = (),
    base_elevation: float | None = None,
    monitor: Monitor | None = None,
) -> StrataGrid:
    """Map the top and the thickness of each logged unit, with their uncertainty, and work out its volume.

    The surfaces never cross, and they honour the logs. The results are those of the algorithm Strata surfaces.

    Parameters
    ----------
    intervals
        A DataFrame or a dictionary of columns, with a row for each logged interval: ``hole_id``; ``x`` and ``y`` in
        metres; ``top`` and ``base``, as depths in metres; the ``unit``; and ``ground_elevation`` in metres. A hole
        with no ground elevation gets one from the others. If none has one, the ground is level at zero.
    grid
        The cells to map, in the CRS of the holes.
    units
        The units to map, from the top down. By default all of them, in the order that the logs agree on most.
    base_elevation
        The elevation in metres at which thicknesses and volumes stop. Without it, the lowest unit has none.
    monitor
        Receives the notes, warnings and progress.

    Returns
    -------
    StrataGrid
        It has these attributes.

        - ``units``: the names, from the top down.
        - ``maps.top``, ``maps.top_std``, ``maps.thickness`` and ``maps.thickness_std``: arrays in metres, by unit,
          row and column. Tops are elevations.
        - ``volumes``: a DataFrame with a row for each ``unit``. It has the mapped ``volume``, the ``expected_volume``
          with the pockets that the map misses, and ``volume_std``, in m³; the ``area`` in m²; and the
          ``mean_thickness`` in metres. The same names after ``hull_`` keep to the area among the holes.

    Examples
    --------
    >>> holes = {"A": (0, 0), "B": (40, 0), "C": (0, 40), "D": (40, 40)}
    >>> layers = [(0, 3, "clay"), (3, 10, "sand")]
    >>> rows = [(name, x, y, 100, *layer) for name, (x, y) in holes.items() for layer in layers]
    >>> logs = pd.DataFrame(rows, columns=["hole_id", "x", "y", "ground_elevation", "top", "base", "unit"])
    >>> strata = map_strata(logs, Grid((0, 0, 40, 40), 10), base_elevation=90)
    >>> strata.units, strata.maps.top[:, 0, 0].round(3).tolist(), strata.volumes["volume"].round().tolist()
    (['clay', 'sand'], [100.0, 97.0], [4800.0, 11200.0])
    """
    monitor = monitor or Monitor()
    logs = _logs(pd.DataFrame(intervals), monitor)
    order = unit_order(logs, list(as_text(list(units))), monitor)
    return strata_grid(Strata(logs, order, None, base_elevation, monitor.part(0, 0.7)), grid, monitor.part(0.7, 1))


def _logs(table: pd.DataFrame, monitor: Monitor) -> list[Log]:
    """Group a table of intervals in depth into logs in elevation."""
    if missing := [name for name in _NEEDED_COLUMNS if name not in table]:
        raise InputError(tr("The intervals lack these columns: {0}. Add or rename them.", listed(missing)))
    x, y, tops, bases, ground = (
        to_numbers(table[name].to_numpy(), name, monitor) if name in table else np.full(len(table), np.nan)
        for name in ("x", "y", "top", "base", "ground_elevation")
    )
    positions = np.column_stack([x, y])
    holes = hole_labels(table["hole_id"].to_numpy(), positions, monitor)
    ground = pd.Series(ground).groupby(holes).transform("mean").to_numpy(copy=True)
    placed = np.isfinite(positions).all(axis=1)
    unknown = placed & np.isnan(ground)
    if unknown.any():
        collars = Samples(positions[placed], np.zeros(placed.sum()), holes=holes[placed], ground=ground[placed])
        surface = ground_surface(collars, monitor=monitor)
        if surface is None:
            monitor.warn(tr("No ground elevation is known, so the ground is taken as level, at elevation zero."))
        ground[unknown] = 0.0 if surface is None else surface(collars.collars)[collars.hole_index][unknown[placed]]
    return logs_from(
        positions, holes, ground - tops, ground - bases, as_text(table["unit"].to_numpy()), ground, monitor
    )
