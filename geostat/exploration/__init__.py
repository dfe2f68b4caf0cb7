"""What the samples show before any model: statistics, pairs of variables and experimental correlograms."""

from .correlograms import Correlograms, Curve, Ellipse, Lags, along, correlogram, curves_under, usual_trend
from .pair_sums import matching_holes
from .pairing import Correlation, correlate, nearest_pairs
from .statistics import Description, describe, skewness, suggest_transform, suited_transform
