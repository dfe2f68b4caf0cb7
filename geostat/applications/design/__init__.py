"""Averages and characteristic values under footprints, and where to drill next."""

from .averages import MOST_FOOTPRINTS, DesignValue, design_values
from .evidence import Evidence, EvidenceFinder, warn_of_doubts
from .siting import MOST_HOLES, Suggestions, suggest_boreholes
