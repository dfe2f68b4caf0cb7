"""A map."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....geostat.reports.results import add_maps
from ...job import Job
from ...kriging import KrigingAlgorithm, contour_parameters, raster_outputs
from ...outputs import Outputs
from ...rasters_out import read_band
from ...regions import grid_of, plan_parameters, slice_parameter
from ...run import Run
from ...site import Site


class KrigeGrid(KrigingAlgorithm):
    product = "a map"
    keywords = "grid raster surface contour"
    summary = """
        Estimates a variable on a grid, with its standard deviation. 2D samples give a map, such as the top of a
        layer; 3D samples give a slice at one depth or elevation.
    """

    def declare_targets(self) -> Iterable[Any]:
        yield from plan_parameters()
        yield slice_parameter()
        yield from raster_outputs()
        yield from contour_parameters()

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        grid, slice_name = grid_of(run, site)
        job = Job(run, outputs, site, grid._corners, (grid.pixel_size, 0))
        paths = job.to_rasters(grid, grid, [slice_name or site.samples.name])
        if outputs.wants("REPORT"):
            values = {name: read_band(path, 1, 800)[None] for name, path in paths.items()}
            with job.report("Map", values["estimate"], values["std"]) as page:
                add_maps(page, grid, job.panels(values), [slice_name.capitalize()], job.samples)
