"""A layer of logged intervals, as logs."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...geostat.data import Samples, Surface, as_text, hole_labels
from ...geostat.data.logs import Log, logs_from
from ...geostat.kriging import checked_dem, ground_surface
from ...geostat.rounding import counted
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from .geometries import read_surface
from .points import read_points
from .working_crs import WorkingCrs


def log_fields(layer: str) -> list[Any]:
    return [
        declare.field("TOP_FIELD", tr("Top of the interval (m)"), tr("By default the field called top."), layer),
        declare.field("BASE_FIELD", tr("Base of the interval (m)"), tr("By default the field called base."), layer),
        declare.field("UNIT_FIELD", tr("Unit"), tr("Its name or code. By default the field called unit."), layer),
    ]


def read_logs(
    run: Run, layer: str, frame: WorkingCrs | None = None, ground: Surface | None = None
) -> tuple[list[Log], WorkingCrs]:
    """The DEM or ``ground`` stands in for missing collars. Logs beside other samples share their fields' names."""
    own = layer == "INPUT"

    def shared(name: str, usual: str) -> str | None:
        return run.field(name, layer, usual) if own else run.field("", layer, run.text(name) or usual, usual)

    top, unit = run.needed_field("TOP_FIELD", layer, "top", "from"), run.needed_field("UNIT_FIELD", layer, "unit")
    base = run.needed_field("BASE_FIELD", layer, "base", "bottom", "to")
    hole, collar = shared("HOLE_FIELD", "hole_id"), shared("GROUND_FIELD", "ground_elevation")
    monitor, crs = run.monitor, run.source(layer).sourceCrs()
    table = read_points(run, layer, [name for name in (top, base, unit, hole, collar) if name], run.stage(0))
    frame = frame or WorkingCrs(run, crs, table.coordinates[:, :2])
    positions = frame.into(table.coordinates[:, :2], crs, run.label(layer))
    placed = np.nan_to_num(positions)
    if hole:
        holes = hole_labels(table.columns[hole], positions, monitor)
    else:
        holes = hole_labels([None] * len(placed), placed, monitor.quiet())
    tops, bases = (table.metres(name, monitor) for name in (top, base))
    levels = table.metres(collar, monitor) if collar else np.full(len(tops), np.nan)
    # Beside other samples, the logs need not share their vertical coordinate; a base is always the lower end.
    in_depth = not run.choice("Z_MODE", (False, True)) if own else np.count_nonzero(bases > tops) >= len(tops) / 2
    if in_depth:
        levels = _completed(run, positions, holes, levels, read_surface(run, "DEM", frame, positions) or ground)
        tops, bases = levels - tops, levels - bases
    logs = logs_from(positions, holes, tops, bases, as_text(table.columns[unit]), levels, monitor)
    monitor.note(tr("Read the logs of {0}.", counted(len(logs), "hole")))
    return logs, frame


def _completed(
    run: Run, positions: np.ndarray, holes: np.ndarray, levels: np.ndarray, ground: Surface | None
) -> np.ndarray:
    """One ground elevation for all the intervals of each hole."""
    placed = np.flatnonzero(np.isfinite(positions).all(axis=1))
    if not len(placed):
        return levels
    samples = Samples(positions[placed], placed, holes=holes[placed], ground=levels[placed])
    known = np.isfinite(levels[placed])
    counts = np.bincount(samples.hole_index, known)
    collars = np.bincount(samples.hole_index, np.nan_to_num(levels[placed])) / np.where(counts, counts, np.nan)
    missing = np.isnan(collars)
    if missing.any():
        if ground is not None:
            run.monitor.note(tr("{0} without a ground elevation: interpolated.", counted(int(missing.sum()), "hole")))
            # Collars read off a DEM on another datum would not stand level with the surveyed ones.
            ground = checked_dem(ground, samples.collars, collars, run.monitor)
        elif (ground := ground_surface(samples, monitor=run.monitor)) is None:
            run.monitor.warn(tr("No ground elevation is known, so the ground is taken as level, at elevation zero."))
        collars[missing] = 0.0 if ground is None else ground(samples.collars[missing])
    result = np.full(len(levels), np.nan)
    result[placed] = collars[samples.hole_index]
    return result
