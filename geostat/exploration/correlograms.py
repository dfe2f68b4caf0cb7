"""Experimental correlograms and cross-correlograms, their correlation distances and the anisotropy ellipse."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd

from ...language import tr, translatable
from ..data import (
    Samples,
    Surface,
    plan_extent,
    plan_spacing,
    prepare,
    require_samples,
    require_variation,
    transformed_name,
    vertical_spacing,
)
from ..errors import InputError
from ..models import TREND_LABELS, Model, TrendBasis, each_variable, least_squares, require_compatible, rotation
from ..monitor import Monitor
from ..rounding import readable
from .pair_sums import COUNT, PRODUCT, SEPARATION, SQUARE, LagClasses, Sector, horizontal_sums, vertical_sums
from .pairing import nearest_pairs

MOST_LAGS = 2000
_EVEN_LAGS = 20


@dataclass(frozen=True, eq=False)
class Curve:
    """One experimental curve, for the ``variables`` at those two positions. Lags with no pair are left out.

    ``direction`` is "vertical", "horizontal" (all azimuths) or "azimuth". ``start`` is ρ at lag zero: 1, or r for
    a cross-correlogram. ``distance`` is δ, and ``status`` is "measured", "at least" (ρ never reaches zero),
    "at most" (the correlation is gone by the first lag) or "unknown". ``outline`` holds the lags and the
    values of ρ / ``start`` that bound the area.
    """

    variables: tuple[int, int]
    direction: str
    azimuth: float | None
    lag: np.ndarray
    pairs: np.ndarray
    correlation: np.ndarray
    covariance: np.ndarray
    semivariance: np.ndarray
    start: float
    distance: float
    status: str
    outline: np.ndarray


@dataclass(frozen=True)
class Ellipse:
    """The greatest and least δ in plan, and the azimuth of the greatest."""

    major: float
    minor: float
    azimuth: float


@dataclass(frozen=True, eq=False)
class Correlograms:
    """All the ``curves``; the first variable's ``ellipse``, and its vertical curve in each of its ``holes``."""

    names: list[str]
    variances: list[float]
    curves: list[Curve]
    ellipse: Ellipse | None
    holes: dict[str, Curve] = field(default_factory=dict)

    def find(self, direction: str, variables: tuple[int, int] = (0, 0)) -> list[Curve]:
        return [curve for curve in self.curves if curve.direction == direction and curve.variables == variables]

    def table(self) -> pd.DataFrame:
        """One row for each lag of each curve."""
        parts = [
            pd.DataFrame(
                {
                    "variable": self.names[curve.variables[0]],
                    "with": self.names[curve.variables[1]],
                    "direction": curve.direction,
                    "azimuth": math.nan if curve.azimuth is None else curve.azimuth,
                    "lag": curve.lag,
                    "pairs": curve.pairs,
                    "rho": curve.correlation,
                    "covariance": curve.covariance,
                    "semivariance": curve.semivariance,
                    "delta": curve.distance,
                }
            )
            for curve in self.curves
            if len(curve.lag)
        ]
        return pd.concat(parts, ignore_index=True)


@dataclass(frozen=True)
class Lags:
    """Lag classes in metres. What is left out is drawn from the data."""

    width: float | None = None
    tolerance: float | None = None
    maximum: float | None = None


def correlogram(
    samples: Samples,
    secondary: Sequence[Samples] = (),
    *,
    transform: str | Sequence[str] = "none",
    trend: str | Sequence[str] = "auto",
    azimuths: Sequence[float] = (0, 45, 90, 135),
    lags: Lags | None = None,
    vertical_lags: Lags | None = None,
    angle_tolerance: float = 22.5,
    bandwidth: float | None = None,
    level_thickness: float | None = None,
    drift: Surface | None = None,
    monitor: Monitor | None = None,
) -> Correlograms:
    """ρ(h) = C(h)/σ² of the residuals from a least-squares trend, and δ = twice the area under ρ to its first zero.

    Vertical pairs lie in one hole; horizontal pairs of 3D data lie in different holes at one level.
    ``transform`` and ``trend`` serve every variable, or list one for each. The ``"auto"`` trend is linear.
    """
    monitor = monitor or Monitor()
    variables = [samples, *secondary]
    require_compatible(variables)
    transforms = each_variable(transform, len(variables))
    residuals = [
        _residuals(part, own_transform, own_trend, drift if part is samples else None, monitor)
        for part, own_transform, own_trend in zip(variables, transforms, each_variable(trend, len(variables)))
    ]
    sectors = [Sector(0, 90, None), *(Sector(azimuth % 180, angle_tolerance, bandwidth) for azimuth in azimuths)]
    curves: list[Curve] = []
    holes: dict[str, Curve] = {}
    combinations = list(combinations_with_replacement(range(len(variables)), 2))
    for done, pair in enumerate(combinations):
        step = monitor.part(done / len(combinations), (done + 1) / len(combinations))
        maker = _CurveMaker(residuals, pair)
        curves += maker.horizontal(lags or Lags(), sectors, level_thickness, step.part(0, 0.5))
        pooled, by_hole = maker.vertical(vertical_lags or Lags(), step.part(0.5, 1))
        curves += pooled
        holes = by_hole if pair == (0, 0) else holes
    if not any(len(curve.lag) for curve in curves):
        raise InputError(
            tr("No pair of samples falls in any lag class. Use a wider lag, or a greater maximum distance.")
        )
    names = [transformed_name(part.name, own) for part, own in zip(variables, transforms)]
    directional = [curve for curve in curves if curve.direction == "azimuth" and curve.variables == (0, 0)]
    return Correlograms(names, [float(part.values.var()) for part in residuals], curves, _ellipse(directional), holes)


