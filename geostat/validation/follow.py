"""Choosing whether the layers follow the ground or lie level, by which predicts hidden holes better."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ...language import tr
from ..data import Samples, Surface, evenly, members, prepare, vertical_spacing
from ..errors import InputError
from ..models import Layering
from ..monitor import Monitor

FOLLOWS = ("auto", "ground", "level")
_FEWEST_HOLES, _MOST_HOLES, _MOST_LEVELS = 4, 400, 600
# The other coordinate must lower the error by this share. Near-ties are not worth leaving the user's own.
_MARGIN = 0.03
# A gain must also be twice what chance gives with these holes, unless it is as large as this.
_PLAIN_GAIN = 0.2


def chosen_layering(
    variables: Sequence[Samples], transforms: Sequence[str], follow: str, ground: Surface | None, monitor: Monitor
) -> str | None:
    """Say what the layers follow: ``"ground"`` or ``"level"``, or None for 2D samples. ``follow`` may be ``"auto"``."""
    if follow not in FOLLOWS:
        raise InputError(tr("Unknown layering {0!r}. Use one of: {1}.", follow, ", ".join(FOLLOWS)))
    if variables[0].vertical is None:
        return None
    given, other = ("ground", "level") if variables[0].vertical == "depth" else ("level", "ground")
    layering = Layering.for_samples(other, variables, ground)
    if follow == other and not layering.turned:
        raise InputError(
            tr(
                "To turn depths into elevations or back, the ground must be known at every hole. Give the ground "
                "elevations or a DEM, or let the layers follow whichever predicts better."
            )
        )
    if follow == "auto" and ground is not None and not layering.turned:
        monitor.warn(
            tr(
                "The ground is not known at every hole, so the holes can be compared only at equal {0}. If the layers "
                "may lie otherwise, give the ground elevations or a larger DEM.",
                tr(variables[0].vertical),
            )
        )
    if follow != "auto" or not layering.turned:
        return given if follow == "auto" else follow
    densest = int(np.argmax([len(samples) for samples in variables]))
    scores = prepare(variables[densest], transforms[densest], monitor.quiet()).scores
    turned = layering.mapped(scores.coordinates)[:, 2]
    gain, chance = _gain(scores, turned) if scores.hole_count >= _FEWEST_HOLES else (0.0, 0.0)
    chosen = other if gain > max(_MARGIN, 0.3 / scores.hole_count, min(2 * chance, _PLAIN_GAIN)) else given
    if chosen == given:
        words = {
            "ground": tr("Layers are taken to follow the ground, so holes are compared at equal depth."),
            "level": tr("Layers are taken to lie level, so holes are compared at equal elevation."),
        }
        monitor.note(words[chosen])
    else:
        words = {
            "ground": tr("Layers follow the ground: hidden holes are predicted {0:.0%} better by depth.", gain),
            "level": tr("Layers lie level: hidden holes are predicted {0:.0%} better by elevation.", gain),
        }
        monitor.note(words[chosen] + " " + tr("Your levels and the results stay in {0}.", tr(scores.vertical or "")))
    return chosen


def _gain(scores: Samples, turned: np.ndarray) -> tuple[float, float]:
    """Compute the share by which the error falls at equal ``turned`` z, and the standard error of that share."""
    holes = members(scores.hole_index)
    chosen = evenly(len(holes), _MOST_HOLES)
    weights = 1 / np.maximum(cdist(scores.collars[chosen], scores.collars[chosen]), 0.5) ** 2
    np.fill_diagonal(weights, 0)
    step = float(np.clip(vertical_spacing(scores), 0.1, 0.5))
    errors = np.array(
        [_errors([holes[hole] for hole in chosen], z, scores.values, weights, step) for z in (scores.z, turned)]
    )
    compared = np.isfinite(errors).all(axis=0)
    before, after = np.where(compared, errors, 0) ** 2
    if compared.sum() < 10 or before.sum() <= 1e-18 * scores.values.var():
        return 0.0, 0.0
    starts = np.cumsum([0, *(len(holes[hole]) for hole in chosen[:-1])])
    share = after.sum() / before.sum()
    by_hole = np.add.reduceat(after - share * before, starts) / before.sum()
    return float(1 - np.sqrt(share)), float(np.linalg.norm(by_hole) / 2)


def _errors(holes: list[np.ndarray], z: np.ndarray, values: np.ndarray, weights: np.ndarray, step: float) -> np.ndarray:
    """Predict each hole from the others at the same level, by inverse distance squared. NaN where none reaches it."""
    levels = np.linspace(z.min(), z.max(), int(np.clip(np.ptp(z) / step, 2, _MOST_LEVELS)) + 1)
    holes = [rows[np.argsort(z[rows], kind="stable")] for rows in holes]
    table = np.array([np.interp(levels, z[rows], values[rows], np.nan, np.nan) for rows in holes])
    totals = weights @ np.isfinite(table)
    predicted = weights @ np.nan_to_num(table) / np.where(totals > 0, totals, np.nan)
    return np.concatenate([np.interp(z[rows], levels, row) - values[rows] for rows, row in zip(holes, predicted)])
