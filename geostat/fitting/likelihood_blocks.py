"""Which samples a likelihood fit looks at: all of a small data set, and a fixed budget of blocks of a large one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..data import Samples, evenly, location_keys, members, principal_axes

# A block lists, for each variable, the positions of its samples.
Block = list[np.ndarray]

ONE_BLOCK = 600
_BLOCK_SIZE = 250
_MOST_BLOCKS = 8
_HOLES_IN_BLOCK = 10
_READINGS = 2400
_GOLDEN = 0.6180339887498949


def likelihood_blocks(variables: Sequence[Samples]) -> list[Block]:
    """Blocks that are treated as independent of each other. They depend on positions alone, never on values."""
    if sum(map(len, variables)) <= ONE_BLOCK:
        return [[np.arange(len(part)) for part in variables]]
    if variables[0].vertical and any(len(part) >= 4 * part.hole_count for part in variables):
        return _hole_blocks(variables)
    return _scattered_blocks(variables)


def _clusters(points: np.ndarray, size: int) -> list[np.ndarray]:
    """Compact groups of nearly equal size, by repeated cuts across the longest direction."""
    pending, clusters = [np.arange(len(points))], []
    while pending:
        group = pending.pop()
        parts = -(-len(group) // size)
        if parts == 1:
            clusters.append(group)
            continue
        along = (points[group, :2] - points[group[0], :2]) @ principal_axes(points[group])[0][0]
        pending += np.split(group[np.argsort(along.round(6), kind="stable")], [len(group) * (parts // 2) // parts])
    return clusters


def _scattered_blocks(variables: Sequence[Samples]) -> list[Block]:
    """Compact blocks for the short distances, and one spread over the site for the long ones and scarce variables."""
    scarcest = min(variables, key=len)
    anchors = scarcest.coordinates[evenly(len(scarcest), _BLOCK_SIZE)]
    spread = []
    for part in variables:
        near = max(1, min(_BLOCK_SIZE // len(anchors), 6, len(part))) if part is not scarcest else 1
        spread.append(np.unique(cKDTree(part.coordinates).query(anchors, k=near)[1]))
    # A variable that is wholly in the spread block must not be counted twice.
    rest = [np.arange(len(part) if len(part) > len(chosen) else 0) for part, chosen in zip(variables, spread)]
    points = np.concatenate([part.coordinates[own] for part, own in zip(variables, rest)])
    if not len(points):
        return [spread]
    variable = np.repeat(np.arange(len(variables)), [len(own) for own in rest])
    position = np.concatenate(rest)
    clusters = _clusters(points, _BLOCK_SIZE)
    chosen = [clusters[index] for index in evenly(len(clusters), _MOST_BLOCKS)]
    return [spread] + [[position[own[variable[own] == index]] for index in range(len(variables))] for own in chosen]


def _hole_blocks(variables: Sequence[Samples]) -> list[Block]:
    """Groups of neighbouring holes, thinned to the same uneven levels so that pairs exist at every scale."""
    collars = np.concatenate([part.collars for part in variables])
    _, first, site_of = np.unique(location_keys(collars), return_index=True, return_inverse=True)
    order = np.lexsort(collars[first].T)
    sites = np.split(site_of, np.cumsum([part.hole_count for part in variables])[:-1])
    per_site = sum(map(len, variables)) / len(first)
    size = int(np.clip(_BLOCK_SIZE / per_site, _HOLES_IN_BLOCK, 50))
    clusters = [order[cluster] for cluster in _clusters(collars[first][order], size)]
    if len(clusters) > _MOST_BLOCKS:
        scarcest = sites[int(np.argmin([part.hole_count for part in variables]))]
        informed = [cluster for cluster in clusters if np.isin(cluster, scarcest).any()]
        clusters = [informed[index] for index in evenly(len(informed), _MOST_BLOCKS)]
    budget = min(_READINGS // len(clusters), 450)
    holes = [members(part.hole_index) for part in variables]
    blocks = []
    for number, cluster in enumerate(clusters):
        readings = [[own[hole] for hole in np.flatnonzero(np.isin(site, cluster))] for own, site in zip(holes, sites)]
        blocks.append(_thinned(variables, readings, budget, number))
    return blocks


def _thinned(variables: Sequence[Samples], readings: list[list[np.ndarray]], budget: int, number: int) -> Block:
    counts = [sum(map(len, own)) for own in readings]
    block: Block = [np.empty(0, dtype=np.int64)] * len(variables)
    levels: np.ndarray = np.empty(0)
    # The scarcest variable goes first, so that the denser ones can be read at its levels.
    for rank, index in enumerate(np.argsort(counts, kind="stable")):
        z, holes = variables[index].z, readings[index]
        share = budget // (len(variables) - rank)
        if not holes:
            continue
        if counts[index] <= share:
            block[index] = np.concatenate(holes)
            levels = np.append(levels, z[block[index]])
        else:
            block[index], levels = _at_levels(z, holes, share, levels, number)
        budget -= len(block[index])
    return block


def _at_levels(
    z: np.ndarray, holes: list[np.ndarray], share: int, wanted: np.ndarray, number: int
) -> tuple[np.ndarray, np.ndarray]:
    """About ``share`` readings: at ``wanted`` levels and even ones, each with a partner from near to far below it."""
    holes = [own[np.argsort(z[own], kind="stable")] for own in holes]
    pooled = np.concatenate([z[own] for own in holes])
    spacing = max(float(np.median(np.abs(np.diff(pooled)))), 1e-6)
    chosen, levels = np.empty(0, dtype=np.int64), wanted
    count = max(2, share // (3 * len(holes)))
    while count < len(pooled):
        steps = np.arange(count)
        even = np.quantile(pooled, (steps + (0.5 + number * _GOLDEN) % 1) / count)
        gap = max(np.ptp(pooled) / count / 2, spacing)
        partners = even + spacing * (gap / spacing) ** ((steps + number) * _GOLDEN % 1)
        distinct = np.unique(wanted.round(3))
        trial = np.concatenate([even, partners, distinct[evenly(len(distinct), count)]])
        picked = np.concatenate([own[_nearest(z[own], trial, gap)] for own in holes])
        if len(picked) > share and len(chosen):
            break
        chosen, levels = picked, trial
        count += max(1, count // 10)
    return chosen, levels


def _nearest(z: np.ndarray, levels: np.ndarray, within: float) -> np.ndarray:
    nearest = np.searchsorted((z[1:] + z[:-1]) / 2 + 1e-9, levels)
    return np.unique(nearest[np.abs(z[nearest] - levels) <= within])
