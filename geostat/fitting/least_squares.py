"""Isotropic variograms fitted by weighted least squares, for workflows that fit many small models."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ..exploration import Curve
from ..models import shape_of


class VariogramTrials(NamedTuple):
    """Every model that a fit tried. The first index is the choice of ranges, and the second the choice of sills.

    ``ranges`` has one entry for each structure, and ``sills`` has the nugget and then one for each structure.
    """

    ranges: np.ndarray
    sills: np.ndarray
    misfits: np.ndarray


def fit_variogram(
    curve: Curve, shape: str, ranges: np.ndarray, structures: int = 1, sills: np.ndarray | None = None
) -> VariogramTrials:
    """Compare a curve with a nugget plus ``structures`` of one shape, for every choice of their ranges.

    Each choice is tried with every row of ``sills``, or else with the non-negative sills that fit it best. All the
    misfits are returned, so that several curves can share the model whose total is least.
    """
    # N/h² favours the short lags that kriging depends on. Very short ones must not take over.
    shortest = curve.lag.max(initial=0) / max(len(curve.lag), 1) / 2
    weights = curve.pairs / np.maximum(curve.lag, shortest) ** 2
    choices = np.array(list(combinations(ranges, structures)))
    # The semivariance of each term for a unit sill, by choice, term and lag.
    terms = np.ones((len(choices), 1 + structures, len(curve.lag)))
    terms[:, 1:] -= shape_of(shape).correlation(curve.lag / choices[:, :, None])
    if sills is None:
        root = np.sqrt(weights)
        sills = np.array([[nnls((choice * root).T, curve.semivariance * root)[0]] for choice in terms])
    else:
        sills = np.tile(sills, (len(choices), 1, 1))
    return VariogramTrials(choices, sills, (sills @ terms - curve.semivariance) ** 2 @ weights)
