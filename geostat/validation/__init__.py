"""Hiding holes to score a model, and the choices that are made by that score."""

from .automatic_model import fit_model
from .calibrating import calibrated
from .comparison import Comparison, compare_methods, comparison_verdict
from .cross_validation import Validation, cross_validate, rescaled_behind_faults
from .follow import FOLLOWS
from .hidden_samples import predict_hidden
from .identification import identify_irf
from .interpolators import INTERPOLATORS
from .refitting import REFIT_FOLDS, Fitter
from .residual_variograms import Bias, residual_bias
from .verdicts import cokriging_verdict, log_verdict, secondary_verdict, span_in_words, split_by_secondary, verdict
