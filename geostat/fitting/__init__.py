"""Choosing a model for the samples, by restricted likelihood or by least squares."""

from .automatic import FEWEST_SAMPLES, fit_by_likelihood
from .few_holes import ASSUMED_DELTA, stated_assumptions
from .least_squares import fit_variogram
