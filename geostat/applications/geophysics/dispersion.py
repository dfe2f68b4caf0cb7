"""Dispersion curves placed at the midpoints of their paths, and kriged period by period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....language import tr
from ...data import Samples, group_means, is_constant, members, merge_coincident, plan_extent
from ...errors import InputError
from ...exploration import Curve, variogram
from ...fitting import fit_variogram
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
_FEWEST_TO_FIT = 10
_MOST_NEIGHBOURS = 64
_LAGS = 10
# The shares of the sill that are tried as the nugget.
_NUGGETS = np.array([0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])


@dataclass(frozen=True, eq=False)
class Paths:
    """The dispersion curves between pairs of stations, at common periods.

    ``ends`` is indexed by path, end and x, y. ``velocities`` has a row for each period, NaN where a curve stops.
    """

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
    """Find the distinct pairs of stations, whichever way they were drawn, and the pair of each row."""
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
    """Read every curve at the same periods, from a row for each path and period. None is extrapolated."""
    usable = np.isfinite(ends).all(axis=(1, 2)) & (periods > 0) & (velocities > 0)
    if not usable.any():
        raise InputError(
            tr("No feature has a line, a period and a velocity above zero. Check the layer and the fields.")
        )
    if not usable.all():
        monitor.warn(
            tr("Skipped {0} with no line, or no period or velocity above zero.", counted(int((~usable).sum()), "row"))
        )
    ends, path = distinct_paths(ends[usable])
    periods, velocities = periods[usable].round(6), velocities[usable]
    common = np.unique(periods if wanted is None else np.round(wanted, 6))
    if wanted is None and (len(common) > MOST_PERIODS or len(periods) < 0.2 * len(common) * len(ends)):
        spaced = np.geomspace(np.percentile(periods, 2), np.percentile(periods, 98), 20)
        common = np.unique([float(f"{period:.3g}") for period in spaced])
        monitor.note(tr("The curves do not share their periods, so they were read at {0} common ones.", len(common)))
    table = np.full((len(common), len(ends)), np.nan)
    repeated = 0
    for index, rows in enumerate(members(path)):
        measured, group = np.unique(periods[rows], return_inverse=True)
        table[:, index] = np.interp(common, measured, group_means(group, velocities[rows]), np.nan, np.nan)
        repeated += len(rows) - len(measured)
    if repeated:
        monitor.note(tr("{0} repeating a path and a period: averaged.", counted(repeated, "row")))
    counts = counted(len(ends), "path"), counted(len(common), "period")
    monitor.note(tr("{0}, at {1} from {2:g} to {3:g} s.", *counts, common[0], common[-1]))
    return Paths(ends, common, table)


@dataclass(frozen=True)
class Settings:
    """How to model the periods. ``shared`` gives them all one range and one share of nugget.

    ``range`` is the practical range and also the search radius. ``nugget`` is a variance. None means fitted.
    """

    shape: str = "spherical"
    shared: bool = True
    range: float | None = None
    nugget: float | None = None
    fewest: int = 3


@dataclass(frozen=True, eq=False)
class Period:
    """One period's midpoints, variogram and model.

    ``free_range`` and ``free_nugget`` fit this period alone; ``held_range`` does so with the adopted nugget.
    """

    period: float
    samples: Samples
    curve: Curve
    model: Model
    range: float
    free_range: float
    free_nugget: float
    held_range: float

    def kriger(self, fewest: int, monitor: Monitor, radius: float | None = None) -> Kriger:
        """Set up kriging from the midpoints within the range, or within another radius."""
        search = Neighbourhood("nearest", max(_MOST_NEIGHBOURS, fewest), fewest, radius=radius or self.range)
        return Kriger([self.samples], self.model, monitor.quiet(), KrigingOptions(search))


class _PeriodFit:
    """The misfits of one period's variogram, relative to its sill, by range (row) and share of nugget (column)."""

    def __init__(self, samples: Samples, curve: Curve, ranges: np.ndarray, settings: Settings) -> None:
        self.samples, self.curve, self.ranges, self.shape = samples, curve, ranges, settings.shape
        self.sill = max(float(samples.values.var(ddof=1)), 1e-16 * float(samples.values.max()) ** 2)
        self.shares = _NUGGETS if settings.nugget is None else np.array([min(settings.nugget / self.sill, 1)])
        self.misfits = self._misfits(self.shares)

    def _misfits(self, shares: np.ndarray) -> np.ndarray:
        sills = self.sill * np.column_stack([shares, 1 - shares])
        return (
            fit_variogram(self.curve, self.shape, self.ranges * SHAPES[self.shape], sills=sills).misfits / self.sill**2
        )

    def adopt(self, period: float, misfits: np.ndarray) -> Period:
        """Build the period's model from the least of some misfits, which may be pooled over all the periods."""
        row, column = np.unravel_index(misfits.argmin(), misfits.shape)
        reach, share = float(self.ranges[row]), self.shares[column]
        structure = Structure(self.shape, self.sill * (1 - share), [reach * SHAPES[self.shape]])
        model = Model([Variable(self.samples.name)], [Structure("nugget", self.sill * share), structure])
        free_row, free_column = divmod(self._misfits(_NUGGETS).argmin(), len(_NUGGETS))
        free = float(self.ranges[free_row]), float(self.sill * _NUGGETS[free_column])
        held_range = float(self.ranges[self.misfits[:, column].argmin()])
        return Period(period, self.samples, self.curve, model, reach, *free, held_range)