def curves_under(model: Model, variables: Sequence[Samples], monitor: Monitor, **options: Any) -> Correlograms | None:
    """The curves to draw a model over, with its transforms and trends; None if those leave nothing to draw."""
    transforms, trends = zip(*((variable.transform, variable.trend) for variable in model.variables))
    try:
        return correlogram(
            variables[0], variables[1:], transform=transforms, trend=trends, monitor=monitor.quiet(), **options
        )
    except InputError:
        return None


def usual_trend(samples: Samples, has_drift: bool = False) -> str:
    """A plane through a few holes would absorb the very differences between them that are being measured."""
    return "linear" if samples.hole_count >= 8 and not has_drift else "depth" if samples.vertical else "constant"


def _residuals(samples: Samples, transform: str, trend: str, drift: Surface | None, monitor: Monitor) -> Samples:
    scores = prepare(samples, transform, monitor).scores
    require_samples(scores, 4, tr("a correlogram"))
    require_variation(samples)
    if trend == "auto":
        trend = usual_trend(scores, drift is not None)
        monitor.note(
            tr("'{0}': the correlogram is of residuals from a trend that is {1}.", samples.name, TREND_LABELS[trend])
        )
    columns = TrendBasis(scores, trend, monitor, drift).columns(scores.coordinates)
    residuals = scores.values - columns @ least_squares(columns, scores.values)
    if residuals.std() <= 1e-9 * scores.values.std():
        raise InputError(
            tr("The trend explains all of '{0}', leaving no residual. Use a constant trend.", samples.name)
        )
    return scores.changed(values=residuals)


class _CurveMaker:
    """The curves of one variable, or of one pair of variables."""

    def __init__(self, residuals: Sequence[Samples], pair: tuple[int, int]) -> None:
        self.pair = pair
        self.direct = pair[0] == pair[1]
        self.first, self.second = residuals[pair[0]], residuals[pair[1]]
        self.scale = float(self.first.values.std() * self.second.values.std())
        self.start = 1.0
        if not self.direct:
            own, other = nearest_pairs(self.first, self.second)[:2]
            enough = len(own) >= 3 and self.first.values[own].std() * self.second.values[other].std() > 0
            self.start = np.corrcoef(self.first.values[own], self.second.values[other])[0, 1] if enough else math.nan

    def horizontal(self, lags: Lags, sectors: list[Sector], thickness: float | None, monitor: Monitor) -> list[Curve]:
        spacing = min(filter(None, (plan_spacing(part, 2) for part in {self.first, self.second})), default=0)
        if not spacing:
            return []
        extent = max(plan_extent(part) for part in {self.first, self.second})
        classes = self._classes(lags, spacing, extent, tr("Horizontal"), monitor)
        if self.first.vertical and thickness is None:
            thickness = max(vertical_spacing(self.first), vertical_spacing(self.second)) or (
                float(np.ptp(self.first.z)) / 20 or 1.0
            )
            monitor.note(tr("Horizontal pairs lie in levels {0} m thick.", readable(thickness)))
        sums = horizontal_sums(self.first, self.second, classes, sectors, thickness or 0.0, monitor)
        return [self._curve("horizontal", None, sums[0])] + [
            self._curve("azimuth", float(sector.azimuth), part) for sector, part in zip(sectors[1:], sums[1:])
        ]

    def vertical(self, lags: Lags, monitor: Monitor) -> tuple[list[Curve], dict[str, Curve]]:
        if self.first.vertical is None:
            return [], {}
        spacing = max(vertical_spacing(self.first), vertical_spacing(self.second))
        if not spacing:
            return [], {}
        longest = max(
            pd.Series(part.z).groupby(part.hole_index).agg(["min", "max"]).diff(axis=1).max().max()
            for part in {self.first, self.second}
        )
        classes = self._classes(lags, spacing, longest, tr("Vertical"), monitor)
        sums = vertical_sums(self.first, self.second, classes, monitor)
        if not sums:
            return [], {}
        by_hole = {}
        if self.direct:
            variances = np.bincount(self.first.hole_index, self.first.values**2) / np.bincount(self.first.hole_index)
            by_hole = {
                self.first.hole_names[hole]: self._curve("vertical", None, part, variances[hole])
                for hole, part in sums.items()
                if variances[hole] > 0
            }
        return [self._curve("vertical", None, np.sum(list(sums.values()), axis=0))], by_hole

    def _classes(self, lags: Lags, spacing: float, extent: float, label: str, monitor: Monitor) -> LagClasses:
        if any(value is not None and not value > 0 for value in (lags.width, lags.tolerance, lags.maximum)):
            raise InputError(tr("{0} lag, tolerance and maximum distance must be above zero, or left empty.", label))
        width = lags.width or min(spacing, 0.15 * extent)
        maximum = max(lags.maximum or 0.6 * extent, width)
        count = int(maximum / width + 1e-9)
        if lags.width and count > MOST_LAGS:
            raise InputError(
                tr(
                    "A lag of {0:g} m up to {1:,.0f} m makes {2:,} classes, and the limit is {3:,}. Try a lag of {4} "
                    "m.",
                    width,
                    maximum,
                    count,
                    MOST_LAGS,
                    readable(max(spacing, maximum / 100), 2),
                )
            )
        edges = [0.5, 1.5]
        while edges[-1] < count:
            # Far lags widen, so that centimetre readings can be followed over tens of metres.
            edges.append(edges[-1] + (1 if lags.width or edges[-1] < _EVEN_LAGS else round(edges[-1] / 10)))
        lower, upper = np.array(edges[:-1]) * width, np.array(edges[1:]) * width
        if lags.tolerance:
            centres = (lower + upper) / 2
            lower, upper = np.maximum(centres - lags.tolerance, 0), centres + lags.tolerance
        if lower[0] > 0:
            lower, upper = np.insert(lower, 0, 0.0), np.insert(upper, 0, lower[0])
        if not self.direct:
            lower[0] = -1e-6
        if self.pair == (0, 0):
            monitor.note(tr("{0} lags: {1} m, up to {2} m.", label, readable(width), readable(maximum)))
        return LagClasses(lower, upper)

    def _curve(self, direction: str, azimuth: float | None, sums: np.ndarray, scale: float | None = None) -> Curve:
        sums = sums[:, sums[COUNT] > 0]
        pairs = sums[COUNT]
        lag, covariance = np.maximum(sums[SEPARATION] / pairs, 0), sums[PRODUCT] / pairs
        correlation = covariance / (scale or self.scale)
        semivariance = sums[SQUARE] / pairs / 2 if self.direct else self.start * self.scale - covariance
        distance, status, outline = area_rule(lag, correlation / (self.start or math.nan), pairs)
        return Curve(
            self.pair,
            direction,
            azimuth,
            lag,
            pairs.round().astype(np.int64),
            correlation,
            covariance,
            semivariance,
            float(self.start),
            distance,
            status,
            outline,
        )


