"""The kriging equations, and the covariances that fill them."""

from .covariance import (
    BATCH,
    Covariance,
    Locations,
    Support,
    block_support,
    model_axes,
    shortest_distance,
    slope_support,
    typical_variances,
)
from .equations import System, predict_each, weights_each
from .increments import Increments
from .stability import stabilised
