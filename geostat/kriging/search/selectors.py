"""Which of one variable's data serve a tile. Positions are scaled by the correlation ellipse."""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ...data import location_keys

ALL_HOLES = 80
_NEAREST = 16
_NEAREST_HOLES = 10
_HOLES_IN_TILE = 32
_PROBES = {size: np.array(list(product(np.linspace(0, 1, 4 if size == 2 else 3), repeat=size))) for size in (2, 3)}


class Scattered:
    """Selects among samples that are not strung along holes: those in and around the tile, and thinner rings beyond."""

    most_in_tile = 80

    def __init__(self, index: np.ndarray, points: np.ndarray, noise: float) -> None:
        self.positions = points
        self._index = index
        self._tree = cKDTree(points, balanced_tree=False)
        self._thinned: dict[int, tuple[np.ndarray, cKDTree]] = {}
        # Noisy samples screen each other less, so more of them carry weight.
        self._nearest = int(_NEAREST * (1 + 3 * min(noise, 0.5)))

    def select(self, low: np.ndarray, high: np.ndarray, inside: np.ndarray) -> np.ndarray:
        """Give the pool's rows for the tile from ``low`` to ``high``, including those ``inside`` it."""
        probes = low + _PROBES[len(low)] * (high - low)
        distance, nearest = self._tree.query(probes, k=self._nearest)
        chosen = [inside, nearest.ravel()]
        # In a gap, or beside a line of samples, the nearest all lie to one side. Thinned data supply the others.
        size, gap = math.dist(low, high), distance[:, 0].max()
        if gap > 0.6 * np.median(distance[:, -1]) or gap > size / 3:
            power = math.floor(math.log2(max(size / 6, gap / 2, 1e-3)))
            for kept, tree in map(self._thinned_to, (power - 1, power, power + 1)):
                chosen.append(kept[tree.query(probes, k=list(range(1, min(14, len(kept)) + 1)))[1]].ravel())
        return self._index[np.unique(np.concatenate(chosen))]

    def _thinned_to(self, power: int) -> tuple[np.ndarray, cKDTree]:
        if power not in self._thinned:
            cells = location_keys(np.floor(self.positions / 2.0**power + 1e-6) * 1e-6)
            kept = np.unique(cells, return_index=True)[1]
            self._thinned[power] = (kept, cKDTree(self.positions[kept], balanced_tree=False))
        return self._thinned[power]


class Strung:
    """Selects among samples down holes: from each nearby hole, those in the slab and a thinning few above and below it.

    ``size`` is about how many to take, and ``stretch`` turns a vertical gap into a scaled distance.
    """

    def __init__(
        self, index: np.ndarray, points: np.ndarray, z: np.ndarray, strings: np.ndarray, stretch: float, size: float
    ) -> None:
        # The longest strings come first, so that what changes from level to level falls at the end of the list.
        _, string, lengths = np.unique(strings, return_inverse=True, return_counts=True)
        string = np.argsort(np.argsort(-lengths, kind="stable"))[string]
        order = np.lexsort((z, string))
        self._index, z, string = index[order], z[order], string[order]
        self._starts = np.searchsorted(string, np.arange(len(lengths)))
        self._ends = np.append(self._starts[1:], len(z))
        self.positions = points[order][(self._starts + self._ends) // 2, :2]
        self.most_in_tile = ALL_HOLES if len(lengths) <= ALL_HOLES else _HOLES_IN_TILE
        self._tops, self._bases = z[self._starts], z[self._ends - 1]
        self._stretch = stretch
        # One sorted key for all strings, so that a single search finds the slab in each of them.
        self._lowest, self._stride = z.min(), np.ptp(z) + 4
        self._keys = string * self._stride + z - self._lowest
        steps = np.diff(z)[np.diff(string) == 0]
        self.spacing = float(f"{max(np.median(steps), 1e-4):.6g}") if len(steps) else math.inf
        self.margin = int(np.clip(size // (2 * min(len(lengths), ALL_HOLES)), 3, 16))
        reach = max(min(2 ** (self.margin - 1), 24), 2 * self.margin - 2)
        self._ranks = np.maximum(np.geomspace(1, reach, self.margin).round().astype(int), np.arange(1, self.margin + 1))

    def nearby(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the strings that could serve a tile at some level, and their squared distances from points across it."""
        probes = low + _PROBES[2] * (high - low)
        squares = (probes[:, :1] - self.positions[:, 0]) ** 2 + (probes[:, 1:] - self.positions[:, 1]) ** 2
        # Where nearly all holes are short, the few that go deep may be far away.
        near = np.argsort(squares.min(axis=0), kind="stable")[: 2 * ALL_HOLES]
        candidates = np.union1d(near, np.arange(min(_NEAREST_HOLES, len(self.positions))))
        return candidates, squares[:, candidates]

    def select(
        self, nearby: tuple[np.ndarray, np.ndarray], inside: np.ndarray, slab: tuple[float, float]
    ) -> np.ndarray:
        """Give the pool's rows for a ``slab`` of z, from the ``nearby`` strings and those ``inside`` the tile."""
        strings, squares = nearby
        wanted = np.ones((len(strings), 2 * self.margin), dtype=bool)
        if len(strings) > ALL_HOLES:
            above_or_below = np.maximum(self._tops[strings] - slab[1], slab[0] - self._bases[strings])
            gap = np.maximum(above_or_below, 0) * self._stretch
            nearest = np.argpartition(squares + gap**2, _NEAREST_HOLES, axis=1)[:, :_NEAREST_HOLES]
            strings = np.union1d(strings[nearest], inside)
            # Holes around the tile are screened by those in it, so they give only the samples next to the slab.
            main = np.isin(strings, inside) | np.isin(strings, nearby[0][(squares + gap**2).argmin(axis=1)])
            wanted = main[:, None] | np.tile(self._ranks == 1, 2)
        starts, ends = self._starts[strings, None], self._ends[strings, None]
        first, last = (
            np.searchsorted(self._keys, strings * self._stride + np.clip(z - 1e-7 - self._lowest, -1, self._stride - 3))
            for z in slab
        )
        within = first[:, None] + np.arange((last - first).max())
        beyond = np.hstack([first[:, None] - self._ranks, last[:, None] - 1 + self._ranks])
        chosen = np.concatenate([within[within < last[:, None]], beyond[wanted & (beyond >= starts) & (beyond < ends)]])
        return self._index[np.sort(chosen)]
