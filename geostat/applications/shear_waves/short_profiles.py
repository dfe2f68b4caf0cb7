"""Travel times of measured profiles, with the uncertainty of the depths that they did not measure.

The logarithm of slowness is Gaussian down each hole: a trend that the site shares, the hole's own departure from it,
and layering with an exponential correlation. A short hole is continued by its own velocities and by the deeper holes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...data import evenly
from ...monitor import Monitor
from ...numerics import single_threaded_blas
from .periods import Batch, SitePeriods
from .travel_times import VS30_DEPTH, SiteResponse, TravelTime

# The data weigh these: the deviations of a whole hole and of its layers, and the layers' correlation length in metres.
_CANDIDATES = np.array(list(product((0.05, 0.12, 0.3), (0.15, 0.22, 0.33, 0.5), (2, 5, 12, 30))))
# Before the data speak, Vs grows as the fourth root of depth, as it does in a uniform sand, give or take this much.
_USUAL_SLOPE, _SLOPE_DEVIATION = -0.25, 0.2
# How far ln Vs may stray from any power of depth over 30 m.
_BEND_DEVIATION = 0.5
_HOLE_SLOPE_DEVIATION = 0.1
_READING_VARIANCE = 0.05**2
_MOST_FITTED_HOLES = 60


@dataclass(frozen=True, eq=False)
class _Slices:
    """Profiles cut at common depths. ``logs`` has each one's ln slowness in each slice, and NaN where it has none."""

    edges: np.ndarray
    logs: np.ndarray

    @property
    def middles(self) -> np.ndarray:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def trend_terms(self) -> np.ndarray:
        """Give a constant, the logarithm of depth and the depth, which stop growing below the deepest measurement."""
        deepest = self.middles[np.isfinite(self.logs).any(axis=0)].max()
        depths = np.minimum(self.middles, deepest)
        return np.column_stack([np.ones(len(depths)), _log_depth(depths), depths / VS30_DEPTH])

    def covariance(self, hole: float, layers: float, length: float) -> np.ndarray:
        slopes = _HOLE_SLOPE_DEVIATION * _log_depth(self.middles)
        layering = np.exp(-np.abs(self.middles[:, None] - self.middles) / length)
        return hole**2 + np.outer(slopes, slopes) + layers**2 * layering


def response_of_measured(
    profiles: Sequence[Batch], periods: SitePeriods, firm_bases: np.ndarray, monitor: Monitor
) -> SiteResponse:
    """Add to each profile's measured time the uncertain time of its gaps, to 30 m and to its depth in ``firm_bases``.

    Each batch is one profile, and ``periods`` are their results, by which those with no velocity are known.
    """
    usable = np.flatnonzero(np.isfinite(periods.vs30))
    deepest = max(VS30_DEPTH, firm_bases[usable].max())
    # Slices thicken with depth, from 0.6 m at the ground to 2.5 m at 30 m.
    edges = 10 * np.expm1(np.arange(np.ceil(16 * np.log1p(deepest / 10)) + 1) / 16)
    lengths, times = np.stack([_measured(profiles[hole], edges) for hole in usable], axis=1)
    moments = np.full((2, 2, len(profiles)), np.nan)
    if not lengths.any():
        return SiteResponse(TravelTime(*moments[0]), TravelTime(*moments[1]))
    slices = _Slices(edges, np.log(times / np.where(lengths > 0, lengths, np.nan)))
    with single_threaded_blas():
        covariance = _fitted_covariance(slices, monitor)
    trend, trend_covariance, _ = _trend(slices, covariance)
    for hole, logs in zip(usable, slices.logs):
        monitor.check()
        weights = covariance @ _precisions(covariance, logs[None])[0]
        unexplained = np.eye(len(logs)) - weights
        errors = unexplained @ covariance + unexplained @ trend_covariance @ unexplained.T
        slowness = np.exp(trend + weights @ np.nan_to_num(logs - trend) + np.diag(errors) / 2)
        for row, limit in enumerate((VS30_DEPTH, firm_bases[hole])):
            moments[row, :, hole] = _time_moments(profiles[hole], np.minimum(edges, limit), slowness, errors)
    return SiteResponse(TravelTime.from_moments(*moments[0]), TravelTime.from_moments(*moments[1]))


