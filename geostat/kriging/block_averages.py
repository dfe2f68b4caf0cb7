"""Blocks that are averaged from their points.

Block kriging gives the average of the model's own units over a whole box. That is not the average wanted under a
transform, nor where the box reaches into the air or out of a unit, nor in flattened coordinates. There the estimate is
the mean of the estimates at points inside the block, and block kriging only sets how uncertain it is.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..data import members, plan_spacing, vertical_spacing
from ..numerics import product
from ..targets import Domain, Tick, uncounted
from .kriger import Kriger
from .solver import Locations, shortest_distance

_MOST_NODES, _MOST_NODES_A_SIDE = 640, 40
_POINTS_AT_ONCE = 400_000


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

    def solve_at(self, centres: np.ndarray, columns: int, tick: Tick) -> tuple[np.ndarray, np.ndarray]:
        """Give the mean and variance, in transformed units, of blocks about ``centres`` that are not yet flattened."""
        kriger, domain = self._kriger, self._domain
        mean, variance = kriger.solve_at(domain.mapped(centres), columns, uncounted(tick))
        transform, dispersion = kriger.prepared[0].transform, kriger.covariance.dispersion
        is_plain = kriger.model.variables[0].transform == "none" and domain.flatten == "none"
        estimated = np.flatnonzero(np.isfinite(mean))
        tick(len(centres) - len(estimated))
        step = max(1, _POINTS_AT_ONCE // len(self._whole_weights))
        for start in range(0, len(estimated), step):
            rows = estimated[start : start + step]
            finished = len(rows)
            lows, heights = self._spans(centres[rows])
            if is_plain:
                is_cut = ~(heights >= self._height - 1e-3).all(axis=1)
                rows, lows, heights = rows[is_cut], lows[is_cut], heights[is_cut]
            if len(rows):
                averages, factors = self._from_points(centres[rows], lows, heights, columns, tick)
                variance[rows] *= factors
                mean[rows] = transform.mean_score(averages, variance[rows], dispersion)
            tick(finished)
        return mean, variance

    def _spans(self, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each block starts in z at each of its plan nodes, and its height there: NaN outside the domain."""
        plan = (centres[:, None, :2] + self._plan_offsets).reshape(-1, 2)
        lows, highs = (limit.reshape(len(centres), -1) for limit in self._domain.limits(plan))
        lows = np.maximum(lows, centres[:, 2:] - self._height / 2)
        heights = np.minimum(highs, centres[:, 2:] + self._height / 2) - lows
        return lows, np.where(heights >= 0, heights, np.nan)

    def _from_points(
        self, centres: np.ndarray, lows: np.ndarray, heights: np.ndarray, columns: int, tick: Tick
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each block's average in the data's units, and the factor on its block-kriging variance."""
        nodes = np.empty((*lows.shape, len(self._level_shares), 3))
        nodes[..., :2] = (centres[:, None, :2] + self._plan_offsets)[:, :, None]
        nodes[..., 2] = lows[..., None] + heights[..., None] * self._level_shares
        at_points = self._kriger.at_points
        points = self._domain.mapped(nodes.reshape(-1, 3))
        moments = at_points.moments(*at_points.solve_at(points, columns, uncounted(tick)))
        values, deviations = (moment.reshape(len(centres), -1) for moment in moments)
        shares = heights / self._height if self._height else heights + 1
        weights = np.nan_to_num(shares[..., None] * np.outer(self._plan_weights, self._level_weights))
        weights = weights.reshape(values.shape) * np.isfinite(values)
        # A sliver at the edge of the domain can slip between the nodes. Its centre then stands for it.
        missed = weights.sum(axis=1) == 0
        if missed.any():
            at_centres = at_points.solve_at(self._domain.mapped(centres[missed]), columns, uncounted(tick))
            values[missed, 0], deviations[missed, 0] = at_points.moments(*at_centres)
            weights[missed, 0] = 1
        averages = np.nansum(weights * values, axis=1) / weights.sum(axis=1)
        z = np.nan_to_num(points[:, 2].reshape(nodes.shape[:-1]))
        thinning = np.ptp(z, axis=2).max(axis=1) / (np.ptp(self._offsets[:, 2]) or math.inf)
        return averages, self._variance_factors(weights * np.nan_to_num(deviations), thinning)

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
