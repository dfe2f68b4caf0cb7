"""Averages and characteristic values under footprints, and where to drill next."""

from .averages import MOST_FOOTPRINTS
from .scripting import design_values
from .siting import MOST_HOLES, Suggestions, suggest_boreholes
from .table import design_table, result_columns
