"""Shear-wave velocity from cones, Vs30 and site periods."""

from . import cone_velocity
from .cone_velocity import QC_UNITS, SOILS, Calibration, Soil, log_errors, to_tonnes
from .periods import SitePeriods, periods_of_profiles
from .profiles import ground_in_volume, layer_limits, layers_about, levels_as_depths, profile_layers
from .scripting import site_periods
