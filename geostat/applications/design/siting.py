"""Where new holes would most reduce the average kriging variance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....language import tr
from ...data import vertical_spacing
from ...errors import InputError
from ...kriging import Kriger, joint_posterior
from ...monitor import Monitor
from ...numerics import cholesky, product, solve
from ...targets import Domain, InsidePolygon, area_nodes

MOST_HOLES = 100
_LEVELS = 5
_MOST_TO_EXCHANGE = 20


@dataclass(frozen=True, eq=False)
class Suggestions:
    """The positions of the new holes, best first, and what they gain.

    ``variances`` are averages over the area in the model's units: now, and after each hole in turn.

    ``before`` and ``after`` are the variances at ``nodes``, for a map.
    """

    positions: np.ndarray
    variances: np.ndarray
    nodes: np.ndarray
    before: np.ndarray
    after: np.ndarray

    @property
    def gains(self) -> np.ndarray:
        return -np.diff(self.variances)


def suggest_boreholes(
    kriger: Kriger,
    area: Any,
    count: int,
    levels: tuple[float, float] | None,
    monitor: Monitor,
    domain: Domain | None = None,
) -> Suggestions:
    """Place ``count`` new holes in a shapely polygon so that they most reduce the average kriging variance.

    Holes are added one at a time, and each is then moved while that helps. The best comes first.

    Only what lies in the ``domain`` counts, or can be sampled.
    """
    if not 1 <= count <= MOST_HOLES:
        raise InputError(tr("Ask for 1 to {0} new holes.", MOST_HOLES))
    z = np.zeros(1) if levels is None else np.interp((np.arange(_LEVELS) + 0.5) / _LEVELS, [0, 1], levels)
    # The two lattices differ, so that a hole gets no credit for standing on a node.
    nodes, shares = area_nodes(area, 1700 if levels is None else 330)
    candidates = area_nodes(area, 1300 if levels is None else 480)[0]
    candidates = candidates[InsidePolygon(area)(candidates)]
    if len(candidates) < count:
        raise InputError(tr("The area is too slender for so many holes. Ask for fewer, or widen it."))
    plan = np.vstack([nodes, candidates])
    points = np.column_stack([np.repeat(plan, len(z), axis=0), np.tile(z, len(plan))])
    inside = np.ones(len(points), dtype=bool) if domain is None else np.isfinite(domain.mapped(points)[:, 2])
    node_in_ground = inside.reshape(len(plan), len(z))[: len(nodes)]
    if not node_in_ground.any() or inside.reshape(len(plan), len(z))[len(nodes) :].any(axis=1).sum() < count:
        raise InputError(tr("The levels lie above the ground over nearly all of the area. Lower them."))
    if not node_in_ground.all():
        in_air = 1 - node_in_ground.mean()
        monitor.note(tr("Left out above the ground: {0:.0%} of the volume between the levels.", in_air))
    weights = (shares[:, None] * node_in_ground).ravel() / (shares @ node_in_ground).sum()
    covariance = joint_posterior(kriger, kriger.layering.mapped(points), monitor)[1]
    # A reading in the air tells nothing.
    covariance[~inside] = covariance[:, ~inside] = 0
    search = _Search(covariance, weights, len(z), _noise(kriger, levels))
    chosen = _best_candidates(search, count, monitor)
    variances = search.variances(chosen) + kriger.model.nugget[0, 0]
    in_ground = node_in_ground.any(axis=1)
    sums = (variances.reshape(count + 1, -1, len(z)) * node_in_ground).sum(axis=2)
    in_plan = sums[:, in_ground] / node_in_ground[in_ground].sum(axis=1)
    return Suggestions(candidates[chosen], variances @ weights, nodes[in_ground], in_plan[0], in_plan[-1])


def _best_candidates(search: _Search, count: int, monitor: Monitor) -> list[int]:
    """Choose candidates one at a time. If they are few, exchange each while that helps, and then rank them."""
    chosen: list[int] = []
    for number in range(count):
        monitor.progress(0.1 + 0.3 * number / count)
        chosen.append(int(search.gains(chosen).argmax()))
    if not 1 < count <= _MOST_TO_EXCHANGE:
        return chosen
    for turn in range(4):
        earlier = list(chosen)
        for number in range(count):
            monitor.progress(0.4 + 0.12 * (turn + number / count))
            chosen[number] = int(search.gains(chosen[:number] + chosen[number + 1 :]).argmax())
        if chosen == earlier:
            break
    for number in range(count):
        monitor.check()
        best = number + int(search.gains(chosen[:number])[chosen[number:]].argmax())
        chosen[number], chosen[best] = chosen[best], chosen[number]
    return chosen


def _noise(kriger: Kriger, levels: tuple[float, float] | None) -> float:
    """Give the noise variance of a new hole's reading.

    A new hole is taken to be sampled like the others, so dense readings average their noise away.
    """
    noise, spacing = float(kriger.covariance.noise[0]), vertical_spacing(kriger.prepared[0].scores)
    if levels is not None and spacing:
        reach = min(kriger.model.correlation_distance(None) / 6, abs(levels[1] - levels[0]) / _LEVELS)
        noise /= max(reach / spacing, 1)
    return noise


class _Search:
    """Works out how far new holes would lower the variance.

    The rows of ``covariance`` are the weighted nodes, and then ``size`` readings of each candidate.
    """

    def __init__(self, covariance: np.ndarray, weights: np.ndarray, size: int, noise: float) -> None:
        self._covariance, self._weights, self._size = covariance, weights, size
        self._noise = noise + 1e-8 * float(np.diag(covariance).max())
        self._rows = np.arange(len(weights), len(covariance)).reshape(-1, size)

    def gains(self, chosen: list[int]) -> np.ndarray:
        """The fall in the average variance from each candidate, once the ``chosen`` are drilled."""
        nodes, rows = len(self._weights), self._rows
        explained = self._explained(chosen)
        cross = self._covariance[nodes:, :nodes] - product(explained[:, nodes:].T, explained[:, :nodes])
        cross = (cross * np.sqrt(self._weights)).reshape(len(rows), self._size, nodes)
        known = explained.T[rows]
        among_readings = self._covariance[rows[:, :, None], rows[:, None]] - product(known, known.swapaxes(1, 2))
        among_readings += self._noise * np.eye(self._size)
        gains = np.trace(solve(among_readings, product(cross, cross.swapaxes(1, 2))), axis1=1, axis2=2)
        gains[chosen] = -np.inf
        return gains

    def variances(self, chosen: list[int]) -> np.ndarray:
        """Give the variances at the nodes: one row for now, and one after each hole."""
        nodes = len(self._weights)
        falls = (self._explained(chosen)[:, :nodes] ** 2).reshape(len(chosen), self._size, nodes).sum(axis=1)
        return np.diag(self._covariance)[:nodes] - np.vstack([np.zeros(nodes), np.cumsum(falls, axis=0)])

    def _explained(self, chosen: list[int]) -> np.ndarray:
        """Give a matrix whose product with itself is the covariance that the ``chosen`` holes would remove."""
        rows = self._rows[chosen].ravel()
        if not len(rows):
            return np.zeros((0, len(self._covariance)))
        factor = cholesky(self._covariance[np.ix_(rows, rows)] + self._noise * np.eye(len(rows)))
        return solve(factor, self._covariance[rows])
