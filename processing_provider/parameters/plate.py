"""The parameters of a section plate, and its file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...geostat.data import Samples, Stack
from ...geostat.data.logs import Log
from ...geostat.reports.drawing import ColourField, cautions_of
from ...geostat.reports.plates import Plate, default_corridor, default_exaggeration, save_plate
from ...geostat.rounding import readable
from ...geostat.targets import Section
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from ..writers import Outputs

PLATE_FILES = tr("PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)")


def plate_parameters() -> list[Any]:
    """Declare the title, the vertical exaggeration, and the corridor within which holes are drawn."""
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
    colour_fields: Sequence[ColourField],
    samples: Samples,
    subject: str,
    notes: list[str],
    stack: Stack | None = None,
    logs: Sequence[Log] = (),
    cautions: Sequence[str] | None = None,
) -> Plate:
    """Describe the plate of a section, with the user's choices or their defaults. ``subject`` goes in its title.

    By default the ``cautions`` are the run's warnings so far.
    """
    cautions = cautions_of(run.monitor.messages) if cautions is None else cautions
    panel_count = len(colour_fields) if stack is None else len(colour_fields) + 1
    return Plate(
        section,
        colour_fields,
        samples,
        run.text("TITLE") or tr("Section A–A′: {0}", subject),
        notes,
        run.length("EXAGGERATION") or default_exaggeration(section, panel_count, cautions),
        run.length("CORRIDOR") or default_corridor(section, samples),
        stack,
        logs,
        cautions=cautions,
    )


def write_plate(run: Run, outputs: Outputs, plate: Plate) -> None:
    """Save the plate, if it was asked for."""
    if outputs.wants("PLATE"):
        run.monitor.note(
            tr("Plate: vertical exaggeration {0:g}; holes within {1} m.", plate.exaggeration, readable(plate.corridor))
        )
        save_plate(plate, outputs.path("PLATE"))
