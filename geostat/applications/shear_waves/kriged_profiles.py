"""Travel times through kriged velocities, each of which has a mean and a standard deviation."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from ....language import tr
from ...monitor import Monitor
from ...rounding import readable
from .periods import Batch, SitePeriods, edges_without_gaps, known_layers_first, periods_of_profiles
from .travel_times import VS30_DEPTH, SiteResponse, TravelTime

# Estimates from a few holes can look less correlated than the ground is, so a shorter length is not believed.
_SHORTEST_CORRELATION = 5.0


def response_of_kriged(
    batches: Callable[[], Iterable[Batch]],
    depth: float | None,
    bedrock: float | None,
    correlation_length: float,
    monitor: Monitor,
) -> tuple[SitePeriods, SiteResponse]:
    """Work out Vs30 and the period from the expected slowness of lognormal velocities, with their uncertainty.

    ``batches`` gives the tops, bases, mean velocities and standard deviations, and is called twice. Errors that are
    d metres apart on a vertical have the correlation exp(−d / ``correlation_length``), which may be infinite.
    """
    if np.isinf(correlation_length):
        monitor.note(tr("The errors on a vertical are taken to be fully correlated, which gives the widest bounds."))
    else:
        monitor.note(tr("The errors on a vertical have a correlation length of {0} m.", readable(correlation_length)))
    periods = periods_of_profiles((_slowed(*batch)[:3] for batch in batches()), depth, bedrock, monitor)
    variances, done = [], 0
    for batch in batches():
        monitor.check()
        layers = known_layers_first(*_slowed(*batch))
        firm_bases = periods.depth[done : done + len(layers[0]), None]
        variances.append([_time_variance(layers, limit, correlation_length) for limit in (VS30_DEPTH, firm_bases)])
        done += len(firm_bases)
    variance_30, variance = np.concatenate(variances, axis=1)
    top_30 = TravelTime.from_moments(VS30_DEPTH / periods.vs30, variance_30)
    return periods, SiteResponse(top_30, TravelTime.from_moments(periods.period / 4, variance))


def _slowed(tops: np.ndarray, bases: np.ndarray, means: np.ndarray, deviations: np.ndarray) -> Batch:
    """Replace the mean velocities by 1 / E[1/Vs], and the deviations by coefficients of variation."""
    variation = deviations / np.where(means > 0, means, np.nan)
    return tops, bases, means / (1 + variation**2), variation


def _time_variance(layers: Batch, limit: float | np.ndarray, correlation_length: float) -> np.ndarray:
    """Give the variance of the time down to a depth. A lognormal slowness varies by the same share as its velocity."""
    tops, bases, velocities, variation = layers
    known = velocities > 0
    edges = np.clip(edges_without_gaps(tops, bases, known), 0, limit)
    deviations = np.diff(edges, axis=1) * np.where(known, variation / np.where(known, velocities, 1), 0)
    middles = (edges[:, 1:] + edges[:, :-1]) / 2
    links = np.exp(-np.diff(middles, axis=1) / correlation_length)
    variance, above = (deviations**2).sum(axis=1), np.zeros(len(deviations))
    # An exponential correlation lets the sum over all pairs of layers be carried down in one pass.
    for layer in range(1, deviations.shape[1]):
        above = (above + deviations[:, layer - 1]) * links[:, layer - 1]
        variance += 2 * above * deviations[:, layer]
    return variance


def correlation_length_of(velocities: np.ndarray, thickness: float) -> float:
    """Find how far the columns of a volume keep their departure from its mean profile, in metres.

    Kriged departures are smoothed ones of the ground, so they are at least as correlated as the errors are.
    ``velocities`` has a row for each column, and ``thickness`` is that of a level. The length is infinite if the
    columns do not differ.
    """
    known = velocities > 0
    logs = np.log(np.where(known, velocities, 1))
    departures = np.where(known, logs - logs.sum(axis=0) / np.maximum(known.sum(axis=0), 1), 0)
    counted = known & (np.cumsum(known, axis=1) * thickness <= VS30_DEPTH)
    filled = counted.any(axis=1)
    departures, counts = (departures * counted)[filled], counted[filled].sum(axis=1)
    if not filled.any() or np.abs(departures).max() < 1e-3:
        return np.inf
    kept_share = ((departures.sum(axis=1) / counts) ** 2).sum() / ((departures**2).sum(axis=1) / counts).sum()
    lengths = np.geomspace(_SHORTEST_CORRELATION, 1000, 100)
    ratios = counts.mean() * thickness / lengths
    # The share of a variance that is left in an average over a length, under an exponential correlation.
    shares = 2 * (ratios + np.expm1(-ratios)) / ratios**2
    return float(np.interp(kept_share, shares, lengths, right=np.inf))
