"""Holes and logs near a section line, projected onto it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...data import Samples, follows_ground, members, plan_spacing
from ...data.logs import Log
from ...rounding import round_down
from ...targets import Section

FINE_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
MOST_HOLES = 40


@dataclass(frozen=True, eq=False)
class NearbyHole:
    """A hole projected onto the line, with either its measurements or its ``log``.

    ``offset`` is in metres, and positive to the right of the line, looking along it.
    """

    name: str
    chainage: float
    offset: float
    elevations: np.ndarray
    values: np.ndarray
    log: Log | None = None


def default_corridor(section: Section, samples: Samples) -> float:
    """Choose how far from the line holes are drawn, from their spacing and the length of the line."""
    return round_down(float(np.clip(plan_spacing(samples, 2), section.length / 40, section.length / 5)), FINE_STEPS)


def nearby_holes(section: Section, samples: Samples | None, logs: Sequence[Log], corridor: float) -> list[NearbyHole]:
    """List the holes within the corridor, by chainage. If there are too many, the nearest are kept."""
    holes = []
    if samples is not None:
        by_hole = members(samples.hole_index)
        for index, chainage, offset in _projected(section, samples.collars, corridor):
            rows = by_hole[index]
            elevations = samples.upward[rows] + _datum(section, samples, rows, chainage)
            holes.append(NearbyHole(samples.hole_names[index], chainage, offset, elevations, samples.values[rows]))
    if logs:
        for index, chainage, offset in _projected(section, np.array([log.positions[0] for log in logs]), corridor):
            holes.append(NearbyHole(logs[index].name, chainage, offset, np.empty(0), np.empty(0), logs[index]))
    nearest = list(dict.fromkeys(hole.name for hole in sorted(holes, key=lambda hole: abs(hole.offset))))[:MOST_HOLES]
    return sorted((hole for hole in holes if hole.name in nearest), key=lambda hole: hole.chainage)


def _projected(section: Section, positions: np.ndarray, corridor: float) -> Iterator[tuple[int, float, float]]:
    """The number, chainage and offset of each position within the corridor."""
    for index in np.flatnonzero(cKDTree(section.positions).query(positions)[0] <= corridor + section.step):
        chainage, offset = nearest_on_line(section, positions[index])
        if abs(offset) <= corridor:
            yield int(index), chainage, offset


def nearest_on_line(section: Section, position: np.ndarray) -> tuple[float, float]:
    """The chainage nearest to a position, and its offset to the right."""
    relative, legs = position - section.vertices[:-1], np.diff(section.vertices, axis=0)
    lengths = np.hypot(*legs.T)
    along = np.clip((relative * legs).sum(axis=1) / lengths, 0, lengths)
    gaps = np.hypot(*(relative - legs * (along / lengths)[:, None]).T)
    leg = int(gaps.argmin())
    side = relative[leg, 0] * legs[leg, 1] - relative[leg, 1] * legs[leg, 0]
    return float(lengths[:leg].sum() + along[leg]), math.copysign(gaps[leg], side)


def _datum(section: Section, samples: Samples, rows: np.ndarray, chainage: float) -> np.ndarray | float:
    """Give the level that a hole's depths hang from: its collar's or, if that is unknown, the ground's on the line."""
    if section.vertical == "elevation" or section.ground is None:
        return 0.0
    if samples.ground is not None and np.isfinite(samples.ground[rows]).any():
        # The ground changes along an inclined hole, whose depths are from the ground above each sample.
        ground = samples.ground[rows]
        return ground if follows_ground(samples.take(rows)).all() else float(np.nanmean(ground))
    known = np.isfinite(section.ground)
    return float(np.interp(chainage, section.chainages[known], section.ground[known]))
