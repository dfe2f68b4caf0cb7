"""The three ways of feeding the solver: one system for all targets, one a tile, or one a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import cKDTree

from ...targets import Tick, uncounted
from ..solver import BATCH, Covariance, System, predict_each
from .far_field import FEWEST_CELLS, far_field, patches
from .level_memory import LevelMemory
from .neighbourhood import Neighbourhood
from .pool import Pool
from .screening import ScreenedSearch, Screens
from .tiles import Tile, TilePlanner

_FAR_FIELD_FROM = 200
_KEPT_SYSTEMS = 300


@dataclass(frozen=True, eq=False)
class Request:
    """Targets, their drift columns (one column a target), and for validation the group that each must not see.

    ``columns`` counts the plan positions of the whole job. ``tick`` is told of finished targets, and may cancel.
    """

    targets: np.ndarray
    drift: np.ndarray
    hidden: np.ndarray | None
    columns: int
    tick: Tick


def factored(pool: Pool, covariance: Covariance, prior: np.ndarray | None, check: Callable[[], object]) -> System:
    """Build and factor the system of all the data in the pool. ``check`` is called often, and may cancel."""
    rows = max(16, 4 * BATCH // len(pool))
    if rows >= len(pool):
        return System(covariance.among(pool.locations), pool.table, prior, check, covariance.is_intrinsic)
    matrix = np.empty((len(pool), len(pool)))
    for start in range(0, len(pool), rows):
        check()
        matrix[start : start + rows] = covariance.among(pool.locations, slice(start, start + rows))
    return System(matrix, pool.table, prior, check, covariance.is_intrinsic)


def _batches(targets: np.ndarray, rows: int) -> list[np.ndarray]:
    return np.array_split(targets, -(-len(targets) // max(BATCH // rows, 128)))


def _predict_directly(
    system: System, covariance: Covariance, pool: Pool, targets: np.ndarray, request: Request
) -> np.ndarray:
    """Krige some of the request's targets with one system, whose data are those of the ``pool``."""
    result = np.empty((2, len(targets)))
    order = np.arange(len(targets)) if request.hidden is None else np.argsort(request.hidden[targets], kind="stable")
    for batch in _batches(order, len(pool)):
        chosen = targets[batch]
        request.tick(len(chosen))
        whitened = system.whiten(covariance.to_targets(pool.locations, request.targets[chosen]))
        arguments = (whitened, covariance.target_variance, request.drift[:, chosen])
        if request.hidden is None:
            result[:, batch] = system.predict(*arguments)[:2]
        else:
            result[:, batch] = system.predict_without(*arguments, pool.groups, request.hidden[chosen])
    return result


class AllData:
    """The strategy in which one system of all the data serves every target."""

    def __init__(self, pool: Pool, covariance: Covariance, check: Callable[[], object]) -> None:
        self._pool, self._covariance = pool, covariance
        self.system = factored(pool, covariance, None, check)
        # What the far field may miss is scaled to what the system would make of it.
        self._tolerance = 1e-8 * math.sqrt(covariance.sills[0]) / self.system.gain

    def systems(self, request: Request) -> Iterator[tuple[Tile, System]]:
        """Yield the one system, with a tile that holds every target."""
        count = len(request.targets)
        yield Tile(np.arange(count), np.ones(count), np.arange(len(self._pool)), 0, None), self.system

    def predict(self, request: Request) -> np.ndarray:
        """Krige the targets, giving a row of estimates and a row of variances."""
        result = np.empty((2, len(request.targets)))
        pool, covariance = self._pool, self._covariance
        compress = request.hidden is None and covariance.is_analytic and len(pool) >= _FAR_FIELD_FROM
        for patch in patches(request.targets) if compress else [np.arange(len(request.targets))]:
            field = None
            if compress and len(patch) >= FEWEST_CELLS:
                field = far_field(covariance, pool.locations, request.targets[patch], self._tolerance)
            if field is None:
                result[:, patch] = _predict_directly(self.system, covariance, pool, patch, request)
                continue
            predict = self.system.for_combinations(field.basis, lambda: request.tick(0))
            for batch in _batches(patch, field.basis.shape[1]):
                request.tick(len(batch))
                terms = field.terms(request.targets[batch])
                result[:, batch] = predict(terms, covariance.target_variance, request.drift[:, batch])
        return result


class Tiled:
    """The strategy in which nearby targets share the system of a tile, and overlapping tiles are blended."""

    def __init__(self, pool: Pool, covariance: Covariance, planner: TilePlanner, prior: np.ndarray) -> None:
        self._pool, self._covariance, self._planner, self._prior = pool, covariance, planner, prior
        self._systems: dict[int, tuple[Pool, System]] = {}

    def systems(self, request: Request) -> Iterator[tuple[Tile, System]]:
        """Yield each tile that the targets need, with its system."""
        memory = LevelMemory(self._covariance)
        for tile in self._planner.tiles(request.targets, request.columns, blend=True):
            yield tile, self._system_of(tile, memory, request)[1]

    def predict(self, request: Request) -> np.ndarray:
        """Krige the targets, giving a row of estimates and a row of variances."""
        totals = np.zeros((3, len(request.targets)))
        memory, covariance = LevelMemory(self._covariance), self._covariance
        # A target may lie in several tiles, so progress is counted here by weight, and not by the batch.
        silent, counted = replace(request, tick=uncounted(request.tick)), 0
        for tile in self._planner.tiles(request.targets, request.columns, blend=request.hidden is None):
            pool, system = self._system_of(tile, memory, silent)
            known = None
            if tile.level is not None and request.hidden is None and not covariance.is_intrinsic:
                known = memory.whitened(request.targets[tile.targets])
            if known is None:
                estimate, variance = _predict_directly(system, covariance, pool, tile.targets, silent)
            else:
                drift = request.drift[:, tile.targets]
                estimate, variance, _ = system.predict(known[0], covariance.target_variance, drift, known[1])
            for total, values in zip(totals, (estimate, variance, 1)):
                total[tile.targets] += tile.weights * values
            done = min(int(tile.weights.sum()), len(request.targets) - counted)
            request.tick(done)
            counted += done
        request.tick(len(request.targets) - counted)
        return totals[:2] / totals[2]

    def _system_of(self, tile: Tile, memory: LevelMemory, request: Request) -> tuple[Pool, System]:
        """Give a tile's data and system. One that straddles windows is factored once, as is a run of like slabs."""
        found = self._systems.get(tile.number)
        if found is not None:
            return found
        pool = self._pool.take(tile.data)
        factor = partial(factored, pool, self._covariance, self._prior, lambda: request.tick(0))
        if tile.level is not None:
            return pool, factor() if self._covariance.is_intrinsic else memory.system(pool, tile.level, factor)
        found = pool, factor()
        if len(pool) < 400:
            # Replaced, not edited, because other threads are reading it.
            self._systems = dict([*list(self._systems.items())[-_KEPT_SYSTEMS:], (tile.number, found)])
        return found


