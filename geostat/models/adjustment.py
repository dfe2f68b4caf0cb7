"""A fitted model, bent by hand: five numbers that keep its nesting and its cross-correlation valid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .model import Model, Structure


@dataclass(frozen=True)
class Adjustment:
    """The first variable's δ along, across and down, NaN where there is none; and the nugget's share of its sill."""

    major: float
    minor: float
    vertical: float
    azimuth: float
    nugget: float


def adjustment_of(model: Model, dimension: int) -> Adjustment:
    distances = [model.correlation_distance(azimuth) for azimuth in (model.azimuth, model.azimuth + 90, None)]
    present = (dimension > 1, dimension > 1, dimension != 2)
    major, minor, vertical = (
        own if exists and 0 < own < math.inf else math.nan for own, exists in zip(distances, present)
    )
    return Adjustment(major, minor, vertical, model.azimuth % 180, float(model.nugget[0, 0] / model.sill[0, 0]))


def adjusted(model: Model, dimension: int, wanted: Adjustment) -> Model:
    """Every structure is stretched and turned alike, and the first variable keeps its sill."""
    now = adjustment_of(model, dimension)
    stretches = np.nan_to_num(
        [wanted.major / now.major, wanted.minor / now.minor, wanted.vertical / now.vertical], nan=1
    )
    correlated = [part for part in model.structures if part.type != "nugget"]
    share = wanted.nugget if correlated else 1.0
    nugget = _with_variance(model.nugget, share / now.nugget if now.nugget else 0)
    nugget[0, 0] = share * model.sill[0, 0]
    structures = [Structure("nugget", nugget)] if nugget.any() else []
    for part in correlated:
        ranges = (
            np.array(part.ranges) * stretches[2]
            if dimension == 1
            else np.resize(part.ranges, dimension) * stretches[:dimension]
        )
        sill = _with_variance(part.sill_matrix, (1 - share) / max(1 - now.nugget, 1e-12))
        structures.append(
            replace(
                part, sill=sill, ranges=ranges.tolist(), azimuth=(part.azimuth + wanted.azimuth - now.azimuth) % 180
            )
        )
    # What the fit recorded of its distances and steps no longer holds.
    details = {
        key: value for key, value in model.details.items() if key in ("dimension", "vertical", "crs", "units", "scales")
    }
    return Model(model.variables, structures, details)


def _with_variance(sill: np.ndarray, factor: float) -> np.ndarray:
    """Scaling a row and its column together keeps the matrix a covariance."""
    scale = np.append(math.sqrt(factor), np.ones(len(sill) - 1))
    return sill * np.outer(scale, scale)
