"""The average of a property under a footprint, and its characteristic value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Optional

import numpy as np
from scipy.special import ndtri

from ....language import tr
from ...errors import InputError
from ...kriging import Kriger, averaged_slices, joint_posterior, quantiles, slice_moments, square_root
from ...kriging.solver import Locations
from ...monitor import Monitor
from ...numerics import product
from ...targets import Domain, Tick, run_windows
from .nodes import MOST_NODES, Nodes, node_counts, nodes_under

Levels = Optional[tuple[float, float]]

MOST_FOOTPRINTS = 10_000
# The most work in one run, counted in small footprints. It takes about a quarter of an hour on two cores.
MOST_WORK = 12_000
_DRAWS = 1500
_FEWEST_DATA = 600
_SLICES = 12


@dataclass(frozen=True, eq=False)
class DesignValue:
    """The average under one footprint, in the data's units.

    ``variance_reduction`` is the variance of the average over that of a point, before any sample is known.
    ``lowest_slice`` and ``highest_slice`` are the extremes among the averages of twelve slices from top to base.
    ``positions`` are the x, y of the verticals that were averaged, which run from ``lows`` to ``highs`` in z.
    """

    mean: float
    std: float
    variance_reduction: float
    characteristic: float
    lowest_slice: float
    highest_slice: float
    positions: np.ndarray
    lows: np.ndarray
    highs: np.ndarray
    is_coarse: bool


def footprint_averages(
    kriger: Kriger,
    footprints: Sequence[Any],
    levels: Sequence[Levels],
    probability: float,
    domain: Domain | None,
    monitor: Monitor,
    threads: int | None = None,
) -> list[DesignValue | None]:
    """Run ``design_value`` for each footprint and its levels, on several threads. Too much work is refused at once."""
    work = sum(_work(footprint, span, kriger) for footprint, span in zip(footprints, levels))
    if work > MOST_WORK:
        raise InputError(
            tr(
                "{0:,} footprints of this size would take too long. Select up to about {1:,} at a time, give a thinner "
                "range of levels, or krige a map of blocks instead.",
                len(footprints),
                int(len(footprints) * MOST_WORK / work),
            )
        )

    def average(index: int, tick: Tick) -> DesignValue | None:
        result = design_value(kriger, footprints[index], levels[index], probability, domain, monitor)
        tick(1)
        return result

    count = len(footprints)
    return [result for _, result in run_windows(average, range(count), count, monitor, threads, None)] if count else []


def _work(footprint: Any, levels: Levels, kriger: Kriger) -> float:
    """The cost of a footprint, with that of a small one as 1."""
    verticals, level_count, _ = node_counts(footprint, abs(levels[1] - levels[0]) if levels else 0.0, kriger.model)
    return 0.8 + (verticals * level_count / 600) ** 2


def design_value(
    kriger: Kriger, footprint: Any, levels: Levels, probability: float, domain: Domain | None, monitor: Monitor
) -> DesignValue | None:
    """Average the ground under a shapely polygon and between two levels; None if no part of it lies in the domain.

    The true average falls below the characteristic value with the given ``probability``.
    """
    if not 0 < probability < 1:
        raise InputError(tr("The confidence must lie between 50 and 100 %. Give one such as 95."))
    domain = domain or Domain()
    model = kriger.model
    nodes = nodes_under(footprint, levels, model, domain)
    if nodes is None:
        return None
    points, weights = kriger.layering.mapped(domain.mapped(nodes.points)), nodes.weights
    prior = kriger.covariance.without_nugget(Locations.of_points(points, 0), points)
    reduction = float(weights @ prior @ weights / model.sill[0, 0]) if model.order is None else math.nan
    means, covariance = joint_posterior(kriger, points, monitor, prior, _FEWEST_DATA + len(points) // 2)
    spreads = np.sqrt(np.maximum(np.diag(covariance), 0))
    if kriger.calibration is None:
        transform, nugget = kriger.prepared[0].transform, float(model.nugget[0, 0])
        values, deviations = transform.moments(means, spreads, nugget)

        def values_at(errors: np.ndarray) -> np.ndarray:
            return transform.averaged(means + errors, nugget)

    else:
        table = _slices_without_nugget(kriger, points, means, spreads)
        values, deviations = slice_moments(table)

        def values_at(errors: np.ndarray) -> np.ndarray:
            return quantiles(table, errors / np.maximum(spreads, 1e-100))

    mean = float(weights @ values)
    if model.variables[0].transform == "none" and kriger.calibration is None:
        std = math.sqrt(max(weights @ covariance @ weights, 0))
        characteristic = mean + float(ndtri(probability)) * std
    else:
        averages = values_at(_drawn_errors(covariance, weights * deviations)) @ weights
        std, characteristic = float(averages.std()), _quantile(averages, probability)
    slices = _slice_averages(nodes, values)
    extent = nodes.positions.copy(), nodes.lows, nodes.highs, nodes.is_coarse
    return DesignValue(mean, std, reduction, characteristic, float(slices.min()), float(slices.max()), *extent)


def _slices_without_nugget(kriger: Kriger, points: np.ndarray, means: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """Give the calibrated distribution at each node in the data's units, once its nugget has averaged out."""
    variances = spreads**2 + kriger.model.nugget[0, 0]
    slices = kriger.prepared[0].transform.backward(kriger.slicer(points, means, variances)(np.arange(len(points))))
    return averaged_slices(slices, spreads / np.sqrt(np.maximum(variances, 1e-200)))


def _drawn_errors(covariance: np.ndarray, influences: np.ndarray) -> np.ndarray:
    """Draw fields of errors to average, because under a transform or a calibration the average is not Gaussian."""
    root = square_root(covariance)
    # One direction decides most of the average. It takes even steps, and only the rest is left to chance.
    direction = influences @ root / max(np.linalg.norm(influences @ root), 1e-300)
    steps = ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    normals = _normals()[:, : len(influences)]
    errors = product(normals, root.T.astype(np.float32))
    return errors + np.outer(steps - normals @ direction.astype(np.float32), root @ direction)


@cache
def _normals() -> np.ndarray:
    """The same draws for every footprint. A lattice may hold somewhat more nodes than were asked of it."""
    return np.random.RandomState(0).normal(size=(_DRAWS, 2 * MOST_NODES)).astype(np.float32)


def _quantile(averages: np.ndarray, probability: float) -> float:
    """The quantile of the draws. Beyond the outer few, their tail continues as a Gaussian's would."""
    inner = float(np.clip(probability, 0.002, 0.998))
    tail = 0.05 if inner < 0.5 else 0.95
    value, anchor = np.quantile(averages, [inner, tail])
    if inner == probability:
        return float(value)
    reach = (ndtri(probability) - ndtri(inner)) / (ndtri(inner) - ndtri(tail))
    return float(value * (value / anchor) ** reach if min(value, anchor) > 0 else value + (value - anchor) * reach)


def _slice_averages(nodes: Nodes, values: np.ndarray) -> np.ndarray:
    """Average the values in slices from the top to the base, to show a weak layer."""
    weights = nodes.weights.reshape(-1, nodes.levels)
    by_level = (weights * values.reshape(weights.shape)).sum(axis=0) / weights.sum(axis=0)
    return np.array([levels.mean() for levels in np.array_split(by_level, min(_SLICES, nodes.levels))])
