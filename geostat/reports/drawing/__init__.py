"""The house style: colours, axes, colour scales, and figures that are safe inside QGIS."""

from .axes import (
    finish,
    frame_points,
    from_zero,
    legend,
    legend_above,
    log_axes,
    map_axes,
    plain_numbers,
    value_axis,
    vertical_axis,
)
from .colour_fields import ColourField, coloured_estimates, coloured_spread, coloured_values
from .colour_scales import colour_bar, colour_scale
from .colours import BLUE, ESTIMATE_RAMP, GREY, INK, ORANGE, PROBABILITY_RAMP, SERIES, SLATE, STD_RAMP, unit_colours
from .figures import WIDTH, new_figure, plain, png_bytes, subplots
from .marks import cloud, first_to_last, hole_markers, name_points, scattered_image
from .profiles import band, finish_profiles, is_continuous, rows_along_holes
