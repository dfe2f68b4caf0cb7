"""The parameter Z_MODE, which says whether z is a depth or an elevation, and where it is found."""

from __future__ import annotations

from typing import Any

from ...language import tr
from ..framework import Run
from ..framework import declarations as declare

Z_MODES = ("depth", "elevation", "geometry")


def z_mode_parameter(help_text: str, from_geometry: bool = False) -> Any:
    """Declare Z_MODE, with a third option if z may be taken from the geometry."""
    labels = [tr("Depth, positive down"), tr("Elevation"), tr("Elevation from the geometry's Z")]
    return declare.choice("Z_MODE", tr("Vertical coordinate"), help_text, labels if from_geometry else labels[:2])


def vertical_of(run: Run) -> str:
    """Say what z means: "depth" or "elevation". A geometry's Z is an elevation."""
    return "depth" if run.choice("Z_MODE", Z_MODES) == "depth" else "elevation"


def z_is_in_geometry(run: Run) -> bool:
    return run.choice("Z_MODE", Z_MODES) == "geometry"
