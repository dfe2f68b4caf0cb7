"""A vertical section along a line."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.data.transforms import Estimates
from ....geostat.errors import InputError
from ....geostat.estimation.targets import Section
from ....geostat.reports import plate
from ....geostat.reports.drawing import new_figure
from ....geostat.rounding import readable, round_down
from ....geostat.structure.summary import model_in_words
from ... import declarations as declare
from ...kriging import Job, KrigingAlgorithm, contour_parameters, raster_outputs
from ...layers_out import LayerContent, estimate_columns, level_columns, point_layer
from ...outputs import Outputs
from ...regions import ground_of, level_parameters, levels_of
from ...run import Run
from ...shapes_in import read_line
from ...site import Site
from ...styles import point_style

_PLATE_FORMATS = (".png", ".pdf", ".svg")


class KrigeSection(KrigingAlgorithm):
    product = "a section"
    keywords = "cross-section fence plate"
    needs_z = True
    usually_reported = True
    summary = """
        Estimates a vertical section along any polyline, with its standard deviation. It hangs from the ground where
        the collars or a DEM give that, and is blank above it.

        The plate is a finished A4 figure. The rasters have chainage as x and elevation as y, and no CRS: view them
        with Zoom to Layer. The points are georeferenced, for the 3D view.
    """

    def declare_targets(self) -> Iterable[Any]:
        yield declare.layer(
            "LINE", "Section line", "Chainage runs from its first vertex.", declare.LINES, required=True
        )
        yield declare.number("STEP", "Step along the line (m)", "The width of a cell. By default 300 to 600 cells.")
        yield from level_parameters()
        yield from declare.advanced(
            [
                declare.count("LINE_NUMBER", "Which line", "If the layer has several. By default the first."),
                declare.text("TITLE", "Title of the plate", "By default it names the variable."),
                declare.number(
                    "EXAGGERATION", "Vertical exaggeration", "By default a round figure that fills the plate."
                ),
                declare.number(
                    "CORRIDOR", "Draw holes within (m)", "Of the line. By default about the spacing of the holes."
                ),
                declare.flag(
                    "STRETCH_RASTER",
                    "Exaggerate the rasters too",
                    "Their y is then elevation times the exaggeration, so that a long section fills the map canvas.",
                ),
            ]
        )
        yield from raster_outputs()
        yield declare.file_output(
            "PLATE", "Plate", "The finished figure.", "PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)"
        )
        yield declare.layer_output("OUTPUT_POINTS", "Section points", "A 3D point for each cell.", usual=False)
        yield from contour_parameters()

    def estimate(self, run: Run, outputs: Outputs, site: Site) -> None:
        if outputs.wants("PLATE") and outputs.path("PLATE").suffix.lower() not in _PLATE_FORMATS:
            raise InputError(f"{run.label('PLATE')} must end in .png, .pdf or .svg. Rename it.")
        section = self._section(run, site)
        exaggeration = run.length("EXAGGERATION") or plate.default_exaggeration(section)
        job = Job(run, outputs, site, section.vertices, (section.step, section.z_step))
        estimates = job.in_memory(section)

        stretch = exaggeration if run.flag("STRETCH_RASTER") else 1.0
        top = section.elevations[0] + section.z_step / 2
        placement = (0, section.step, 0, top * stretch, 0, -section.z_step * stretch)
        whole = ([slice(0, size) for size in section.shape], estimates)
        axes = "x chainage, y elevation" + f" × {stretch:g}" * (stretch != 1)
        job.write_rasters([whole], (1, *section.shape), placement, None, [f"{site.samples.name} ({axes})"])
        outputs.layer(
            "OUTPUT_POINTS",
            job.title("section points"),
            lambda: _points(section, estimates, site),
            point_style("estimate", estimates.estimate),
        )

        mean = " Estimates are means in the data's units." * (job.model.variables[0].transform != "none")
        content = plate.Plate(
            section,
            estimates,
            job.samples,
            run.text("TITLE") or f"Section A–A′: {site.samples.name}",
            [f"{job.kriger.description}.{mean}", *model_in_words(job.model)[:1]],
            job.logarithmic,
            exaggeration,
            run.length("CORRIDOR") or plate.default_corridor(section, job.samples),
        )
        if outputs.wants("PLATE"):
            run.monitor.note(
                f"Plate: vertical exaggeration {exaggeration:g}; holes within {readable(content.corridor)} m."
            )
            with new_figure(plate.HEIGHT, plate.WIDTH, managed=False) as figure:
                plate.draw_plate(figure, content)
                figure.savefig(outputs.path("PLATE"), dpi=200)
        if outputs.wants("REPORT"):
            with (
                job.report("Section", estimates.estimate, estimates.std) as page,
                page.figure("The section plate.", plate.HEIGHT, plate.WIDTH, managed=False) as figure,
            ):
                plate.draw_plate(figure, content)

    @staticmethod
    def _section(run: Run, site: Site) -> Section:
        vertices, step = read_line(run, site.frame), run.length("STEP")
        if step is None:
            step = round_down(np.hypot(*np.diff(vertices, axis=0).T).sum() / 300 or 1.0)
            run.monitor.note(f"Step along the line: {readable(step)} m.")
        around = np.vstack([vertices - step, vertices + step])
        section = Section(vertices, step, ground=ground_of(run, site, around), **levels_of(run, site, count=120))
        if section.ground is not None and not np.isfinite(section.ground).all():
            run.monitor.warn("The DEM does not cover the whole line. The section has no ground surface there.")
        return section


def _points(section: Section, estimates: Estimates, site: Site) -> LayerContent:
    column, row = np.nonzero(np.isfinite(estimates.estimate.T))
    elevation = section.elevations[row]
    if section.ground is None:
        columns, height = level_columns(
            -elevation if section.vertical == "depth" else elevation, section.vertical, None
        )
    else:
        columns, height = level_columns(elevation, "elevation", section.ground[column])
    fields = {"chainage": section.chainages[column], **columns, **estimate_columns(estimates, (row, column))}
    return point_layer(np.column_stack([section.positions[column], height]), site.frame.crs, fields)
