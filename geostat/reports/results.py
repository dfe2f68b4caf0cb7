"""Figures of kriged maps, profiles and points, for the report that goes with a kriging run."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..data.samples import Samples
from ..data.spacing import evenly
from ..data.transforms import Estimates
from ..estimation.targets import Grid, Profile
from . import drawing
from .drawing import BLUE
from .page import Page

_MOST_PROFILES = 18


def add_summary(page: Page, estimate: np.ndarray, std: np.ndarray, samples: Samples) -> None:
    rows = [("Samples", samples.values), ("Estimates", estimate), ("Standard deviation", std)]
    page.table(
        ["", "Minimum", "Median", "Maximum"],
        ([name, *np.nanpercentile(values, [0, 50, 100])] for name, values in rows if np.isfinite(values).any()),
    )


def add_maps(
    page: Page,
    grid: Grid,
    estimate: np.ndarray,
    std: np.ndarray,
    titles: Sequence[str],
    samples: Samples,
    logarithmic: bool,
) -> None:
    """One row of maps for each title. The arrays cover the grid, at any resolution."""
    rows, columns = grid.shape
    extent = (grid.west, grid.west + columns * grid.pixel_size, grid.north - rows * grid.pixel_size, grid.north)
    height = float(np.clip(3.0 * rows / columns, 1.6, 4.6)) + 0.8
    scales = drawing.colour_scale(estimate, logarithmic), drawing.colour_scale(std, logarithmic, from_zero=True)
    with page.figure("The estimate and its standard deviation. Dots are the holes.", height * len(titles)) as figure:
        axes = iter(drawing.panels(figure, 2 * len(titles), 2))
        for level, title in enumerate(titles):
            for values, scale, ramp, label in zip(
                (estimate, std), scales, (drawing.ESTIMATE_RAMP, drawing.STD_RAMP), (samples.name, "Standard deviation")
            ):
                own = next(axes)
                image = own.imshow(values[level], extent=extent, norm=scale, cmap=ramp, interpolation="nearest")
                drawing.hole_markers(own, samples)
                own.set(xlim=extent[:2], ylim=extent[2:])
                drawing.map_axes(own, title)
                drawing.colour_bar(figure, image, label, ax=own, shrink=0.85)


def add_points(page: Page, positions: np.ndarray, estimates: Estimates, samples: Samples, logarithmic: bool) -> None:
    shown = np.flatnonzero(np.isfinite(estimates.estimate))
    shown = shown[evenly(len(shown), 20_000)]
    size = float(np.clip(4000 / len(shown), 2, 40))
    with page.figure("The estimates and their standard deviations. Small dots are the holes.", 3.9) as figure:
        for axes, values, ramp, label in zip(
            drawing.panels(figure, 2, 2),
            (estimates.estimate[shown], estimates.std[shown]),
            (drawing.ESTIMATE_RAMP, drawing.STD_RAMP),
            (samples.name, "Standard deviation"),
        ):
            drawing.hole_markers(axes, samples)
            scale = drawing.colour_scale(values, logarithmic)
            dots = axes.scatter(*positions[shown, :2].T, c=values, s=size, norm=scale, cmap=ramp, marker="s", zorder=3)
            drawing.frame_points(axes, np.vstack([positions[shown, :2], samples.collars]))
            drawing.map_axes(axes)
            drawing.colour_bar(figure, dots, label, ax=axes, shrink=0.85)


def add_profiles(page: Page, profile: Profile, estimates: Estimates, samples: Samples, logarithmic: bool) -> None:
    estimated = np.flatnonzero(np.isfinite(estimates.estimate).any(axis=1))
    shown = estimated[:_MOST_PROFILES]
    columns = min(6, max(len(shown), 2))
    limits = np.array([np.nanmin(estimates.lower[shown]), np.nanmax(estimates.upper[shown])])
    frame = Samples(np.outer(profile.levels, [0, 0, 1]), profile.levels, vertical=profile.vertical, name=samples.name)
    caption = "Virtual boreholes: the estimate and its 90 % band."
    caption += f" The first {len(shown)} of {len(estimated):,} are shown." * (len(shown) < len(estimated))
    with page.figure(caption, 0.4 + 4 * math.ceil(len(shown) / columns)) as figure:
        for number, (axes, index) in enumerate(zip(drawing.panels(figure, len(shown), columns), shown)):
            axes.fill_betweenx(
                profile.levels, estimates.lower[index], estimates.upper[index], color=BLUE, alpha=0.2, linewidth=0
            )
            axes.plot(estimates.estimate[index], profile.levels, color=BLUE)
            title = "{:.0f}, {:.0f}".format(*profile.positions[index])
            drawing.small_panel(axes, frame, limits, title, number, len(shown), columns, logarithmic)
