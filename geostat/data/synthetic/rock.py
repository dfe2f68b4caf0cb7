"""A synthetic rock mass: a cube of disc-shaped fractures in five sets, and holes drilled through it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import attitude_of, axis_of, direction_of, pole_of

SIDE = 100.0
# The number of discs, the dip and the dip direction.
SETS = ((495, 46, 332), (209, 88, 72), (227, 35, 178), (148, 61, 317), (135, 70, 326))
DESIGNS = ("random", "vertical_10", "vertical_20")
_CONCENTRATION = 300


@dataclass(frozen=True, eq=False)
class Discs:
    """Disc-shaped fractures in a cube that runs from 0 to ``SIDE`` east, north and up. Sets are numbered from 1."""

    centres: np.ndarray
    poles: np.ndarray
    radii: np.ndarray
    sets: np.ndarray


def _across(poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Make two unit vectors at right angles to each pole and to each other."""
    first = np.cross(poles, np.eye(3)[np.abs(poles).argmin(axis=-1)])
    first /= np.linalg.norm(first, axis=-1, keepdims=True)
    return first, np.cross(poles, first)


def disc_network(seed: int, density: float = 1.0) -> Discs:
    """Draw a random network of fractures.

    Each set crowds toward one side. Radii follow a power law up to 30 m, and poles a Fisher distribution.
    """
    generator = np.random.RandomState([seed, 2])
    sets = []
    sizes = np.arange(1.0, 31)
    for number, (usual, dip, dip_direction) in enumerate(SETS, start=1):
        count = round(usual * density)
        slope = generator.normal(size=3)
        trials = generator.uniform(size=(10 * count, 3))
        chances = (trials @ slope - np.minimum(slope, 0).sum()) ** 2
        centres = SIDE * trials[generator.choice(len(trials), count, replace=False, p=chances / chances.sum())]
        cosine = 1 + np.log(1 - generator.uniform(size=count)) / _CONCENTRATION
        turn = generator.uniform(0, 2 * np.pi, count)
        mean = pole_of(dip, dip_direction)
        aside = np.column_stack([np.cos(turn), np.sin(turn)]) @ np.array(_across(mean))
        poles = cosine[:, None] * mean + np.sqrt(1 - cosine**2)[:, None] * aside
        radii = generator.choice(sizes, count, p=sizes**-1.5 / (sizes**-1.5).sum())
        sets.append((centres, poles, radii, np.full(count, number)))
    return Discs(*map(np.concatenate, zip(*sets)))


def drilled(discs: Discs, design: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Drill holes of 100 m from the top of the cube. Return their collars, and the fractures that they meet."""
    if design == "random":
        generator = np.random.RandomState([seed, 3])
        plan = generator.uniform(0, SIDE, (2000, 2))
        axes = axis_of(generator.uniform(0, 360, 2000), generator.uniform(45, 90, 2000))
        inside = np.flatnonzero((np.abs(plan + SIDE * axes[:, :2] - SIDE / 2) < SIDE / 2).all(axis=1))[:100]
        plan, axes = plan[inside], axes[inside]
    else:
        spacing = float(design.split("_")[1])
        plan = (np.indices((int(SIDE / spacing),) * 2).reshape(2, -1).T + 0.5) * spacing
        axes = np.tile([0.0, 0, -1], (len(plan), 1))
    names = [f"DH-{number:03}" for number in range(1, len(plan) + 1)]
    hits = []
    dips, dip_directions = attitude_of(discs.poles)
    for name, position, axis in zip(names, plan, axes):
        offsets = discs.centres - [*position, SIDE]
        along = (discs.poles * offsets).sum(axis=1) / (discs.poles @ axis)
        met = (np.linalg.norm(np.outer(along, axis) - offsets, axis=1) <= discs.radii) & (along >= 0) & (along < SIDE)
        columns = {"depth": along, "dip": dips, "dip_direction": dip_directions}
        table = pd.DataFrame({"hole_id": name, **{key: values[met].round(2) for key, values in columns.items()}})
        hits.append(table.assign(set=discs.sets[met].astype(str)).sort_values("depth"))
    azimuths, plunges = direction_of(axes)
    collars = pd.DataFrame(
        {"hole_id": names, "x": plan[:, 0], "y": plan[:, 1], "ground_elevation": SIDE, "total_depth": SIDE}
    )
    return collars.assign(azimuth=azimuths, plunge=plunges), pd.concat(hits, ignore_index=True)


def true_frequencies(discs: Discs, block: float, axes: np.ndarray) -> np.ndarray:
    """Compute the fracture area per volume in each block, and then the frequency along each axis.

    Blocks are indexed like a volume: from the top, from the north, and from the west.
    """
    counts = np.ceil(3 * np.pi * discs.radii**2).astype(np.int64)
    disc = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(disc)) - np.repeat(np.cumsum(counts) - counts, counts)
    # A sunflower's spiral covers a disc evenly.
    reach = discs.radii[disc] * np.sqrt((rank + 0.5) / counts[disc])
    turn = rank * np.pi * (3 - np.sqrt(5))
    first, second = _across(discs.poles)
    points = discs.centres[disc] + reach[:, None] * (
        np.cos(turn)[:, None] * first[disc] + np.sin(turn)[:, None] * second[disc]
    )
    inside = (np.abs(points - SIDE / 2) < SIDE / 2).all(axis=1)
    side = round(SIDE / block)
    cells = np.ravel_multi_index(tuple((points[inside, ::-1] // block).astype(np.int64).T), (side,) * 3)
    cosines = np.vstack([np.ones(len(counts)), np.abs(axes @ discs.poles.T)])
    shares = cosines * np.pi * discs.radii**2 / counts / block**3
    frequencies = np.array([np.bincount(cells, share[disc[inside]], side**3) for share in shares])
    return frequencies.reshape(-1, side, side, side)[:, ::-1, ::-1]
