"""The automatic model: started from the correlograms, and refined by restricted likelihood."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...language import tr
from ..data import (
    Samples,
    Surface,
    evenly,
    plan_extent,
    plan_spacing,
    prepare,
    require_samples,
    require_variation,
    vertical_spacing,
)
from ..errors import InputError
from ..exploration import correlogram, suggest_transform
from ..models import (
    SHAPE_NAMES,
    Model,
    Structure,
    TrendBasis,
    Variable,
    distance_entries,
    each_variable,
    joint_dimension,
    least_squares,
    model_in_words,
    require_compatible,
    shape_of,
    with_scales_of,
)
from ..monitor import Monitor
from ..numerics import thread_pool
from ..rounding import counted, readable
from .candidates import Candidate, Fitter, Scales, Term
from .few_holes import Assumptions, allow_for_few_holes
from .likelihood import Likelihood
from .likelihood_blocks import likelihood_blocks
from .selection import AUTOMATIC_SHAPES, MATERN_SHAPES, Choices, ModelSearch

FEWEST_SAMPLES = 5
MOST_VARIABLES = 6
_WIDENING = 4


def fit_model(
    samples: Samples,
    secondary: Sequence[Samples] = (),
    *,
    transform: str | Sequence[str] = "none",
    trend: str | Sequence[str] = "auto",
    shape: str = "auto",
    smoothness: float | None = None,
    structures: int | None = None,
    anisotropy: bool | None = None,
    separable: bool = False,
    zonal: bool = False,
    measurement_error: float = 0.0,
    drift: Surface | None = None,
    between_holes: float | None = None,
    horizontal_delta: float | None = None,
    monitor: Monitor | None = None,
) -> Model:
    """Fit a model; with ``secondary`` samples, a linear model of coregionalization. The result is deterministic.

    Whatever is ``"auto"`` or ``None`` is chosen from the data. ``transform`` and ``trend`` serve every variable, or
    list one for each. A known ``measurement_error`` (a standard deviation) is taken out of the first variable's
    nugget, and ``drift`` is an external drift for it.

    With fewer than 18 holes, a cautious variation between them is added to the fit. ``between_holes`` (a standard
    deviation, in transformed units) and ``horizontal_delta`` (m) replace what would be assumed.
    """
    monitor = monitor or Monitor()
    given, assumptions = [samples, *secondary], Assumptions(between_holes, horizontal_delta)
    require_compatible(given)
    if len(given) > MOST_VARIABLES:
        raise InputError(
            tr("{0} variables were given, and the limit is {1}. Keep the most useful.", len(given), MOST_VARIABLES)
        )
    transforms = each_variable(transform, len(given))
    scores = [_scores(part, own, monitor) for part, own in zip(given, transforms)]
    scales = _scales(scores)
    monitor.check()
    drifts = [drift] + [None] * len(secondary)

    @cache
    def columns(index: int, name: str) -> np.ndarray:
        monitor.check()
        return TrendBasis(scores[index], name, monitor.quiet(), drifts[index]).columns(scores[index].coordinates)

    options = [_trend_options(part, own) for part, own in zip(scores, each_variable(trend, len(given)))]
    for index, part in enumerate(scores):
        options[index] = _usable_trends(part, {name: columns(index, name) for name in options[index]})
    trends = tuple("depth" if "depth" in own else own[0] for own in options)
    deviations = np.array([_deviation(part, columns(index, trends[index])) for index, part in enumerate(scores)])
    standard = [
        part.changed(values=(part.values - part.values.mean()) / unit) for part, unit in zip(scores, deviations)
    ]
    dimension = joint_dimension(scores)
    choices = Choices(
        _shapes(shape, smoothness, 1 if separable else dimension),
        options,
        structures,
        anisotropy if anisotropy is not None or max(part.hole_count for part in scores) >= 10 else False,
        separable,
        zonal and dimension > 1,
    )
    with thread_pool() as (pool, _):
        likelihood = Likelihood(standard, likelihood_blocks(standard), pool.map)
        fitter = Fitter(likelihood, scales, monitor)

        @cache
        def drift_of(names: Sequence[str]) -> list[np.ndarray]:
            return likelihood.drift([columns(index, name) for index, name in enumerate(names)])

        selection = ModelSearch(fitter, choices, drift_of, monitor.part(0.05, 0.95))
        best = selection.run(_start(standard, trends, choices, scales, monitor))
        if not math.isfinite(best.objective):
            raise InputError(tr("No model of that kind fits these samples. Leave the model type automatic."))
        variables = [
            Variable(part.name, own_transform, own_trend, external_drift=own_drift is not None)
            for part, own_transform, own_trend, own_drift in zip(given, transforms, best.trends, drifts)
        ]

        # Kriging takes fitted parameters as exact, which makes its intervals too narrow when samples are few.
        widened = deviations * math.sqrt(1 + _WIDENING / len(scores[0]))

        def as_model(candidate: Candidate) -> Model:
            return Model(variables, _completed(fitter.structures(candidate, widened), dimension, scales))

        nearby = [(as_model(low), as_model(high)) for low, high in fitter.plausible(best, drift_of(best.trends))]
    model = _with_error(as_model(best), measurement_error, monitor)
    details: dict[str, Any] = {
        "dimension": dimension,
        "vertical": samples.vertical,
        "crs": samples.crs,
        "units": {"length": "m", "angle": "degrees clockwise from north"},
        "correlation_distances": distance_entries(model, dimension, nearby),
        "fit": {
            "samples": [len(part) for part in scores],
            "holes": [part.hole_count for part in scores],
            "samples_in_likelihood": likelihood.size,
            "blocks": likelihood.block_count,
        },
        "steps": selection.steps,
        "cautions": _cautions(model, scores, scales),
    }
    model = allow_for_few_holes(replace(model, details=details), scores, assumptions, shape != "auto", monitor)
    model = with_scales_of(model, given)
    if likelihood.block_count > 1 or likelihood.size < sum(map(len, scores)):
        monitor.note(
            tr(
                "The fit used {0:,} samples in {1}.",
                min(likelihood.size, sum(map(len, scores))),
                counted(likelihood.block_count, "block"),
            )
        )
    for line in model_in_words(model):
        monitor.note(line)
    for caution in model.details["cautions"]:
        monitor.warn(caution)
    return model


def _scores(samples: Samples, transform: str, monitor: Monitor) -> Samples:
    require_samples(samples, FEWEST_SAMPLES, tr("fitting a model"))
    require_variation(samples)
    scores = prepare(samples, transform, monitor).scores
    require_samples(scores, FEWEST_SAMPLES, tr("fitting a model"))
    require_variation(scores)
    advice = suggest_transform(scores) if transform == "none" else None
    if advice:
        monitor.warn(advice)
    return scores


def _scales(scores: Sequence[Samples]) -> list[Scales | None]:
    """Spacing and extent in plan and vertically, or None along what does not vary."""
    points = np.concatenate([part.collars if part.vertical else part.coordinates[:, :2] for part in scores])
    everything = Samples(points, np.zeros(len(points)))
    extent = plan_extent(everything)
    spacing = min(filter(None, map(plan_spacing, scores)), default=extent)
    height = float(np.ptp(np.concatenate([part.z for part in scores])))
    step = min(filter(None, map(vertical_spacing, scores)), default=height / 20) if height > 1e-6 else 0
    return [Scales(spacing, extent) if extent > 1e-6 else None, Scales(step, height) if step else None]


def _completed(structures: list[Structure], dimension: int, scales: Sequence[Scales | None]) -> list[Structure]:
    """3D samples that all lie at one level cannot measure a vertical range, so they are given a short one."""
    if dimension != 3 or scales[1]:
        return structures
    return [
        replace(part, ranges=[*part.ranges, min(part.ranges) / 100], factors=[*part.factors, *part.factors[:1]])
        if part.ranges
        else part
        for part in structures
    ]


def _trend_options(samples: Samples, trend: str) -> list[str]:
    """The trends that so many samples and holes can support; ``"varying"`` rules out the constant."""
    if trend not in ("auto", "varying"):
        return [trend]
    count, holes = len(samples), samples.hole_count
    if samples.vertical:
        allowed = {
            "depth": count >= 8,
            "depth_quadratic": count >= 20,
            "linear": holes >= 10 and count >= 20,
            "linear_depth_quadratic": holes >= 10 and count >= 40,
        }
    else:
        allowed = {"linear": count >= 10, "quadratic": count >= 40}
    varying = [name for name, enough in allowed.items() if enough]
    return ["constant", *varying] if trend == "auto" else varying or ["depth" if samples.vertical else "linear"]


def _usable_trends(samples: Samples, columns: dict[str, np.ndarray]) -> list[str]:
    """One trend for each distinct set of terms; or just the simplest that explains everything, if one does."""
    for name, table in columns.items():
        if len(samples) > table.shape[1] + 1 and _deviation(samples, table) <= 1e-6 * samples.values.std():
            return [name]
    seen, usable = set(), []
    for name, table in columns.items():
        signature = tuple(np.round(table[0], 9))
        if signature not in seen:
            seen.add(signature)
            usable.append(name)
    require_samples(samples, columns[usable[0]].shape[1] + 3, tr("fitting a model with that trend"))
    return usable


def _deviation(samples: Samples, columns: np.ndarray) -> float:
    residuals = samples.values - columns @ least_squares(columns, samples.values)
    return float(max(residuals.std(), 1e-6 * samples.values.std()))


def _shapes(shape: str, smoothness: float | None, dimension: int) -> Sequence[tuple[str, float | None, float]]:
    if shape == "auto":
        return AUTOMATIC_SHAPES
    if shape not in SHAPE_NAMES:
        raise InputError(tr("Unknown model type {0!r}. Use 'auto' or one of: {1}.", shape, ", ".join(SHAPE_NAMES)))
    if shape == "matern" and smoothness is None:
        return MATERN_SHAPES
    Structure(shape, 1.0, [1.0], smoothness=smoothness).require_valid_in(dimension)
    return [(shape, smoothness if shape == "matern" else None, 0.0)]


def _start(
    standard: Sequence[Samples],
    trends: tuple[str, ...],
    choices: Choices,
    scales: Sequence[Scales | None],
    monitor: Monitor,
) -> Candidate:
    """One structure, with the δ of the experimental correlograms of the best sampled variable."""
    index = int(np.argmax([len(part) for part in standard]))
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
    product = choices.separable and shape_of(shape, smoothness).dimensions < 3
    term = Term(shape, smoothness, 0.8 * identity, (distances[0], distances[1]), separable=product)
    return Candidate(trends, 0.2 * identity, (term,), azimuth=0.0 if product else None)


def _with_error(model: Model, measurement_error: float, monitor: Monitor) -> Model:
    """Move a known measurement error out of the nugget, which already contains it."""
    if not measurement_error:
        return model
    nugget = model.structures[0].sill_matrix
    left = nugget[0, 0] - measurement_error**2
    if left < 0:
        monitor.warn(
            tr(
                "The measurement error ({0}) is more than the scatter between close samples ({1}). It is used as "
                "given, so the result is smoother than the data ask.",
                readable(measurement_error),
                readable(math.sqrt(nugget[0, 0])),
            )
        )
    shrink = np.ones(len(nugget))
    shrink[0] = math.sqrt(max(left, 0) / nugget[0, 0])
    return Model(
        [replace(model.variables[0], measurement_error=measurement_error), *model.variables[1:]],
        [Structure("nugget", nugget * np.outer(shrink, shrink)), *model.structures[1:]],
    )


def _cautions(model: Model, scores: Sequence[Samples], scales: Sequence[Scales | None]) -> list[str]:
    """What the data could not show, in plain words."""
    cautions = []
    primary = scores[0]
    if len(primary) < 30:
        cautions.append(
            tr(
                "With only {0} samples of '{1}', the model is a rough guess, and the true uncertainty is greater than "
                "stated.",
                len(primary),
                primary.name,
            )
        )
    plan = scales[0]
    if plan:
        direction = np.array([[math.sin(math.radians(model.azimuth)), math.cos(math.radians(model.azimuth)), 0]])
        correlation = model.covariance(direction * plan.spacing)[0] / model.sill[0, 0]
        distance = model.correlation_distance(model.azimuth)
        unseen = (
            sum(part.sill[0][0] for part in model.structures[1:] if part.distances[0] < plan.spacing / 2)
            / model.sill[0, 0]
        )
        if correlation < 0.2 or distance < plan.spacing or max(part.hole_count for part in scores) < 5:
            cautions.append(
                tr(
                    "The holes are too far apart, or too few, to measure the horizontal correlation distance: "
                    "neighbours stand about {0} m apart and have little in common. Do not quote the horizontal δ. "
                    "Between holes the estimate falls back to the trend; closer holes would sharpen it.",
                    readable(plan.spacing),
                )
            )
        elif unseen > 0.25:
            cautions.append(
                tr(
                    "{0:.0%} of the variance dies out within less than the spacing of the holes (about {1} m). They "
                    "are too far apart to measure that part's horizontal distance, or to map it.",
                    unseen,
                    readable(plan.spacing),
                )
            )
        elif distance > plan.extent:
            cautions.append(
                tr(
                    "The horizontal correlation distance is longer than the site ({0} m), so the data show only that "
                    "it is long. Estimates within the site are little affected.",
                    readable(plan.extent),
                )
            )
    if primary.vertical and not scales[1]:
        cautions.append(
            tr("All the samples lie at one level, so the vertical distance is a guess: 1/100 of the horizontal.")
        )
    for index, other in enumerate(scores[1:], start=1):
        offsets = other.coordinates[cKDTree(other.coordinates).query(primary.coordinates)[1]] - primary.coordinates
        if np.sum(model.covariance(offsets, index, index) > 0.2 * model.sill[index, index]) < 3:
            raise InputError(
                tr(
                    "No cross model can be fitted: hardly any sample of '{0}' lies at or near one of '{1}'. Krige "
                    "without it, or type the cross-correlation in Define model.",
                    other.name,
                    primary.name,
                )
            )
    return cautions
