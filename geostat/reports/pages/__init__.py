"""HTML reports on data, models, estimates and validation."""

from .comparison import comparison_report
from .correlograms import correlogram_report
from .curves import curve_title, finish_variogram, with_model
from .data_check import data_check_report
from .exploration import correlation_report, description_report, trend_report
from .model import add_model_tables, model_report
from .page import Page, data_in_words
from .results import (
    add_maps,
    add_plate,
    add_points,
    add_profiles,
    add_spread_of_realizations,
    add_summary,
    draw_map,
    map_sheet,
)
from .validation import add_calibration, validation_report
