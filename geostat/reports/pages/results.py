"""Figures of kriged maps, profiles and points, for the report that goes with a kriging run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....language import tr
from ...data import Estimates, Samples, evenly, with_unit
from ...targets import Grid, Profile
from .. import drawing
from ..drawing import BLUE, ColourField
from ..plates import HEIGHT, WIDTH, Plate, draw_plate
from .page import Page

_MOST_PROFILES = 18


def add_summary(page: Page, estimate: np.ndarray, std: np.ndarray, samples: Samples) -> None:
    rows = [(tr("Samples"), samples.values), (tr("Estimates"), estimate), (tr("Standard deviation"), std)]
    page.table(
        [samples.unit or "", tr("Minimum"), tr("Median"), tr("Maximum")],
        ([name, *np.nanpercentile(values, [0, 50, 100])] for name, values in rows if np.isfinite(values).any()),
    )


def map_sheet(
    page: Page,
    caption: str,
    grid: Grid,
    maps: Sequence[tuple[str, ColourField]],
    samples: Samples | None,
    columns: int = 2,
    contours: bool = False,
) -> None:
    """Titled maps, row by row. Their arrays cover the grid, at any resolution."""
    columns = min(columns, len(maps))
    height = float(np.clip(6.0 / max(columns, 1.5) * grid.shape[0] / grid.shape[1], 1.6, 9.2 / max(columns, 2))) + 0.8
    with page.figure(caption, height * math.ceil(len(maps) / columns)) as figure:
        for axes, (title, panel) in zip(drawing.panels(figure, len(maps), columns), maps):
            draw_map(figure, axes, grid, panel, title, contours)
            if samples is not None:
                drawing.hole_markers(axes, samples)


def draw_map(figure: Any, axes: Any, grid: Grid, panel: ColourField, title: str, contours: bool = False) -> None:
    extent = tuple(grid.corners.T.ravel())
    image = axes.imshow(panel.values, extent=extent, norm=panel.scale, cmap=panel.ramp, interpolation="nearest")
    known = panel.values[np.isfinite(panel.values)]
    if contours and panel.measured and min(grid.shape) > 1 and len(known) and np.ptp(known) > 1e-3:
        axes.contour(panel.values, 6, extent=extent, origin="upper", colors="white", linewidths=0.4, linestyles="-")
    axes.set(xlim=extent[:2], ylim=extent[2:])
    drawing.map_axes(axes, title)
    drawing.colour_bar(figure, image, panel.label, ax=axes, shrink=0.85)


def add_maps(page: Page, grid: Grid, panels: Sequence[ColourField], titles: Sequence[str], samples: Samples) -> None:
    """The panels' values have a first index for each title."""
    levels = [
        [(title, replace(panel, values=panel.values[level])) for panel in panels] for level, title in enumerate(titles)
    ]
    caption = tr("The estimate and its standard deviation. Dots are the holes.")
    map_sheet(page, caption, grid, [own for level in levels for own in level[:2]], samples)
    if len(panels) > 2:
        map_sheet(
            page, tr("The probability of exceeding the threshold."), grid, [level[2] for level in levels], samples, 3
        )


def add_points(page: Page, positions: np.ndarray, estimates: Estimates, samples: Samples, logarithmic: bool) -> None:
    shown = np.flatnonzero(np.isfinite(estimates.estimate))
    shown = shown[evenly(len(shown), 20_000)]
    size = float(np.clip(4000 / len(shown), 2, 40))
    with page.figure(tr("The estimates and their standard deviations. Small dots are the holes."), 3.9) as figure:
        for axes, values, ramp, words in zip(
            drawing.panels(figure, 2, 2),
            (estimates.estimate[shown], estimates.std[shown]),
            (drawing.ESTIMATE_RAMP, drawing.STD_RAMP),
            (samples.label, with_unit(tr("Standard deviation"), samples.unit)),
        ):
            drawing.hole_markers(axes, samples)
            scale = drawing.colour_scale(values, logarithmic)
            dots = axes.scatter(*positions[shown, :2].T, c=values, s=size, norm=scale, cmap=ramp, marker="s", zorder=3)
            drawing.frame_points(axes, np.vstack([positions[shown, :2], samples.collars]))
            drawing.map_axes(axes)
            drawing.colour_bar(figure, dots, words, ax=axes, shrink=0.85)


def add_profiles(page: Page, profile: Profile, estimates: Estimates, samples: Samples, logarithmic: bool) -> None:
    estimated = np.flatnonzero(np.isfinite(estimates.estimate).any(axis=1))
    shown = estimated[:_MOST_PROFILES]
    columns = min(6, max(len(shown), 2))
    limits = np.array([np.nanmin(estimates.lower[shown]), np.nanmax(estimates.upper[shown])])
    positions = np.outer(profile.levels, [0, 0, 1])
    frame = Samples(positions, profile.levels, vertical=profile.vertical, name=samples.name, unit=samples.unit)
    caption = tr("Virtual boreholes: the estimate and its 90 % band.")
    caption += tr(" The first {0} of {1:,} are shown.", len(shown), len(estimated)) * (len(shown) < len(estimated))
    with page.figure(caption, 0.4 + 4 * math.ceil(len(shown) / columns)) as figure:
        for number, (axes, index) in enumerate(zip(drawing.panels(figure, len(shown), columns), shown)):
            axes.fill_betweenx(
                profile.levels, estimates.lower[index], estimates.upper[index], color=BLUE, alpha=0.2, linewidth=0
            )
            axes.plot(estimates.estimate[index], profile.levels, color=BLUE)
            title = "{:.0f}, {:.0f}".format(*profile.positions[index])
            drawing.small_panel(axes, frame, limits, title, number, len(shown), columns, logarithmic)


def add_spread_of_realizations(
    page: Page, fields: np.ndarray, samples: Samples | None, name: str, logarithmic: bool
) -> None:
    shares = np.linspace(0.5, 99.5, 100)
    with page.figure(
        tr("The distribution within each of the first realizations, and that of the samples."), 3.2
    ) as figure:
        axes = figure.subplots()
        for number, field in enumerate(fields[:30]):
            label = None if number else tr("Realizations")
            axes.plot(np.nanpercentile(field, shares), shares, color=BLUE, alpha=0.35, linewidth=0.7, label=label)
        if samples is not None:
            axes.plot(np.percentile(samples.values, shares), shares, color=drawing.INK, label=tr("Samples"))
        if logarithmic and np.nanmin(fields[0]) > 0:
            axes.set_xscale("log")
            drawing.plain_numbers(axes.xaxis, True, axes.get_xlim())
        drawing.finish(axes, name if samples is None else samples.label, tr("Share below (%)"))
        drawing.legend(axes, loc="lower right")


def add_plate(page: Page, plate: Plate) -> None:
    with page.figure(tr("The section plate."), HEIGHT, WIDTH, managed=False) as figure:
        draw_plate(figure, plate)
