"""Kriging that honours bounds as well as values, by expectation propagation.

Each bound is replaced by the uncertain measurement that has the same effect on the mean and the variance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import log_ndtr

from ..data import Samples, as_coordinates
from ..models import Model
from ..monitor import Monitor
from ..targets import Points
from .kriger import Kriger
from .options import KrigingOptions
from .posterior import joint_posterior
from .prediction import transformed_at

_ROUNDS = 60
_MOST_BOUNDS = 1500


@dataclass(frozen=True, eq=False)
class Bounds:
    """At each of the 2D ``positions`` the value lies from ``low`` to ``high``. One of them may be infinite."""

    positions: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def take(self, selection: np.ndarray) -> Bounds:
        return Bounds(self.positions[selection], self.low[selection], self.high[selection])


def truncated_moments(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the mean and variance of a standard normal between two limits."""
    sign = np.where(low + high > 0, -1, 1)
    low, high = np.clip(np.sort([sign * low, sign * high], axis=0), -300, 300)
    low = np.minimum(low, high - 1e-3)
    log_mass = log_ndtr(high) + np.log1p(-np.exp(log_ndtr(low) - log_ndtr(high)))
    at_low, at_high = (np.exp(-(limit**2) / 2 - log_mass) / np.sqrt(2 * np.pi) for limit in (low, high))
    mean = at_low - at_high
    return sign * mean, np.clip(1 + low * at_low - high * at_high - mean**2, 1e-6, 1)


def slack_of(kriger: Kriger, bounds: Bounds, monitor: Monitor) -> np.ndarray:
    """Say by how many standard deviations the estimate meets each bound; negative where it breaks one."""
    mean, variance = transformed_at(kriger, Points(bounds.positions), monitor.quiet(), threads=1)
    return np.minimum(mean - bounds.low, bounds.high - mean) / np.sqrt(np.maximum(variance, 1e-300))


def bounded_kriger(samples: Samples, bounds: Bounds, model: Model, monitor: Monitor) -> Kriger:
    """Make a kriger that honours the bounds as well as the samples.

    The model must have no transform and no nugget, and no two samples or bounds may share a position.
    """
    kriger = Kriger([samples], model, monitor)
    if not len(bounds.low):
        return kriger
    slack = slack_of(kriger, bounds, monitor)
    # A bound that the values meet with ease says nothing.
    telling = np.argsort(slack, kind="stable")[: np.count_nonzero(slack < 6)]
    if not len(telling):
        return kriger
    positions, values = samples.coordinates[:, :2], samples.values
    errors: np.ndarray = np.zeros(len(samples))
    for rows in np.array_split(telling, -(-len(telling) // _MOST_BOUNDS)):
        group = bounds.take(rows)
        mean, covariance = joint_posterior(kriger, as_coordinates(group.positions), monitor)
        value, error = as_measurements(mean, covariance, group, monitor)
        kept = np.isfinite(error)
        positions = np.vstack([positions, group.positions[kept]])
        values, errors = np.append(values, value[kept]), np.append(errors, error[kept])
        joined = Samples(positions, values, name=samples.name)
        kriger = Kriger([joined], model, monitor, KrigingOptions(extra_variances=errors))
    return kriger


def as_measurements(
    mean: np.ndarray, covariance: np.ndarray, bounds: Bounds, monitor: Monitor, tolerance: float = 1e-4
) -> tuple[np.ndarray, np.ndarray]:
    """Replace each bound by a value and an error variance, which is infinite if the bound has no effect.

    ``mean`` and ``covariance`` hold before the bounds are known. ``tolerance`` is in standard deviations.
    """
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-18))
    correlation = covariance / np.outer(scale, scale)
    np.fill_diagonal(correlation, 1 + 1e-9)
    low, high = (bounds.low - mean) / scale, (bounds.high - mean) / scale
    precision, pull = np.zeros((2, len(mean)))
    centre, variance = np.zeros(len(mean)), np.ones(len(mean))
    for _ in range(_ROUNDS):
        monitor.check()
        # The cavity is what the other bounds say about each value, without its own.
        cavity_variance = 1 / np.maximum(1 / variance - precision, 1e-6)
        cavity_mean, spread = cavity_variance * (centre / variance - pull), np.sqrt(cavity_variance)
        shift, shrink = truncated_moments((low - cavity_mean) / spread, (high - cavity_mean) / spread)
        # All the bounds move at once, so each goes only part of the way.
        precision += 0.6 * ((1 / shrink - 1) / cavity_variance - precision)
        pull += 0.6 * (((cavity_mean + spread * shift) / shrink - cavity_mean) / cavity_variance - pull)
        root = np.sqrt(precision)
        weighted = root[:, None] * correlation
        lower = cholesky(np.eye(len(mean)) + weighted * root, lower=True, check_finite=False)
        explained = solve_triangular(lower, weighted, lower=True, check_finite=False)
        previous, centre = centre, correlation @ pull - (explained @ pull) @ explained
        variance = np.maximum(np.diag(correlation) - (explained**2).sum(axis=0), 1e-12)
        if np.abs(centre - previous).max() < tolerance:
            break
    telling = precision > 1e-4
    precision = np.where(telling, precision, 1)
    return mean + scale * pull / precision, np.where(telling, scale**2 / precision, np.inf)
