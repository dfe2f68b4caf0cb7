"""Where the search for a model starts: the scales of the site, the trends and shapes to try, and a first guess."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from ...language import tr
from ..data import Samples, evenly, plan_extent, plan_spacing, require_samples, vertical_spacing
from ..errors import InputError
from ..exploration import correlogram
from ..models import COVARIANCE_SHAPES, Structure, detrended, shape_of
from ..monitor import Monitor
from .candidates import Candidate, Scales, Term
from .selection import AUTOMATIC_SHAPES, Choices

_SMOOTHNESSES = (0.5, 1.0, 1.5, 2.5)
# A slope with depth is judged from this many holes, and counts if its deviation is this share of the samples'.
_FEWEST_HOLES, _LEAST_SLOPE = 4, 0.2


def sample_scales(scores: Sequence[Samples]) -> list[Scales | None]:
    """Measure the spacing and extent in plan and vertically. An axis along which nothing varies gets None."""
    points = np.concatenate(
        [variable.collars if variable.vertical else variable.coordinates[:, :2] for variable in scores]
    )
    everything = Samples(points, np.zeros(len(points)))
    extent = plan_extent(everything)
    spacing = min(filter(None, map(plan_spacing, scores)), default=extent)
    height = float(np.ptp(np.concatenate([variable.z for variable in scores])))
    vertical_step = min(filter(None, map(vertical_spacing, scores)), default=height / 20) if height > 1e-6 else 0
    return [
        Scales(spacing, extent) if extent > 1e-6 else None,
        Scales(vertical_step, height) if vertical_step else None,
    ]


def trend_options(samples: Samples, trend: str) -> list[str]:
    """List the trends that so many samples and holes can support. ``"varying"`` rules out the constant."""
    if trend not in ("auto", "varying"):
        return [trend]
    count, holes = len(samples), samples.hole_count
    if samples.vertical:
        allowed = {
            "depth": count >= 6,
            "depth_quadratic": count >= 20,
            "linear": holes >= 10 and count >= 20,
            "linear_depth_quadratic": holes >= 10 and count >= 40,
        }
    else:
        allowed = {"linear": count >= 10, "quadratic": count >= 40}
    varying = [name for name, enough in allowed.items() if enough]
    return ["constant", *varying] if trend == "auto" else varying or ["depth" if samples.vertical else "linear"]


def changes_with_depth(samples: Samples) -> bool:
    """Say whether the holes agree on a slope with depth. Each hole counts as one observation, however dense."""
    holes = samples.hole_count
    if not samples.vertical or holes < _FEWEST_HOLES or np.ptp(samples.z) < 1e-6:
        return False
    z, values = samples.z - samples.z.mean(), samples.values - samples.values.mean()
    slope = z @ values / (z @ z)
    by_hole = np.bincount(samples.hole_index, z * (values - slope * z))
    error = math.sqrt(by_hole @ by_hole * holes / (holes - 1)) / (z @ z)
    return bool(abs(slope) > stdtrit(holes - 1, 0.975) * error and abs(slope) * z.std() > _LEAST_SLOPE * values.std())


def with_shared_slope(options: list[list[str]], scores: Sequence[Samples]) -> list[list[str]]:
    """Rule out a constant trend for a variable whose holes, or those of a secondary, agree on a slope with depth.

    The likelihood can explain such a slope as long, level layers instead. Away from the holes those fade, and shallow
    ground would get the mean of the whole depth. A scarce variable often cannot show the slope that a dense one does.
    """
    slopes = [changes_with_depth(samples) for samples in scores]
    slopes[0] = any(slopes)
    return [
        [name for name in names if name != "constant"] if has_slope and "depth" in names else names
        for names, has_slope in zip(options, slopes)
    ]


def usable_trends(samples: Samples, columns: dict[str, np.ndarray]) -> list[str]:
    """Keep one trend for each distinct set of terms, or just the simplest that explains everything, if one does."""
    for name, table in columns.items():
        if len(samples) > table.shape[1] + 1 and residual_deviation(samples, table) <= 1e-6 * samples.values.std():
            return [name]
    seen, usable = set(), []
    for name, table in columns.items():
        signature = tuple(np.round(table[0], 9))
        if signature not in seen:
            seen.add(signature)
            usable.append(name)
    require_samples(samples, columns[usable[0]].shape[1] + 3, tr("fitting a model with that trend"))
    return usable


def residual_deviation(samples: Samples, columns: np.ndarray) -> float:
    """Compute the standard deviation about a least-squares trend, kept a little above zero."""
    return float(max(detrended(columns, samples.values).std(), 1e-6 * samples.values.std()))


def shape_options(shape: str, smoothness: float | None, dimension: int) -> Sequence[tuple[str, float | None, float]]:
    """List the shapes to try, each with its smoothness and the log-likelihood by which it must win."""
    if shape == "auto":
        return AUTOMATIC_SHAPES
    if shape not in COVARIANCE_SHAPES:
        raise InputError(
            tr("Unknown model type {0!r}. Use 'auto' or one of: {1}.", shape, ", ".join(COVARIANCE_SHAPES))
        )
    is_family = shape_of(shape).with_smoothness is not None
    if is_family and smoothness is None:
        return [(shape, trial, 0.0) for trial in _SMOOTHNESSES]
    Structure(shape, 1.0, [1.0], smoothness=smoothness).require_valid_in(dimension)
    return [(shape, smoothness if is_family else None, 0.0)]


def first_candidate(
    standard: Sequence[Samples],
    trends: tuple[str, ...],
    choices: Choices,
    scales: Sequence[Scales | None],
    monitor: Monitor,
) -> Candidate:
    """Start with one structure, with the δ of the experimental correlograms of the best sampled variable."""
    index = int(np.argmax([len(variable) for variable in standard]))
    densest = standard[index]
    subset = densest.take(evenly(len(densest), 20_000 if densest.vertical else 1500))
    distances = [math.exp(scale.centre) if scale else 1.0 for scale in scales]
    try:
        curves = correlogram(subset, trend=trends[index], azimuths=(), monitor=monitor.quiet())
    except InputError:
        curves = None
    for axis, direction in enumerate(("horizontal", "vertical")):
        for curve in curves.find(direction) if curves else []:
            if curve.distance > 0:
                distances[axis] = curve.distance
    shape, smoothness, _ = choices.shapes[0]
    identity = np.eye(len(standard))
    # A shape that is valid only as a product has to be one from the start.
    is_product = choices.separable and shape_of(shape, smoothness).dimensions < 3
    term = Term(shape, smoothness, 0.8 * identity, (distances[0], distances[1]), separable=is_product)
    return Candidate(trends, 0.2 * identity, (term,), azimuth=0.0 if is_product else None)
