"""Adjusting a fitted model by hand, through five numbers that keep its nesting and its cross-correlation valid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .model import Model
from .structure import Structure


@dataclass(frozen=True)
class Adjustment:
    """The first variable's δ along, across and down, NaN where there is none; and the nugget's share of its sill."""

    major: float
    minor: float
    vertical: float
    azimuth: float
    nugget: float


def adjustment_of(model: Model, dimension: int) -> Adjustment:
    """Read the five adjustable numbers from a model of data with so many dimensions."""
    distances = [model.correlation_distance(azimuth) for azimuth in (model.azimuth, model.azimuth + 90, None)]
    present = (dimension > 1, dimension > 1, dimension != 2)
    major, minor, vertical = (
        distance if exists and 0 < distance < math.inf else math.nan for distance, exists in zip(distances, present)
    )
    return Adjustment(major, minor, vertical, model.azimuth % 180, float(model.nugget[0, 0] / model.sill[0, 0]))


def adjusted(model: Model, dimension: int, wanted: Adjustment) -> Model:
    """Give a model the wanted numbers. Every structure is stretched and turned alike, and the total sill is kept."""
    current = adjustment_of(model, dimension)
    stretches = np.nan_to_num(
        [wanted.major / current.major, wanted.minor / current.minor, wanted.vertical / current.vertical], nan=1
    )
    correlated = [structure for structure in model.structures if structure.type != "nugget"]
    share = wanted.nugget if correlated else 1.0
    nugget = _with_variance(model.nugget, share / current.nugget if current.nugget else 0)
    nugget[0, 0] = share * model.sill[0, 0]
    structures = [Structure("nugget", nugget)] if nugget.any() else []
    for structure in correlated:
        if dimension == 1:
            ranges = np.array(structure.ranges) * stretches[2]
        else:
            ranges = np.resize(structure.ranges, dimension) * stretches[:dimension]
        azimuth = (structure.azimuth + wanted.azimuth - current.azimuth) % 180
        sill = _with_variance(structure.sill_matrix, (1 - share) / max(1 - current.nugget, 1e-12))
        structures.append(replace(structure, sill=sill, ranges=ranges.tolist(), azimuth=azimuth))
    # What the fit recorded of its distances and steps no longer holds, and nor does its calibration.
    kept = ("dimension", "vertical", "crs", "units", "scales")
    details = {key: value for key, value in model.details.items() if key in kept}
    return Model(model.variables, structures, details, model.follows)


def _with_variance(sill: np.ndarray, factor: float) -> np.ndarray:
    """Multiply the first variable's variance. Its row and column scale together, so the matrix stays a covariance."""
    scale = np.append(math.sqrt(factor), np.ones(len(sill) - 1))
    return sill * np.outer(scale, scale)
