"""Reports on the data before any model: statistics, trend, and the correlation of two variables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....language import tr
from ...data import Samples, evenly, group_means, interval_index, members, vertical_spacing
from ...exploration import Correlation, Description, suggest_transform
from ...models import TREND_LABELS, Trend
from ...monitor import Monitor
from ...rounding import counted, readable
from .. import drawing
from ..drawing import BLUE, GREY, INK, ORANGE, cloud, finish, plain
from .page import Page, data_in_words

_STATISTICS = (
    tr("Count"),
    tr("Mean"),
    tr("Median"),
    tr("Mode"),
    tr("Std. dev."),
    "CV",
    tr("Minimum"),
    tr("Maximum"),
    tr("Skewness"),
    tr("Outliers"),
)
_MOST_PROFILES = 48


def description_report(samples: Samples, description: Description, monitor: Monitor) -> str:
    page = Page(tr("Statistics of {0}", samples.label), data_in_words(samples), monitor)
    advice = suggest_transform(samples)
    if advice:
        page.paragraph(advice, "finding")
    page.heading(tr("The site"))
    page.table(_STATISTICS, [list(description.site.values())])
    low, high = map(readable, description.fences)
    means = tr("Hole means in plan.") if samples.vertical else tr("Values in plan.")
    with page.figure(
        tr("Histogram, with the limits for outliers dashed ({0} and {1}). {2}", low, high, means), 3.9
    ) as figure:
        left, right = drawing.panels(figure, 2, 2)
        _histogram(left, samples.values, samples.label)
        for fence in description.fences:
            if samples.values.min() < fence < samples.values.max():
                left.axvline(fence, color=ORANGE, linestyle="--", linewidth=1)
        _location_map(figure, right, samples, group_means(samples.hole_index, samples.values), samples.label)
    if samples.vertical:
        page.heading(tr("Profiles with {0}", tr(samples.vertical)))
        with page.figure(
            tr("All samples, with outliers in orange and the median at each level in black."), 4.6
        ) as figure:
            axes = figure.subplots()
            cloud(axes, samples.values[~description.outliers], samples.z[~description.outliers])
            cloud(axes, samples.values[description.outliers], samples.z[description.outliers], ORANGE)
            levels = members(interval_index(samples.z, max(np.ptp(samples.z), 1e-3) / min(40, len(samples) // 8 + 1)))
            axes.plot(
                *np.array([np.median([samples.values[own], samples.z[own]], axis=1) for own in levels]).T, color=INK
            )
            finish(axes, samples.label, drawing.vertical_axis(axes, samples.vertical))
        if samples.hole_count > 1:
            _hole_profiles(page, samples)
    page.heading(tr("Outliers"))
    flagged = np.flatnonzero(description.outliers)
    page.paragraph(
        tr(
            "{0} beyond 1.5 interquartile ranges from the quartiles. None was removed: in layered ground they are "
            "often a real layer.",
            counted(len(flagged), "sample"),
        )
        + (tr(" The 20 most extreme follow.") if len(flagged) > 20 else "")
    )
    worst = flagged[np.argsort(-np.abs(samples.values[flagged] - description.site["median"]), kind="stable")[:20]]
    page.table(
        [tr("Hole"), *([tr(samples.vertical).capitalize() + " (m)"] if samples.vertical else []), samples.label],
        (
            [
                samples.hole_names[samples.hole_index[row]],
                *[samples.z[row]] * bool(samples.vertical),
                samples.values[row],
            ]
            for row in worst
        ),
        digits=4,
    )
    if samples.hole_count < len(samples):
        page.heading(tr("By hole"))
        page.table([tr("Hole"), *_STATISTICS], description.holes.itertuples(index=False))
    return page.html()


def _histogram(axes: Any, values: np.ndarray, label: str) -> None:
    bins = int(np.clip(2 * len(values) ** (1 / 3), 5, 50))
    axes.hist(values.round(12), bins=bins, color=BLUE, edgecolor="white", linewidth=0.4)
    finish(axes, label, tr("Samples"))


def _location_map(
    figure: Any, axes: Any, samples: Samples, values: np.ndarray, label: str, diverging: bool = False
) -> None:
    scale = drawing.colour_scale(np.concatenate([values, -values]) if diverging else values)
    size = float(np.clip(3000 / samples.hole_count, 2, 36))
    ramp = "RdBu_r" if diverging else drawing.ESTIMATE_RAMP
    dots = axes.scatter(
        *samples.collars.T, c=values, s=size, norm=scale, cmap=ramp, edgecolors=INK, linewidths=size / 90
    )
    if samples.holes is not None and samples.hole_count <= 25:
        for name, position in zip(samples.hole_names, samples.collars):
            axes.annotate(plain(name, 14), position, xytext=(4, 3), textcoords="offset points", fontsize=6, color=INK)
    drawing.frame_points(axes, samples.collars)
    drawing.map_axes(axes)
    drawing.colour_bar(figure, dots, label, ax=axes, shrink=0.8)


def _hole_profiles(page: Page, samples: Samples) -> None:
    holes = members(samples.hole_index)
    shown = evenly(len(holes), _MOST_PROFILES)
    columns = min(8, max(len(shown), 3))
    caption = (
        tr("Each hole, at one scale.")
        if len(shown) == len(holes)
        else tr("{0} of the {1} holes.", len(shown), len(holes))
    )
    style = "-" if 0 < vertical_spacing(samples) < np.ptp(samples.z) / 100 else "o-"
    with page.figure(caption, 0.5 + (2.0 if len(shown) > 8 else 3.4) * math.ceil(len(shown) / columns)) as figure:
        for number, (axes, hole) in enumerate(zip(drawing.panels(figure, len(shown), columns), shown)):
            own = holes[hole][np.argsort(samples.z[holes[hole]])]
            axes.plot(samples.values[own], samples.z[own], style, color=BLUE, linewidth=0.7, ms=2)
            drawing.small_panel(axes, samples, samples.values, samples.hole_names[hole], number, len(shown), columns)


def trend_report(samples: Samples, trend: Trend, monitor: Monitor) -> str:
    page = Page(tr("Trend of {0}", samples.label), data_in_words(samples), monitor)
    page.paragraph(
        tr(
            "The trend is {0}, and has R² = {1}: the share of the variance that it explains. The residuals have a "
            "standard deviation of {2}.",
            TREND_LABELS[trend.kind],
            readable(trend.r_squared),
            readable(float(trend.residuals.std())),
        ),
        "finding",
    )
    page.heading(tr("Coefficients"))
    meaning = (
        tr("x is easting, y northing and z {0}, in metres.", tr(samples.vertical))
        if samples.vertical
        else tr("x is easting and y northing, in metres.")
    )
    page.paragraph(tr("{0} Map coordinates are large, so keep every digit when you use the equation.", meaning))
    page.table(
        [tr("Term"), tr("Coefficient")], [[tr(name), f"{value:.15g}"] for name, value in trend.coefficients.items()]
    )
    page.heading(tr("Raw values and residuals"))
    for axis in {1: [2], 2: [0, 1], 3: [2, 0, 1]}[samples.dimension]:
        along = samples.coordinates[:, axis]
        name = (tr("easting"), tr("northing"), tr(samples.vertical or ""))[axis]
        with page.figure(
            tr("Against {0}: raw values, with the trend through their centre in orange; and what is left.", name),
            4 if axis == 2 else 2.8,
        ) as figure:
            raw, left = drawing.panels(figure, 2, 2)
            order = slice(None, None, -1 if axis == 2 else 1)
            cloud(raw, *(along, samples.values)[order])
            line = np.tile(samples.coordinates.mean(axis=0), (60, 1))
            line[:, axis] = np.linspace(along.min(), along.max(), len(line))
            raw.plot(*(line[:, axis], trend.at(line))[order], color=ORANGE, linewidth=2)
            cloud(left, *(along, trend.residuals)[order])
            (left.axvline if axis == 2 else left.axhline)(0, color=INK, linewidth=0.8)
            for axes, label in ((raw, samples.label), (left, tr("Residual"))):
                position = drawing.vertical_axis(axes, samples.vertical) if axis == 2 else f"{name.capitalize()} (m)"
                finish(axes, *(position, label)[order])
                if axis < 2:
                    axes.locator_params(axis="x", nbins=4)
                    drawing.plain_numbers(axes.xaxis)
    with page.figure(tr("The residuals, and their mean at each hole."), 3.7) as figure:
        left, right = drawing.panels(figure, 2, 2)
        _histogram(left, trend.residuals, tr("Residual"))
        _location_map(figure, right, samples, group_means(samples.hole_index, trend.residuals), tr("Residual"), True)
    return page.html()


def correlation_report(correlations: list[Correlation], labels: Sequence[str], monitor: Monitor) -> str:
    """``labels`` name the primary and then each secondary, with their transforms and units."""
    page = Page(
        tr("Correlation of {0}", labels[0]),
        tr("With each secondary variable, on paired samples"),
        monitor,
    )
    primary = labels[0]
    for correlation, secondary in zip(correlations, labels[1:]):
        site, pairs = correlation.site, correlation.pairs
        page.heading(tr("{0} with {1}", primary, secondary))
        page.paragraph(tr("The sampling is {0}. {1}", tr(correlation.sampling), correlation.advice), "finding")
        page.table([tr("Pairs"), "r", tr("Slope"), tr("Intercept")], [list(site.values())], digits=4)
        if len(pairs):
            with page.figure(tr("The pairs, with the regression of {0} on {1}.", primary, secondary), 4.2) as figure:
                left, right = drawing.panels(figure, 2, 2)
                cloud(left, pairs["secondary"].to_numpy(), pairs["primary"].to_numpy())
                ends = np.array([pairs["secondary"].min(), pairs["secondary"].max()])
                left.plot(ends, site["intercept"] + site["slope"] * ends, color=ORANGE)
                finish(left, secondary, primary, f"r = {readable(site['r'], 2)}")
                _by_hole(right, correlation, secondary)
        page.table(
            [tr("Hole"), tr("Pairs"), "r", tr("Slope"), tr("Intercept")],
            correlation.holes.dropna().itertuples(index=False),
        )
    return page.html()


def _by_hole(axes: Any, correlation: Correlation, secondary: str) -> None:
    holes = correlation.holes.dropna()
    if len(holes) < 2:
        pairs, site = correlation.pairs, correlation.site
        residuals = (pairs["primary"] - site["intercept"] - site["slope"] * pairs["secondary"]).to_numpy()
        cloud(axes, pairs["secondary"].to_numpy(), residuals)
        axes.axhline(0, color=GREY, linewidth=0.8)
        finish(axes, secondary, tr("Residual"), tr("What the regression leaves"))
        return
    axes.hist(holes["r"].to_numpy(dtype=float), bins=np.linspace(-1, 1, 21), color=BLUE, edgecolor="white")
    axes.axvline(correlation.site["r"], color=ORANGE)
    axes.locator_params(axis="y", integer=True)
    finish(axes, "r", tr("Holes"), tr("r within each hole; the site's in orange"))
