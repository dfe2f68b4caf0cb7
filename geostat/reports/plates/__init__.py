"""Finished section plates, and their previews for the panel."""

from . import previews
from .previews import draw_data
from .section_holes import default_corridor, nearest_on_line
from .section_plate import (
    HEIGHT,
    WIDTH,
    Plate,
    default_exaggeration,
    draw_plate,
    model_notes,
    save_plate,
    section_limits,
)
