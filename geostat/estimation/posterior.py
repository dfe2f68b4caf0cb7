"""Many points at once: their estimates, and how their errors go together."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...language import tr
from ..errors import InputError
from ..factors import cholesky, principal_variances
from ..monitor import Monitor
from .covariance import Sites, model_axes
from .kriger import Kriger
from .strategies import factored

MOST_DATA = 2000


def joint_posterior(kriger: Kriger, points: np.ndarray, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
    """Mean and covariance of the first variable without its nugget, in transformed units.

    One system serves all the points, and holds the data nearest to them.
    """
    pool, prior = kriger.plan.pool, None
    if len(pool) > MOST_DATA:
        pool, prior = pool.take(_nearest(kriger, points)), kriger.plan.prior
    trend, drift = kriger.trend_at(points)
    if not np.isfinite(trend).all():
        raise InputError(tr("The drift raster does not cover the whole area. Use one that does."))
    system, covariance = factored(pool, kriger.covariance, prior, monitor.check), kriger.covariance
    monitor.check()
    whitened = system.whiten(covariance.without_nugget(pool.sites, points))
    monitor.check()
    mean, among = system.joint(whitened, covariance.without_nugget(Sites.of_points(points, 0), points), drift)
    return mean + trend, among


def _nearest(kriger: Kriger, points: np.ndarray) -> np.ndarray:
    """Scarce variables come first, and leave the rest of their share to the dense ones."""
    axes = model_axes(kriger.model)
    distances = cKDTree((points - points[0]) @ axes.T).query((kriger.plan.pool.sites.coordinates - points[0]) @ axes.T)[
        0
    ]
    chosen: list[np.ndarray] = []
    variables = sorted(kriger.plan.pool.by_variable(), key=len)
    for index, own in enumerate(variables):
        share = (MOST_DATA - sum(map(len, chosen))) // (len(variables) - index)
        chosen.append(own[np.argsort(distances[own], kind="stable")[:share]])
    return np.sort(np.concatenate(chosen))


def square_root(covariance: np.ndarray) -> np.ndarray:
    """L with LLᵀ = ``covariance``, which may be singular."""
    lift = 1e-10 * max(float(np.diag(covariance).max()), 1e-300)
    try:
        return cholesky(covariance + lift * np.eye(len(covariance)))
    except np.linalg.LinAlgError:
        variances, axes = principal_variances(covariance)
        return axes * np.sqrt(np.maximum(variances, 0))
