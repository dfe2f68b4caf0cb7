"""Kriging on a grid: a map, or a slice of 3D samples."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....geostat.kriging import Gradient, optimal_drift
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import Site, grid_of, grid_parameters, slice_parameter
from ...styles import raster_style
from ...writers import Outputs, shown_band
from ..kriging_base import KrigingAlgorithm, contour_parameters, raster_outputs
from ..kriging_job import KrigingJob
from ..kriging_writer import KrigingWriter, ReportMaps


class KrigeGrid(KrigingAlgorithm):
    product = tr("a map")
    keywords = translatable("grid raster surface contour")
    summary = tr("""
        Estimates a variable on a grid, with its standard deviation. 2D samples give a map, such as the top of a
        layer; 3D samples give a slice at one depth or elevation.
    """)

    def declare_targets(self) -> Iterable[Any]:
        yield from grid_parameters()
        yield slice_parameter()
        yield from raster_outputs()
        yield from contour_parameters()
        yield from declare.advanced(
            declare.raster_output(name, label, help_text, usual=False)
            for name, label, help_text in (
                (
                    "OUTPUT_FILTERED",
                    tr("Surface without the nugget"),
                    tr("The estimate with the nugget taken as noise."),
                ),
                ("OUTPUT_DRIFT", tr("Drift"), tr("The trend alone, estimated with the model's own weights.")),
                ("OUTPUT_SLOPE", tr("Slope"), tr("The kriged gradient, in the variable's units for each metre.")),
                ("OUTPUT_DIRECTION", tr("Direction of the slope"), tr("The azimuth toward which the variable rises.")),
            )
        )

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        grid, slice_name = grid_of(run, site)
        job = KrigingJob(run, site, grid.corners, (grid.pixel_size, 0))
        writer = KrigingWriter(job, outputs)
        maps = ReportMaps(grid) if outputs.wants("REPORT") else None
        writer.krige_to_rasters(grid, grid, [slice_name or site.samples.name], maps)
        style = raster_style(logarithmic=job.logarithmic)
        if outputs.wants("OUTPUT_FILTERED"):
            windows = job.estimated_by(job.kriger.with_options(block=None, filter_nugget=True), grid)
            writer.write_derived(windows, grid, {"OUTPUT_FILTERED": (translatable("without the nugget"), style)})
        if outputs.wants("OUTPUT_DRIFT"):
            windows = job.evaluated(optimal_drift(job.kriger.at_points, run.monitor), grid)
            writer.write_derived(windows, grid, {"OUTPUT_DRIFT": (translatable("drift"), style)})
        if outputs.wants("OUTPUT_SLOPE") or outputs.wants("OUTPUT_DIRECTION"):
            layers = {
                "OUTPUT_SLOPE": (translatable("slope"), raster_style()),
                "OUTPUT_DIRECTION": (translatable("direction"), raster_style(azimuth=True)),
            }
            writer.write_derived(job.evaluated(Gradient(job.kriger).slope_and_direction, grid), grid, layers)
        if maps is not None:
            with writer.report(tr("Map"), maps.values["estimate"], maps.values["std"]) as page:
                writer.add_maps(page, grid, maps, [shown_band(slice_name).capitalize()])
