"""Sums over the pairs of samples in each lag class, without ever holding all the pairs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...language import tr
from ..data import Samples, composite_index, evenly, members
from ..monitor import Monitor

# Rows of every array of sums: pair count, separation, product of the two values, square of their difference.
COUNT, SEPARATION, PRODUCT, SQUARE = range(4)
MOST_PAIRS = 4_000_000
_BATCH = 250_000
_MOST_READINGS = 200_000


@dataclass(frozen=True, eq=False)
class LagClasses:
    """Separations above ``lower`` and up to ``upper``. Classes may overlap or leave gaps."""

    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True)
class Sector:
    """Directions within ``tolerance`` degrees of an azimuth, and within ``bandwidth`` metres of its line."""

    azimuth: float
    tolerance: float
    bandwidth: float | None

    def holds(self, east: np.ndarray, north: np.ndarray, distance: np.ndarray) -> np.ndarray:
        angle = np.radians(self.azimuth)
        across = np.abs(east * np.cos(angle) - north * np.sin(angle))
        inside = across <= distance * (np.sin(np.radians(min(self.tolerance, 90))) + 1e-9)
        return inside if self.bandwidth is None else inside & (across <= self.bandwidth + 1e-9)


def vertical_sums(first: Samples, second: Samples, lags: LagClasses, monitor: Monitor) -> dict[int, np.ndarray]:
    """Sums over pairs within one hole, for each hole of ``first``. Running totals make each class one subtraction."""
    direct = first is second
    partners = members(second.hole_index)
    partner_of = np.arange(first.hole_count) if direct else matching_holes(first, second)
    stride = -(-len(first) // _MOST_READINGS)
    if stride > 1:
        monitor.note(tr("Vertical pairs start from 1 reading in {0}; the pair counts are of those.", stride))
    edges, lower, upper = _shared_edges(lags)
    sums = {}
    for hole, own in enumerate(members(first.hole_index)):
        monitor.progress(hole / first.hole_count)
        if partner_of[hole] < 0 or len(own) < 1 + direct:
            continue
        other, own = partners[partner_of[hole]], own[::stride]
        total = np.zeros((4, len(edges)))
        for sign in (1,) if direct else (1, -1):
            order = other[np.argsort(sign * second.z[other])]
            z, values = sign * second.z[order], second.values[order]
            running = np.pad(np.cumsum([z, values, values**2], axis=1), ((0, 0), (1, 0)))
            for batch in np.array_split(own, -(-len(own) * len(edges) // _BATCH)):
                start, head = sign * first.z[batch], first.values[batch]
                # A pair at one level is counted once, going down.
                reach = np.searchsorted(z, (edges if sign > 0 else np.maximum(edges, 1e-9))[:, None] + start, "right")
                products = running[1][reach] @ head
                total[COUNT] += reach.sum(axis=1)
                total[SEPARATION] += running[0][reach].sum(axis=1) - reach @ start
                total[PRODUCT] += products
                total[SQUARE] += running[2][reach].sum(axis=1) - 2 * products + reach @ head**2
        sums[hole] = total[:, upper] - total[:, lower]
    return sums


def matching_holes(first: Samples, second: Samples, within: float = 1.0) -> np.ndarray:
    """For each hole of ``first``, the hole of ``second`` with its name or else at its collar; -1 if there is none."""
    distance, nearest = cKDTree(second.collars).query(first.collars)
    matches = np.where(distance <= within, nearest, -1)
    if first.holes is not None and second.holes is not None:
        by_name = {name: index for index, name in enumerate(second.hole_names)}
        namesakes = np.array([by_name.get(name, -1) for name in first.hole_names])
        # Two layers may each have a BH1, farther apart than any inclined hole could reach.
        reach = 100 + 2 * np.ptp(np.append(first.z, second.z))
        is_near = np.hypot(*(first.collars - second.collars[namesakes]).T) <= reach
        matches = np.where((namesakes >= 0) & is_near, namesakes, matches)
    return matches


def horizontal_sums(
    first: Samples, second: Samples, lags: LagClasses, sectors: Sequence[Sector], thickness: float, monitor: Monitor
) -> np.ndarray:
    """Sums for each sector, over pairs in one level of the given thickness; in 2D, over all pairs."""
    edges, lower, upper = _shared_edges(lags)
    totals = np.zeros((len(sectors), 4, len(edges) + 1))
    levels = _levels(first, second, thickness, monitor)
    for done, (own, other) in enumerate(levels):
        step = monitor.part(done / len(levels), (done + 1) / len(levels))
        for heads, tails, beyond in _pairs(first, second, own, other, lags, step):
            east, north = (second.coordinates[tails, axis] - first.coordinates[heads, axis] for axis in range(2))
            distance = np.sqrt(east**2 + north**2)
            keep = (distance > beyond) & (distance <= edges[-1])
            if first is second and first.vertical:
                keep &= first.hole_index[heads] != first.hole_index[tails]
            east, north, distance = east[keep], north[keep], distance[keep]
            head, tail = first.values[heads[keep]], second.values[tails[keep]]
            terms = (None, distance, head * tail, (head - tail) ** 2)
            slot = np.searchsorted(edges, distance)
            for index, sector in enumerate(sectors):
                slots = np.where(sector.holds(east, north, distance), slot, len(edges))
                totals[index] += [np.bincount(slots, term, len(edges) + 1) for term in terms]
    running = np.cumsum(totals, axis=2)
    return running[:, :, upper] - running[:, :, lower]


def _shared_edges(lags: LagClasses) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    # The nudge keeps a separation that sits on an edge in one class, whatever its round-off.
    edges, position = np.unique(np.round([*lags.lower, *lags.upper], 9) + 1e-8, return_inverse=True)
    return edges, position[: len(lags.lower)], position[len(lags.lower) :]


def _levels(first: Samples, second: Samples, thickness: float, monitor: Monitor) -> list[tuple[np.ndarray, np.ndarray]]:
    if first.vertical is None:
        return [(np.arange(len(first)), np.arange(len(second)))]
    top = min(first.z.min(), second.z.min())
    own = _readings_by_level(first, top, thickness)
    other = own if first is second else _readings_by_level(second, top, thickness)
    levels = [(own[level], other[level]) for level in own if level in other]
    pairs = sum(len(heads) * len(tails) for heads, tails in levels) // (2 if first is second else 1)
    if pairs > MOST_PAIRS and len(levels) > 20:
        chosen = evenly(len(levels), max(20, len(levels) * MOST_PAIRS // pairs))
        monitor.note(tr("Horizontal pairs come from {0:,} of {1:,} levels, spread evenly.", len(chosen), len(levels)))
        return [levels[index] for index in chosen]
    return levels


def _readings_by_level(samples: Samples, top: float, thickness: float) -> dict[int, np.ndarray]:
    """In each level, the reading of each hole that is nearest to the level's middle."""
    position = (samples.z - top) / thickness + 0.5
    level = np.floor(position + 1e-9).astype(np.int64)
    groups = composite_index(samples.hole_index, position, 1.0)
    order = np.lexsort((np.abs(position - level - 0.5).round(9), groups))
    chosen = order[np.unique(groups[order], return_index=True)[1]]
    return {int(level[chosen[part[0]]]): chosen[part] for part in members(level[chosen])}


