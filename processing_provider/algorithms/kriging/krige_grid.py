"""A map."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from ....geostat.estimation.derived import Gradient, filtered_surface, optimal_drift
from ....geostat.reports.results import add_maps
from ....language import tr, translatable
from ... import declarations as declare
from ...job import Job
from ...kriging import KrigingAlgorithm, contour_parameters, raster_outputs
from ...outputs import Outputs
from ...raster_styles import raster_style
from ...rasters_out import read_band, shown_band
from ...regions import grid_of, plan_parameters, slice_parameter
from ...run import Run
from ...site import Site


class KrigeGrid(KrigingAlgorithm):
    product = tr("a map")
    keywords = translatable("grid raster surface contour")
    summary = tr("""
        Estimates a variable on a grid, with its standard deviation. 2D samples give a map, such as the top of a
        layer; 3D samples give a slice at one depth or elevation.
    """)

    def declare_targets(self) -> Iterable[Any]:
        yield from plan_parameters()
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
        job = Job(run, outputs, site, grid._corners, (grid.pixel_size, 0))
        paths = job.to_rasters(grid, grid, [slice_name or site.samples.name])
        style = raster_style(logarithmic=job.logarithmic)
        if outputs.wants("OUTPUT_FILTERED"):
            function = partial(filtered_surface, job.kriger_with(filter_nugget=True))
            job.write_derived(function, grid, {"OUTPUT_FILTERED": (translatable("without the nugget"), style)})
        if outputs.wants("OUTPUT_DRIFT"):
            job.write_derived(
                optimal_drift(job.kriger_with(), run.monitor), grid, {"OUTPUT_DRIFT": (translatable("drift"), style)}
            )
        if outputs.wants("OUTPUT_SLOPE") or outputs.wants("OUTPUT_DIRECTION"):
            layers = {
                "OUTPUT_SLOPE": (translatable("slope"), raster_style()),
                "OUTPUT_DIRECTION": (translatable("direction"), raster_style(azimuth=True)),
            }
            job.write_derived(Gradient(job.kriger_with).slope_and_direction, grid, layers)
        if outputs.wants("REPORT"):
            values = {name: read_band(path, 1, 800)[None] for name, path in paths.items()}
            with job.report(tr("Map"), values["estimate"], values["std"]) as page:
                add_maps(page, grid, job.panels(values), [shown_band(slice_name).capitalize()], job.samples)
