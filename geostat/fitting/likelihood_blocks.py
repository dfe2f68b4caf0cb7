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
    """Choose blocks of samples to treat as independent of each other, from their positions and never their values."""
    if sum(map(len, variables)) <= ONE_BLOCK:
        return [[np.arange(len(samples)) for samples in variables]]
    if variables[0].vertical and any(len(samples) >= 4 * samples.hole_count for samples in variables):
        return _hole_blocks(variables)
    return _scattered_blocks(variables)


def _clusters(points: np.ndarray, size: int) -> list[np.ndarray]:
    """Divide points into compact groups of nearly equal size, by repeated cuts across the longest direction."""
    pending = [np.arange(len(points))]
    clusters = []
    while pending:
        group = pending.pop()
        pieces = -(-len(group) // size)
        if pieces == 1:
            clusters.append(group)
            continue
        along = (points[group, :2] - points[group[0], :2]) @ principal_axes(points[group])[0][0]
        pending += np.split(group[np.argsort(along.round(6), kind="stable")], [len(group) * (pieces // 2) // pieces])
    return clusters


def _scattered_blocks(variables: Sequence[Samples]) -> list[Block]:
    """Make compact blocks for short distances, and one spread over the site for long ones and scarce variables."""
    scarcest = min(variables, key=len)
    anchors = scarcest.coordinates[evenly(len(scarcest), _BLOCK_SIZE)]
    spread = []
    for samples in variables:
        near = max(1, min(_BLOCK_SIZE // len(anchors), 6, len(samples))) if samples is not scarcest else 1
        spread.append(np.unique(cKDTree(samples.coordinates).query(anchors, k=near)[1]))
    # A variable that is wholly in the spread block must not be counted twice.
    rest = [np.arange(len(samples) if len(samples) > len(chosen) else 0) for samples, chosen in zip(variables, spread)]
    points = np.concatenate([samples.coordinates[rows] for samples, rows in zip(variables, rest)])
    if not len(points):
        return [spread]
    variable = np.repeat(np.arange(len(variables)), [len(rows) for rows in rest])
    position = np.concatenate(rest)
    clusters = _clusters(points, _BLOCK_SIZE)
    chosen = [clusters[index] for index in evenly(len(clusters), _MOST_BLOCKS)]
    blocks = [spread]
    for cluster in chosen:
        blocks.append([position[cluster[variable[cluster] == index]] for index in range(len(variables))])
    return blocks


def _hole_blocks(variables: Sequence[Samples]) -> list[Block]:
    """Group neighbouring holes, and thin them to the same uneven levels so that pairs exist at every scale."""
    collars = np.concatenate([samples.collars for samples in variables])
    _, first, site_of = np.unique(location_keys(collars), return_index=True, return_inverse=True)
    order = np.lexsort(collars[first].T)
    sites = np.split(site_of, np.cumsum([samples.hole_count for samples in variables])[:-1])
    per_site = sum(map(len, variables)) / len(first)
    size = int(np.clip(_BLOCK_SIZE / per_site, _HOLES_IN_BLOCK, 50))
    clusters = [order[cluster] for cluster in _clusters(collars[first][order], size)]
    if len(clusters) > _MOST_BLOCKS:
        scarcest = sites[int(np.argmin([samples.hole_count for samples in variables]))]
        informed = [cluster for cluster in clusters if np.isin(cluster, scarcest).any()]
        clusters = [informed[index] for index in evenly(len(informed), _MOST_BLOCKS)]
    budget = min(_READINGS // len(clusters), 450)
    holes = [members(samples.hole_index) for samples in variables]
    blocks = []
    for number, cluster in enumerate(clusters):
        in_cluster = [np.flatnonzero(np.isin(site, cluster)) for site in sites]
        readings = [[by_hole[hole] for hole in chosen] for by_hole, chosen in zip(holes, in_cluster)]
        blocks.append(_thinned(variables, readings, budget, number))
    return blocks


def _thinned(variables: Sequence[Samples], readings: list[list[np.ndarray]], budget: int, number: int) -> Block:
    """Share a budget of readings among the variables of one group of holes. ``number`` staggers the groups' levels."""
    counts = [sum(map(len, by_hole)) for by_hole in readings]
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
    """Choose about ``share`` readings, at ``wanted`` levels and even ones. Return them with the levels.

    Each even level has a partner below it, at a gap that varies from short to long.
    """
    holes = [rows[np.argsort(z[rows], kind="stable")] for rows in holes]
    pooled = np.concatenate([z[rows] for rows in holes])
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
        picked = np.concatenate([rows[_nearest(z[rows], trial, gap)] for rows in holes])
        if len(picked) > share and len(chosen):
            break
        chosen, levels = picked, trial
        count += max(1, count // 10)
    return chosen, levels


def _nearest(z: np.ndarray, levels: np.ndarray, within: float) -> np.ndarray:
    nearest = np.searchsorted((z[1:] + z[:-1]) / 2 + 1e-9, levels)
    return np.unique(nearest[np.abs(z[nearest] - levels) <= within])
