"""Shear-wave velocity from cones, Vs30 and site periods."""

from . import cone_velocity
from .cone_velocity import QC_UNITS, SOILS, Calibration, Soil, log_errors, to_tonnes
from .periods import (
    SitePeriods,
    check_periods,
    ground_in_volume,
    ground_of_rows,
    layer_limits,
    layers_about,
    profile_layers,
    site_periods,
)
