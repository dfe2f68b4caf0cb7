"""Blocks that are averaged from their points.

Block kriging gives the average of the model's own units over a whole box. That is not the average wanted under a
transform or a calibration, nor where the box reaches into the air or out of a unit, nor where z is flattened or turned.
There the estimate is the mean of the estimates at points inside the block, and block kriging only sets how uncertain
it is.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..data import Estimates, Transform, members, plan_spacing, vertical_spacing
from ..models import SLICE_SHARES
from ..numerics import product
from ..targets import Domain, Tick, uncounted
from .distribution import averaged_slices, estimates_from
from .kriger import Kriger
from .solver import Locations, shortest_distance

_MOST_NODES, _MOST_NODES_A_SIDE = 640, 40
_POINTS_AT_ONCE = 400_000


@dataclass(frozen=True, eq=False)
class _Nodes:
    """The kriged ``points`` inside some blocks, with a row for each block. Each row of ``weights`` sums to 1.

    ``thinning`` is the share of a whole block's height that each block spans in the model's z.
    """

    points: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    weights: np.ndarray
    thinning: np.ndarray


def is_linear(kriger: Kriger) -> bool:
    """Say whether the estimate is a plain weighted sum of the samples, in the user's own coordinates."""
    return kriger.model.variables[0].transform == "none" and kriger.calibration is None and not kriger.layering.turned


