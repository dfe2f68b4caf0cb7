"""Hole ids for samples whose hole field was left empty."""

from __future__ import annotations

import numpy as np

from ...geostat.data import Samples, are_holes, hole_ends, hole_labels, traced_holes
from ...geostat.monitor import Monitor
from ...geostat.rounding import counted
from ...language import tr
from ..framework import Run
from .unchosen_fields import unchosen_column


def with_hole_ids(run: Run, layer: str, samples: Samples, monitor: Monitor) -> Samples:
    """Give the samples hole ids if their holes drift or are inclined, so that each reading is not taken for a hole."""
    if samples.vertical is None or samples.holes is not None:
        return samples
    if (found := unchosen_column(run, layer, "hole_id")) is not None:
        name, table = found
        cells = np.array(table.columns[name], dtype=object)[samples.rows]
        named = samples.changed(holes=hole_labels(cells, samples.coordinates, monitor.quiet()))
        if named.hole_count <= len(samples) / 2 and are_holes(samples, named.hole_index):
            monitor.note(tr("The holes are not vertical, so the field '{0}' is taken as their id.", name))
            return named
    holes = traced_holes(samples)
    if holes is None:
        return samples
    tops = samples.coordinates[hole_ends(holes, samples.upward)[1]].round(3)
    monitor.warn(
        tr(
            "'{0}' has no hole id, and its holes are not vertical. Following the readings downward gives {1}. If that "
            "is wrong, choose the field of the hole id.",
            samples.name,
            counted(len(tops), "hole"),
        )
    )
    # Holes may fan out from one collar, so a number keeps their names apart.
    names = [f"{x:.10g} {y:.10g} ({number})" for number, (x, y, _) in enumerate(tops, start=1)]
    return samples.changed(holes=np.array(names, dtype=object)[holes])
