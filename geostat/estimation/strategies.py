"""The three ways of feeding the solver: one system for all targets, one a tile, or one a target."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..data.samples import location_keys
from .covariance import Covariance, Sites
from .nearest import NearestSearch
from .neighbourhood import DEFAULT_POINTS, Neighbourhood
from .pool import Pool
from .solver import System, predict_each
from .tiles import TilePlanner

# Entries of one array of covariances: small enough to stay in the processor's cache.
_BATCH = 60_000
_MOST_REMEMBERED = 8_000_000


@dataclass(frozen=True, eq=False)
class Request:
    """Targets, their drift columns (one column a target), and for validation the group that each must not see.

    ``columns`` counts the plan positions of the whole job. ``tick`` is told of finished targets, and may cancel.
    """

    targets: np.ndarray
    drift: np.ndarray
    hidden: np.ndarray | None
    columns: int
    tick: Callable[[int], object]


def factored(
    pool: Pool, covariance: Covariance, data: np.ndarray, prior: np.ndarray | None, check: Callable[[], object]
) -> System:
    sites = pool.sites.take(data)
    rows = max(16, 4 * _BATCH // len(sites))
    if rows >= len(sites):
        return System(covariance.among(sites), pool.table[data], prior, check)
    matrix = np.empty((len(sites), len(sites)))
    for start in range(0, len(sites), rows):
        check()
        matrix[start : start + rows] = covariance.among(sites, slice(start, start + rows))
    return System(matrix, pool.table[data], prior, check)


def _batches(count: int, data_count: int) -> list[slice]:
    size = -(-count // -(-count // max(_BATCH // data_count, 128)))
    return [slice(start, start + size) for start in range(0, count, size)]


def _predict_batch(
    system: System, covariances: np.ndarray, variance: float, groups: np.ndarray, request: Request, targets: np.ndarray
) -> tuple[np.ndarray, ...]:
    request.tick(len(targets))
    arguments = (system.whiten(covariances), variance, request.drift[:, targets])
    if request.hidden is None:
        return system.predict(*arguments)[:2]
    return system.predict_without(*arguments, groups, request.hidden[targets])


class AllData:
    def __init__(self, pool: Pool, covariance: Covariance, check: Callable[[], object]) -> None:
        self._pool, self._covariance = pool, covariance
        self._system = factored(pool, covariance, np.arange(len(pool)), None, check)

    def predict(self, request: Request) -> np.ndarray:
        """Two rows: estimate and variance."""
        result = np.empty((2, len(request.targets)))
        order = np.arange(len(request.targets)) if request.hidden is None else np.argsort(request.hidden, kind="stable")
        for batch in _batches(len(order), len(self._pool)):
            targets = order[batch]
            covariances = self._covariance.to_targets(self._pool.sites, request.targets[targets])
            result[:, targets] = _predict_batch(
                self._system, covariances, self._covariance.target_variance, self._pool.groups, request, targets
            )
        return result


class Tiled:
    def __init__(self, pool: Pool, covariance: Covariance, planner: TilePlanner, prior: np.ndarray) -> None:
        self._pool, self._covariance, self._planner, self._prior = pool, covariance, planner, prior

    def predict(self, request: Request) -> np.ndarray:
        result = np.empty((2, len(request.targets)))
        memory = _RowMemory(self._covariance)
        for tile in self._planner.tiles(request.targets, request.columns):
            system = factored(self._pool, self._covariance, tile.data, self._prior, lambda: request.tick(0))
            sites, groups = self._pool.sites.take(tile.data), self._pool.groups[tile.data]
            targets = tile.targets
            if request.hidden is not None:
                targets = targets[np.argsort(request.hidden[targets], kind="stable")]
            points = request.targets[targets]
            covariances = memory.covariances(sites, points, tile.level)
            for batch in _batches(len(targets), len(sites)):
                result[:, targets[batch]] = _predict_batch(
                    system, covariances(batch), self._covariance.target_variance, groups, request, targets[batch]
                )
        return result


class _RowMemory:
    """Level after level of a volume has the same cells, and composites at the same heights above and below them.

    So the covariances of a composite with one level's cells serve its neighbour down the hole at the next level.
    """

    def __init__(self, covariance: Covariance) -> None:
        self._covariance = covariance
        self._cells = np.empty((0, 3))
        self._rows = np.empty((0, 0))
        self._slots: dict[int, int] = {}

    def covariances(self, sites: Sites, points: np.ndarray, level: float | None) -> Callable[[slice], np.ndarray]:
        capacity = min(_MOST_REMEMBERED // len(points), 4 * len(sites))
        if level is None or len(points) < 500 or capacity < len(sites) or not self._is_repeat(points, level, capacity):
            return lambda batch: self._covariance.to_targets(sites, points[batch])
        relative = sites.coordinates - [0, 0, level]
        traits = np.column_stack([sites.spread, sites.variable + 1, sites.count == 1])
        keys = (location_keys(relative) ^ (location_keys(traits) >> np.uint64(1))).tolist()
        new = [index for index, key in enumerate(keys) if key not in self._slots]
        if len(self._slots) + len(new) > len(self._rows):
            self._slots.clear()
            self._rows = np.empty((capacity, len(points)))
            new = list(range(len(keys)))
        new = list({keys[index]: index for index in new}.values())
        step = max(1, _BATCH // len(points))
        for start in range(0, len(new), step):
            own, first = new[start : start + step], len(self._slots)
            self._rows[first : first + len(own)] = self._covariance.to_targets(sites.take(np.array(own)), points)
            self._slots.update({keys[index]: first + offset for offset, index in enumerate(own)})
        slots = np.array([self._slots[key] for key in keys])
        return lambda batch: self._rows[slots, batch]

    def _is_repeat(self, points: np.ndarray, level: float, capacity: int) -> bool:
        cells = points - [0, 0, level]
        same = cells.shape == self._cells.shape and np.abs(cells - self._cells).max() < 1e-7
        if not same:
            self._cells, self._rows = cells, np.empty((0, 0))
            self._slots.clear()
        return bool(same)


class Nearest:
    """``prior`` always informs the drift if ``trust_prior``; otherwise only where the neighbours cannot fix it."""

    def __init__(
        self,
        pool: Pool,
        covariance: Covariance,
        limits: Neighbourhood,
        axes: np.ndarray,
        prior: np.ndarray,
        trust_prior: bool,
    ) -> None:
        self._pool, self._covariance, self._limits = pool, covariance, limits
        self._axes = axes if limits.ellipse else np.eye(3)
        self._prior, self._trust_prior = prior, trust_prior

    def _scaled(self, coordinates: np.ndarray) -> np.ndarray:
        return (coordinates - self._pool.sites.coordinates[0]) @ self._axes.T

    @cached_property
    def _searches(self) -> list[tuple[int, NearestSearch]]:
        pool, limits = self._pool, self._limits
        return [
            (
                int(own[0]),
                NearestSearch(
                    self._scaled(pool.sites.coordinates[own]),
                    pool.holes[own],
                    pool.groups[own],
                    limits.max_points or DEFAULT_POINTS,
                    limits.max_per_hole,
                    limits.radius or math.inf,
                ),
            )
            for own in pool.by_variable()
        ]

    def predict(self, request: Request) -> np.ndarray:
        result = np.full((2, len(request.targets)), np.nan)
        points = self._scaled(request.targets)
        # A tree's own order keeps each batch compact, so its targets share most of their neighbours.
        order = cKDTree(points, leafsize=32, balanced_tree=False, compact_nodes=False).indices
        size = sum(search.most for _, search in self._searches)
        step = int(np.clip(5 * _BATCH // size**2, 1, 512))
        for start in range(0, len(order), step):
            targets = order[start : start + step]
            request.tick(len(targets))
            hidden = None if request.hidden is None else request.hidden[targets]
            found = [search.find(points[targets], hidden) for _, search in self._searches]
            enough = (found[0] >= 0).sum(axis=1) >= (self._limits.min_points or 1)
            data = np.hstack([np.where(own < 0, -1, own + first) for own, (first, _) in zip(found, self._searches)])
            if enough.any():
                self._solve(data[enough], targets[enough], request, result)
        return result

    def _solve(self, data: np.ndarray, targets: np.ndarray, request: Request, result: np.ndarray) -> None:
        count, size = data.shape
        union, local = np.unique(data, return_inverse=True)
        if len(union) ** 2 > max(count * size**2, 40_000):
            for half in (slice(0, count // 2), slice(count // 2, None)):
                self._solve(data[half], targets[half], request, result)
            return
        padded = union[0] < 0
        union = union[1:] if padded else union
        sites, table = self._pool.sites.take(union), self._pool.table[union]
        # Rows of the source: the data, unit rows that stand in for missing neighbours, the table, and c₀'s place.
        known, width = len(union), len(union) + size * padded
        local = local.reshape(data.shape) - int(padded)
        if padded:
            local = np.where(local < 0, known + np.arange(size), local)
        source = np.eye(width + table.shape[1] + 1)
        source[:known, :known] = self._covariance.among(sites)
        source[width:-1, :known] = table.T
        rows = np.hstack([local, np.broadcast_to(np.arange(width, len(source)), (count, len(source) - width))])
        bordered = source.take(rows[:, :, None] * len(source) + rows[:, None, :], mode="clip")
        own = self._covariance.to_targets(sites, request.targets[targets])
        bordered[:, -1, :size] = own[np.minimum(local, known - 1), np.arange(count)[:, None]] * (local < known)
        result[:, targets] = predict_each(
            bordered,
            size,
            self._covariance.target_variance,
            request.drift[:, targets],
            self._prior if self._trust_prior else None,
            self._prior,
        )
