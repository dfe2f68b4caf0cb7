"""Vs30 and the period between holes, by kriging the logarithm of the holes' travel times in plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ....language import tr
from ...data import Samples, evenly
from ...errors import InputError
from ...kriging import KrigingOptions, krige
from ...models import Model, Structure, Variable
from ...monitor import Monitor
from ...numerics import single_threaded_blas
from ...rounding import counted, readable
from ...targets import Targets
from .periods import Batch, SitePeriods
from .short_profiles import response_of_measured
from .travel_times import SiteResponse, TravelTime

# Below this share of the variance explained, a map shows little more than the site's average.
LITTLE_INFORMATION = 0.25
_RANGES_IN_SITE_WIDTHS = np.geomspace(0.02, 2, 6)
_DEVIATIONS = np.geomspace(0.02, 2, 16)
_NUGGET_SHARES = (0.01, 0.1, 0.3)
# A few holes can agree by chance, so ln time is expected to vary by about this much, within a factor of e.
_USUAL_DEVIATION = 0.25
# A hole on bare rock has no travel time, and so no logarithm. This one is a period of 0.01 s.
_SHORTEST_TIME = 0.0025
_MOST_FITTED_HOLES = 150


@dataclass(frozen=True, eq=False)
class HoleMap:
    """The ``response`` at the targets, and that ``at_holes`` from which it was kriged.

    ``information`` runs from 0, where the holes say nothing of Vs30 beyond the site's average, to 1.
    ``gaps`` has ``vs30_gap`` and ``period_gap``: the metres that the hole nearest to each target did not measure.
    """

    response: SiteResponse
    information: np.ndarray
    at_holes: SiteResponse
    gaps: dict[str, np.ndarray]


def map_from_holes(
    collars: np.ndarray,
    profiles: Sequence[Batch],
    periods: SitePeriods,
    has_base: bool,
    targets: Targets,
    monitor: Monitor,
) -> HoleMap:
    """Krige the travel times of measured profiles. ``has_base`` is whether the depth of the firm base was given."""
    firm_bases = periods.depth if has_base else _common_bases(periods, monitor)
    at_holes = response_of_measured(profiles, periods, firm_bases, monitor)
    usable = np.isfinite(at_holes.vs30) & np.isfinite(collars).all(axis=1)
    top_30, information = _kriged(collars, at_holes.top_30, usable, targets, monitor.part(0, 0.5))
    from_base, _ = _kriged(collars, at_holes.from_base, usable, targets, monitor.part(0.5, 1))
    monitor.note(tr("The travel times of {0} were kriged in plan.", counted(int(usable.sum()), "hole")))
    if not np.isfinite(information).any():
        raise InputError(tr("The mask leaves no cell of the map. Check the mask and the extent."))
    far_share = np.mean(information[np.isfinite(information)] < LITTLE_INFORMATION)
    if far_share > 0.1:
        monitor.warn(
            tr(
                "Over {0:.0f} % of the map the holes say little, and Vs30 is close to the site's average. Read the "
                "bounds and the probabilities of the classes there, and not the estimate alone.",
                100 * far_share,
            )
        )
    nearest = cKDTree(collars[usable]).query(np.nan_to_num(targets.cells()[..., :2]))[1]
    gaps = {"vs30_gap": periods.vs30_gap, "period_gap": periods.period_gap + firm_bases - periods.depth}
    gaps = {name: np.where(np.isnan(information), np.nan, metres[usable][nearest]) for name, metres in gaps.items()}
    return HoleMap(SiteResponse(top_30, from_base), information, at_holes, gaps)


def _common_bases(periods: SitePeriods, monitor: Monitor) -> np.ndarray:
    """Take the holes that met no firm base to one depth, or a map of periods would only show how long they are."""
    unbased = periods.depth == periods.data_depth
    if not unbased.any():
        return periods.depth
    deepest = float(periods.depth[unbased].max())
    if periods.depth[unbased].min() < deepest:
        monitor.warn(
            tr(
                "For the map of the period, the holes that met no firm base were continued to {0} m, where the deepest "
                "of them ends. Give the depth of the firm base.",
                readable(deepest),
            )
        )
    return np.where(unbased, deepest, periods.depth)


def _kriged(
    collars: np.ndarray, times: TravelTime, usable: np.ndarray, targets: Targets, monitor: Monitor
) -> tuple[TravelTime, np.ndarray]:
    """Krige under each plausible model and pool the results, so that the bounds allow for doubt about the range."""
    samples = Samples(collars[usable], np.log(np.maximum(times.median[usable], _SHORTEST_TIME)))
    variances = times.log_variance[usable]
    options = KrigingOptions(extra_variances=variances)
    with single_threaded_blas():
        models = _plausible_models(samples, variances, monitor)
    mean, square, information = np.zeros((3, *targets.shape))
    for number, (weight, model) in enumerate(models):
        monitor.progress(number / len(models))
        kriged = krige(samples, model, targets, options=options, monitor=monitor.quiet())
        mean += weight * kriged.estimate
        square += weight * (kriged.estimate**2 + kriged.std**2)
        information += weight * np.clip(1 - kriged.std**2 / model.sill[0, 0], 0, 1)
    variance = np.maximum(square - mean**2, 0)
    return TravelTime(np.exp(mean + variance / 2), variance), information


def _plausible_models(samples: Samples, variances: np.ndarray, monitor: Monitor) -> list[tuple[float, Model]]:
    """Give an exponential model for each range that the holes allow, with its probability."""
    rows = evenly(len(samples), _MOST_FITTED_HOLES)
    points, logs = samples.coordinates[rows], samples.values[rows]
    distances = cdist(points, points)
    ranges = _RANGES_IN_SITE_WIDTHS * np.linalg.norm(np.ptp(samples.coordinates, axis=0))
    sills = np.array([(size**2 * (1 - share), size**2 * share) for size, share in product(_DEVIATIONS, _NUGGET_SHARES)])
    scores = np.empty((len(ranges), len(sills)))
    for index, reach in enumerate(ranges):
        monitor.check()
        correlation = np.exp(-distances / reach)
        scores[index] = [
            _log_likelihood(logs, sill * correlation + np.diag(nugget + variances[rows])) for sill, nugget in sills
        ]
    scores -= np.log(np.sqrt(sills.sum(axis=1)) / _USUAL_DEVIATION) ** 2 / 2
    weights = np.exp(scores - scores.max())
    kept = weights.sum(axis=1) > 0.01 * weights.sum()
    models = []
    for reach, sill_weights in zip(ranges[kept], weights[kept]):
        sill, nugget = np.average(sills, axis=0, weights=sill_weights)
        model = Model([Variable()], [Structure("exponential", sill, [reach]), Structure("nugget", nugget)])
        models.append((sill_weights.sum() / weights[kept].sum(), model))
    return models


def _log_likelihood(values: np.ndarray, covariance: np.ndarray) -> float:
    """Give the restricted log-likelihood of Gaussian values about an unknown constant mean."""
    factor = cho_factor(covariance)
    weights = cho_solve(factor, np.ones(len(values)))
    residuals = values - weights @ values / weights.sum()
    return -np.log(np.diag(factor[0])).sum() - (np.log(weights.sum()) + residuals @ cho_solve(factor, residuals)) / 2
