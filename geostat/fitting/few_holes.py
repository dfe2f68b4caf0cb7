"""The variation between holes that a few holes cannot show.

A thousand readings down one hole fix how the ground varies downward, but are one observation of how it varies
sideways. A fit takes whatever difference it happens to see between a few holes as exact, and that is often too small.
So each hole's average is counted as one observation, and the model gains a structure that is constant down a hole,
just large enough for its 95 % bounds to hold over all the variations that those averages leave plausible.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from ...language import tr
from ..data import Z_90, Samples, evenly, group_means, members, plan_spacing, shown_name
from ..errors import InputError
from ..models import Model, Structure, TrendBasis, detrended, shape_of
from ..monitor import Monitor
from ..rounding import counted, readable

# The horizontal δ where the holes cannot measure it, in metres: toward the short end of those published for soils.
ASSUMED_DELTA = 20.0
# The allowance is whole up to the first number of holes, and fades to nothing at the second.
_FEW_HOLES, _ENOUGH_HOLES = 8, 18
# Before any two holes are compared, the standard deviation between holes is expected to be this share of that within
# a hole, give or take a factor of e to the power of the spread. Under a log it is expected to be no more than the cap.
_PRIOR_RATIO, _PRIOR_SPREAD, _PRIOR_CAP_UNDER_LOG = 1.0, 0.75, 0.5
_DELTA_SPREAD = 1.0
_NEGLIGIBLE_SHARE = 0.002


@dataclass(frozen=True)
class Assumptions:
    """What the user knows of the variation between holes. ``None`` leaves it to the fit.

    ``std`` is the standard deviation of a hole's average, in transformed units, and ``delta`` its horizontal δ in m.
    """

    std: float | None = None
    delta: float | None = None

    def __post_init__(self) -> None:
        if not (0 <= (self.std or 0) < math.inf and (self.delta is None or 0 < self.delta < math.inf)):
            raise InputError(
                tr("The variation between holes needs a deviation of zero or more, and a δ above zero. Correct them.")
            )


def allow_for_few_holes(
    model: Model, scores: Sequence[Samples], typed: Assumptions, keep_shape: bool, monitor: Monitor
) -> Model:
    """Add to a fitted model the variation between holes that its transformed samples cannot rule out.

    It is exponential, unless ``keep_shape`` says that the user chose the shape of the model.
    ``details["between_holes"]`` records what was added, and ``details["cautions"]`` gains the sentences that say so.
    """
    if scores[0].vertical is None:
        if typed != Assumptions():
            monitor.warn(tr("The variation between holes is not used, because the samples have no depths."))
        return model
    delta = typed.delta or ASSUMED_DELTA
    cautions = []
    if all(len(structure.ranges) <= 1 for structure in model.structures):
        model = _with_horizontal_ranges(model, delta)
        cautions.append(
            tr("One hole cannot show how the ground varies sideways. A horizontal δ of {0} m is used.", readable(delta))
        )
    deviations = [
        typed.std if index == 0 and typed.std is not None else _missing_deviation(model, index, samples, delta)
        for index, samples in enumerate(scores)
    ]
    if any(deviations):
        scale = np.array(deviations) / np.sqrt(np.diag(model.sill))
        fitted = model.structures[-1]
        fitted_shape = fitted.factors[0] if fitted.factors else fitted.type
        shape, smoothness = (fitted_shape, fitted.smoothness) if keep_shape else ("exponential", None)
        offsets = _structure(shape, smoothness, model.sill * np.outer(scale, scale), delta, math.inf)
        model = replace(model, structures=[*model.structures, offsets])
    if deviations[0]:
        name = shown_name(scores[0].name, model.variables[0].transform)
        if typed.std is None:
            cautions.append(_assumption_in_words(name, scores[0].hole_count, deviations[0], delta))
        else:
            monitor.note(
                tr(
                    "As typed, {0} varies between holes by a further {1} (standard deviation), with a δ of {2} m.",
                    name,
                    readable(deviations[0]),
                    readable(delta),
                )
            )
    details: dict[str, Any] = {**model.details, "cautions": [*model.details.get("cautions", []), *cautions]}
    if any(deviations) or cautions:
        details["between_holes"] = {"std": deviations, "delta": delta, "assumptions": cautions}
    return replace(model, details=details)


def stated_assumptions(model: Model) -> list[str]:
    """List the sentences in which a fitted model says what it assumed about the ground between the holes."""
    record = model.details.get("between_holes")
    sentences = record.get("assumptions") if isinstance(record, dict) else None
    return [str(sentence) for sentence in sentences] if isinstance(sentences, list) else []


def _assumption_in_words(name: str, hole_count: int, deviation: float, delta: float) -> str:
    return tr(
        "With {0}, the variation between holes is poorly known. To be cautious, the average of {1} is assumed to vary "
        "from hole to hole by a further {2} (standard deviation), with a horizontal δ of {3} m. If you know better "
        "from similar ground, type your own (BETWEEN_HOLES, HORIZONTAL_DELTA).",
        counted(hole_count, "hole"),
        name,
        readable(deviation, 2),
        readable(delta),
    )


def _with_horizontal_ranges(model: Model, delta: float) -> Model:
    """Turn the model of a single hole into a 3D one that is the same down that hole."""
    structures = [
        _structure(structure.type, structure.smoothness, structure.sill, delta, structure.ranges[0])
        if structure.ranges
        else structure
        for structure in model.structures
    ]
    return replace(model, structures=structures)


def _structure(name: str, smoothness: float | None, sill: Any, delta: float, vertical_range: float) -> Structure:
    """Build a 3D structure with a horizontal δ. A shape that is not valid in 3D becomes a product."""
    shape = shape_of(name, smoothness)
    # Ground is never less continuous along its layers than across them.
    horizontal = max(delta / shape.fluctuation, vertical_range if math.isfinite(vertical_range) else 0)
    ranges = [horizontal, horizontal, vertical_range]
    if shape.dimensions < 3:
        return Structure("separable", sill, ranges, smoothness=smoothness, factors=[name] * 3)
    return Structure(name, sill, ranges, smoothness=smoothness)


def _missing_deviation(model: Model, index: int, samples: Samples, delta: float) -> float:
    """Compute the standard deviation between holes that the model lacks for one variable, which may be zero."""
    weight = min((_ENOUGH_HOLES - samples.hole_count) / (_ENOUGH_HOLES - _FEW_HOLES), 1)
    if weight <= 0:
        return 0.0
    averages = _HoleAverages(model, index, samples)
    # Holes far apart say little about the ground near each, and holes close together little about ground far away.
    lags = (delta, max(plan_spacing(samples), 3 * delta))
    shortfalls = [
        (averages.cautious_semivariance(lag) - averages.modelled_semivariance(lag)) / -math.expm1(-2 * lag / delta)
        for lag in lags
    ]
    variance = weight * max(shortfalls)
    return math.sqrt(variance) if variance > _NEGLIGIBLE_SHARE * model.sill[index, index] else 0.0


class _HoleAverages:
    """What the averages of the holes say about the variation between them.

    An average is taken as an offset, with some variance and δ in plan, plus the scatter that is left of the variation
    within the hole. A lattice of such variances and δ is weighted by how well each explains the averages.
    """

    def __init__(self, model: Model, index: int, samples: Samples) -> None:
        self._model, self._index = model, index
        holes = samples.hole_index
        variable = model.variables[index]
        columns = TrendBasis(samples, variable.trend, Monitor().quiet()).columns(samples.coordinates)
        levels = [np.sort(samples.z[rows])[evenly(len(rows), 60)] for rows in members(holes)]
        self._typical_levels = sorted(levels, key=len)[len(levels) // 2]
        averages = group_means(holes, detrended(columns, samples.values))

        # A trend that curves with depth has taken up layers, which may lie otherwise away from the holes.
        straight = TrendBasis(samples, "depth", Monitor().quiet()).columns(samples.coordinates)
        rough = detrended(straight, samples.values)
        within = float(np.sum((rough - group_means(holes, rough)[holes]) ** 2) / max(len(holes) - len(levels), 1))
        expected = _PRIOR_RATIO * math.sqrt(within or model.sill[index, index])
        if variable.transform == "log":
            expected = min(expected, _PRIOR_CAP_UNDER_LOG)

        steps = np.linspace(-4, 4, 33)
        self._variances = (expected * np.exp(_PRIOR_SPREAD * steps)) ** 2
        delta_steps = np.linspace(-2, 3, 6)
        self._deltas = 2 * ASSUMED_DELTA * np.exp(_DELTA_SPREAD * delta_steps)
        log_weights = -(steps[:, None] ** 2 + delta_steps**2) / 2
        scatter = np.array([self._scatter(z) for z in levels])
        self._typical_scatter = self._scatter(self._typical_levels)
        if len(levels) > 1:
            log_weights = log_weights + self._log_likelihoods(samples, variable.trend, averages, scatter)
        weights = np.exp(log_weights - log_weights.max())
        self._weights = weights / weights.sum()

    def _covariance(self, levels: np.ndarray, lag: float, structures: Sequence[Structure]) -> float:
        """The covariance of the averages of two holes that stand ``lag`` apart along the model's major axis."""
        turn = math.radians(self._model.azimuth)
        downward = (levels[:, None] - levels).ravel()
        separations = np.outer(downward, [0, 0, 1]) + [lag * math.sin(turn), lag * math.cos(turn), 0]
        terms = [term.sill[self._index][self._index] * term.correlation(separations).mean() for term in structures]
        return float(sum(terms))

    def _scatter(self, levels: np.ndarray) -> float:
        """The variance of a hole's average that comes from structures much thinner than the hole is long."""
        thin = [term for term in self._model.structures if not term.ranges or term.distances[-1] < np.ptp(levels) / 4]
        return self._covariance(levels, 0.0, thin) + 1e-9 * self._model.sill[self._index, self._index]

    def _log_likelihoods(self, samples: Samples, trend: str, averages: np.ndarray, scatter: np.ndarray) -> np.ndarray:
        """The restricted log-likelihood of the averages at each variance (row) and δ (column)."""
        collars = Samples(samples.collars, averages)
        contrasts = null_space(TrendBasis(collars, trend, Monitor().quiet()).columns(collars.coordinates).T)
        distances = cdist(samples.collars, samples.collars)
        observed = contrasts.T @ averages
        result = np.zeros((len(self._variances), len(self._deltas)))
        for column, delta in enumerate(self._deltas if len(observed) else ()):
            matrices = self._variances[:, None, None] * np.exp(-2 * distances / delta) + np.diag(scatter)
            matrices = contrasts.T @ matrices @ contrasts
            squares = np.linalg.inv(matrices) @ observed @ observed
            result[:, column] = -(np.linalg.slogdet(matrices)[1] + squares) / 2
        return result

    def modelled_semivariance(self, lag: float) -> float:
        """Half the variance of the difference between two holes' averages, as the model has it."""
        levels, structures = self._typical_levels, self._model.structures
        return self._covariance(levels, 0.0, structures) - self._covariance(levels, lag, structures)

    def cautious_semivariance(self, lag: float) -> float:
        """The semivariance whose Gaussian 95 % bound is the 95 % bound over the whole weighted lattice."""
        thin_share = min(self._typical_scatter, self.modelled_semivariance(lag))
        deviations = np.sqrt(self._variances[:, None] * -np.expm1(-2 * lag / self._deltas) + thin_share)
        scale = deviations.max()
        bound = brentq(lambda x: np.sum(self._weights * ndtr(x * scale / deviations)) - 0.95, 0, Z_90)
        return float(bound * scale / Z_90) ** 2
