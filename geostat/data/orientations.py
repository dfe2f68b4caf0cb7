"""Directions and planes as unit vectors: east, north and up. Angles are in degrees."""

from __future__ import annotations

from typing import Any

import numpy as np


def axis_of(azimuth: Any, plunge: Any) -> np.ndarray:
    """Make the unit vector of a direction, whose plunge is positive downward."""
    azimuth, plunge = np.broadcast_arrays(np.radians(azimuth), np.radians(plunge))
    return np.stack([np.sin(azimuth) * np.cos(plunge), np.cos(azimuth) * np.cos(plunge), -np.sin(plunge)], axis=-1)


def pole_of(dip: Any, dip_direction: Any) -> np.ndarray:
    """Make the upward unit normal of a plane."""
    return axis_of(dip_direction, np.asarray(dip) - 90)


def direction_of(axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the azimuth and the plunge of unit vectors."""
    east, north, up = np.moveaxis(axes, -1, 0)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(-up, np.hypot(east, north)))


def attitude_of(poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the dip and the dip direction of the planes with these normals."""
    azimuth, plunge = direction_of(np.where(poles[..., 2:] < 0, -poles, poles))
    return 90 + plunge, azimuth


def mean_pole(poles: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Average poles by their principal axis, which does not mind that a steep set has poles on both sides."""
    weighted = poles if weights is None else poles * weights[:, None]
    return np.linalg.eigh(weighted.T @ poles)[1][:, -1]
