"""Guarding against smooth models on samples that nearly coincide, where a plain solve gives wild answers."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack
from scipy.spatial import cKDTree

from ....language import tr
from ...data import evenly
from ...models import Model, Structure, least_squares
from ...monitor import Monitor
from .covariance import Covariance, Locations, block_support, model_axes, typical_variances
from .increments import Increments

_FRAGILE = 1e-5
_NUGGETS = (0.0, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
_PATCH = 300


def stabilised(model: Model, locations: Locations, table: np.ndarray, monitor: Monitor) -> Model:
    """Add a small nugget to the model, if it makes some sample an almost exact function of the others.

    The nugget is the one, up to 1 % of the sill, under which the most crowded samples are most likely.
    """
    scale = np.sqrt(typical_variances(model, locations))
    noise = model.nugget + np.diag([variable.measurement_error**2 for variable in model.variables])
    if np.linalg.eigvalsh(noise / np.outer(scale, scale))[0] > 1e-8:
        return model
    patch = _most_crowded(locations, model)
    locations = locations.take(patch)
    units = scale[locations.variable]
    matrix = Covariance(model, block_support(None, model)).among(locations) / np.outer(units, units)
    standard = table[patch] / units[:, None]
    if model.order is not None:
        Increments(standard[:, :-1]).make_definite(matrix)
    if _misfit(matrix, standard)[1] > _FRAGILE:
        return model
    misfits = [_misfit(matrix + nugget * np.eye(len(matrix)), standard)[0] for nugget in _NUGGETS]
    nugget = next(nugget for nugget, misfit in zip(_NUGGETS, misfits) if misfit <= min(misfits) + 1)
    if not nugget:
        return model
    tell = monitor.warn if nugget > 1e-8 else monitor.note
    tell(
        tr(
            "The model has no nugget and treats some samples as near copies of others, which makes kriging unstable "
            "(ill-conditioned). It was stabilised with a nugget of {0:g} times the sill. To choose for yourself, give "
            "the model a nugget or use the exponential model.",
            nugget,
        )
    )
    return replace(model, structures=[*model.structures, Structure("nugget", np.diag(nugget * scale**2))])


def _most_crowded(locations: Locations, model: Model) -> np.ndarray:
    """Choose the samples to test: all of a few, and of many, those around the closest pairs."""
    if len(locations) <= 2 * _PATCH:
        return np.arange(len(locations))
    points = (locations.coordinates - locations.coordinates[0]) @ model_axes(model).T
    tree = cKDTree(points)
    tested = evenly(len(points), 20_000)
    gaps = tree.query(points[tested], k=2)[0][:, 1]
    return np.unique(tree.query(points[tested[np.argsort(gaps, kind="stable")[:6]]], k=_PATCH // 6)[1])


def _misfit(matrix: np.ndarray, table: np.ndarray) -> tuple[float, float]:
    """Minus the log-likelihood at the best scale and drift, and the least variance of a sample given the rest."""
    factor, failure = lapack.dpotrf(matrix, lower=1)
    if failure:
        return math.inf, 0.0
    inverse = lapack.dtrtri(factor, lower=1)[0]
    least = float(1 / (inverse**2).sum(axis=0).max())
    if least < 1e-11:
        return math.inf, least
    columns, values = inverse @ table[:, :-1], inverse @ table[:, -1]
    if columns.size:
        values = values - columns @ least_squares(columns, values)
    square = max(float(np.mean(values**2)), 1e-12)
    return float(np.log(np.diag(factor)).sum() + len(values) / 2 * math.log(square)), least
