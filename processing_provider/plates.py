"""The parameters of a section plate, and its file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..geostat.data.logs import Log
from ..geostat.data.samples import Samples
from ..geostat.data.surface import Stack
from ..geostat.estimation.targets import Section
from ..geostat.reports.panel import Panel
from ..geostat.reports.plate import Plate, default_exaggeration, save_plate
from ..geostat.reports.section_holes import default_corridor
from ..geostat.rounding import readable
from ..language import tr
from . import declarations as declare
from .outputs import Outputs
from .run import Run

PLATE_FILES = tr("PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)")


def plate_parameters() -> list[Any]:
    return declare.advanced(
        [
            declare.text("TITLE", tr("Title of the plate"), tr("By default it names what is drawn.")),
            declare.number(
                "EXAGGERATION", tr("Vertical exaggeration"), tr("By default a round figure that fills the plate.")
            ),
            declare.number(
                "CORRIDOR", tr("Draw holes within (m)"), tr("Of the line. By default about the spacing of the holes.")
            ),
        ]
    )


def stretch_parameter() -> Any:
    return declare.flag(
        "STRETCH_RASTER",
        tr("Exaggerate the rasters too"),
        tr("Their y is then elevation times the exaggeration, so that a long section fills the map canvas."),
    )


def plate_output() -> Any:
    return declare.file_output("PLATE", tr("Plate"), tr("The finished figure."), PLATE_FILES)


def plate_of(
    run: Run,
    section: Section,
    panels: Sequence[Panel],
    samples: Samples,
    subject: str,
    notes: list[str],
    stack: Stack | None = None,
    logs: Sequence[Log] = (),
) -> Plate:
    return Plate(
        section,
        panels,
        samples,
        run.text("TITLE") or tr("Section A–A′: {0}", subject),
        notes,
        run.length("EXAGGERATION") or default_exaggeration(section, len(panels) + (stack is not None)),
        run.length("CORRIDOR") or default_corridor(section, samples),
        stack,
        logs,
    )


def write_plate(run: Run, outputs: Outputs, plate: Plate) -> None:
    if outputs.wants("PLATE"):
        run.monitor.note(
            tr("Plate: vertical exaggeration {0:g}; holes within {1} m.", plate.exaggeration, readable(plate.corridor))
        )
        save_plate(plate, outputs.path("PLATE"))
