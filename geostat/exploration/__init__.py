"""What the samples show before any model: statistics, pairs of variables and experimental correlograms."""

from .correlograms import Correlograms, correlogram, curves_under, usual_trend, variogram
from .curves import Curve, Ellipse, along
from .lags import Lags
from .pair_sums import matching_holes
from .pairing import Correlation, correlate, nearest_pairs
from .statistics import Description, chosen_transform, describe, skewness, suggest_transform, suited_transform
