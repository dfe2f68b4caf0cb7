"""What kriging assumes about the ground: transforms, trends and covariances, and the file that stores them."""

from .adjustment import Adjustment, adjusted, adjustment_of
from .calibration import GAUSSIAN_SLICES, SLICE_EDGES, SLICE_SHARES, Calibration
from .compatibility import each_variable, joint_dimension, require_compatible, require_fit_for
from .definition import TypedPair, joint_model, structure_from_distances
from .layering import VERTICAL_OF, Layering
from .levelling import Levelling, Limits, level_limits, plan_limits
from .model import TRENDS_OF_ORDER, Model, Variable, first_variable_only, with_first_variable
from .model_file import load_model, model_text, save_model
from .shapes import COVARIANCE_SHAPES, SMOOTHNESS_LIMITS, Shape, is_valid_polynomial, shape_of, shape_titles
from .structure import Structure, rotation
from .summary import distance_entries, model_in_words, structure_distances, terms_in_words, transformed_label
from .trend import TREND_LABELS, Trend, TrendBasis, detrended, fit_trend, least_squares
from .unit_conversion import in_units_of, suited_to, with_scales_of
