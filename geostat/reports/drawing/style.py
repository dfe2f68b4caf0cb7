"""The house style, and matplotlib made safe inside QGIS: no pyplot, no global setting, one figure at a time."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.spatial import cKDTree

from ....language import tr
from ...data import Samples, evenly, split_name, with_unit
from ...rounding import readable
from ...targets import Grid, InsidePolygon

BLUE, ORANGE, GREEN, GREY, SLATE, INK = "#1f6aa5", "#d55e00", "#00876c", "#8a8f98", "#5b616a", "#22262b"
SERIES = (BLUE, ORANGE, GREEN, "#a5509f", "#b08900", "#56b4e9")
ESTIMATE_RAMP, STD_RAMP, PROBABILITY_RAMP = "viridis", "magma_r", "YlOrRd"
_UNIT_COLOURS = [
    "#c9a66b",
    "#8fb8d6",
    "#a7c796",
    "#e8cf7a",
    "#b7a3cf",
    "#d98b6f",
    "#7fbfb5",
    "#9a9a9a",
    "#e3a9c0",
    "#6f8fb5",
    "#b5b86a",
    "#a8795a",
]
WIDTH = 9.0
_MOST_MARKERS = 6000
_LOCK = threading.RLock()


@contextmanager
def new_figure(height: float, width: float = WIDTH, managed: bool = True) -> Iterator[Any]:
    """A private figure, sized in inches. Save it inside the block."""
    with _LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=(width, height), facecolor="white", constrained_layout=managed)
        FigureCanvasAgg(figure)
        yield figure


def png_bytes(figure: Any, dpi: float = 140) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi)
    return buffer.getvalue()


def plain(text: str, longest: int = 60) -> str:
    """A user's text for a label: a pair of dollar signs would otherwise start a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def unit_colours(names: Sequence[str]) -> dict[str, str]:
    return {name: _UNIT_COLOURS[index % len(_UNIT_COLOURS)] for index, name in enumerate(names)}


def from_zero(axes: Any) -> None:
    """Start y at zero. The automatic margin follows the data's own spread, and would then clip the highest markers."""
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])


def panels(figure: Any, count: int, columns: int, **sharing: Any) -> list[Any]:
    axes = list(figure.subplots(math.ceil(count / columns), columns, squeeze=False, **sharing).ravel())
    for spare in axes[count:]:
        spare.set_visible(False)
    return axes[:count]


def finish(axes: Any, x_label: str = "", y_label: str = "", title: str = "", grid: bool = True) -> None:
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


def plain_numbers(axis: Any, logarithmic: bool = False, limits: tuple[float, float] = (1, 1e3)) -> None:
    """Ticks written out in full: no offset and no power of ten."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: readable(round(value, 12), 9).replace("-", "−")))
    if logarithmic:
        decades = math.log10(limits[1] / limits[0])
        axis.set_major_locator(
            MaxNLocator(6) if decades < 1.0 else LogLocator(subs=(1.0, 2.0, 5.0) if decades < 2.6 else (1.0,))
        )
        axis.set_minor_formatter(NullFormatter())


def vertical_axis(axes: Any, vertical: str | None) -> str:
    """Turn depth downward, and give the axis label."""
    if vertical == "depth" and not axes.yaxis_inverted():
        axes.invert_yaxis()
    return f"{tr(vertical or '').capitalize() or 'z'} (m)"


def map_axes(axes: Any, title: str = "") -> None:
    axes.set_aspect("equal", adjustable="box")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4 if axis is axes.yaxis else 3))
        plain_numbers(axis)
    finish(axes, tr("Easting (m)"), tr("Northing (m)"), title, grid=False)


def frame_points(axes: Any, points: np.ndarray) -> None:
    """Limits around some points, never a sliver."""
    low, high = points.min(axis=0), points.max(axis=0)
    half = np.maximum(high - low, max(0.45 * (high - low).max(), 1e-3) if (high > low).any() else 20) * 0.56
    axes.set_xlim((low[0] + high[0]) / 2 - half[0], (low[0] + high[0]) / 2 + half[0])
    axes.set_ylim((low[1] + high[1]) / 2 - half[1], (low[1] + high[1]) / 2 + half[1])


def colour_scale(values: np.ndarray, logarithmic: bool = False, from_zero: bool = False) -> Any:
    """Covers all but the outer half percent at each end, so that a few extremes cannot wash out the rest."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.5, 99.5]) if len(known) else (0.0, 1.0)
    if logarithmic and 0 < 3 * low < high:
        # A log scale would spend half its colours on the few smallest values.
        return LogNorm(min(np.percentile(known, 3), high / 3), high)
    low = 0.0 if from_zero else low
    margin = 0.0 if high - low > 1e-9 * abs(high) else abs(high) * 0.05 or 1.0
    return Normalize(low - margin * (not from_zero), high + margin)


