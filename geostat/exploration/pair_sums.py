"""Sums over the pairs of samples in each lag class, without ever holding all the pairs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...language import tr
from ..data import Samples, composite_index, evenly, members
from ..monitor import Monitor
from .lags import LagClasses

# Rows of every array of sums: pair count, separation, product of the two values, square of their difference.
# The two samples of a pair are its head, from the first variable, and its tail, from the second.
COUNT, SEPARATION, PRODUCT, SQUARE = range(4)
MOST_PAIRS = 4_000_000
_BATCH = 250_000
_MOST_READINGS = 200_000


@dataclass(frozen=True)
class Sector:
    """Directions within ``tolerance`` degrees of an azimuth, and within ``bandwidth`` metres of its line."""

    azimuth: float
    tolerance: float
    bandwidth: float | None

    def holds(self, east: np.ndarray, north: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """Mark the separations that lie in the sector."""
        angle = np.radians(self.azimuth)
        across = np.abs(east * np.cos(angle) - north * np.sin(angle))
        inside = across <= distance * (np.sin(np.radians(min(self.tolerance, 90))) + 1e-9)
        return inside if self.bandwidth is None else inside & (across <= self.bandwidth + 1e-9)


def vertical_sums(first: Samples, second: Samples, lags: LagClasses, monitor: Monitor) -> dict[int, np.ndarray]:
    """Sum over the pairs within each hole of ``first``. Running totals make each class one subtraction."""
    direct = first is second
    partners = members(second.hole_index)
    partner_of = np.arange(first.hole_count) if direct else matching_holes(first, second)
    stride = -(-len(first) // _MOST_READINGS)
    if stride > 1:
        monitor.note(tr("Vertical pairs start from 1 reading in {0}; the pair counts are of those.", stride))
    edges, lower, upper = _shared_edges(lags)
    sums = {}
    for hole, head_rows in enumerate(members(first.hole_index)):
        monitor.progress(hole / first.hole_count)
        if partner_of[hole] < 0 or (direct and len(head_rows) < 2):
            continue
        head_rows = head_rows[::stride]
        tail_rows = partners[partner_of[hole]]
        total = np.zeros((4, len(edges)))
        for sign in (1,) if direct else (1, -1):
            order = tail_rows[np.argsort(sign * second.z[tail_rows])]
            z, values = sign * second.z[order], second.values[order]
            running = np.pad(np.cumsum([z, values, values**2], axis=1), ((0, 0), (1, 0)))
            for batch in np.array_split(head_rows, -(-len(head_rows) * len(edges) // _BATCH)):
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
    """Find for each hole of ``first`` the hole of ``second`` with its name, or else at its collar, or else -1."""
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
    """Sum for each sector over the pairs within a level of the given thickness, or in 2D over all pairs."""
    edges, lower, upper = _shared_edges(lags)
    totals = np.zeros((len(sectors), 4, len(edges) + 1))
    levels = _levels(first, second, thickness, monitor)
    for done, (head_rows, tail_rows) in enumerate(levels):
        level_monitor = monitor.part(done / len(levels), (done + 1) / len(levels))
        for heads, tails, beyond in _pairs(first, second, head_rows, tail_rows, lags, level_monitor):
            east, north = (second.coordinates[tails, axis] - first.coordinates[heads, axis] for axis in range(2))
            distance = np.sqrt(east**2 + north**2)
            keep = (distance > beyond) & (distance <= edges[-1])
            if first is second and first.vertical:
                keep &= first.hole_index[heads] != first.hole_index[tails]
            east, north, distance = east[keep], north[keep], distance[keep]
            terms = (None, *_terms(distance, first.values[heads[keep]], second.values[tails[keep]]))
            slot = np.searchsorted(edges, distance)
            for index, sector in enumerate(sectors):
                slots = np.where(sector.holds(east, north, distance), slot, len(edges))
                totals[index] += [np.bincount(slots, term, len(edges) + 1) for term in terms]
    running = np.cumsum(totals, axis=2)
    return running[:, :, upper] - running[:, :, lower]


def spatial_sums(points: np.ndarray, values: np.ndarray, weights: np.ndarray, lags: LagClasses) -> np.ndarray:
    """Sum over the pairs in every direction. A pair weighs the product of its weights, scaled to mean 1 in a class."""
    edges, lower, upper = _shared_edges(lags)
    totals = np.zeros((5, len(edges)))
    rows = max(1, _BATCH // len(points))
    for start in range(0, len(points), rows):
        distances = cdist(points[start : start + rows], points[start:])
        is_pair = np.triu(distances <= edges[-1], 1)
        heads, tails = (start + index for index in np.nonzero(is_pair))
        distance, weight = distances[is_pair], weights[heads] * weights[tails]
        terms = (None, *(weight * term for term in _terms(distance, values[heads], values[tails])), weight)
        slots = np.searchsorted(edges, distance)
        totals += [np.bincount(slots, term, len(edges)) for term in terms]
    running = np.cumsum(totals, axis=1)
    sums = running[:, upper] - running[:, lower]
    sums[SEPARATION:-1] *= sums[COUNT] / np.where(sums[COUNT] > 0, sums[-1], 1)
    return sums[:-1]


def _terms(distance: np.ndarray, head: np.ndarray, tail: np.ndarray) -> tuple[np.ndarray, ...]:
    """Compute what each pair adds to the rows SEPARATION, PRODUCT and SQUARE."""
    return distance, head * tail, (head - tail) ** 2


def _shared_edges(lags: LagClasses) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List the distinct edges of the classes, and where each class's lower and upper edges stand among them."""
    # The nudge keeps a separation that sits on an edge in one class, whatever its round-off.
    edges, position = np.unique(np.round([*lags.lower, *lags.upper], 9) + 1e-8, return_inverse=True)
    return edges, position[: len(lags.lower)], position[len(lags.lower) :]


