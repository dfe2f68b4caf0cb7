"""How well each hidden sample was predicted."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data import Z_90, Estimates, evenly
from ..kriging import Kriger, estimates_from, gaussian_slices, slice_moments
from ..monitor import Monitor
from .calibrating import MOST_SAMPLES, errors_at, hidden_errors, unseen_slices
from .scores import average_profile, is_covered, ranked_probability_scores


@dataclass(frozen=True, eq=False)
class ScoredSamples:
    """The scores of each sample, in the model's units. ``misses`` are NaN where there is no prediction.

    ``plain_misses`` are those of the site's average profile. ``levels`` are in the model's z. ``order`` is the depth,
    or in 2D the estimate, by which the samples are split into fifths.
    """

    misses: np.ndarray
    plain_misses: np.ndarray
    standardized: np.ndarray
    covered: np.ndarray
    crps: np.ndarray
    levels: np.ndarray
    order: np.ndarray


def scored_samples(
    kriger: Kriger, mean: np.ndarray, variance: np.ndarray, monitor: Monitor
) -> tuple[Estimates, ScoredSamples]:
    """Turn the Gaussian predictions of the kriger's hidden samples into estimates and scores for each given sample."""
    primary = kriger.prepared[0]
    merged, transform = primary.merged_index, primary.transform
    errors = errors_at(kriger, np.arange(len(mean)), mean, variance)
    measured, points = transform.forward(primary.given.values), primary.scores.coordinates[merged]
    if kriger.calibration is None:
        centre, deviation = mean[merged], errors.deviation[merged]
        estimates = kriger.estimates(points, centre, deviation**2)
        slices = gaussian_slices(centre, deviation**2)
    else:
        # The model's own calibration has seen every hole, so it is made again without those that it scores.
        if len(kriger.prepared) > 1 or kriger.options.exclusion_radius:
            training = hidden_errors(kriger.with_options(exclusion_radius=0.0), monitor.quiet())
        else:
            training = errors.take(evenly(len(mean), MOST_SAMPLES)).informative()
        slices = unseen_slices(errors, training, kriger, monitor)[merged]
        centre, deviation = slice_moments(slices)
        estimates = estimates_from(lambda rows: slices[rows], np.isfinite(centre), transform, kriger.options.threshold)
        estimates = replace(estimates, information=kriger.information(variance[merged]))
    standardized = (centre - measured) / np.maximum(deviation, 1e-6 * np.sqrt(kriger.model.sill[0, 0]))
    scored = ScoredSamples(
        misses=centre - measured,
        plain_misses=average_profile(primary.scores, kriger.groups)[merged] - measured,
        standardized=standardized,
        covered=np.abs(standardized) <= Z_90 if kriger.calibration is None else is_covered(slices, measured),
        crps=ranked_probability_scores(slices, measured),
        levels=points[:, 2],
        order=_depths(kriger, errors.grounds[merged]) if primary.given.vertical else estimates.estimate,
    )
    return estimates, scored


def _depths(kriger: Kriger, grounds: np.ndarray) -> np.ndarray:
    """Give the depth of each sample. Where the ground is unknown, it is measured from the highest sample."""
    samples = kriger.prepared[0].given
    if samples.vertical == "depth":
        return samples.z
    return (grounds if np.isfinite(grounds).all() else samples.z.max()) - samples.z