class Nearest:
    """The strategy in which each target has a system of its nearest samples.

    ``prior`` always informs the drift if ``trust_prior``; otherwise only where the neighbours cannot fix it.

    Behind a fault, or with a generalized covariance, it never does: such a target is left empty.
    """

    def __init__(
        self,
        pool: Pool,
        covariance: Covariance,
        limits: Neighbourhood,
        axes: np.ndarray,
        prior: np.ndarray,
        trust_prior: bool,
        screens: Screens | None = None,
    ) -> None:
        self._screens = screens or Screens()
        self._never_uses_prior = covariance.is_intrinsic or (self._screens.faults is not None and len(prior) > 1)
        self._pool, self._covariance, self._limits = pool, covariance, limits
        self._axes = axes if limits.ellipse else np.eye(3)
        self._prior, self._trust_prior = prior, trust_prior

    def _scaled(self, coordinates: np.ndarray) -> np.ndarray:
        return (coordinates - self._pool.locations.coordinates[0]) @ self._axes.T

    @cached_property
    def _searches(self) -> list[tuple[int, ScreenedSearch]]:
        searches = []
        for index, rows in enumerate(self._pool.by_variable()):
            pool, screens = self._pool.take(rows), self._screens
            # A secondary sample that stays when its hole is hidden is not excluded by distance either.
            if index and not (pool.groups >= 0).any():
                screens = replace(screens, exclusion=0.0)
            points = self._scaled(pool.locations.coordinates)
            searches.append((int(rows[0]), ScreenedSearch(pool, points, self._limits, screens)))
        return searches

    def predict(self, request: Request) -> np.ndarray:
        """Krige the targets, giving a row of estimates and a row of variances."""
        result = np.full((2, len(request.targets)), np.nan)
        points = self._scaled(request.targets)
        # A tree's own order keeps each batch compact, so its targets share most of their neighbours.
        order = cKDTree(points, leafsize=32, balanced_tree=False, compact_nodes=False).indices
        size = sum(search.most for _, search in self._searches)
        step = int(np.clip(2 * BATCH // size**2, 1, 512))
        for start in range(0, len(order), step):
            targets = order[start : start + step]
            request.tick(len(targets))
            hidden = None if request.hidden is None else request.hidden[targets]
            found = [search.find(points[targets], request.targets[targets], hidden) for _, search in self._searches]
            enough = (found[0] >= 0).sum(axis=1) >= (self._limits.min_points or 1)
            data = np.hstack([np.where(rows < 0, -1, rows + first) for rows, (first, _) in zip(found, self._searches)])
            if enough.any():
                self._solve(data[enough], targets[enough], request, result)
        return result

    def _solve(self, data: np.ndarray, targets: np.ndarray, request: Request, result: np.ndarray) -> None:
        """Krige targets into ``result``, each from its row of ``data``. They share one matrix of covariances."""
        count, size = data.shape
        union, local = np.unique(data, return_inverse=True)
        if len(union) ** 2 > max(count * size**2, 40_000):
            for half in (slice(0, count // 2), slice(count // 2, None)):
                self._solve(data[half], targets[half], request, result)
            return
        padded = union[0] < 0
        union = union[1:] if padded else union
        locations, table = self._pool.locations.take(union), self._pool.table[union]
        # Rows of the source: the data, unit rows that stand in for missing neighbours, the table, and c₀'s place.
        known, width = len(union), len(union) + (size if padded else 0)
        local = local.reshape(data.shape)
        if padded:
            local = np.where(local == 0, known + np.arange(size), local - 1)
        source = np.eye(width + table.shape[1] + 1)
        source[:known, :known] = self._covariance.among(locations)
        source[width:-1, :known] = table.T
        rows = np.hstack([local, np.broadcast_to(np.arange(width, len(source)), (count, len(source) - width))])
        bordered = source.take(rows[:, :, None] * len(source) + rows[:, None, :], mode="clip")
        to_targets = self._covariance.to_targets(locations, request.targets[targets])
        bordered[:, -1, :size] = to_targets[np.minimum(local, known - 1), np.arange(count)[:, None]] * (local < known)
        prior = self._prior if self._trust_prior else None
        fallback = None if self._never_uses_prior else self._prior
        variance, drift = self._covariance.target_variance, request.drift[:, targets]
        result[:, targets] = predict_each(bordered, size, variance, drift, prior, fallback)
