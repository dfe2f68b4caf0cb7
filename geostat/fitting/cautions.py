"""What a fitted model cannot be trusted for, because the samples could not show it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...language import tr
from ..data import Samples
from ..errors import InputError
from ..models import Model, rotation
from ..rounding import readable
from .candidates import Scales


def fit_cautions(model: Model, scores: Sequence[Samples], scales: Sequence[Scales | None]) -> list[str]:
    """Say in plain words what the data could not show."""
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
        direction = rotation(model.azimuth)[:1]
        correlation = model.covariance(direction * plan.spacing)[0] / model.sill[0, 0]
        distance = model.correlation_distance(model.azimuth)
        short = [structure for structure in model.structures[1:] if structure.distances[0] < plan.spacing / 2]
        unseen = sum(structure.sill[0][0] for structure in short) / model.sill[0, 0]
        if correlation < 0.2 or distance < plan.spacing or max(variable.hole_count for variable in scores) < 5:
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
    return cautions


def require_overlap(model: Model, scores: Sequence[Samples]) -> None:
    """Refuse a secondary variable whose samples are too far from the primary's to show a cross-correlation."""
    primary = scores[0]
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
