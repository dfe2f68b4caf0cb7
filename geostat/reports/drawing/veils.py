"""Fading a picture toward the paper. Hatching keeps a faded colour from being read as a value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ....language import tr

# The opacity of the veil where the fading is complete.
THICKEST_VEIL = 0.82
_HATCHED_FROM = 0.5
_HATCHING = {"hatch": "///", "edgecolor": "#a9aeb6", "linewidth": 0, "fill": False}


def fading_key(fading: np.ndarray | None) -> list[str]:
    """Give the sentence that explains the fading, if there is any to explain."""
    if fading is None or not (fading > _HATCHED_FROM / 2).any():
        return []
    return [
        tr("Pale or hatched ground is little known: it is far from the holes, or at levels that they did not sample.")
    ]


def draw_veil(axes: Any, fading: np.ndarray | None, extent: Sequence[float]) -> None:
    """Fade an image that is drawn already over the same ``extent``, with its top row first."""
    if fading is None or not (fading > 0).any():
        return
    veil = np.full((*fading.shape, 4), 255, dtype=np.uint8)
    veil[..., 3] = 255 * THICKEST_VEIL * np.nan_to_num(fading)
    axes.imshow(veil, extent=extent, aspect=axes.get_aspect(), interpolation="none", zorder=1.5)
    changes = np.diff(np.pad(fading > _HATCHED_FROM, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), ends = np.nonzero(changes == 1), np.nonzero(changes == -1)[1]
    if len(rows):
        x = np.linspace(extent[0], extent[1], fading.shape[1] + 1)
        y = np.linspace(extent[3], extent[2], fading.shape[0] + 1)
        runs = np.stack([x[np.array([starts, ends, ends, starts])].T, y[rows[:, None] + [0, 0, 1, 1]]], axis=-1)
        axes.add_artist(PathPatch(Path.make_compound_path_from_polys(runs), zorder=1.6, **_HATCHING))


def veil_levels(axes: Any, levels: np.ndarray, fading: np.ndarray | None) -> None:
    """Fade and hatch those levels of a profile that the holes do not speak for."""
    if fading is None:
        return
    half_step = (levels[1] - levels[0]) / 2 if len(levels) > 1 else 0.5
    changes = np.diff(np.pad(fading > _HATCHED_FROM, 1).astype(np.int8))
    for first, after in zip(np.flatnonzero(changes == 1), np.flatnonzero(changes == -1)):
        span = levels[first] - half_step, levels[after - 1] + half_step
        axes.axhspan(*span, facecolor="white", alpha=0.6, linewidth=0, zorder=2.5)
        axes.axhspan(*span, zorder=2.6, **_HATCHING)
