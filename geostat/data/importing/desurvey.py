"""Which way an inclined hole points, and the positions along it, by minimum curvature."""

from __future__ import annotations

from typing import Any

import numpy as np

from .headers import key_of


def is_negative_downward(name: str, angles: Any, *, if_undecided: bool) -> bool:
    """Say whether a column of angles from the horizontal gives downward holes a negative sign.

    It does if its name ends in "up", or if most angles are negative. It does not if none is. That leaves a few
    negative angles among positive ones, which are either holes drilled upward from the surface or the downward holes
    of an underground fan. The angles cannot tell which, so the caller's documented default, ``if_undecided``, does.
    """
    negative, positive = np.count_nonzero(angles < 0), np.count_nonzero(angles > 0)
    if key_of(name).endswith("up") or negative > positive:
        return True
    return if_undecided if negative else False


def offsets_along(stations: np.ndarray, azimuths: np.ndarray, dips: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Compute the metres east, north and down from the collar at some ``lengths`` along a hole.

    ``stations`` are the lengths at which the hole was surveyed. Angles are degrees, with dips down from the horizontal.

    Between stations the hole is a circular arc. Before the first and after the last it runs straight.
    """
    stations, first = np.unique(stations, return_index=True)
    azimuths, dips = np.radians(azimuths[first]), np.radians(dips[first])
    directions = np.column_stack([np.cos(dips) * np.sin(azimuths), np.cos(dips) * np.cos(azimuths), np.sin(dips)])
    ends = [min(stations[0], 0) - 1, np.nanmax(np.append(lengths, [stations[-1], 0])) + 1]
    stations = np.concatenate([ends[:1], stations, ends[1:]])
    directions = np.vstack([directions[:1], directions, directions[-1:]])
    spans = np.diff(stations)
    # The floor makes a straight leg the limit of an arc, and the ceiling keeps a reversal finite.
    bends = np.clip(2 * np.arcsin(np.minimum(np.linalg.norm(np.diff(directions, axis=0), axis=1) / 2, 1)), 1e-9, 3.1)

    def advance(leg: np.ndarray, share: np.ndarray) -> np.ndarray:
        bend, half = bends[leg], bends[leg] * share / 2
        scale = 2 * spans[leg] * np.sin(half) / (bend * np.sin(bend))
        start_weight, end_weight = scale * np.sin(bend - half), scale * np.sin(half)
        return start_weight[:, None] * directions[leg] + end_weight[:, None] * directions[leg + 1]

    starts = np.vstack([np.zeros(3), np.cumsum(advance(np.arange(len(spans)), np.ones(len(spans))), axis=0)])
    wanted = np.append(lengths, 0)
    leg = np.clip(np.searchsorted(stations, wanted) - 1, 0, len(spans) - 1)
    positions = starts[leg] + advance(leg, (wanted - stations[leg]) / spans[leg])
    return positions[:-1] - positions[-1]
