"""The average of a property under a footprint, and its characteristic value."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...language import tr
from ..errors import InputError
from ..estimation.covariance import Sites
from ..estimation.domain import Domain
from ..estimation.kriger import Kriger
from ..estimation.masks import area_nodes
from ..estimation.posterior import joint_posterior, square_root
from ..monitor import Monitor
from ..products import product
from ..structure.model import Model

_MOST_NODES = 2500
_DRAWS = 4000
# Nodes in each correlation distance. Eight leave the variance 1 to 2 % high.
_NODES_IN_DISTANCE = 8


@dataclass(frozen=True)
class DesignValue:
    """``variance_reduction`` is the variance of the average over that of a point, before any sample is known."""

    mean: float
    std: float
    variance_reduction: float
    characteristic: float


def design_value(
    kriger: Kriger,
    footprint: Any,
    levels: tuple[float, float] | None,
    probability: float,
    domain: Domain | None,
    monitor: Monitor,
) -> DesignValue | None:
    """For a shapely polygon between two levels. The true average falls below the characteristic with ``probability``.

    None if no part of it lies in the domain.
    """
    if not 0 < probability < 1:
        raise InputError(tr("The confidence must lie between 50 and 100 %. Give one such as 95."))
    points, weights = _nodes(footprint, levels, kriger.model, monitor)
    if domain is not None:
        points = domain.mapped(points)
        inside = np.isfinite(points[:, 2])
        if not inside.any():
            return None
        points, weights = points[inside], weights[inside] / weights[inside].sum()
    prior = weights @ kriger.covariance.without_nugget(Sites.of_points(points, 0), points) @ weights
    reduction = float(prior / kriger.model.sill[0, 0]) if kriger.model.order is None else math.nan
    mean, covariance = joint_posterior(kriger, points, monitor)
    if kriger.model.variables[0].transform == "none":
        average, std = float(weights @ mean), math.sqrt(max(weights @ covariance @ weights, 0))
        return DesignValue(average, std, reduction, average + float(ndtri(probability)) * std)
    averages = _drawn_averages(kriger, mean, covariance, weights, monitor)
    return DesignValue(
        float(averages.mean()), float(averages.std()), reduction, float(np.quantile(averages, probability))
    )


def _drawn_averages(
    kriger: Kriger, mean: np.ndarray, covariance: np.ndarray, weights: np.ndarray, monitor: Monitor
) -> np.ndarray:
    """Under a transform the average is not Gaussian, so fields are drawn, transformed back and averaged."""
    root, generator = square_root(covariance), np.random.RandomState(0)
    # The average score decides most of the result, so it takes even steps, and only the rest is left to chance.
    direction = weights @ root / max(np.linalg.norm(weights @ root), 1e-300)
    averages = []
    for steps in np.array_split(ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS), 8):
        monitor.check()
        normals = generator.normal(size=(len(steps), len(mean)))
        normals += np.outer(steps - normals @ direction, direction)
        values = kriger.prepared[0].transform.averaged(mean + product(normals, root.T), kriger.model.nugget[0, 0])
        averages.append(values @ weights)
    return np.concatenate(averages)


def _nodes(
    footprint: Any, levels: tuple[float, float] | None, model: Model, monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    height = abs(levels[1] - levels[0]) if levels else 0.0
    in_plan = min(model.correlation_distance(model.azimuth + turn) or math.inf for turn in (0, 90))
    down = model.correlation_distance(None) or math.inf
    # A slender footprint needs its nodes along its length, whatever its area.
    plan = max(
        footprint.area * (_NODES_IN_DISTANCE / in_plan) ** 2, footprint.length * _NODES_IN_DISTANCE / in_plan, 100
    )
    count = max(height * _NODES_IN_DISTANCE / down, 12) if height else 1
    coarsening = max(plan * count / _MOST_NODES, 1) ** (1 / 3 if height else 1 / 2)
    if coarsening > 3:
        monitor.warn(
            tr(
                "A footprint is very large beside the correlation distances, so its standard deviation and variance "
                "reduction come out somewhat high, which is cautious. Divide it for closer figures."
            )
        )
    count = min(math.ceil(count / coarsening), _MOST_NODES // 12)
    positions, shares = area_nodes(footprint, min(plan, _MOST_NODES / count))
    z = min(levels or (0,)) + (np.arange(count) + 0.5) * height / count
    points = np.column_stack([np.repeat(positions, count, axis=0), np.tile(z, len(positions))])
    return points, np.repeat(shares / count, count)