def colour_bar(figure: Any, image: Any, label: str, longest: int = 60, **placement: Any) -> None:
    """Add a colour bar. A label of more than ``longest`` letters is cut, but keeps its unit on a second line."""
    values, norm = np.ma.masked_invalid(image.get_array()), image.norm
    beyond = (bool(values.count() and values.min() < norm.vmin), bool(values.count() and values.max() > norm.vmax))
    ends = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}[beyond]
    bar = figure.colorbar(image, extend=ends, **placement)
    words, unit = split_name(label)
    text = f"{plain(words, longest)}\n({unit})" if unit and len(label) > longest else plain(label, longest)
    bar.set_label(text, fontsize=9)
    bar.ax.tick_params(labelsize=8)
    plain_numbers(bar.ax.yaxis, isinstance(norm, LogNorm), (norm.vmin, norm.vmax))
    bar.outline.set_edgecolor(GREY)


def cloud(axes: Any, x: np.ndarray, y: np.ndarray, colour: str = BLUE, label: str | None = None) -> None:
    """A scatter plot whose markers shrink and fade as they multiply."""
    shown = evenly(len(x), 4 * _MOST_MARKERS)
    crowding = min(1.0, (150 / max(len(shown), 1)) ** 0.35)
    axes.plot(
        x[shown],
        y[shown],
        "o",
        ms=max(4.5 * crowding, 1.3),
        mew=0,
        alpha=0.8 * crowding + 0.1,
        color=colour,
        label=label,
    )


def hole_markers(axes: Any, samples: Samples, colour: str = "white") -> None:
    points = samples.collars[evenly(samples.hole_count, _MOST_MARKERS)]
    size = float(np.clip(40 / math.sqrt(len(points)), 0.8, 4))
    axes.plot(*points.T, "o", ms=size, mfc=colour, mec=INK, mew=min(0.6, size / 5))


def legend(axes: Any, **options: Any) -> None:
    axes.legend(fontsize=8, frameon=True, framealpha=0.9, edgecolor="none", **options)


def legend_above(figure: Any, axes: Any) -> None:
    """The key of one panel, for the whole figure. The empty title makes room for it."""
    handles, labels = axes.get_legend_handles_labels()
    figure.suptitle(" ", fontsize=12)
    figure.legend(handles, labels, loc="upper center", ncol=len(labels), fontsize=8, frameon=False, borderaxespad=0)


def scattered_image(axes: Any, points: np.ndarray, values: np.ndarray, area: Any, **style: Any) -> Any:
    """Values at scattered points, smoothed over a polygon."""
    grid = Grid(area.bounds, max(np.ptp(np.reshape(area.bounds, (2, 2)), axis=0)) / 200, mask=InsidePolygon(area))
    cells = grid.cells()[..., :2]
    inside, image = np.isfinite(cells[..., 0]), np.full(grid.shape, np.nan)
    distances, nearest = cKDTree(points).query(cells[inside], k=6)
    weights = (1 - distances / distances[:, -1:] + 1e-9) ** 2
    image[inside] = (weights * values[nearest]).sum(axis=1) / weights.sum(axis=1)
    return axes.imshow(image, extent=grid.corners.T.ravel(), **style)


def value_axis(axes: Any, low: float, high: float, logarithmic: bool, ticks: int = 3) -> None:
    """The x axis of a narrow panel."""
    if logarithmic:
        axes.set_xscale("log")
        axes.set_xlim(low / 1.2, high * 1.2)
        plain_numbers(axes.xaxis, True, (1, 1e3 if high > 10 * low else 2))
        subs = (1.0,) if high > 60 * low else (1.0, 3.0)
        axes.xaxis.set_major_locator(LogLocator(subs=subs, numticks=4) if high > 8 * low else MaxNLocator(3))
    else:
        axes.set_xlim(low - (high - low or 1) * 0.05, high + (high - low or 1) * 0.05)
        axes.xaxis.set_major_locator(MaxNLocator(ticks))


def small_panel(
    axes: Any,
    samples: Samples,
    values: np.ndarray,
    title: str,
    number: int,
    count: int,
    columns: int,
    logarithmic: bool = False,
) -> None:
    """One of a sheet of profiles at a common scale, labelled only along the sheet's edges."""
    value_axis(axes, np.nanmin(values), np.nanmax(values), logarithmic, 2 if columns > 6 else 3)
    margin = (np.ptp(samples.z) or 1) * 0.02
    axes.set_ylim(samples.z.min() - margin, samples.z.max() + margin)
    first, last = number % columns == 0, number >= count - columns
    label = vertical_axis(axes, samples.vertical)
    finish(axes, with_unit(split_name(samples.name)[0][:14], samples.unit) if last else "", label * first)
    axes.set_title(plain(title, 130 // columns), fontsize=7.5, color=INK)
    axes.tick_params(labelsize=7, labelleft=first, labelbottom=last)
