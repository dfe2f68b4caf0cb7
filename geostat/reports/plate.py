"""The section plate: estimate over standard deviation, the holes nearby, and where the line runs."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..data.compositing import interval_index
from ..data.samples import Samples, group_means, members
from ..data.spacing import plan_spacing
from ..data.transforms import Estimates
from ..estimation.targets import Section
from ..rounding import readable, round_down
from . import drawing
from .drawing import GREY, INK, ORANGE, finish, plain

# A4 landscape, in inches.
WIDTH, HEIGHT = 11.69, 8.27
_LEFT, _PANEL_WIDTH, _PANEL_HEIGHT = 0.85, 9.55, 2.27
_TOP_OF_PANELS, _GAP = 6.7, 0.16
_HEADROOM = 0.03
_FINE_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_MOST_HOLES = 40


@dataclass(frozen=True, eq=False)
class NearbyHole:
    """``offset`` is positive to the right of the line, looking along it."""

    name: str
    chainage: float
    offset: float
    elevations: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Plate:
    """``notes`` go under the figure. ``corridor`` is how far from the line a hole may be, and still be drawn."""

    section: Section
    estimates: Estimates
    samples: Samples
    title: str
    notes: list[str]
    logarithmic: bool
    exaggeration: float
    corridor: float


def default_exaggeration(section: Section) -> float:
    """The greatest round exaggeration at which the whole section fits the panel's full width."""
    height = len(section.elevations) * section.z_step * (1 + _HEADROOM)
    return round_down(_PANEL_HEIGHT / _PANEL_WIDTH * section.length / height, steps=_FINE_STEPS)


def default_corridor(section: Section, samples: Samples) -> float:
    return round_down(float(np.clip(plan_spacing(samples, 2), section.length / 40, section.length / 5)), _FINE_STEPS)


def nearby_holes(section: Section, samples: Samples, corridor: float) -> list[NearbyHole]:
    """The holes within the corridor, by chainage; of many, the nearest."""
    starts, legs = section.vertices[:-1], np.diff(section.vertices, axis=0)
    lengths = np.hypot(*legs.T)
    reach = corridor + section.step
    candidates = np.flatnonzero(cKDTree(section.positions).query(samples.collars)[0] <= reach)
    by_hole, holes = members(samples.hole_index), []
    for index in candidates:
        relative = samples.collars[index] - starts
        along = np.clip((relative * legs).sum(axis=1) / lengths, 0, lengths)
        gaps = np.hypot(*(relative - legs * (along / lengths)[:, None]).T)
        leg = int(gaps.argmin())
        if gaps[leg] <= corridor:
            side = relative[leg, 0] * legs[leg, 1] - relative[leg, 1] * legs[leg, 0]
            chainage = float(lengths[:leg].sum() + along[leg])
            own = by_hole[index]
            elevations = samples.upward[own] + _datum(section, samples, own, chainage)
            holes.append(
                NearbyHole(
                    samples.hole_names[index], chainage, math.copysign(gaps[leg], side), elevations, samples.values[own]
                )
            )
    return sorted(sorted(holes, key=lambda hole: abs(hole.offset))[:_MOST_HOLES], key=lambda hole: hole.chainage)


def _datum(section: Section, samples: Samples, own: np.ndarray, chainage: float) -> float:
    """A hole stands at its own collar's level, or where that is unknown at the ground on the line."""
    if section.vertical == "elevation" or section.ground is None:
        return 0.0
    if samples.ground is not None and np.isfinite(samples.ground[own]).any():
        return float(np.nanmean(samples.ground[own]))
    known = np.isfinite(section.ground)
    return float(np.interp(chainage, section.chainages[known], section.ground[known]))


