"""Synthetic geophysical surveys: reflection picks over a dome, and dispersion curves between stations."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from .rayleigh import Layers, dispersion_curve

SIDE = 2000.0
# Soft lake clay over stiffer deposits.
LAKE_BED = Layers(np.array([40.0, 40.0]), np.array([100.0, 170.0, 190.0]))


def smooth_field(generator: np.random.RandomState, reach: float) -> Callable[[np.ndarray], np.ndarray]:
    """A unit Gaussian field whose covariance is exp(−3h²/reach²)."""
    frequencies, phases = generator.normal(size=(2, 400)) * np.sqrt(6) / reach, generator.uniform(0, 2 * np.pi, 400)
    return lambda points: np.cos(points @ frequencies + phases).sum(axis=-1) / np.sqrt(200)


def station_paths(generator: np.random.RandomState, longest: float = 600.0, count: int = 107) -> np.ndarray:
    """Some pairs of 42 stations, as an array of path, end and x, y."""
    stations = (np.indices((7, 6)).reshape(2, -1).T + 0.5 + generator.uniform(-0.35, 0.35, (42, 2))) / [7, 6] * SIDE
    pairs = stations[np.transpose(np.triu_indices(42, 1))]
    return generator.permutation(pairs[np.hypot(*(pairs[:, 1] - pairs[:, 0]).T) <= longest])[:count]


def points_along(ends: np.ndarray, count: int = 40) -> np.ndarray:
    """Give evenly spaced points along each path, as an array of path, point and x, y."""
    return ends[:, None, 0] + ((np.arange(count) + 0.5) / count)[:, None] * (ends[:, None, 1] - ends[:, None, 0])


def dispersion_survey(seed: int) -> tuple[np.ndarray, pd.DataFrame]:
    """The ends and the group velocity of each path and period. Every Vs of the lake bed is scaled by one field."""
    generator = np.random.RandomState([seed, 4])
    ends = station_paths(generator)
    periods = np.arange(5, 21) / 10
    scales = np.exp(0.15 * smooth_field(generator, 900)(points_along(ends)))
    fine = np.geomspace(0.2, 5, 120)
    curve = dispersion_curve(LAKE_BED, fine, group=True)[0]
    # Ground that is faster by some factor has the same curve, that much higher and at periods that much shorter.
    local = scales[..., None] * np.interp(scales[..., None] * periods, fine, curve)
    velocities = np.exp(0.02 * generator.normal(size=(len(ends), len(periods)))) / np.mean(1 / local, axis=1)
    names = np.repeat([f"P{number:03}" for number in range(1, len(ends) + 1)], len(periods))
    table = pd.DataFrame(
        {"path": names, "period": np.tile(periods, len(ends)), "velocity": velocities.ravel().round(1)}
    )
    return np.repeat(ends, len(periods), axis=0), table


def reflection_survey(seed: int) -> pd.DataFrame:
    """Two-way times in ms, on a net of lines, to a dome on a dipping plane under rock of 2,500 m/s."""
    generator = np.random.RandomState([seed, 5])
    across, along = (axis.ravel() for axis in np.meshgrid(np.linspace(100, 1900, 7), np.arange(20, SIDE, 40)))
    shots = np.vstack([np.column_stack([across, along]), np.column_stack([along, across])])
    shots = np.unique(shots, axis=0)
    # The reflection point is the nearest on the horizon, which repeated projection finds.
    points = shots.copy()
    for _ in range(200):
        slopes = np.column_stack(
            [horizon_depth(points + step) - horizon_depth(points - step) for step in np.eye(2) / 2]
        )
        points += 0.3 * (shots - horizon_depth(points)[:, None] * slopes - points)
    times = 2000 * np.hypot(np.hypot(*(points - shots).T), horizon_depth(points)) / 2500
    return pd.DataFrame(
        {"x": shots[:, 0], "y": shots[:, 1], "time_ms": (times + generator.normal(0, 0.5, len(times))).round(1)}
    )


def horizon_depth(points: np.ndarray) -> np.ndarray:
    """Give the true depth of the synthetic reflector at rows of x, y, in metres."""
    return 650 + 0.12 * points[:, 0] - 130 * np.exp(-((points - [1100, 950]) ** 2).sum(axis=1) / (2 * 450**2))
