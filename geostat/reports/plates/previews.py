"""Compact figures for the screen: the data at a glance, a section, and a virtual borehole."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ....language import tr
from ...data import Estimates, Samples, evenly, label, members
from ...targets import Profile
from .. import drawing
from ..drawing import BLUE, INK, finish
from .section_holes import nearby_holes
from .section_plate import Plate, draw_panel, finish_panel, section_limits


def draw_data(figure: Any, samples: Samples, logarithmic: bool) -> None:
    samples = samples.take(samples.values > 0) if logarithmic else samples
    values = samples.values
    panels = drawing.panels(figure, 1 + bool(samples.vertical), 1 + bool(samples.vertical))
    low, high = (
        (values.min(), values.max())
        if np.ptp(values)
        else (values[0] - abs(values[0]) / 2, values[0] + abs(values[0]) / 2 + 1)
    )
    edges = (np.geomspace if logarithmic else np.linspace)(low, high, int(np.clip(2 * len(values) ** (1 / 3), 6, 36)))
    panels[0].hist(values, bins=edges, color=BLUE)
    finish(panels[0], samples.label, tr("Samples"))
    if samples.vertical:
        holes = members(samples.hole_index)
        rows = [holes[index][np.argsort(samples.z[holes[index]])] for index in evenly(len(holes), 150)]
        lines = [np.column_stack([values[own], samples.z[own]])[evenly(len(own), 400)] for own in rows]
        panels[1].add_collection(
            LineCollection(lines, colors=BLUE, linewidths=0.5, alpha=min(1.0, 0.15 + 4 / len(lines)))
        )
        if len(values) < 2000:
            drawing.cloud(panels[1], values, samples.z)
        panels[1].autoscale()
        finish(panels[1], samples.label, drawing.vertical_axis(panels[1], samples.vertical))
    for axes in panels:
        drawing.value_axis(axes, low, high, logarithmic)


def draw_section(figure: Any, plate: Plate) -> list[Any]:
    """The plate's panels, filling the figure at whatever exaggeration that takes. Gives their axes."""
    holes = nearby_holes(plate.section, plate.samples, (), plate.corridor)
    panels = list(figure.subplots(len(plate.panels), 1, sharex=True, squeeze=False)[:, 0])
    for axes, panel in zip(panels, plate.panels):
        image = draw_panel(axes, plate, panel, holes, 0.028 * plate.section.length / figure.get_figwidth())
        finish_panel(axes, plate.section, last=axes is panels[-1])
        drawing.colour_bar(figure, image, panel.label, 20, ax=axes, aspect=9, pad=0.01, fraction=0.04)
    free = -np.inf
    for hole in holes:
        if hole.chainage > free:
            position = (hole.chainage, section_limits(plate.section)[2])
            panels[0].annotate(
                drawing.plain(hole.name, 10),
                position,
                (0, 2),
                textcoords="offset points",
                size=6,
                ha="center",
                annotation_clip=False,
            )
            free = hole.chainage + 0.6 * plate.section.length / figure.get_figwidth()
    return panels


def draw_borehole(figure: Any, profile: Profile, estimates: Estimates, name: str, logarithmic: bool) -> None:
    axes = figure.subplots()
    axes.fill_betweenx(
        profile.levels,
        estimates.lower[0],
        estimates.upper[0],
        color=BLUE,
        alpha=0.2,
        linewidth=0,
        label=tr("90 % interval"),
    )
    axes.plot(estimates.estimate[0], profile.levels, color=BLUE, linewidth=1.2, label=tr("Estimate"))
    drawing.value_axis(axes, float(np.nanmin(estimates.lower)), float(np.nanmax(estimates.upper)), logarithmic)
    axes.set_ylim(profile.levels.min() - 1e-6, profile.levels.max() + 1e-6)
    axes.yaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 5, 10]))
    finish(axes, label(name), drawing.vertical_axis(axes, profile.vertical))
    axes.set_title(tr("{0:,.0f} E, {1:,.0f} N", *profile.positions[0]), fontsize=8, color=INK)
    axes.legend(fontsize=7, framealpha=0.8, edgecolor="none")