def _pairs(
    first: Samples, second: Samples, own: np.ndarray, other: np.ndarray, lags: LagClasses, monitor: Monitor
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Batches of pairs, each with the separation beyond which it counts."""
    direct = first is second
    budget = MOST_PAIRS * (2 if direct else 1)
    beyond = -1.0
    if len(own) * len(other) > budget:
        # Short lags have few pairs and matter most, so all of theirs are used; long lags use a subset of samples.
        heads, tails = cKDTree(first.coordinates[own, :2]), cKDTree(second.coordinates[other, :2])
        for edge in lags.upper + 1e-8:
            monitor.check()
            if heads.count_neighbors(tails, edge) > budget / 2:
                break
            beyond = edge
        if beyond > 0:
            near = heads.sparse_distance_matrix(tails, beyond, output_type="ndarray")
            near = near[near["i"] < near["j"]] if direct else near
            for start in range(0, len(near), _BATCH):
                monitor.check()
                yield own[near["i"][start : start + _BATCH]], other[near["j"][start : start + _BATCH]], -1.0
        side = int(budget**0.5)
        own, other = (
            own[evenly(len(own), max(side, budget // len(other)))],
            other[evenly(len(other), max(side, budget // len(own)))],
        )
        monitor.note(
            tr("Lags beyond {0:,.0f} m use an even subset of the samples, as do their pair counts.", max(beyond, 0))
        )
    rows = max(1, _BATCH // len(other))
    for start in range(0, len(own), rows):
        monitor.progress(start / len(own))
        batch = np.arange(start, min(start + rows, len(own)))
        row, column = np.nonzero(np.arange(len(other)) > (batch if direct else np.full(len(batch), -1))[:, None])
        yield own[batch[row]], other[column], beyond
