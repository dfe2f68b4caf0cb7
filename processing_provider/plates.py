"""The parameters of a section plate, and its file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..geostat.data.logs import Log
from ..geostat.data.samples import Samples
from ..geostat.data.surface import Stack
from ..geostat.errors import InputError
from ..geostat.estimation.targets import Section
from ..geostat.reports.panel import Panel
from ..geostat.reports.plate import Plate, default_exaggeration, save_plate
from ..geostat.reports.section_holes import default_corridor
from ..geostat.rounding import readable
from . import declarations as declare
from .outputs import Outputs
from .run import Run

PLATE_FILES = "PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)"


def plate_parameters() -> list[Any]:
    return declare.advanced(
        [
            declare.text("TITLE", "Title of the plate", "By default it names what is drawn."),
            declare.number("EXAGGERATION", "Vertical exaggeration", "By default a round figure that fills the plate."),
            declare.number(
                "CORRIDOR", "Draw holes within (m)", "Of the line. By default about the spacing of the holes."
            ),
        ]
    )


def stretch_parameter() -> Any:
    return declare.flag(
        "STRETCH_RASTER",
        "Exaggerate the rasters too",
        "Their y is then elevation times the exaggeration, so that a long section fills the map canvas.",
    )


def plate_output() -> Any:
    return declare.file_output("PLATE", "Plate", "The finished figure.", PLATE_FILES)


def require_plate_format(run: Run, outputs: Outputs) -> None:
    if outputs.wants("PLATE") and outputs.path("PLATE").suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{run.label('PLATE')} must end in .png, .pdf or .svg. Rename it.")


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
        run.text("TITLE") or f"Section A–A′: {subject}",
        notes,
        run.length("EXAGGERATION") or default_exaggeration(section, len(panels) + (stack is not None)),
        run.length("CORRIDOR") or default_corridor(section, samples),
        stack,
        logs,
    )


def write_plate(run: Run, outputs: Outputs, plate: Plate) -> None:
    if outputs.wants("PLATE"):
        run.monitor.note(
            f"Plate: vertical exaggeration {plate.exaggeration:g}; holes within {readable(plate.corridor)} m."
        )
        save_plate(plate, outputs.path("PLATE"))
