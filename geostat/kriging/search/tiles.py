"""The automatic neighbourhood: which targets share a system, and which data it holds.

The positions of the data alone cut the site into tiles, halving until each holds few enough. Tiles overlap, and
their results are blended, so no edge shows. Data down holes are also cut into slabs by level.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...data import interval_index, members
from .pool import Pool
from .selectors import Scattered, Strung

_FEW = 100
_SLAB_SIZE = 280
_WIDE = 1000
_SLAB_OVERLAP = 0.25
# A tile reaches beyond its box by this share of its side; further, where it is poorly filled and less sure.
_OVERLAP, _HOLE_OVERLAP, _GAP_OVERLAP = 0.08, 0.12, 0.3


@dataclass(frozen=True, eq=False)
class Tile:
    """Positions of ``targets``, their blending ``weights``, and the ``data`` that serve them.

    ``number`` names its box in plan. ``level`` is the z at which a slab starts.
    """

    targets: np.ndarray
    weights: np.ndarray
    data: np.ndarray
    number: int
    level: float | None


@dataclass(eq=False)
class _Box:
    """A node of the tree of tiles. ``inside`` lists, for each selector, its positions within the box's widest reach."""

    low: np.ndarray
    high: np.ndarray
    inside: list[np.ndarray]
    number: int = 1
    axis: int = 0
    halves: list[_Box] = field(default_factory=list)
    overlap: float = _GAP_OVERLAP
    data: np.ndarray | None = None

    def holds(self, points: np.ndarray, overlap: float) -> np.ndarray:
        return np.abs((points - (self.low + self.high) / 2) / (self.high - self.low)).max(axis=1) <= 0.5 + overlap


