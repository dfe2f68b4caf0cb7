"""The section plate: strata, estimate and uncertainty, the holes nearby, and where the line runs."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from ....language import tr
from ...applications.strata import Body
from ...data import Samples, Stack, group_means, interval_index
from ...data.logs import Log
from ...kriging import Kriger
from ...models import model_in_words
from ...rounding import readable, round_down
from ...targets import Section
from .. import drawing
from ..drawing import GREY, INK, ORANGE, SLATE, ColourField, finish, plain
from .section_bodies import draw_bodies, stack_colours, unlisted_note
from .section_holes import FINE_STEPS, MOST_HOLES, NearbyHole, nearby_holes

# A4 landscape, in inches.
WIDTH, HEIGHT = 11.69, 8.27
_LEFT, _PANEL_WIDTH, _ALL_PANELS = 0.85, 9.55, 4.7
_TOP_OF_PANELS, _GAP = 6.7, 0.16
_HEADROOM = 0.03


@dataclass(frozen=True, eq=False)
class Plate:
    """A ``stack`` gets a panel of its own, on top. ``corridor`` is how far from the line a hole is still drawn.

    ``samples`` are 2D collars if there is nothing but strata to draw. ``stack_std`` has a row for each top.
    ``bodies`` are drawn over the stack, and have a value for each position of the section.
    """

    section: Section
    panels: Sequence[ColourField]
    samples: Samples
    title: str
    notes: list[str]
    exaggeration: float
    corridor: float
    stack: Stack | None = None
    logs: Sequence[Log] = ()
    stack_std: np.ndarray | None = None
    bodies: Sequence[Body] = ()


def _panel_height(count: int) -> float:
    return (_ALL_PANELS - _GAP * (count - 1)) / count


def default_exaggeration(section: Section, panels: int) -> float:
    """The greatest round exaggeration at which the whole section fits a panel's full width."""
    height = len(section.elevations) * section.z_step * (1 + _HEADROOM)
    return round_down(_panel_height(panels) / _PANEL_WIDTH * section.length / height, steps=FINE_STEPS)


def save_plate(plate: Plate, path: Path) -> None:
    with drawing.new_figure(HEIGHT, WIDTH, managed=False) as figure:
        draw_plate(figure, plate)
        figure.savefig(path, dpi=200)


def model_notes(kriger: Kriger) -> list[str]:
    mean = tr(" Estimates are means in the data's units.") * (kriger.model.variables[0].transform != "none")
    return [f"{kriger.description}.{mean}", model_in_words(kriger.model)[0]]


def section_limits(section: Section) -> tuple[float, float, float]:
    """The elevations of the base, of the top, and of the top with some sky above the ground."""
    top, base = section.elevations[0] + section.z_step / 2, section.elevations[-1] - section.z_step / 2
    return base, top, top + _HEADROOM * (top - base) * (section.ground is not None)


def draw_panel(axes: Any, plate: Plate, panel: ColourField, holes: list[NearbyHole], half_width: float) -> Any:
    section, (base, top, _) = plate.section, section_limits(plate.section)
    extent = (0, len(section.chainages) * section.step, base, top)
    image = axes.imshow(
        panel.values, extent=extent, aspect="auto", norm=panel.scale, cmap=panel.ramp, interpolation="none"
    )
    if plate.stack is not None:
        tops = plate.stack.at(section.positions)
        axes.plot(section.chainages, tops[len(tops) > 1 :].T, color="white" if panel.measured else GREY, linewidth=0.5)
    _draw_holes(axes, holes, image if panel.measured else None, half_width, (top - base) / 150)
    if section.ground is not None:
        axes.plot(section.chainages, section.ground, color=INK, linewidth=1)
    return image


def finish_panel(axes: Any, section: Section, last: bool) -> None:
    for station in section.stations[1:-1] if len(section.vertices) < 15 else ():
        axes.axvline(station, color=GREY, linewidth=0.7, linestyle=(0, (6, 4)))
    axes.set(xlim=(0, section.length), ylim=section_limits(section)[::2])
    in_depth = section.vertical == "depth" and section.ground is None
    finish(axes, tr("Chainage (m)") if last else "", tr("Depth (m)") if in_depth else tr("Elevation (m)"), grid=False)
    axes.tick_params(labelbottom=last)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda z, _: f"{0.0 - z if in_depth else z:g}".replace("-", "−")))


def draw_plate(figure: Any, plate: Plate) -> None:
    """``figure`` must be WIDTH by HEIGHT, with no automatic layout."""
    section, panels = plate.section, [*[None] * (plate.stack is not None), *plate.panels]
    holes = nearby_holes(
        section, plate.samples if plate.panels and len(plate.samples) else None, plate.logs, plate.corridor
    )
    (base, _, ceiling), room = section_limits(section), _panel_height(len(panels))
    inches = min(_PANEL_WIDTH / section.length, room / ((ceiling - base) * plate.exaggeration))
    width, height = section.length * inches, (ceiling - base) * plate.exaggeration * inches
    pitch = max(height, min(room, 1.2))
    for row, panel in enumerate(panels):
        slot = _TOP_OF_PANELS - row * (pitch + _GAP)
        axes, key = _place(figure, _LEFT, slot - height, width, height), (_LEFT + width + 0.15, slot - pitch)
        if panel is None:
            _draw_stack(axes, plate, holes, base, 0.04 / inches)
            _draw_key(_place(figure, *key, 1.0, pitch), plate, pitch)
        else:
            image = draw_panel(axes, plate, panel, holes, 0.028 / inches)
            drawing.colour_bar(
                figure, image, panel.label, max(int(18 * pitch), 2), cax=_place(figure, *key, 0.16, pitch)
            )
        finish_panel(axes, section, last=row == len(panels) - 1)
    named = list({hole.name: hole for hole in holes}.values())
    _label_holes(figure, sorted(named, key=lambda hole: hole.chainage), inches, width)
    _write(figure, _LEFT, HEIGHT - 0.5, plain(plate.title, 90), size=14, weight="bold")
    for end, x, align in (("A", _LEFT - 0.12, "right"), ("A′", _LEFT + width + 0.12, "left")):
        _write(figure, x, _TOP_OF_PANELS + 0.1, end, size=12, weight="bold", ha=align)
    _draw_notes(figure, plate, len(named))
    _draw_inset(_place(figure, WIDTH - 2.95, 0.25, 2.45, 1.3), plate, holes)


