"""Groups of parameters. Each module declares its own, and builds the engine object that they describe."""

from .domain import domain_parameters
from .ground import ground_over_composites
from .model import (
    SHAPES,
    TRANSFORM_LABELS,
    TRENDS,
    anisotropy_of,
    anisotropy_parameters,
    drift_parameter,
    error_parameter,
    few_holes_options,
    few_holes_parameters,
    form_parameters,
    kriging_options_of,
    kriging_parameters,
    model_for,
    model_parameters,
    transform_parameters,
    transforms_of,
    trend_parameter,
    with_flattening,
)
from .plate import plate_of, plate_output, plate_parameters, stretch_parameter, write_plate
from .search import exclusion_parameter, faults_parameter, threads_parameter
from .site import (
    Z_MODES,
    Site,
    ground_parameter,
    hole_parameter,
    plan_sample_parameters,
    read_site,
    sample_parameters,
    secondary_parameters,
    site_about,
    z_mode_parameter,
)
from .target_ground import grounded_points, profile_ground, stated_ground
from .targets import (
    grid_of,
    ground_of,
    level_parameters,
    levels_of,
    line_parameters,
    note_air,
    plan_of,
    plan_parameters,
    range_of,
    range_parameters,
    section_of,
    slice_parameter,
    step_along,
    warn_if_far,
)