def draw_plate(figure: Any, plate: Plate) -> None:
    """``figure`` must be WIDTH by HEIGHT, with no automatic layout."""
    section, estimates = plate.section, plate.estimates
    holes = nearby_holes(section, plate.samples, plate.corridor)
    top, base = section.elevations[0] + section.z_step / 2, section.elevations[-1] - section.z_step / 2
    ceiling = top + _HEADROOM * (top - base) * (section.ground is not None)
    inches = min(_PANEL_WIDTH / section.length, _PANEL_HEIGHT / ((ceiling - base) * plate.exaggeration))
    width, height = section.length * inches, (ceiling - base) * plate.exaggeration * inches
    in_depth = section.vertical == "depth" and section.ground is None
    scales = (
        drawing.colour_scale(estimates.estimate, plate.logarithmic),
        drawing.colour_scale(estimates.std, plate.logarithmic, True),
    )
    labels = (f"Estimate of {plate.samples.name}", "Standard deviation")
    for row, (values, scale, ramp) in enumerate(
        zip((estimates.estimate, estimates.std), scales, (drawing.ESTIMATE_RAMP, drawing.STD_RAMP))
    ):
        slot = _TOP_OF_PANELS - row * (max(height, 1.2) + _GAP)
        axes = _place(figure, _LEFT, slot - height, width, height)
        extent = (0, len(section.chainages) * section.step, base, top)
        image = axes.imshow(values, extent=extent, aspect="auto", norm=scale, cmap=ramp, interpolation="none")
        if section.ground is not None:
            axes.plot(section.chainages, section.ground, color=INK, linewidth=1)
        for station in np.cumsum(np.hypot(*np.diff(section.vertices, axis=0).T))[:-1][
            : 12 * (len(section.vertices) < 15)
        ]:
            axes.axvline(station, color=GREY, linewidth=0.7, linestyle=(0, (6, 4)))
        _draw_holes(axes, holes, image if row == 0 else None, 0.028 / inches, (top - base) / 150)
        axes.set(xlim=(0, section.length), ylim=(base, ceiling))
        finish(axes, "Chainage (m)" * row, "Depth (m)" if in_depth else "Elevation (m)", grid=False)
        axes.tick_params(labelbottom=bool(row))
        axes.yaxis.set_major_formatter(
            drawing.FuncFormatter(lambda z, _: f"{0.0 - z if in_depth else z:g}".replace("-", "−"))
        )
        bar_height = max(height, 1.2)
        drawing.colour_bar(
            figure,
            image,
            labels[row][:34],
            cax=_place(figure, _LEFT + width + 0.15, slot - bar_height, 0.16, bar_height),
        )
        if row == 0:
            _label_holes(figure, holes, inches, width)
    _write(figure, _LEFT, HEIGHT - 0.5, plain(plate.title, 90), size=14, weight="bold")
    for end, x, align in (("A", _LEFT - 0.12, "right"), ("A′", _LEFT + width + 0.12, "left")):
        _write(figure, x, _TOP_OF_PANELS + 0.1, end, size=12, weight="bold", ha=align)
    _draw_notes(figure, plate, len(holes))
    _draw_inset(_place(figure, WIDTH - 2.95, 0.25, 2.45, 1.3), plate, holes)


def _place(figure: Any, left: float, bottom: float, width: float, height: float) -> Any:
    return figure.add_axes((left / WIDTH, bottom / HEIGHT, width / WIDTH, height / HEIGHT))


def _write(figure: Any, x: float, y: float, text: str, **style: Any) -> None:
    figure.text(x / WIDTH, y / HEIGHT, text, **{"color": INK, **style})


def _draw_holes(axes: Any, holes: list[NearbyHole], image: Any, half_width: float, step: float) -> None:
    """On the estimate a hole is a strip of its measurements, in the same colours; elsewhere a line."""
    for hole in holes:
        low, high = hole.elevations.min(), hole.elevations.max()
        if image is not None and len(hole.values) > 3 and np.median(np.diff(np.sort(hole.elevations))) < 4 * step:
            cells = np.unique(interval_index(hole.elevations, step), return_inverse=True)[1]
            centres = group_means(cells, hole.elevations)
            edges = np.concatenate([[low], (centres[1:] + centres[:-1]) / 2, [high]])
            sides = [hole.chainage - half_width, hole.chainage + half_width]
            means = group_means(cells, hole.values)[:, None]
            axes.pcolormesh(sides, edges, means, norm=image.norm, cmap=image.cmap, rasterized=True, zorder=3)
            axes.fill_between(sides, low, high, facecolor="none", edgecolor="white", linewidth=0.6, zorder=4)
            continue
        axes.plot([hole.chainage] * 2, [low, high], color="white", linewidth=1.6, solid_capstyle="butt")
        axes.plot([hole.chainage] * 2, [low, high], color=INK, linewidth=0.6, solid_capstyle="butt")
        if image is not None:
            style = {"norm": image.norm, "cmap": image.cmap, "edgecolors": "white", "linewidths": 0.5, "zorder": 3}
            axes.scatter([hole.chainage] * len(hole.values), hole.elevations, c=hole.values, s=12, **style)


