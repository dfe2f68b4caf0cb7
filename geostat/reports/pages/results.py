"""Figures of kriged maps, profiles and points, for the report that goes with a kriging run."""

from __future__ import annotations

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
    """Add a table of the ranges of the samples, the estimates and their standard deviations."""
    arrays = {tr("Samples"): samples.values, tr("Estimates"): estimate, tr("Standard deviation"): std}
    known = {name: values for name, values in arrays.items() if np.isfinite(values).any()}
    page.table_of_ranges(known, corner=samples.unit or "")


def map_sheet(
    page: Page,
    caption: str,
    grid: Grid,
    maps: Sequence[tuple[str, ColourField]],
    samples: Samples | None,
    columns: int = 2,
    contours: bool = False,
) -> None:
    """Add a figure of titled maps, row by row. Their arrays cover the grid, at any resolution."""
    columns = min(columns, len(maps))
    height = float(np.clip(6.0 / max(columns, 1.5) * grid.shape[0] / grid.shape[1], 1.6, 9.2 / max(columns, 2))) + 0.8
    with page.plots(caption, len(maps), height, columns) as plots:
        for axes, (title, field) in zip(plots, maps):
            draw_map(axes, grid, field, title, contours)
            if samples is not None:
                drawing.hole_markers(axes, samples)


def draw_map(axes: Any, grid: Grid, field: ColourField, title: str, contours: bool = False) -> None:
    """Draw a colour field over a grid, with its colour bar. Only the variable itself gets ``contours``."""
    extent = tuple(grid.corners.T.ravel())
    image = axes.imshow(field.values, extent=extent, norm=field.scale, cmap=field.ramp, interpolation="nearest")
    known = field.values[np.isfinite(field.values)]
    if contours and field.measured and min(grid.shape) > 1 and len(known) and np.ptp(known) > 1e-3:
        axes.contour(field.values, 6, extent=extent, origin="upper", colors="white", linewidths=0.4, linestyles="-")
    axes.set(xlim=extent[:2], ylim=extent[2:])
    drawing.map_axes(axes, title)
    drawing.colour_bar(image, field.label, ax=axes, shrink=0.85)


def add_maps(page: Page, grid: Grid, fields: Sequence[ColourField], titles: Sequence[str], samples: Samples) -> None:
    """Add maps of the estimate, its standard deviation and any probability, which ``fields`` holds in that order.

    The first index of their values is the level, and each level has a title.
    """

    def at_each_level(chosen: Sequence[ColourField]) -> list[tuple[str, ColourField]]:
        return [
            (title, replace(field, values=field.values[level]))
            for level, title in enumerate(titles)
            for field in chosen
        ]

    caption = tr("The estimate and its standard deviation. Dots are the holes.")
    map_sheet(page, caption, grid, at_each_level(fields[:2]), samples)
    if len(fields) > 2:
        map_sheet(page, tr("The probability of exceeding the threshold."), grid, at_each_level(fields[2:]), samples, 3)


def add_points(page: Page, positions: np.ndarray, estimates: Estimates, samples: Samples, logarithmic: bool) -> None:
    """Add maps of the estimates at scattered points, and of their standard deviations."""
    shown = np.flatnonzero(np.isfinite(estimates.estimate))
    shown = shown[evenly(len(shown), 20_000)]
    size = float(np.clip(4000 / len(shown), 2, 40))
    with page.plots(tr("The estimates and their standard deviations. Small dots are the holes."), 2, 3.9) as plots:
        for axes, values, ramp, words in zip(
            plots,
            (estimates.estimate[shown], estimates.std[shown]),
            (drawing.ESTIMATE_RAMP, drawing.STD_RAMP),
            (samples.label, with_unit(tr("Standard deviation"), samples.unit)),
        ):
            drawing.hole_markers(axes, samples)
            scale = drawing.colour_scale(values, logarithmic)
            dots = axes.scatter(*positions[shown, :2].T, c=values, s=size, norm=scale, cmap=ramp, marker="s", zorder=3)
            drawing.frame_points(axes, np.vstack([positions[shown, :2], samples.collars]))
            drawing.map_axes(axes)
            drawing.colour_bar(dots, words, ax=axes, shrink=0.85)


def add_profiles(page: Page, profile: Profile, estimates: Estimates, samples: Samples, logarithmic: bool) -> None:
    """Add a plot of each of the first virtual boreholes that have an estimate."""
    estimated = np.flatnonzero(np.isfinite(estimates.estimate).any(axis=1))
    shown = estimated[:_MOST_PROFILES]
    columns = min(6, max(len(shown), 2))
    limits = np.array([np.nanmin(estimates.lower[shown]), np.nanmax(estimates.upper[shown])])
    positions = np.outer(profile.levels, [0, 0, 1])
    template = Samples(positions, profile.levels, vertical=profile.vertical, name=samples.name, unit=samples.unit)
    caption = tr("Virtual boreholes: the estimate and its 90 % band.")
    if len(shown) < len(estimated):
        caption += tr(" The first {0} of {1:,} are shown.", len(shown), len(estimated))
    with page.plots(caption, len(shown), 4, columns, margin=0.4) as plots:
        for axes, index in zip(plots, shown):
            drawing.band(axes, profile.levels, estimates.lower[index], estimates.upper[index])
            axes.plot(estimates.estimate[index], profile.levels, color=BLUE)
        titles = [f"{easting:.0f}, {northing:.0f}" for easting, northing in profile.positions[shown, :2]]
        drawing.finish_profiles(plots, titles, template, limits, logarithmic)


def add_spread_of_realizations(
    page: Page, realizations: np.ndarray, samples: Samples | None, name: str, logarithmic: bool
) -> None:
    """Add the cumulative distribution of each of the first realizations, beside that of the samples."""
    shares = np.linspace(0.5, 99.5, 100)
    caption = tr("The distribution within each of the first realizations, and that of the samples.")
    with page.plots(caption, 1, 3.2) as (axes,):
        for number, realization in enumerate(realizations[:30]):
            label = None if number else tr("Realizations")
            axes.plot(np.nanpercentile(realization, shares), shares, color=BLUE, alpha=0.35, linewidth=0.7, label=label)
        if samples is not None:
            axes.plot(np.percentile(samples.values, shares), shares, color=drawing.INK, label=tr("Samples"))
        if logarithmic and np.nanmin(realizations[0]) > 0:
            axes.set_xscale("log")
            drawing.plain_numbers(axes.xaxis, True, axes.get_xlim())
        drawing.finish(axes, name if samples is None else samples.label, tr("Share below (%)"))
        drawing.legend(axes, loc="lower right")


def add_plate(page: Page, plate: Plate) -> None:
    """Add a section plate as a figure."""
    with page.figure(tr("The section plate."), HEIGHT, WIDTH, managed=False) as figure:
        draw_plate(figure, plate)
