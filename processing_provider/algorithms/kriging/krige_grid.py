"""A map."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.estimation.targets import Grid
from ....geostat.reports.results import add_maps
from ... import declarations as declare
from ...kriging import Job, KrigingAlgorithm, contour_parameters, raster_outputs
from ...outputs import Outputs
from ...rasters_out import read_band
from ...regions import plan_of, plan_parameters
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
        yield declare.signed_number(
            "Z_LEVEL", "Level of the slice (m)", "For 3D samples. By default their median level."
        )
        yield from raster_outputs()
        yield from contour_parameters()

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        extent, size, mask = plan_of(run, site, cells_across=200)
        level, vertical = run.number("Z_LEVEL"), site.samples.vertical
        if vertical and level is None:
            level = float(f"{np.median(site.samples.z):.1f}")
            run.monitor.warn(
                f"The samples are 3D and no level was given, so the map is a slice at {vertical} {level:g} m."
            )
        grid = Grid(extent, size, z=level, mask=mask)
        job = Job(run, outputs, site, np.reshape(extent, (2, 2)), (size, 0))
        slice_name = f"{vertical} {level:g} m" if vertical else ""
        paths = job.to_rasters(grid, grid, [slice_name or site.samples.name])
        if outputs.wants("REPORT"):
            estimate, std = (read_band(paths[name], 1, 800)[None] for name in ("estimate", "std"))
            with job.report("Map", estimate, std) as page:
                add_maps(page, grid, estimate, std, [slice_name.capitalize()], job.samples, job.logarithmic)