def _draw_stack(axes: Any, plate: Plate, holes: list[NearbyHole], base: float, half_width: float) -> None:
    if plate.stack is None:
        return
    chainages = np.concatenate([[0], plate.section.chainages, [plate.section.length]])
    tops = np.pad(plate.stack.at(plate.section.positions), ((0, 0), (1, 1)), mode="edge")
    colours = stack_colours(plate.stack.names, plate.logs)
    for name, top, bottom in zip(plate.stack.names, tops, [*tops[1:], np.minimum(tops[-1], base)]):
        axes.fill_between(chainages, bottom, top, color=colours[name], linewidth=0, alpha=0.75)
        axes.plot(chainages, top, color=INK, linewidth=0.5)
    draw_bodies(axes, chainages, tops[0], plate.bodies, list(colours.values()))
    for top, std in zip(tops[:, 1:-1], () if plate.stack_std is None else plate.stack_std):
        limits = np.minimum([top - std, top + std], np.nanmax(tops, axis=0)[1:-1]).T
        axes.plot(chainages[1:-1], limits, color=INK, alpha=0.55, linewidth=0.45, linestyle=(0, (1, 2)))
    for hole in holes:
        if hole.log is not None:
            fills = [colours.get(unit, "white") for unit in hole.log.units]
            lengths = hole.log.tops - hole.log.bases
            axes.bar(hole.chainage, lengths, 2 * half_width, hole.log.bases, color=fills, ec=INK, lw=0.35, zorder=3)


def _draw_key(axes: Any, plate: Plate, height: float) -> None:
    colours = stack_colours(plate.stack.names if plate.stack else (), plate.logs)
    if any(unit not in colours for log in plate.logs for unit in log.units):
        colours[tr("Not listed")] = "white"
    handles = [Patch(facecolor=colour, edgecolor=INK, linewidth=0.4) for colour in colours.values()]
    size = min(7.0, 48 * height / len(colours))
    labels = [plain(name, int(105 / size)) for name in colours]
    options = {"borderaxespad": 0, "borderpad": 0, "handlelength": 1.2, "handletextpad": 0.5, "labelspacing": 0.4}
    axes.legend(handles, [f" {label}" for label in labels], loc="upper left", fontsize=size, frameon=False, **options)
    axes.set_axis_off()


def _place(figure: Any, left: float, bottom: float, width: float, height: float) -> Any:
    return figure.add_axes((left / WIDTH, bottom / HEIGHT, width / WIDTH, height / HEIGHT))


def _write(figure: Any, x: float, y: float, text: str, **style: Any) -> None:
    figure.text(x / WIDTH, y / HEIGHT, text, **{"color": INK, **style})


def _draw_holes(axes: Any, holes: list[NearbyHole], image: Any, half_width: float, step: float) -> None:
    """On the estimate a hole is a strip of its measurements, in the same colours; elsewhere a line."""
    for hole in (own for own in holes if own.log is None):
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
        side = tr("{0:.0f} m right", hole.offset) if hole.offset > 0 else tr("{0:.0f} m left", -hole.offset)
        side = tr("on the line") if abs(hole.offset) < 0.5 else side
        axes.plot([at, at, x, x], [0, 0.25, 0.75, 1], color=GREY, linewidth=0.6, clip_on=False)
        axes.text(x - 0.048, 1.15, plain(hole.name, 16), rotation=90, size=6.3, ha="center", va="bottom", color=INK)
        axes.text(x + 0.058, 1.15, side, rotation=90, size=5.6, ha="center", va="bottom", color=SLATE)


def _draw_notes(figure: Any, plate: Plate, hole_count: int) -> None:
    (east, north), (end_east, end_north) = plate.section.vertices[[0, -1]]
    crs = f" ({plate.samples.crs})" if plate.samples.crs else ""
    holes = tr(
        "Holes within {0} m are projected onto the line, and show what was found in them.", readable(plate.corridor)
    )
    holes += tr(" Only the nearest are drawn.") * (hole_count == MOST_HOLES)
    lines = [
        tr(
            "Vertical exaggeration × {0:g}. From A at {1:,.0f} E, {2:,.0f} N to A′ at {3:,.0f} E, {4:,.0f} N{5}.",
            plate.exaggeration,
            east,
            north,
            end_east,
            end_north,
            crs,
        )
        + tr(" Dashed lines mark the bends.") * (2 < len(plate.section.vertices) < 15),
        holes if hole_count else tr("No hole lies within {0} m of the line.", readable(plate.corridor)),
        *plate.notes,
        *unlisted_note(plate.stack, plate.logs, bool(plate.bodies)),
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
