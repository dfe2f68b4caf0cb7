"""A vertical section along a line."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.data import Estimates
from ....geostat.errors import InputError
from ....geostat.reports.pages import add_plate
from ....geostat.reports.plates import model_notes
from ....geostat.targets import Section
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import (
    Site,
    level_parameters,
    line_parameters,
    plate_of,
    plate_output,
    plate_parameters,
    section_of,
    stretch_parameter,
    write_plate,
)
from ...readers import log_fields, read_logs
from ...styles import point_style
from ...writers import LayerContent, Outputs, estimate_columns, level_columns, placement_of, point_layer
from ..kriging_base import KrigingAlgorithm, contour_parameters, raster_outputs
from ..kriging_job import KrigingJob


class KrigeSection(KrigingAlgorithm):
    product = tr("a section")
    keywords = translatable("cross-section fence plate")
    needs_z = True
    usually_reported = True
    summary = tr("""
        Estimates a vertical section along any polyline, with its standard deviation. It hangs from the ground where
        the collars or a DEM give that, and is blank above it.

        The plate is a finished A4 figure. The rasters have chainage as x and elevation as y, and no CRS: view them
        with Zoom to Layer. The points are georeferenced, for the 3D view.
    """)

    def declare_targets(self) -> Iterable[Any]:
        yield from line_parameters()
        yield from level_parameters(dem=False)
        yield from plate_parameters()
        yield from declare.advanced(
            [
                stretch_parameter(),
                declare.layer(
                    "LOGS", tr("Logs"), tr("Logged intervals, drawn in the holes beside the strata surfaces.")
                ),
                *log_fields("LOGS"),
            ]
        )
        yield from raster_outputs()
        yield plate_output()
        yield declare.layer_output("OUTPUT_POINTS", tr("Section points"), tr("A 3D point for each cell."), usual=False)
        yield from contour_parameters()

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        section = section_of(run, site)
        if run.given("LOGS") and site.stack is None:
            raise InputError(tr("Logs are drawn on the strata surfaces. Choose {0} too.", run.label("STRATA")))
        logs = read_logs(run, "LOGS", site.frame, site.stack.tops[0])[0] if site.stack and run.given("LOGS") else []
        job = KrigingJob(run, outputs, site, section.vertices, (section.step, section.z_step))
        estimates = job.in_memory(section)
        notes = model_notes(job.kriger)
        if site.domain is not None and site.domain.flatten != "none":
            notes[0] += tr(" Depths were flattened to the strata.")
        panels = job.panels(vars(estimates))
        plate = plate_of(run, section, panels, job.samples, site.samples.label, notes, site.stack, logs)
        stretch = plate.exaggeration if run.flag("STRETCH_RASTER") else 1.0
        whole = ([slice(0, size) for size in section.shape], estimates)
        axes = "x chainage, y elevation" + f" × {stretch:g}" * (stretch != 1)
        placement = placement_of(section, stretch)
        job.write_rasters([whole], (1, *section.shape), placement, None, [f"{site.samples.name} ({axes})"])
        outputs.layer(
            "OUTPUT_POINTS",
            job.title(tr("section points")),
            lambda: _points(section, estimates, site),
            point_style("estimate", estimates.estimate),
        )
        write_plate(run, outputs, plate)
        if outputs.wants("REPORT"):
            with job.report(tr("Section"), estimates.estimate, estimates.std) as page:
                add_plate(page, plate)


def _points(section: Section, estimates: Estimates, site: Site) -> LayerContent:
    column, row = np.nonzero(np.isfinite(estimates.estimate.T))
    elevation = section.elevations[row]
    if section.ground is None:
        columns, height = level_columns(
            -elevation if section.vertical == "depth" else elevation, section.vertical, None
        )
    else:
        columns, height = level_columns(elevation, "elevation", section.ground[column])
    fields = {
        "chainage": section.chainages[column],
        **columns,
        **estimate_columns(estimates, (row, column), site.samples.unit),
    }
    return point_layer(np.column_stack([section.positions[column], height]), site.frame.crs, fields)
