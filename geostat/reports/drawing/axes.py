"""The limits, ticks, labels and keys of axes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ....language import tr
from ...rounding import readable
from .colours import GREY, INK
from .figures import plain


def finish(axes: Any, x_label: str = "", y_label: str = "", title: str = "", grid: bool = True) -> None:
    """Label the axes, and give them the house style."""
    axes.set_xlabel(plain(x_label), fontsize=9)
    axes.set_ylabel(plain(y_label), fontsize=9)
    if title:
        axes.set_title(plain(title, 90), fontsize=9.5, loc="left", color=INK)
    axes.tick_params(labelsize=8, color=GREY)
    for side, spine in axes.spines.items():
        spine.set_color(GREY)
        spine.set_visible(not grid or side in ("left", "bottom"))
    if grid:
        axes.grid(color="#e6e8eb", linewidth=0.6)
        axes.set_axisbelow(True)


def from_zero(axes: Any) -> None:
    """Start y at zero. The automatic margin follows the data's own spread, and would then clip the highest markers."""
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])


def plain_numbers(axis: Any, logarithmic: bool = False, limits: tuple[float, float] = (1, 1e3)) -> None:
    """Write ticks out in full, with no offset or power of ten. On a log axis, ``limits`` decide how many."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: readable(round(value, 12), 9).replace("-", "−")))
    if logarithmic:
        decades = math.log10(limits[1] / limits[0])
        axis.set_major_locator(
            MaxNLocator(6) if decades < 1.0 else LogLocator(subs=(1.0, 2.0, 5.0) if decades < 2.6 else (1.0,))
        )
        axis.set_minor_formatter(NullFormatter())


def log_axes(axes: Any, limits: tuple[float, float] | None = None) -> None:
    """Make both axes logarithmic, with ticks that suit ``limits``, or else the range of each axis."""
    axes.set(xscale="log", yscale="log")
    plain_numbers(axes.xaxis, True, limits or axes.get_xlim())
    plain_numbers(axes.yaxis, True, limits or axes.get_ylim())


def value_axis(axes: Any, low: float, high: float, logarithmic: bool, ticks: int = 3) -> None:
    """Set up the x axis of a narrow plot to show values from ``low`` to ``high``, with few ticks."""
    if logarithmic:
        axes.set_xscale("log")
        axes.set_xlim(low / 1.2, high * 1.2)
        plain_numbers(axes.xaxis, True, (1, 1e3 if high > 10 * low else 2))
        subs = (1.0,) if high > 60 * low else (1.0, 3.0)
        axes.xaxis.set_major_locator(LogLocator(subs=subs, numticks=4) if high > 8 * low else MaxNLocator(3))
    else:
        axes.set_xlim(low - (high - low or 1) * 0.05, high + (high - low or 1) * 0.05)
        axes.xaxis.set_major_locator(MaxNLocator(ticks))


def vertical_axis(axes: Any, vertical: str | None) -> str:
    """Turn depth downward, and give the axis label."""
    if vertical == "depth" and not axes.yaxis_inverted():
        axes.invert_yaxis()
    return f"{tr(vertical or '').capitalize() or 'z'} (m)"


def map_axes(axes: Any, title: str = "") -> None:
    """Style the axes as a map, with one scale for easting and northing."""
    axes.set_aspect("equal", adjustable="box")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4 if axis is axes.yaxis else 3))
        plain_numbers(axis)
    finish(axes, tr("Easting (m)"), tr("Northing (m)"), title, grid=False)


def frame_points(axes: Any, points: np.ndarray) -> None:
    """Set the limits of a map around some points, wide enough that it is never a sliver."""
    low, high = points.min(axis=0), points.max(axis=0)
    half = np.maximum(high - low, max(0.45 * (high - low).max(), 1e-3) if (high > low).any() else 20) * 0.56
    axes.set_xlim((low[0] + high[0]) / 2 - half[0], (low[0] + high[0]) / 2 + half[0])
    axes.set_ylim((low[1] + high[1]) / 2 - half[1], (low[1] + high[1]) / 2 + half[1])


def legend(axes: Any, **options: Any) -> None:
    """Add a key in the house style."""
    axes.legend(fontsize=8, frameon=True, framealpha=0.9, edgecolor="none", **options)


def legend_above(axes: Any) -> None:
    """Put the key of one subplot above the whole figure."""
    handles, labels = axes.get_legend_handles_labels()
    # The empty title makes room for the key.
    axes.figure.suptitle(" ", fontsize=12)
    axes.figure.legend(
        handles, labels, loc="upper center", ncol=len(labels), fontsize=8, frameon=False, borderaxespad=0
    )