def _log_depth(depths: np.ndarray) -> np.ndarray:
    """Give a logarithm of depth that is finite at the ground, and zero at 10 m."""
    return np.log((depths + 2) / 12)


def _measured(profile: Batch, edges: np.ndarray) -> np.ndarray:
    """Give the metres that a profile measured between each two edges, and the seconds that they take."""
    tops, bases, velocities = (array[0, profile[2][0] > 0, None] for array in profile)
    # A lone reading has no thickness, but still tells of its slice.
    bases = np.where(bases == tops, tops + 0.01, bases)
    overlaps = np.maximum(np.minimum(bases, edges[1:]) - np.maximum(tops, edges[:-1]), 0)
    return np.array([overlaps.sum(axis=0), (overlaps / velocities).sum(axis=0)])


def _time_moments(profile: Batch, edges: np.ndarray, slowness: np.ndarray, errors: np.ndarray) -> tuple[float, float]:
    """Give the mean and variance of the time to the last edge. ``errors`` is the covariance of ln ``slowness``."""
    lengths, times = _measured(profile, edges)
    gaps = np.diff(edges) - lengths
    missing = np.where(gaps > 1e-9, gaps, 0) * slowness
    return times.sum() + missing.sum(), max(missing @ np.expm1(errors) @ missing, 0)


def _precisions(covariance: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """Invert the covariance of each hole's measured slices. The rows and columns of the others are zero."""
    return np.linalg.inv(_of_measured(covariance, logs)) * np.isfinite(logs)[:, None]


def _of_measured(covariance: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """Give each hole the covariance of its measured slices, padded with an identity so that all have one size."""
    known, identity = np.isfinite(logs), np.eye(len(covariance))
    return np.where(known[:, None] & known[:, :, None], covariance + _READING_VARIANCE * identity, identity)


def _trend(slices: _Slices, covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Fit the site's trend by generalized least squares. Give it, its covariance, and the restricted log-likelihood."""
    logs = slices.logs[evenly(len(slices.logs), _MOST_FITTED_HOLES)]
    terms, precisions = slices.trend_terms(), _precisions(covariance, logs)
    usual = _USUAL_SLOPE * terms[:, 1] + np.nanmean(slices.logs)
    departures = np.nan_to_num(logs - usual)
    weighted = np.einsum("hij,hj->hi", precisions, departures)
    # The level has almost no prior, and the slopes weak ones.
    normal = terms.T @ precisions.sum(axis=0) @ terms + np.diag([0.01, _SLOPE_DEVIATION**-2, _BEND_DEVIATION**-2])
    right_side = terms.T @ weighted.sum(axis=0)
    coefficients = np.linalg.solve(normal, right_side)
    misfit = (weighted * departures).sum() - coefficients @ right_side
    volume = np.linalg.slogdet(_of_measured(covariance, logs))[1].sum() + np.linalg.slogdet(normal)[1]
    return usual + terms @ coefficients, terms @ np.linalg.solve(normal, terms.T), -(misfit + volume) / 2


def _fitted_covariance(slices: _Slices, monitor: Monitor) -> np.ndarray:
    """Average the candidate covariances, each weighted by its likelihood."""
    covariances = [slices.covariance(*candidate) for candidate in _CANDIDATES]
    likelihoods = np.empty(len(covariances))
    for index, covariance in enumerate(covariances):
        monitor.check()
        likelihoods[index] = _trend(slices, covariance)[2]
    return np.average(covariances, axis=0, weights=np.exp(likelihoods - likelihoods.max()))
