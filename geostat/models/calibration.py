"""The shape of a model's errors on real ground, as hidden holes showed it.

Kriging gives a mean m and a standard deviation s, and takes the error to be Gaussian. Real errors are narrow in a
uniform clay, wide in gravel, and lopsided where the ground is either soft or hard. A calibration holds the quantiles of
e = (value − m)/s on a lattice of level, ground elevation and m, so that the prediction is m + s·e.

Hidden holes test only places that have other holes around them. Farther out kriging returns to the trend, so there the
errors are those of the samples about the trend, and the prediction becomes the site's own distribution at that level.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from scipy.special import ndtr, ndtri

from ...language import tr
from ..data import Samples
from ..errors import InputError

# A distribution is held as its means over 21 slices of probability, with these edges and shares.
SLICE_EDGES = np.concatenate([[0], ndtr(np.linspace(-2.85, 2.85, 20)), [1]])
SLICE_SHARES = np.diff(SLICE_EDGES)
GAUSSIAN_SLICES = -np.diff(np.exp(-(ndtri(SLICE_EDGES) ** 2) / 2)) / np.sqrt(2 * np.pi) / SLICE_SHARES
# Metres. A hole this near a recorded position is the hole that was recorded.
_SAME_PLACE = 1.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """The standardized errors to expect, by level, ground elevation and predicted value. Immutable.

    ``errors`` has an index for each of ``levels``, ``grounds`` (both in metres) and ``means`` (transformed), and a last
    one for the slices. ``far_errors`` lack the index of the means. They take over as the kriging deviation rises from
    the first of ``far_deviations`` to the second.

    The four ``limits`` are transformed values. Predictions start to bend at the inner two, and pass the outer two,
    which are the least and greatest sample, by no more than the two ``margins``. A secondary variable or a drift can
    show ground beyond that range, so with one the calibration ``gives_way`` there, to the Gaussian.

    ``positions`` are the x, y of some of the holes, and ``centre`` and ``spread`` the mean and standard deviation of
    their transformed samples. By those the calibration knows its own site.
    """

    levels: np.ndarray
    grounds: np.ndarray
    means: np.ndarray
    errors: np.ndarray
    far_errors: np.ndarray
    far_deviations: np.ndarray
    limits: np.ndarray
    margins: np.ndarray
    gives_way: bool
    positions: np.ndarray
    centre: float
    spread: float

    def __post_init__(self) -> None:
        try:
            arrays = {field.name: np.array(getattr(self, field.name), dtype=float) for field in fields(self)}
            axes = [arrays[name] for name in ("levels", "grounds", "means")]
            arrays["errors"] = arrays["errors"].reshape(*map(len, axes), len(SLICE_SHARES))
            arrays["far_errors"] = arrays["far_errors"].reshape(*map(len, axes[:2]), len(SLICE_SHARES))
            axes.append(arrays["far_deviations"].reshape(2))
            arrays["positions"] = arrays["positions"].reshape(-1, 2)
            numbers = {name: float(arrays[name]) for name in ("centre", "spread")}
            is_valid = (
                all(np.isfinite(array).all() and array.size for array in arrays.values())
                and all(axis.ndim == 1 and (np.diff(axis) > 0).all() for axis in axes)
                and all((np.diff(arrays[name]) >= 0).all() for name in ("errors", "far_errors"))
                and isinstance(self.gives_way, bool)
                and arrays["margins"].shape == (2,)
                and min(*arrays["margins"], numbers["spread"]) > 0
                and arrays["limits"].shape == (4,)
                and (np.diff(arrays["limits"]) >= 0).all()
            )
        except (TypeError, ValueError):
            is_valid = False
        if not is_valid:
            raise _damaged()
        for array in arrays.values():
            array.flags.writeable = False
        self.__dict__.update(arrays, **numbers, gives_way=self.gives_way)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calibration) and self.as_entry() == other.as_entry()

    def __hash__(self) -> int:
        return hash(self.errors.tobytes())

    @staticmethod
    def from_entry(entry: Any) -> Calibration | None:
        """Read the calibration of a model file, which may have none."""
        if entry is None:
            return None
        if not isinstance(entry, dict) or set(entry) != {field.name for field in fields(Calibration)}:
            raise _damaged()
        return Calibration(**entry)

    def as_entry(self) -> dict[str, Any]:
        """Write the calibration as plain lists, for a model file."""
        return {name: np.ravel(value).tolist() if np.ndim(value) else value for name, value in vars(self).items()}

    def knows(self, scores: Samples) -> bool:
        """Say whether these transformed samples are, in the main, those that it was made from."""
        plan = scores.collars if scores.vertical else scores.coordinates[:, :2]
        is_found = cKDTree(plan).query(self.positions)[0] <= _SAME_PLACE
        is_alike = abs(scores.values.mean() - self.centre) <= 0.5 * self.spread
        return bool(is_found.mean() >= 0.5 and is_alike and 0.6 < scores.values.std() / self.spread < 1 / 0.6)

    def spanning(self, scores: Samples) -> Calibration:
        """Widen the limits to any of these transformed samples that lie beyond them."""
        lowest, low_bend, high_bend, highest = self.limits
        limits = [min(lowest, scores.values.min()), low_bend, high_bend, max(highest, scores.values.max())]
        return replace(self, limits=np.array(limits))

    def rescaled(self, factor: float, shift: float) -> Calibration:
        """Make the same calibration for transformed values that are multiplied by ``factor`` and then shifted."""
        moved = {name: getattr(self, name) * factor + shift for name in ("means", "limits", "centre")}
        stretched = {name: getattr(self, name) * factor for name in ("far_deviations", "margins", "spread")}
        return replace(self, **moved, **stretched)

    def slices(self, levels: np.ndarray, grounds: np.ndarray, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """Give the predicted transformed values, with a row for each target and a column for each slice.

        An unknown ground elevation (NaN) counts as a typical one.
        """
        grounds = np.where(np.isnan(grounds), self.grounds.mean(), grounds)
        errors = _interpolated(self.errors, (self.levels, self.grounds, self.means), (levels, grounds, mean))
        far = np.flatnonzero(deviation > self.far_deviations[0])
        if len(far):
            far_errors = _interpolated(self.far_errors, (self.levels, self.grounds), (levels[far], grounds[far]))
            errors[far] += np.interp(deviation[far], self.far_deviations, [0, 1])[:, None] * (far_errors - errors[far])
        mean, deviation = mean[:, None], deviation[:, None]
        values = self._limited(errors, mean, deviation)
        if self.gives_way:
            values += self._gaussian_shares(mean, deviation) * (mean + deviation * GAUSSIAN_SLICES - values)
        return values

    def _gaussian_shares(self, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """Give 1 where nearby samples put the mean beyond the bends, and 0 within them or where only a trend does."""
        excess = np.maximum(self.limits[1] - mean, mean - self.limits[2]) / np.maximum(deviation, 1e-100)
        return np.clip(excess, 0, 1) * np.clip(4 * (1 - deviation / self.far_deviations[1]), 0, 1)

    def _limited(self, errors: np.ndarray, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """Add the errors to the mean, and bend the results toward the limits."""
        lowest, low_bend, high_bend, highest = self.limits
        mean = np.clip(mean, lowest, highest)
        values = mean + deviation * errors
        for sign, bend, limit, margin in zip((-1, 1), (low_bend, high_bend), (lowest, highest), self.margins):
            # A confident prediction beyond the bend moves it, so that samples are still honoured.
            start = np.maximum(sign * bend, sign * mean - 2 * deviation)
            room = np.maximum(sign * limit - start, 0) + margin
            rows, columns = np.nonzero(sign * values > start)
            excess = sign * values[rows, columns] - start[rows, 0]
            values[rows, columns] = sign * (start[rows, 0] + room[rows, 0] * np.tanh(excess / room[rows, 0]))
        return values


def _damaged() -> InputError:
    return InputError(tr("'calibration' is damaged. Remove it, or fit the model again."))


def _interpolated(table: np.ndarray, axes: Sequence[np.ndarray], places: Sequence[np.ndarray]) -> np.ndarray:
    """Interpolate linearly in the leading indices of a table, holding each place within its axis."""
    count = len(places[0])
    nodes, weights = np.zeros((count, 1), dtype=np.int32), np.ones((count, 1))
    for axis, place in zip(axes, places):
        if len(axis) > 1:
            position = np.interp(place, axis, np.arange(len(axis)))[:, None]
            below = np.minimum(position.astype(np.int32), len(axis) - 2)
            nodes = np.hstack([nodes * len(axis) + below, nodes * len(axis) + below + 1])
            weights = np.hstack([weights * (below + 1 - position), weights * (position - below)])
    rows = table.reshape(-1, table.shape[-1])
    # A sparse product is several times faster than gathering the rows of each corner.
    starts = np.arange(count + 1) * nodes.shape[1]
    return csr_matrix((weights.ravel(), nodes.ravel(), starts), shape=(count, len(rows))) @ rows