def _levels(first: Samples, second: Samples, thickness: float, monitor: Monitor) -> list[tuple[np.ndarray, np.ndarray]]:
    """List the rows of both variables in each level. If the pairs would be too many, some levels are left out."""
    if first.vertical is None:
        return [(np.arange(len(first)), np.arange(len(second)))]
    top = min(first.z.min(), second.z.min())
    first_levels = _readings_by_level(first, top, thickness)
    second_levels = first_levels if first is second else _readings_by_level(second, top, thickness)
    levels = [(first_levels[level], second_levels[level]) for level in first_levels if level in second_levels]
    pairs = sum(len(heads) * len(tails) for heads, tails in levels) // (2 if first is second else 1)
    if pairs > MOST_PAIRS and len(levels) > 20:
        chosen = evenly(len(levels), max(20, len(levels) * MOST_PAIRS // pairs))
        monitor.note(tr("Horizontal pairs come from {0:,} of {1:,} levels, spread evenly.", len(chosen), len(levels)))
        return [levels[index] for index in chosen]
    return levels


def _readings_by_level(samples: Samples, top: float, thickness: float) -> dict[int, np.ndarray]:
    """Choose in each level the reading of each hole that is nearest to the level's middle."""
    position = (samples.z - top) / thickness + 0.5
    level = np.floor(position + 1e-9).astype(np.int64)
    groups = composite_index(samples.hole_index, position, 1.0)
    order = np.lexsort((np.abs(position - level - 0.5).round(9), groups))
    chosen = order[np.unique(groups[order], return_index=True)[1]]
    return {int(level[chosen[group[0]]]): chosen[group] for group in members(level[chosen])}


def _pairs(
    first: Samples, second: Samples, head_rows: np.ndarray, tail_rows: np.ndarray, lags: LagClasses, monitor: Monitor
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Yield batches of pairs as the rows of their heads and tails, with the separation beyond which they count."""
    direct = first is second
    budget = MOST_PAIRS * (2 if direct else 1)
    beyond = -1.0
    if len(head_rows) * len(tail_rows) > budget:
        # Short lags have few pairs and matter most, so all of theirs are used; long lags use a subset of samples.
        heads, tails = cKDTree(first.coordinates[head_rows, :2]), cKDTree(second.coordinates[tail_rows, :2])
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
                yield head_rows[near["i"][start : start + _BATCH]], tail_rows[near["j"][start : start + _BATCH]], -1.0
        side = int(budget**0.5)
        head_count, tail_count = max(side, budget // len(tail_rows)), max(side, budget // len(head_rows))
        head_rows = head_rows[evenly(len(head_rows), head_count)]
        tail_rows = tail_rows[evenly(len(tail_rows), tail_count)]
        monitor.note(
            tr("Lags beyond {0:,.0f} m use an even subset of the samples, as do their pair counts.", max(beyond, 0))
        )
    rows = max(1, _BATCH // len(tail_rows))
    for start in range(0, len(head_rows), rows):
        monitor.progress(start / len(head_rows))
        batch = np.arange(start, min(start + rows, len(head_rows)))
        row, column = np.nonzero(np.arange(len(tail_rows)) > (batch if direct else np.full(len(batch), -1))[:, None])
        yield head_rows[batch[row]], tail_rows[column], beyond