class BlockAverages:
    """Estimates the blocks of a ``kriger`` that was given one, keeping each to the ``domain``."""

    def __init__(self, kriger: Kriger, domain: Domain | None) -> None:
        self._kriger, self._domain = kriger, domain or Domain()
        east, north, self._height = [*kriger.block, 0.0, 0.0, 0.0][:3]
        rules = [leggauss(count) for count in _node_counts(kriger, (east, north, self._height))]
        (eastward, east_weights), (northward, north_weights), (downward, level_weights) = rules
        self._plan_offsets = np.array([(x * east / 2, y * north / 2) for x in eastward for y in northward])
        self._plan_weights = np.outer(east_weights, north_weights).ravel() / 4
        self._level_shares, self._level_weights = (downward + 1) / 2, level_weights / 2
        self._offsets = np.array([(*plan, z * self._height / 2) for plan in self._plan_offsets for z in downward])
        self._whole_weights = np.outer(self._plan_weights, self._level_weights).ravel()

    def estimate(self, centres: np.ndarray, columns: int, tick: Tick) -> tuple[np.ndarray, np.ndarray, Estimates]:
        """Give the transformed mean and variance, and the estimates, of blocks about ``centres`` in the user's z."""
        kriger, points = self._kriger, self._mapped(centres)
        mean, variance = kriger.solve_at(points, columns, uncounted(tick))
        transform, dispersion = kriger.prepared[0].transform, kriger.covariance.dispersion
        is_calibrated = kriger.calibration is not None
        slices = np.empty((len(centres) if is_calibrated else 0, len(SLICE_SHARES)))
        estimated = np.flatnonzero(np.isfinite(mean))
        tick(len(centres) - len(estimated))
        step = max(1, _POINTS_AT_ONCE // len(self._whole_weights) // (8 if is_calibrated else 1))
        for start in range(0, len(estimated), step):
            rows = estimated[start : start + step]
            finished = len(rows)
            lows, heights = self._spans(centres[rows])
            if is_linear(kriger) and self._domain.flatten == "none":
                is_cut = ~(heights >= self._height - 1e-3).all(axis=1)
                rows, lows, heights = rows[is_cut], lows[is_cut], heights[is_cut]
            if len(rows):
                nodes = self._nodes(centres[rows], lows, heights, columns, tick)
                if is_calibrated:
                    variance[rows], slices[rows] = self._calibrated(nodes, variance[rows])
                else:
                    values, deviations = transform.moments(nodes.mean, np.sqrt(nodes.variance), 0.0)
                    variance[rows] *= self._variance_factors(nodes.weights * np.nan_to_num(deviations), nodes.thinning)
                    averages = np.nansum(nodes.weights * values, axis=1)
                    mean[rows] = transform.mean_score(averages, variance[rows], dispersion)
            tick(finished)
        if not is_calibrated:
            return mean, variance, kriger.estimates(points, mean, variance)
        estimates = estimates_from(lambda rows: slices[rows], np.isfinite(mean), Transform(), kriger.options.threshold)
        return mean, variance, replace(estimates, information=kriger.information(variance))

    def _mapped(self, points: np.ndarray) -> np.ndarray:
        return self._kriger.layering.mapped(self._domain.mapped(points))

    def _calibrated(self, nodes: _Nodes, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give each block's Gaussian variance, and the slices of its average in the data's units."""
        used = nodes.weights > 0
        slicer = self._kriger.slicer(nodes.points[used], nodes.mean[used], nodes.variance[used])
        slices = np.zeros((*used.shape, len(SLICE_SHARES)))
        slices[used] = self._kriger.prepared[0].transform.backward(slicer(np.arange(used.sum())))
        variance = variance * self._variance_factors(nodes.weights * np.ptp(slices, axis=2), nodes.thinning)
        at_points = np.nansum(nodes.weights * np.sqrt(nodes.variance), axis=1)
        shares = np.sqrt(variance) / np.maximum(at_points, 1e-100)
        return variance, averaged_slices(np.einsum("bn,bns->bs", nodes.weights, slices), shares)

    def _spans(self, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each block starts in z at each of its plan nodes, and its height there: NaN outside the domain."""
        plan = (centres[:, None, :2] + self._plan_offsets).reshape(-1, 2)
        lows, highs = (limit.reshape(len(centres), -1) for limit in self._domain.limits(plan))
        lows = np.maximum(lows, centres[:, 2:] - self._height / 2)
        heights = np.minimum(highs, centres[:, 2:] + self._height / 2) - lows
        return lows, np.where(heights >= 0, heights, np.nan)

    def _nodes(self, centres: np.ndarray, lows: np.ndarray, heights: np.ndarray, columns: int, tick: Tick) -> _Nodes:
        """Fill each block with points, and krige them."""
        lattice = np.empty((*lows.shape, len(self._level_shares), 3))
        lattice[..., :2] = (centres[:, None, :2] + self._plan_offsets)[:, :, None]
        lattice[..., 2] = lows[..., None] + heights[..., None] * self._level_shares
        at_points = self._kriger.at_points
        points = self._mapped(lattice.reshape(-1, 3))
        moments = at_points.solve_at(points, columns, uncounted(tick))
        mean, variance = (moment.reshape(len(centres), -1) for moment in moments)
        z = np.nan_to_num(points[:, 2].reshape(lattice.shape[:-1]))
        thinning = np.ptp(z, axis=2).max(axis=1) / (np.ptp(self._offsets[:, 2]) or math.inf)
        points = points.reshape(*mean.shape, 3)
        shares = heights / self._height if self._height else heights + 1
        weights = np.nan_to_num(shares[..., None] * np.outer(self._plan_weights, self._level_weights))
        weights = weights.reshape(mean.shape) * np.isfinite(mean)
        # A sliver at the edge of the domain can slip between the nodes. Its centre then stands for it.
        missed = weights.sum(axis=1) == 0
        if missed.any():
            points[missed, 0] = self._mapped(centres[missed])
            mean[missed, 0], variance[missed, 0] = at_points.solve_at(points[missed, 0], columns, uncounted(tick))
            weights[missed, 0] = 1
        return _Nodes(points, mean, variance, weights / weights.sum(axis=1, keepdims=True), thinning)

    def _variance_factors(self, influences: np.ndarray, thinning: np.ndarray) -> np.ndarray:
        """How much less averaging there is than in a whole block.

        The nodes count in proportion to their ``influences``, and span only the share ``thinning`` of its height.
        """
        factors = np.ones(len(influences))
        whole = self._whole_weights @ self._covariances(1.0) @ self._whole_weights
        if self._kriger.model.order is not None or whole <= 0:
            return factors
        totals = influences.sum(axis=1, keepdims=True)
        shares = np.where(totals > 0, influences / np.where(totals > 0, totals, 1), self._whole_weights)
        steps = np.rint(4 * np.log2(np.clip(thinning, 1 / 64, 1)))
        for rows in members(steps):
            covariances = self._covariances(2 ** (steps[rows[0]] / 4))
            factors[rows] = (product(shares[rows], covariances) * shares[rows]).sum(axis=1) / whole
        return np.maximum(factors, 1)

    def _covariances(self, thinning: float) -> np.ndarray:
        offsets = self._offsets * [1, 1, thinning]
        return self._kriger.covariance.without_nugget(Locations.of_points(offsets, 0), offsets)


def _node_counts(kriger: Kriger, sides: tuple[float, float, float]) -> list[int]:
    """Count the Gauss points along each side: enough to follow the correlation, and the detail in the samples."""
    samples = kriger.prepared[0].scores
    spacings = [plan_spacing(samples)] * 2 + [vertical_spacing(samples) if samples.vertical else 0.0]
    counts = []
    for side, azimuth, spacing in zip(sides, (90, 0, None), spacings):
        in_deltas = side / shortest_distance(kriger.model, azimuth)
        wanted = max(8 * in_deltas, min(2 * side / (spacing or math.inf), 60 * in_deltas))
        counts.append(min(2 + int(wanted), _MOST_NODES_A_SIDE) if side else 1)
    while math.prod(counts) > _MOST_NODES:
        # Layers make the vertical detail matter most.
        counts[int(np.argmax(np.array(counts) * [1, 1, 0.25]))] -= 1
    return counts
