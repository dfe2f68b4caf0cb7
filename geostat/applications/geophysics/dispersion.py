"""Dispersion curves placed at the midpoints of their paths, and kriged period by period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples, group_means, is_constant, members, merge_coincident, plan_extent
from ...errors import InputError
from ...fitting import Variogram, unit_curves, variogram
from ...kriging import Kriger, KrigingOptions, transformed_at
from ...kriging.search import Neighbourhood
from ...models import Model, Structure, Variable
from ...monitor import Monitor
from ...rounding import counted, listed, readable
from ...targets import Targets
from ...validation import predict_hidden

# The a of each formula, for a practical range of 1.
SHAPES = {"spherical": 1.0, "exponential": 1 / 3, "gaussian": 3**-0.5}
MOST_PERIODS = 100
_FEWEST_TO_FIT, _MOST_NEIGHBOURS, _LAGS = 10, 64, 10
_NUGGETS = np.array([0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])


@dataclass(frozen=True, eq=False)
class Paths:
    """``ends`` is indexed by path, end and x, y. ``velocities`` has a row for each period, NaN where a curve stops."""

    ends: np.ndarray
    periods: np.ndarray
    velocities: np.ndarray

    @property
    def midpoints(self) -> np.ndarray:
        return self.ends.mean(axis=1)

    @property
    def lengths(self) -> np.ndarray:
        return np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)


def distinct_paths(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The station pairs, whichever way they were drawn, and the pair of each row."""
    rounded = ends.round(3)
    backward = (rounded[:, 0, 0] > rounded[:, 1, 0]) | (
        (rounded[:, 0, 0] == rounded[:, 1, 0]) & (rounded[:, 0, 1] > rounded[:, 1, 1])
    )
    ends = np.where(backward[:, None, None], ends[:, ::-1], ends)
    _, first, index = np.unique(ends.round(3).reshape(-1, 4), axis=0, return_index=True, return_inverse=True)
    return ends[first], index.ravel()


def common_periods(
    ends: np.ndarray, periods: np.ndarray, velocities: np.ndarray, wanted: Sequence[float] | None, monitor: Monitor
) -> Paths:
    """From a row for each path and period. Curves are interpolated, and never extrapolated."""
    usable = np.isfinite(ends).all(axis=(1, 2)) & (periods > 0) & (velocities > 0)
    if not usable.any():
        raise InputError(
            tr("No feature has a line, a period and a velocity above zero. Check the layer and the fields.")
        )
    if not usable.all():
        monitor.warn(
            tr("Skipped {0} with no line, or no period or velocity above zero.", counted(int((~usable).sum()), "row"))
        )
    (ends, path), periods, velocities = distinct_paths(ends[usable]), periods[usable].round(6), velocities[usable]
    common = np.unique(periods if wanted is None else np.round(wanted, 6))
    if wanted is None and (len(common) > MOST_PERIODS or len(periods) < 0.2 * len(common) * len(ends)):
        common = np.unique(
            [float(f"{own:.3g}") for own in np.geomspace(np.percentile(periods, 2), np.percentile(periods, 98), 20)]
        )
        monitor.note(tr("The curves do not share their periods, so they were read at {0} common ones.", len(common)))
    table, repeated = np.full((len(common), len(ends)), np.nan), 0
    for index, rows in enumerate(members(path)):
        own, group = np.unique(periods[rows], return_inverse=True)
        table[:, index] = np.interp(common, own, group_means(group, velocities[rows]), np.nan, np.nan)
        repeated += len(rows) - len(own)
    if repeated:
        monitor.note(tr("{0} repeating a path and a period: averaged.", counted(repeated, "row")))
    monitor.note(
        tr(
            "{0}, at {1} from {2:g} to {3:g} s.",
            counted(len(ends), "path"),
            counted(len(common), "period"),
            common[0],
            common[-1],
        )
    )
    return Paths(ends, common, table)


@dataclass(frozen=True)
class Settings:
    """``range`` is the practical range and also the search radius. ``nugget`` is a variance. None means fitted."""

    shape: str = "spherical"
    shared: bool = True
    range: float | None = None
    nugget: float | None = None
    fewest: int = 3


@dataclass(frozen=True, eq=False)
class Period:
    """``own_range`` and ``own_nugget`` fit this period alone; ``held_range`` does so with the adopted nugget."""

    period: float
    samples: Samples
    curve: Variogram
    model: Model
    range: float
    own_range: float
    own_nugget: float
    held_range: float

    def kriger(self, fewest: int, monitor: Monitor, radius: float | None = None) -> Kriger:
        search = Neighbourhood("nearest", max(_MOST_NEIGHBOURS, fewest), fewest, radius=radius or self.range)
        return Kriger([self.samples], self.model, monitor.quiet(), KrigingOptions(search))


