"""Surface-wave dispersion and the migration of reflection times."""

from .dispersion import (
    MOST_PERIODS,
    SHAPES,
    Paths,
    Period,
    Settings,
    common_periods,
    distinct_paths,
    fit_periods,
    hidden_residuals,
    krige_periods,
)
from .inversion import FEWEST_PERIODS, Inversion, invert_dispersion, layer_thickness
from .migration import Migration, migrate, seconds_in_unit
from .rayleigh import Layers
from .resolution import Checkerboard, all_pairs, checkerboard
from .synthetic_surveys import SIDE, dispersion_survey, reflection_survey