def along(model: Model, curve: Curve, lags: np.ndarray) -> np.ndarray:
    """A model's covariance at some lags in the direction of a curve."""
    azimuths: Sequence[float | None] = range(0, 180, 15) if curve.direction == "horizontal" else [curve.azimuth]
    directions = [[0, 0, 1] if azimuth is None else rotation(azimuth)[0] for azimuth in azimuths]
    return np.mean([model.covariance(np.outer(lags, own), *curve.variables) for own in directions], axis=0)


def area_rule(lag: np.ndarray, correlation: np.ndarray, pairs: np.ndarray) -> tuple[float, str, np.ndarray]:
    """δ = twice the area under ρ up to its first zero, how far it can be trusted, and the area's outline."""
    # One stray pair must not end the curve.
    usable = (pairs >= min(10, pairs.max(initial=0) / 3)) & (lag > 1e-6) & np.isfinite(correlation)
    if not usable.any():
        return math.nan, "unknown", np.empty(0)
    lag, correlation = np.append(0, lag[usable]), np.append(1, np.minimum(correlation[usable], 1))
    status = translatable("at least") if correlation.min() > 0 else translatable("measured")
    if correlation[1] < 0.15:
        status = translatable("at most")
    if correlation.min() <= 0:
        end = int(np.argmax(correlation <= 0))
        zero = np.interp(0, correlation[[end, end - 1]], lag[[end, end - 1]])
        lag, correlation = np.append(lag[:end], zero), np.append(correlation[:end], 0)
    return float(np.diff(lag) @ (correlation[1:] + correlation[:-1])), status, np.array([lag, correlation])


def _ellipse(curves: Sequence[Curve]) -> Ellipse | None:
    """Fit 1/δ² = a + b·cos 2θ + c·sin 2θ, the polar equation of an ellipse."""
    known = {curve.azimuth: curve.distance for curve in curves if curve.distance > 0}
    if len(known) < 3:
        return None
    angles, distances = 2 * np.radians(np.array(list(known), dtype=float)), np.array(list(known.values()))
    mean, cosine, sine = least_squares(np.column_stack([angles * 0 + 1, np.cos(angles), np.sin(angles)]), distances**-2)
    swing = math.hypot(cosine, sine)
    # Noise can open the ellipse into a hyperbola; an axis far longer than any measured δ is not believed.
    major = max(mean - swing, (1.5 * distances.max()) ** -2) ** -0.5
    minor = min(max(mean + swing, distances.max() ** -2) ** -0.5, major)
    return Ellipse(float(major), float(minor), math.degrees(math.atan2(-sine, -cosine)) / 2 % 180)