def _label_holes(figure: Any, holes: list[NearbyHole], inches: float, width: float) -> None:
    """Names stand upright over their holes, moved apart where they would touch."""
    true = np.array([hole.chainage * inches for hole in holes])
    pitch = 0.23
    room = max(width - 0.1, pitch * len(holes))
    ranks = pitch * np.arange(len(holes))
    pushed_right = np.maximum.accumulate(true - ranks)
    pushed_left = np.minimum.accumulate((true - ranks)[::-1])[::-1]
    spread = np.clip((pushed_right + pushed_left) / 2, 0.1, max(room - pitch * (len(holes) - 1), 0.1)) + ranks
    axes = _place(figure, _LEFT, _TOP_OF_PANELS, _PANEL_WIDTH, 0.16)
    axes.set(xlim=(0, _PANEL_WIDTH), ylim=(0, 1))
    axes.set_axis_off()
    for hole, at, x in zip(holes, true, spread):
        side = (
            "on the line"
            if abs(hole.offset) < 0.5
            else f"{abs(hole.offset):.0f} m {'right' if hole.offset > 0 else 'left'}"
        )
        axes.plot([at, at, x, x], [0, 0.25, 0.75, 1], color=GREY, linewidth=0.6, clip_on=False)
        axes.text(x - 0.048, 1.15, plain(hole.name, 16), rotation=90, size=6.3, ha="center", va="bottom", color=INK)
        axes.text(x + 0.058, 1.15, side, rotation=90, size=5.6, ha="center", va="bottom", color="#5b616a")


def _draw_notes(figure: Any, plate: Plate, hole_count: int) -> None:
    (east, north), (end_east, end_north) = plate.section.vertices[[0, -1]]
    crs = f" ({plate.samples.crs})" if plate.samples.crs else ""
    which = "The nearest holes" if hole_count == _MOST_HOLES else "Holes"
    holes = f"{which} within {readable(plate.corridor)} m are projected onto the line, coloured by their measurements."
    lines = [
        f"Vertical exaggeration × {plate.exaggeration:g}. From A at {east:,.0f} E, {north:,.0f} N to A′ at "
        f"{end_east:,.0f} E, "
        f"{end_north:,.0f} N{crs}." + " Dashed lines mark the bends." * (2 < len(plate.section.vertices) < 15),
        holes if hole_count else f"No hole lies within {readable(plate.corridor)} m of the line.",
        *plate.notes,
    ]
    wrapped = [part for line in lines for part in textwrap.wrap(line.replace(" m ", "\N{NO-BREAK SPACE}m "), 135)][:9]
    _write(figure, _LEFT, 1.42, "\n".join(plain(line, 200) for line in wrapped), size=7.3, va="top", linespacing=1.35)


def _draw_inset(axes: Any, plate: Plate, holes: list[NearbyHole]) -> None:
    samples, vertices = plate.samples, plate.section.vertices
    drawn = np.isin(samples.hole_names, [hole.name for hole in holes])
    axes.plot(*samples.collars[~drawn].T, "o", ms=1.8, mew=0, color=GREY)
    axes.plot(*samples.collars[drawn].T, "o", ms=2.6, mew=0, color=INK)
    axes.plot(*vertices.T, color=ORANGE, linewidth=1.4)
    for name, end, inner in (("A", vertices[0], vertices[1]), ("A′", vertices[-1], vertices[-2])):
        outward = 6 * (end - inner) / np.hypot(*(end - inner))
        axes.annotate(
            name, end, xytext=outward, textcoords="offset points", size=7, weight="bold", ha="center", va="center"
        )
    points = np.vstack([samples.collars, vertices])
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    half = 0.63 * max(np.ptp(points, axis=0) / [2.45 * 0.8, 1.3]) * np.array([2.45, 1.3])
    axes.set(
        xlim=centre[0] + half[0] * np.array([-1, 1]), ylim=centre[1] + half[1] * np.array([-1, 1]), xticks=[], yticks=[]
    )
    finish(axes, grid=False)
    bar = round_down(half[0] * 0.45, steps=(1, 2, 5))
    axes.plot([0.04, 0.04 + bar / half[0] / 2], [0.06, 0.06], color=INK, linewidth=1.5, transform=axes.transAxes)
    axes.text(0.04, 0.09, f"{readable(bar)} m", size=6, transform=axes.transAxes)
    arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.8}
    axes.annotate("N", (0.94, 0.95), (0.94, 0.7), "axes fraction", "axes fraction", arrow, size=7, ha="center")
