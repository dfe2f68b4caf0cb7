"""Shear-wave velocity from cones, Vs30 and site periods."""

from . import cone_velocity
from .cone_velocity import QC_UNITS, SOILS, Calibration, Soil, log_errors, to_tonnes
from .hole_maps import LITTLE_INFORMATION
from .hole_results import HoleResults, results_of_holes
from .kriged_profiles import correlation_length_of, response_of_kriged
from .periods import Batch, periods_of_profiles
from .profiles import ground_in_volume, layer_limits, layers_about, levels_as_depths
from .scripting import site_periods
from .travel_times import SITE_CLASSES, softest_likely_class