def fit_periods(paths: Paths, settings: Settings, name: str, monitor: Monitor) -> list[Period | None]:
    """Fit a model to each period, with its variance as the sill. A period with too few paths gets None."""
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
                found[period] = _PeriodFit(samples, variogram(samples, extent / 2.5 / _LAGS, _LAGS), ranges, settings)
    if not found:
        raise InputError(
            tr("No period has the {0} paths with different midpoints that kriging needs. Add data.", fewest)
        )
    if len(found) < len(paths.periods):
        empty = [f"{period:g}" for period in paths.periods if period not in found]
        monitor.warn(
            tr("These periods have fewer than {0} paths, and are left empty: {1} s.", fewest, listed(empty, 20))
        )
    pooled = np.sum([fit.misfits for fit in found.values()], axis=0)
    periods = {period: fit.adopt(period, pooled if settings.shared else fit.misfits) for period, fit in found.items()}
    _describe(list(periods.values()), paths, settings, monitor)
    return [periods.get(period) for period in map(float, paths.periods)]


def _describe(periods: list[Period], paths: Paths, settings: Settings, monitor: Monitor) -> None:
    """Log the ranges, and warn of long paths and of a large nugget."""
    ranges = [period.range for period in periods]
    if min(ranges) == max(ranges):
        monitor.note(tr("Every period has the range {0} m, which is also the search radius.", readable(ranges[0])))
    else:
        limits = readable(min(ranges)), readable(max(ranges))
        monitor.note(tr("Each period has its own range, from {0} to {1} m. Curves may show steps.", *limits))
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
    noise = float(np.median([period.model.nugget[0, 0] / period.model.sill[0, 0] for period in periods]))
    if noise > 0.5:
        monitor.warn(
            tr(
                "The nugget is {0:.0%} of the sill: paths with nearby midpoints disagree, so the maps show only broad "
                "trends.",
                noise,
            )
        )


def krige_periods(periods: Sequence[Period | None], targets: Targets, fewest: int, monitor: Monitor) -> np.ndarray:
    """Krige velocities and standard deviations, each with a first index for the period. NaN is unresolved."""
    if len(periods) * targets.size > 50_000_000:
        raise InputError(
            tr("{0:,} places are too many for {1} periods. Use larger cells or steps.", targets.size, len(periods))
        )
    result = np.full((2, len(periods), *targets.shape), np.nan)
    for index, period in enumerate(periods):
        if period is not None:
            period_monitor = monitor.part(index / len(periods), (index + 1) / len(periods))
            mean, variance = transformed_at(period.kriger(fewest, monitor), targets, period_monitor)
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
    """Leave out each midpoint, and tabulate observed minus estimated, and that over its standard deviation."""
    kriger = period.kriger(fewest, monitor)
    scores = kriger.prepared[0].scores
    mean, variance = predict_hidden(kriger, monitor.quiet(), threads=1)
    residuals = 0 * mean if is_constant(scores.values) else scores.values - mean
    return pd.DataFrame(
        {"residual": residuals, "standardized": residuals / np.sqrt(np.maximum(variance, 1e-300))}
    ).dropna()
