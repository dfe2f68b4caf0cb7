"""One experimental curve, and what is read from it: the correlation distance δ and the anisotropy ellipse."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...language import translatable
from ..models import Model, least_squares, rotation
from .pair_sums import COUNT, PRODUCT, SEPARATION, SQUARE


@dataclass(frozen=True, eq=False)
class Curve:
    """One experimental curve, for the ``variables`` at those two positions. Lags with no pair are left out.

    ``direction`` is "vertical", "horizontal" (all azimuths), "azimuth" or "all". ``start`` is ρ at lag zero: 1, or r
    for a cross-correlogram. ``distance`` is δ, and ``status`` is "measured", "at least" (ρ never reaches zero),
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


def curve_from_sums(
    sums: np.ndarray,
    scale: float,
    direction: str,
    azimuth: float | None = None,
    variables: tuple[int, int] = (0, 0),
    start: float = 1.0,
) -> Curve:
    """Turn the sums over pairs into a curve. ``scale`` is the product of the two variables' standard deviations."""
    sums = sums[:, sums[COUNT] > 0]
    pairs = sums[COUNT]
    lag = np.maximum(sums[SEPARATION] / pairs, 0)
    covariance = sums[PRODUCT] / pairs
    correlation = covariance / (scale or math.nan)
    semivariance = sums[SQUARE] / pairs / 2 if variables[0] == variables[1] else start * scale - covariance
    area = area_rule(lag, correlation / (start or math.nan), pairs)
    counts = pairs.round().astype(np.int64)
    return Curve(variables, direction, azimuth, lag, counts, correlation, covariance, semivariance, float(start), *area)


def along(model: Model, curve: Curve, lags: np.ndarray) -> np.ndarray:
    """Compute a model's covariance at some lags in the direction of a curve."""
    azimuths: Sequence[float | None] = range(0, 180, 15) if curve.direction == "horizontal" else [curve.azimuth]
    directions = [[0, 0, 1] if azimuth is None else rotation(azimuth)[0] for azimuth in azimuths]
    return np.mean([model.covariance(np.outer(lags, direction), *curve.variables) for direction in directions], axis=0)


def area_rule(lag: np.ndarray, correlation: np.ndarray, pairs: np.ndarray) -> tuple[float, str, np.ndarray]:
    """Measure δ as twice the area under ρ up to its first zero. Return it with its status and the area's outline."""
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


def fit_ellipse(curves: Sequence[Curve]) -> Ellipse | None:
    """Fit the polar equation of an ellipse, 1/δ² = a + b·cos 2θ + c·sin 2θ, to curves in three azimuths or more."""
    known = {curve.azimuth: curve.distance for curve in curves if curve.distance > 0}
    if len(known) < 3:
        return None
    angles = 2 * np.radians(np.array(list(known), dtype=float))
    distances = np.array(list(known.values()))
    mean, cosine, sine = least_squares(
        np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)]), distances**-2
    )
    swing = math.hypot(cosine, sine)
    # Noise can open the ellipse into a hyperbola; an axis far longer than any measured δ is not believed.
    major = max(mean - swing, (1.5 * distances.max()) ** -2) ** -0.5
    minor = min(max(mean + swing, distances.max() ** -2) ** -0.5, major)
    return Ellipse(float(major), float(minor), math.degrees(math.atan2(-sine, -cosine)) / 2 % 180)