class TilePlanner:
    """Cuts the site into tiles, and selects the data of each.

    Each variable has its own selection, so a dense one cannot crowd out a scarce one.

    ``strings`` numbers the holes of 3D data. ``noise`` is each variable's share of nugget and error. An ``intrinsic``
    slab has to fix the drift by itself, so it takes more data.
    """

    def __init__(
        self,
        pool: Pool,
        strings: np.ndarray | None,
        axes: np.ndarray,
        half_block: np.ndarray,
        noise: np.ndarray,
        intrinsic: bool,
    ) -> None:
        variables = pool.by_variable()
        self._everywhere = [index for index in variables if len(index) <= _FEW]
        many = [index for index in variables if len(index) > _FEW]
        has_long_holes = [strings is not None and len(index) > 4 * len(np.unique(strings[index])) for index in many]
        self._axes = axes[:2] if strings is None or any(has_long_holes) else axes
        self._origin = pool.locations.coordinates.min(axis=0)
        self._reach, self._half_height = np.abs(self._axes) @ half_block, float(half_block[2])
        self._scattered: list[Scattered] = []
        self._strung: list[Strung] = []
        for index in many:
            points = self._scaled(pool.locations.coordinates[index]).T
            if strings is not None and any(has_long_holes):
                size = _SLAB_SIZE * (2 if intrinsic else 1) * max(len(index) / len(pool), 0.25)
                z = pool.locations.coordinates[index, 2]
                self._strung.append(Strung(index, points, z, strings[index], axes[2, 2], size))
            else:
                self._scattered.append(Scattered(index, points, noise[pool.locations.variable[index[0]]]))
        self._strung.sort(key=lambda selector: selector.spacing)
        self._root = self._divided()

    def tiles(self, targets: np.ndarray, columns: int, blend: bool) -> Iterator[Tile]:
        """Yield the tiles that serve the targets.

        ``columns`` counts the plan positions of the whole job, so that every part of it is cut alike.
        Without ``blend`` each target goes only to the tile whose box it lies in.
        """
        for box, in_box, weights in self._leaves(targets, blend):
            low, high = box.low - self._reach, box.high + self._reach
            if not self._strung:
                if box.data is None:
                    chosen = [selector.select(low, high, held) for selector, held in zip(self._scattered, box.inside)]
                    box.data = np.concatenate(chosen + self._everywhere)
                yield Tile(in_box, weights, box.data, box.number, None)
                continue
            # Many targets a level are cheapest with thin slabs; few, with thick slabs and fewer factorizations.
            divisor = 3 if columns >= _WIDE else 1
            thickness = min(selector.spacing * (selector.margin // divisor) for selector in self._strung)
            nearby = [selector.nearby(low, high) for selector in self._strung]
            overlapping = blend and columns < _WIDE
            reach = self._half_height + (_SLAB_OVERLAP * thickness if overlapping else 0.0)
            for level, in_slab, shares in _slabs(targets[in_box, 2], thickness, overlapping):
                start = level * thickness
                slab = (start - reach, start + thickness + reach)
                by_variable = zip(self._strung, nearby, box.inside)
                chosen = [selector.select(near, held, slab) for selector, near, held in by_variable]
                data = np.concatenate(chosen + self._everywhere)
                yield Tile(in_box[in_slab], weights[in_slab] * shares, data, box.number, start)

    def _scaled(self, coordinates: np.ndarray) -> np.ndarray:
        return self._axes @ (coordinates - self._origin).T

    def _divided(self) -> _Box:
        """Halve the site until no box is crowded, and give the root of that tree."""
        selectors: list[Strung | Scattered] = [*self._strung, *self._scattered]
        positions = [selector.positions for selector in selectors]
        low, high = np.concatenate(positions).min(axis=0), np.concatenate(positions).max(axis=0)
        margin = 0.01 * (high - low).max() + 1e-3
        root = _Box(low - margin, high + margin, [np.arange(len(points)) for points in positions])
        pending = [root]
        while pending:
            box = pending.pop()
            sides = box.high - box.low
            crowded = any(len(held) > 2.5 * selector.most_in_tile for selector, held in zip(selectors, box.inside))
            if not crowded:
                core = [points[held][box.holds(points[held], _OVERLAP)] for points, held in zip(positions, box.inside)]
                crowded = any(len(near) > selector.most_in_tile for selector, near in zip(selectors, core))
                if not crowded and (self._strung or _is_filled(box, np.concatenate(core))):
                    box.overlap = _HOLE_OVERLAP if self._strung else _OVERLAP
                    box.inside = [
                        held[box.holds(points[held], box.overlap)] for points, held in zip(positions, box.inside)
                    ]
            if not crowded or sides.max() < 1e-3:
                continue
            box.axis = int(np.argmax((sides / sides.max()).round(6)))
            shift = sides / 2 * (np.arange(len(sides)) == box.axis)
            for side, (low, high) in enumerate(((box.low, box.high - shift), (box.low + shift, box.high))):
                centre, reach = (low + high)[box.axis] / 2, (0.5 + _GAP_OVERLAP) * shift[box.axis]
                inside = [
                    held[np.abs(points[held, box.axis] - centre) <= reach]
                    for points, held in zip(positions, box.inside)
                ]
                box.halves.append(_Box(low, high, inside, 2 * box.number + side))
            box.inside = []
            pending += box.halves
        return root

    def _leaves(self, targets: np.ndarray, blend: bool) -> Iterator[tuple[_Box, np.ndarray, np.ndarray]]:
        """Each tile that reaches some targets, with those targets and their weights."""
        if not self._root.halves:
            yield self._root, np.arange(len(targets)), np.ones(len(targets))
            return
        # Targets beyond the data belong to the tiles at its edge.
        points = np.clip(self._scaled(targets), self._root.low[:, None], self._root.high[:, None])
        pending = [(self._root, np.arange(len(targets)))]
        while pending:
            box, in_box = pending.pop()
            if box.halves:
                along, middle = points[box.axis].take(in_box), box.halves[0].high[box.axis]
                reach = _GAP_OVERLAP * (middle - box.low[box.axis]) if blend else 0.0
                in_halves = (in_box[along <= middle + reach], in_box[along > middle - reach])
                pending += [(half, in_half) for half, in_half in zip(box.halves, in_halves) if len(in_half)]
                continue
            weights = np.ones(len(in_box))
            for along, low, high in zip(points, map(float, box.low), map(float, box.high)):
                outward = np.abs(along.take(in_box) - (low + high) / 2) / (high - low)
                weights *= _fading(outward, box.overlap)
            reached = np.flatnonzero(weights)
            if len(reached):
                yield box, in_box[reached], weights[reached]


def _slabs(z: np.ndarray, thickness: float, blend: bool) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each slab's number, targets and weights. Thick slabs are seen from the side, in sections, so they overlap too."""
    levels = interval_index(z, thickness)
    targets: np.ndarray = np.arange(len(z))
    weights: np.ndarray = np.ones(len(z))
    if blend:
        outward = z / thickness - levels - 0.5
        weights = _fading(np.abs(outward), _SLAB_OVERLAP)
        shared = np.flatnonzero(weights < 1)
        levels = np.append(levels, levels[shared] + np.where(outward[shared] > 0, 1, -1))
        targets, weights = np.append(targets, shared), np.append(weights, 1 - weights[shared])
    for in_slab in members(levels):
        yield int(levels[in_slab[0]]), targets[in_slab], weights[in_slab]


def _fading(outward: np.ndarray, overlap: float) -> np.ndarray:
    """A weight that falls smoothly from 1 to 0 across the edge of a unit box, by distance from its middle."""
    ramp = np.minimum(np.maximum((0.5 + overlap - outward) / (2 * overlap), 0), 1)
    return ramp * ramp * (3 - 2 * ramp)


def _is_filled(box: _Box, points: np.ndarray) -> bool:
    """Whether every ninth (or twenty-seventh) of the box has a sample, or all but one."""
    thirds = np.clip((3 * (points - box.low) / (box.high - box.low)).astype(int), 0, 2)
    return len(set((thirds @ 3 ** np.arange(len(box.low))).tolist())) >= 3 ** len(box.low) - 1
