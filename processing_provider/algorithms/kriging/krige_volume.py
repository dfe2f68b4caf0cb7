"""Kriging throughout a volume, written as a raster with a band for each level."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.targets import Volume
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import Site, extent_and_cells_of, grid_parameters, ground_of, level_parameters, levels_of, note_air
from ...writers import Outputs, level_names, shown_band, write_paraview
from ..kriging_base import KrigingAlgorithm, raster_outputs
from ..kriging_job import KrigingJob
from ..kriging_writer import KrigingWriter, ReportMaps


class KrigeVolume(KrigingAlgorithm):
    product = tr("a volume")
    keywords = translatable("3d voxel block model paraview")
    needs_z = True
    summary = tr("""
        Estimates a variable throughout a volume, with its standard deviation. The GeoTIFF has one band for each level,
        named by its depth or elevation. In elevation, cells above the ground are left empty.
    """)

    def declare_targets(self) -> Iterable[Any]:
        yield from grid_parameters()
        yield from level_parameters(dem=False)
        yield from raster_outputs()
        yield declare.file_output(
            "OUTPUT_VTK",
            tr("ParaView file"),
            tr("The volume in 3D, hung from the ground."),
            tr("VTK structured grid (*.vts)"),
            usual=False,
        )

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        extent, size, mask = extent_and_cells_of(run, site, cells_across=60)
        bounds = np.reshape(extent, (2, 2))
        levels = levels_of(run, site, count=40)
        needs_ground = "elevations" in levels or outputs.wants("OUTPUT_VTK")
        ground = ground_of(run, site, bounds + [[-size], [size]]) if needs_ground else None
        volume = Volume(extent, size, mask=mask, ground=ground, **levels)
        note_air(run, site, volume)
        job = KrigingJob(run, site, bounds, (size, volume.layers.step))
        writer = KrigingWriter(job, outputs)
        names = level_names(volume)
        shown = np.unique((np.array([0.15, 0.5, 0.85]) * len(names)).astype(int)).tolist()
        maps = ReportMaps(volume.grid, shown) if outputs.wants("REPORT") else None
        paths = writer.krige_to_rasters(volume, volume.grid, names, maps)
        if outputs.wants("OUTPUT_VTK"):
            write_paraview(outputs.path("OUTPUT_VTK"), volume, paths, ground, run.monitor)
        if maps is not None:
            with writer.report(tr("Volume"), maps.values["estimate"], maps.values["std"]) as page:
                page.paragraph(
                    tr("The table above and the maps are of {0} of the {1} levels.", len(shown), len(names)), "quiet"
                )
                titles = [shown_band(names[level]).capitalize() for level in shown]
                writer.add_maps(page, volume.grid, maps, titles)
