"""Isotropic variograms fitted by weighted least squares, for workflows that fit many small models."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist

from ..data import Samples, evenly
from ..models import shape_of

_MOST_SAMPLES = 3000


@dataclass(frozen=True, eq=False)
class Variogram:
    """Lag classes with no pair are left out."""

    lag: np.ndarray
    semivariance: np.ndarray
    pairs: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        """N/h², which favours the short lags that kriging depends on. Very short ones must not take over."""
        return self.pairs / np.maximum(self.lag, self.lag.max(initial=0) / len(self.lag) / 2) ** 2


def variogram(samples: Samples, width: float, count: int, weights: np.ndarray | None = None) -> Variogram:
    """In all directions, and classes about multiples of ``width``. A pair weighs the product of its ``weights``."""
    own = evenly(len(samples), _MOST_SAMPLES)
    distances, squares = pdist(samples.coordinates[own]), pdist(samples.values[own, None], "sqeuclidean")
    shares = (
        np.ones(len(distances))
        if weights is None
        else np.outer(weights[own], weights[own])[np.triu_indices(len(own), 1)]
    )
    classes = np.minimum(np.rint(distances / width + 1e-9), count + 1).astype(np.int64)
    pairs, total, lag, square = (
        np.bincount(classes, part, count + 2)[:-1] for part in (None, shares, shares * distances, shares * squares)
    )
    filled = pairs > 0
    return Variogram(lag[filled] / total[filled], square[filled] / total[filled] / 2, pairs[filled])


def unit_curves(shape: str, ranges: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """The semivariance of a unit sill: one row a range, and one column a lag."""
    return 1 - shape_of(shape).correlation(lags / ranges[:, None])
