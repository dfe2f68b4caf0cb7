"""The automatic neighbourhood: which targets share a system, and which data it holds. Geometry alone decides."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ..data.compositing import interval_index
from ..data.samples import location_keys
from .pool import Pool

_FEW = 100
_NEAREST = 24
_MOST_INSIDE = 80
_ALL_HOLES = 80
_SLAB_SIZE = 280
_WIDE = 1000
_PROBES = {size: np.array(list(product(np.linspace(0, 1, 4 if size == 2 else 3), repeat=size))) for size in (2, 3)}


@dataclass(frozen=True, eq=False)
class Tile:
    """Positions of ``targets`` and of the ``data`` that serve them. ``level`` is the z at which a slab starts."""

    targets: np.ndarray
    data: np.ndarray
    level: float | None


def _ball(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, float]:
    return (low + high) / 2, 0.55 * math.dist(low, high)


class _Scattered:
    """Samples that are not strung along holes: those in and around the tile, and a thinner ring beyond."""

    def __init__(self, index: np.ndarray, points: np.ndarray) -> None:
        self._index = index
        self._tree = cKDTree(points, balanced_tree=False)
        self._thinned: dict[int, tuple[np.ndarray, cKDTree]] = {}

    def is_crowded(self, low: np.ndarray, high: np.ndarray) -> bool:
        return (
            len(self._index) > _FEW
            and self._tree.query_ball_point(*_ball(low, high), return_length=True) > _MOST_INSIDE
        )

    def select(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        if len(self._index) <= _FEW:
            return self._index
        centre, radius = _ball(low, high)
        probes = low + _PROBES[len(low)] * (high - low) if radius else low[None]
        distance, nearest = self._tree.query(probes, k=_NEAREST if radius else 2 * _NEAREST)
        # In a gap the nearest samples all lie in one cluster. Thinned data supply the other sides.
        cell = max(radius / 3, distance[:, 0].max() / 2, 1e-3)
        kept, tree = self._thinned_to(math.floor(math.log2(cell)))
        ring = kept[tree.query(probes, k=list(range(1, min(12, len(kept)) + 1)))[1]]
        inside = np.array(self._tree.query_ball_point(centre, radius), dtype=np.int64)
        return self._index[np.unique(np.concatenate([nearest.ravel(), ring.ravel(), inside]))]

    def _thinned_to(self, power: int) -> tuple[np.ndarray, cKDTree]:
        if power not in self._thinned:
            cells = location_keys(np.floor(self._tree.data / 2.0**power) * 1e-6)
            kept = np.unique(cells, return_index=True)[1]
            self._thinned[power] = (kept, cKDTree(self._tree.data[kept], balanced_tree=False))
        return self._thinned[power]


class _Strung:
    """Samples down holes: from each nearby hole, those in the slab and a thinning few above and below it."""

    def __init__(
        self, index: np.ndarray, points: np.ndarray, z: np.ndarray, strings: np.ndarray, stretch: float, size: float) -> None:
        # The longest strings come first, so that what changes from level to level falls at the end of the list.
        _, string, lengths = np.unique(strings, return_inverse=True, return_counts=True)
        string = np.argsort(np.argsort(-lengths, kind="stable"))[string]
        order = np.lexsort((z, string))
        self._index, z, string = index[order], z[order], string[order]
        self._starts = np.searchsorted(string, np.arange(string[-1] + 1))
        self._ends = np.append(self._starts[1:], len(z))
        self._plan = points[order][(self._starts + self._ends) // 2, :2]
        self._tops, self._bases = z[self._starts], z[self._ends - 1]
        self._stretch = stretch
        # One sorted key for all strings, so that a single search finds the slab in each of them.
        self._lowest, self._stride = z.min(), np.ptp(z) + 4
        self._keys = string * self._stride + z - self._lowest
        steps = np.diff(z)[np.diff(string) == 0]
        self.spacing = float(f"{max(np.median(steps), 1e-4):.6g}")
        self.margin = int(np.clip(size // (2 * min(len(self._starts), _ALL_HOLES)), 3, 16))
        reach = max(min(2 ** (self.margin - 1), 24), 2 * self.margin - 2)
        self._ranks = np.maximum(np.geomspace(1, reach, self.margin).round().astype(int), np.arange(1, self.margin + 1))

    def is_crowded(self, low: np.ndarray, high: np.ndarray) -> bool:
        centre, radius = _ball(low[:2], high[:2])
        return len(self._plan) > _ALL_HOLES and np.sum(np.hypot(*(self._plan - centre).T) <= radius) > _NEAREST

    def select(self, low: np.ndarray, high: np.ndarray, slab: tuple[float, float]) -> np.ndarray:
        strings = np.arange(len(self._plan))
        if len(strings) > _ALL_HOLES:
            gap = np.maximum(np.maximum(self._tops - slab[1], slab[0] - self._bases), 0) * self._stretch
            probes = low[:2] + _PROBES[2] * (high - low)[:2]
            squares = ((probes[:, None] - self._plan) ** 2).sum(axis=2) + gap**2
            strings = np.unique(np.argpartition(squares, _NEAREST, axis=1)[:, :_NEAREST])
        starts, ends = self._starts[strings, None], self._ends[strings, None]
        first, last = (
            np.searchsorted(self._keys, strings * self._stride + np.clip(z - 1e-7 - self._lowest, -1, self._stride - 3))
            for z in slab
        )
        inside = first[:, None] + np.arange((last - first).max())
        outside = np.hstack([first[:, None] - self._ranks, last[:, None] - 1 + self._ranks])
        chosen = np.concatenate([inside[inside < last[:, None]], outside[(outside >= starts) & (outside < ends)]])
        return self._index[np.sort(chosen)]


class TilePlanner:
    """Cuts targets into tiles. Each variable has its own selection, so a dense one cannot crowd out a scarce one."""

    def __init__(self, pool: Pool, strings: np.ndarray | None, axes: np.ndarray, half_block: np.ndarray) -> None:
        self._axes = axes[:2] if strings is None else axes
        self._origin = pool.sites.coordinates.min(axis=0)
        self._reach = np.abs(self._axes) @ half_block
        self._half_height = float(half_block[2])
        self._scattered: list[_Scattered] = []
        self._strung: list[_Strung] = []
        for index in pool.by_variable():
            points = self._scaled(pool.sites.coordinates[index]).T
            if strings is not None and len(index) > max(_FEW, 4 * len(np.unique(strings[index]))):
                z = pool.sites.coordinates[index, 2]
                size = _SLAB_SIZE * max(len(index) / len(pool), 0.25)
                self._strung.append(_Strung(index, points, z, strings[index], axes[2, 2], size))
            else:
                self._scattered.append(_Scattered(index, points))
        self._strung.sort(key=lambda selector: selector.spacing)

    def tiles(self, targets: np.ndarray, columns: int) -> Iterator[Tile]:
        """``columns`` counts the plan positions of the whole job, so that every part of it is cut alike."""
        points = self._scaled(targets)
        for part, low, high in self._split(np.arange(len(targets)), points, self._strung, 2):
            for own, slab in self._slabs(part, targets[:, 2], columns):
                strung = [selector.select(low, high, slab) for selector in self._strung] if slab else []
                pieces = (
                    self._split(own, points, self._scattered, len(points)) if self._scattered else [(own, low, high)]
                )
                for piece, piece_low, piece_high in pieces:
                    box = (piece_low - self._reach, piece_high + self._reach)
                    data = np.concatenate(strung + [selector.select(*box) for selector in self._scattered])
                    yield Tile(piece, data, slab[0] if slab else None)

    def _scaled(self, coordinates: np.ndarray) -> np.ndarray:
        return self._axes @ (coordinates - self._origin).T

    def _split(
        self, targets: np.ndarray, points: np.ndarray, selectors: Sequence[_Scattered | _Strung], axes: int
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        pending = [targets]
        while pending:
            part = pending.pop()
            own = points.take(part, axis=1)
            low, high = own.min(axis=1), own.max(axis=1)
            axis = int(np.argmax((high - low)[:axes].round(6)))
            if high[axis] - low[axis] > 1e-5 and any(selector.is_crowded(low, high) for selector in selectors):
                below = own[axis] <= (low[axis] + high[axis]) / 2 + 1e-6
                pending += [part[~below], part[below]]
            else:
                yield part, low, high

    def _slabs(
        self, targets: np.ndarray, z: np.ndarray, columns: int
    ) -> Iterator[tuple[np.ndarray, tuple[float, float] | None]]:
        if not self._strung:
            yield targets, None
            return
        # Many targets a level are cheapest with thin slabs; few, with thick slabs and fewer factorizations.
        thickness = min(
            selector.spacing * (selector.margin // 3 if columns >= _WIDE else selector.margin)
            for selector in self._strung
        )
        level = interval_index(z[targets], thickness)
        order = np.argsort(level, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(level[order])) + 1):
            start = level[own[0]] * thickness
            yield targets[own], (start - self._half_height, start + thickness + self._half_height)
