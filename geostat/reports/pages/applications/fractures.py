"""Reports on fracture composites, with a stereonet, and on kriged fracture frequency."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .....language import tr
from ....applications.fractures import FractureComposites, KrigedGroup
from ....data import attitude_of, axis_of, evenly
from ....models import terms_in_words
from ....monitor import Monitor
from ....rounding import readable
from ....targets import Volume
from ... import drawing
from ...drawing import BLUE, GREY, INK, ColourField, finish, plain
from .. import Page, data_in_words, finish_variogram, map_sheet


def _equal_area(directions: np.ndarray) -> np.ndarray:
    """Project unit vectors onto a lower-hemisphere net of radius 1, as a row of x and a row of y."""
    lower = np.where(directions[:, 2:] > 0, -directions, directions)
    return (lower[:, :2] / np.sqrt(1 - lower[:, 2:])).T


def _draw_stereonet(axes: Any, result: FractureComposites) -> None:
    around = np.linspace(0, 360, 181)
    for plunge in (0, 30, 60):
        circle = _equal_area(axis_of(around, plunge + 1e-6))
        axes.plot(*circle, color=GREY if plunge else INK, linewidth=0.4 if plunge else 0.9)
    axes.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color=GREY, linewidth=0.4)
    axes.text(0, 1.03, "N", ha="center", size=9)
    shown = np.zeros(len(result.poles), dtype=bool)
    shown[evenly(len(shown), 5000)] = True
    size = float(np.clip(60 / math.sqrt(shown.sum()), 1.5, 4))
    for index, group in enumerate(result.groups):
        poles = result.poles[shown & (result.members == index) & np.isfinite(result.poles).all(axis=1)]
        if len(poles):
            colour = drawing.SERIES[index % len(drawing.SERIES)]
            # Squares take over from circles when the colours run out.
            marker = "s" if index // len(drawing.SERIES) % 2 else "o"
            label = plain(f" {group.name}", 20)
            axes.plot(*_equal_area(poles), marker, ms=size, mew=0, alpha=0.7, color=colour, label=label)
        if group.pole is not None:
            axes.plot(*_equal_area(group.pole[None]), "+", color=INK, ms=11, mew=1.3, zorder=5)
    drilled = np.unique(result.axes.round(2), axis=0)
    drilled /= np.linalg.norm(drilled, axis=1, keepdims=True)
    axes.plot(
        *_equal_area(drilled[evenly(len(drilled), 300)]), "^", mfc="none", mec=INK, mew=0.6, ms=5, label=tr("Holes")
    )
    axes.set(aspect="equal", xlim=(-1.05, 1.6), ylim=(-1.05, 1.12))
    axes.set_axis_off()
    drawing.legend(axes, loc="upper right", markerscale=1.5)


def composites_report(result: FractureComposites, monitor: Monitor) -> str:
    """Write the groups of fractures, their stereonet, and the frequencies before and after correction."""
    table = result.table
    subtitle = tr("{0:,} fractures in {1:,} holes", len(result.members), table["hole_id"].nunique())
    page = Page(tr("Fracture composites"), subtitle, monitor)
    observed, corrected = (readable(table[name].mean()) for name in ("ff", "ff_total"))
    page.finding(tr("The holes meet {0} fractures a metre on average. Corrected, that is {1}.", observed, corrected))
    rows = []
    for number, group in enumerate(result.groups, start=1):
        attitude = (
            (math.nan, math.nan) if group.pole is None else (round(float(angle)) for angle in attitude_of(group.pole))
        )
        rows.append([group.name, group.count, *attitude, table[f"ff_{number}"].mean(), 100 * group.recovery])
    page.table(
        [
            tr("Group"),
            tr("Fractures"),
            tr("Dip (°)"),
            tr("Dip direction (°)"),
            tr("Mean frequency (1/m)"),
            tr("Seen by the holes (%)"),
        ],
        rows,
    )
    if np.isfinite(result.poles).any():
        caption = tr(
            "Poles on an equal-area net of the lower hemisphere. Crosses are the means of the sets. Holes miss "
            "fractures whose poles lie 90° from them."
        )
        with page.figure(caption, 5.2) as figure:
            _draw_stereonet(figure.subplots(), result)
    with page.plots(tr("The frequencies of the composites, with zeros kept."), 2, 2.8) as plots:
        for axes, name, title in zip(plots, ("ff", "ff_total"), (tr("As observed"), tr("Corrected"))):
            step = 1 / (table["base_along"] - table["top_along"]).iat[0]
            step *= math.ceil(table[name].max() / step / 30 + 1e-9)
            axes.hist(table[name], bins=np.arange(-0.5, table[name].max() / step + 1) * step, color=BLUE, rwidth=0.9)
            finish(axes, tr("Fractures a metre"), tr("Composites"), title)
    return page.html()


def frequency_report(
    groups: Sequence[KrigedGroup], volume: Volume, maps: Sequence[tuple[str, ColourField]], monitor: Monitor
) -> str:
    """Write the ranges and a slice of the block model, and each group's validation and variogram.

    The ``maps`` hold whole volumes. The level nearest the median composite is drawn.
    """
    samples = groups[0].samples
    page = Page(tr("Fracture frequency"), data_in_words(samples), monitor)
    rows = (
        [f"{title} ({field.label})", np.nanmin(field.values), np.nanmean(field.values), np.nanmax(field.values)]
        for title, field in maps
    )
    page.table(["", tr("Minimum"), tr("Mean"), tr("Maximum")], rows)
    level = int(np.abs(volume.levels - np.median(samples.z)).argmin())
    sliced = [(title, replace(field, values=field.values[level])) for title, field in maps]
    near = samples.take(np.abs(samples.z - volume.levels[level]) <= volume.layers.step / 2)
    caption = tr("The blocks at elevation {0:g} m. Dots are the holes at that level.", volume.levels[level])
    map_sheet(page, caption, volume.grid, sliced, near if len(near) else None)
    page.heading(tr("The groups"))
    page.table(
        [
            tr("Group"),
            tr("Mean"),
            tr("Declustered mean"),
            tr("Mean of the blocks"),
            tr("RMSE ÷ standard deviation"),
            "MSSE",
            tr("Beyond ±2.5 (%)"),
        ],
        map(_group_row, groups),
    )
    page.aside(
        tr(
            "The last three columns are for composites, with their hole hidden. Counts are noisy, so blocks are "
            "predicted better."
        )
    )
    fitted = [
        (group.samples.name, group.curve, group.model)
        for group in groups
        if group.curve is not None and group.model is not None
    ]
    caption = tr("Declustered variograms over all directions, with their models.")
    with page.plots(caption, len(fitted), 2.6, min(3, len(fitted))) as plots:
        for axes, (name, curve, model) in zip(plots, fitted):
            axes.plot(curve.lag, curve.semivariance, "o", color=BLUE, ms=3.5)
            finish_variogram(axes, model, curve.lag.max(), name)
    page.table([tr("Group"), tr("Model")], ([name, "; ".join(terms_in_words(model))] for name, _, model in fitted))
    return page.html()


def _group_row(group: KrigedGroup) -> list[Any]:
    samples, validation = group.samples, group.validation
    row = [samples.name, samples.values.mean(), group.declustered_mean, np.nanmean(group.estimate)]
    if validation is None:
        return row + [math.nan] * 3
    errors = validation.standardized[np.isfinite(validation.standardized)]
    return [*row, validation.rmse / samples.values.std(), validation.msse, 100 * float(np.mean(np.abs(errors) > 2.5))]
