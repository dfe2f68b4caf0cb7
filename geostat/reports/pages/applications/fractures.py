"""Reports on fracture composites, with a stereonet, and on kriged fracture frequency."""

from __future__ import annotations

import math
from collections.abc import Sequence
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


def _equal_area(axes: np.ndarray) -> np.ndarray:
    """Rows of x and y on a lower-hemisphere net of radius 1."""
    lower = np.where(axes[:, 2:] > 0, -axes, axes)
    return (lower[:, :2] / np.sqrt(1 - lower[:, 2:])).T


def _stereonet(axes: Any, result: FractureComposites) -> None:
    around = np.linspace(0, 360, 181)
    for plunge in (0, 30, 60):
        axes.plot(
            *_equal_area(axis_of(around, plunge + 1e-6)),
            color=GREY if plunge else INK,
            linewidth=0.4 if plunge else 0.9,
        )
    axes.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color=GREY, linewidth=0.4)
    axes.text(0, 1.03, "N", ha="center", size=9)
    shown = np.zeros(len(result.poles), dtype=bool)
    shown[evenly(len(shown), 5000)] = True
    size = float(np.clip(60 / math.sqrt(shown.sum()), 1.5, 4))
    for index, group in enumerate(result.groups):
        own = result.poles[shown & (result.members == index) & np.isfinite(result.poles).all(axis=1)]
        if len(own):
            colour = drawing.SERIES[index % len(drawing.SERIES)]
            axes.plot(
                *_equal_area(own),
                "os"[index // 6 % 2],
                ms=size,
                mew=0,
                alpha=0.7,
                color=colour,
                label=plain(f" {group.name}", 20),
            )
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
    table = result.table
    page = Page(
        tr("Fracture composites"),
        tr("{0:,} fractures in {1:,} holes", len(result.members), table["hole_id"].nunique()),
        monitor,
    )
    observed, corrected = (readable(table[name].mean()) for name in ("ff", "ff_total"))
    page.paragraph(
        tr("The holes meet {0} fractures a metre on average. Corrected, that is {1}.", observed, corrected), "finding"
    )
    rows = []
    for number, group in enumerate(result.groups, start=1):
        attitude = (
            (math.nan, math.nan) if group.pole is None else (round(float(own)) for own in attitude_of(group.pole))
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
            _stereonet(figure.subplots(), result)
    with page.figure(tr("The frequencies of the composites, with zeros kept."), 2.8) as figure:
        for axes, name, title in zip(
            drawing.panels(figure, 2, 2), ("ff", "ff_total"), (tr("As observed"), tr("Corrected"))
        ):
            step = 1 / (table["base_along"] - table["top_along"]).iat[0]
            step *= math.ceil(table[name].max() / step / 30 + 1e-9)
            axes.hist(table[name], bins=np.arange(-0.5, table[name].max() / step + 1) * step, color=BLUE, rwidth=0.9)
            finish(axes, tr("Fractures a metre"), tr("Composites"), title)
    return page.html()


def frequency_report(
    groups: Sequence[KrigedGroup], volume: Volume, maps: Sequence[tuple[str, ColourField]], monitor: Monitor
) -> str:
    """The ``maps`` hold whole volumes, of which the best filled level is drawn."""
    samples = groups[0].samples
    page = Page(tr("Fracture frequency"), data_in_words(samples), monitor)
    page.table(
        ["", tr("Minimum"), tr("Mean"), tr("Maximum")],
        (
            [f"{title} ({own.label})", np.nanmin(own.values), np.nanmean(own.values), np.nanmax(own.values)]
            for title, own in maps
        ),
    )
    level = int(np.abs(volume.levels - np.median(samples.z)).argmin())
    sliced = [(title, ColourField(own.values[level], own.label, own.ramp, own.scale)) for title, own in maps]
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
        (
            [
                own.samples.name,
                own.samples.values.mean(),
                own.declustered_mean,
                np.nanmean(own.estimate),
                *_figures(own),
            ]
            for own in groups
        ),
    )
    page.paragraph(
        tr(
            "The last three columns are for composites, with their hole hidden. Counts are noisy, so blocks are "
            "predicted better."
        ),
        "quiet",
    )
    fitted = [
        (own.samples.name, own.curve, own.model) for own in groups if own.curve is not None and own.model is not None
    ]
    with page.figure(
        tr("Declustered variograms over all directions, with their models."), 2.6 * math.ceil(len(fitted) / 3)
    ) as figure:
        for axes, (name, curve, model) in zip(drawing.panels(figure, len(fitted), min(3, len(fitted))), fitted):
            axes.plot(curve.lag, curve.semivariance, "o", color=BLUE, ms=3.5)
            finish_variogram(axes, model, curve.lag.max(), name)
    page.table([tr("Group"), tr("Model")], ([name, "; ".join(terms_in_words(model))] for name, _, model in fitted))
    return page.html()


def _figures(group: KrigedGroup) -> list[float]:
    if group.validation is None:
        return [math.nan] * 3
    errors = group.validation.standardized[np.isfinite(group.validation.standardized)]
    return [
        group.validation.rmse / group.samples.values.std(),
        group.validation.msse,
        100 * float(np.mean(np.abs(errors) > 2.5)),
    ]