def fit_periods(paths: Paths, settings: Settings, name: str, monitor: Monitor) -> list[Period | None]:
    """Each period's sill is its variance. None for a period with too few paths."""
    given = settings.range is not None and settings.nugget is not None
    fewest = max(settings.fewest, 2 if given else _FEWEST_TO_FIT)
    extent = plan_extent(Samples(paths.midpoints, paths.lengths)) or 1.0
    ranges = np.geomspace(extent / 25, extent, 60) if settings.range is None else np.array([settings.range])
    found = {}
    for period, velocities in zip(map(float, paths.periods), paths.velocities):
        known = np.isfinite(velocities)
        if known.sum() >= fewest:
            samples = merge_coincident(Samples(paths.midpoints[known], velocities[known], name=name), monitor)[0]
            if len(samples) >= fewest:
                curve = variogram(samples, extent / 2.5 / _LAGS, _LAGS)
                sill = max(float(samples.values.var(ddof=1)), 1e-16 * float(samples.values.max()) ** 2)
                shares = _NUGGETS if settings.nugget is None else np.full(len(_NUGGETS), min(settings.nugget / sill, 1))
                misfits, free = (_misfits(curve, sill, settings.shape, ranges, own) for own in (shares, _NUGGETS))
                found[period] = (samples, curve, sill, shares, misfits, free)
    if not found:
        raise InputError(
            tr("No period has the {0} paths with different midpoints that kriging needs. Add data.", fewest)
        )
    if len(found) < len(paths.periods):
        empty = [f"{own:g}" for own in paths.periods if own not in found]
        monitor.warn(
            tr("These periods have fewer than {0} paths, and are left empty: {1} s.", fewest, listed(empty, 20))
        )
    pooled, periods = np.sum([own[4] for own in found.values()], axis=0), {}
    for period, (samples, curve, sill, shares, misfits, free) in found.items():
        index, share = np.unravel_index((pooled if settings.shared else misfits).argmin(), misfits.shape)
        alone, reach = np.unravel_index(free.argmin(), free.shape), float(ranges[index])
        structures = [
            Structure("nugget", sill * shares[share]),
            Structure(settings.shape, sill * (1 - shares[share]), [reach * SHAPES[settings.shape]]),
        ]
        fitted = ranges[alone[0]], sill * _NUGGETS[alone[1]], ranges[misfits[:, share].argmin()]
        periods[period] = Period(
            period, samples, curve, Model([Variable(name)], structures), reach, *map(float, fitted)
        )
    _describe(list(periods.values()), paths, settings, monitor)
    return [periods.get(period) for period in map(float, paths.periods)]


def _misfits(curve: Variogram, sill: float, shape: str, ranges: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """One row a range, and one column a share of nugget."""
    if not len(curve.lag):
        return np.zeros((len(ranges), len(shares)))
    curves = unit_curves(shape, ranges * SHAPES[shape], curve.lag)[:, None] * (1 - shares[:, None]) + shares[:, None]
    return (curves - curve.semivariance / sill) ** 2 @ curve.weights


def _describe(periods: list[Period], paths: Paths, settings: Settings, monitor: Monitor) -> None:
    ranges = [own.range for own in periods]
    if min(ranges) == max(ranges):
        monitor.note(tr("Every period has the range {0} m, which is also the search radius.", readable(ranges[0])))
    else:
        monitor.note(
            tr(
                "Each period has its own range, from {0} to {1} m. Curves may show steps.",
                readable(min(ranges)),
                readable(max(ranges)),
            )
        )
    monitor.note(tr("A place is resolved where {0} midpoints or more lie within the range.", settings.fewest))
    reach = float(np.median(ranges))
    longer = float(np.mean(paths.lengths > reach))
    if longer > 1 / 3:
        monitor.warn(
            tr(
                "{0:.0%} of the paths are longer than the range of {1} m, and some reach {2} m. A velocity is an "
                "average along its whole path, so the maps are smeared, and their standard deviations can be too "
                "small. Use the shorter paths, or tomography.",
                longer,
                readable(reach),
                readable(paths.lengths.max()),
            )
        )
    noise = float(np.median([own.model.nugget[0, 0] / own.model.sill[0, 0] for own in periods]))
    if noise > 0.5:
        monitor.warn(
            tr(
                "The nugget is {0:.0%} of the sill: paths with nearby midpoints disagree, so the maps show only broad "
                "trends.",
                noise,
            )
        )


def krige_periods(periods: Sequence[Period | None], targets: Targets, fewest: int, monitor: Monitor) -> np.ndarray:
    """Velocities and standard deviations, each with a first index for the period. NaN where unresolved."""
    if len(periods) * targets.size > 50_000_000:
        raise InputError(
            tr("{0:,} places are too many for {1} periods. Use larger cells or steps.", targets.size, len(periods))
        )
    result = np.full((2, len(periods), *targets.shape), np.nan)
    for index, period in enumerate(periods):
        if period is not None:
            step = monitor.part(index / len(periods), (index + 1) / len(periods))
            mean, variance = transformed_at(period.kriger(fewest, monitor), targets, step)
            result[:, index] = mean, np.sqrt(variance)
    if np.isnan(result).all():
        raise InputError(
            tr(
                "The output would be empty: no place has enough midpoints within the range. Check its position, or "
                "lengthen the range."
            )
        )
    return result


def hidden_residuals(period: Period, fewest: int, monitor: Monitor) -> pd.DataFrame:
    """Observed minus estimated with each midpoint left out, and that over its standard deviation."""
    kriger = period.kriger(fewest, monitor)
    scores = kriger.prepared[0].scores
    mean, variance = predict_hidden(kriger, monitor.quiet(), threads=1)
    residuals = 0 * mean if is_constant(scores.values) else scores.values - mean
    return pd.DataFrame(
        {"residual": residuals, "standardized": residuals / np.sqrt(np.maximum(variance, 1e-300))}
    ).dropna()
