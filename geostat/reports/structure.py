"""Reports on correlograms, and on the model drawn over them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ...language import tr
from ..data.samples import Samples
from ..data.transforms import shown_name
from ..estimation.residual_bias import Bias
from ..monitor import Monitor
from ..rounding import readable
from ..structure.correlogram import Correlograms, Curve, Ellipse, along
from ..structure.definition import TypedPair
from ..structure.model import Model, rotation
from ..structure.summary import model_in_words, structure_distances
from ..structure.trend import TREND_LABELS
from . import drawing
from .drawing import BLUE, GREY, INK, ORANGE, finish
from .page import Page, data_in_words

_TRANSFORMS = {"none": tr("none"), "log": tr("log"), "normal_score": tr("normal score")}
_READINGS = {
    "measured": "",
    "at least": tr("At least this: ρ never falls to zero"),
    "at most": tr("At most this: the correlation is gone by the first lag"),
    "unknown": tr("Too few pairs"),
}


def correlogram_report(samples: Samples, correlograms: Correlograms, monitor: Monitor, bias: Bias | None = None) -> str:
    page = Page(
        tr("Correlograms of {0}", ", ".join(map(shown_name, correlograms.names))), data_in_words(samples), monitor
    )
    page.paragraph(
        tr(
            "The correlogram ρ shows how alike the residuals are at each separation. The correlation distance δ (the "
            "scale of fluctuation) is twice the area under ρ up to its first zero. Larger markers stand for more pairs."
        )
    )
    for pair in combinations_with_replacement(range(len(correlograms.names)), 2):
        curves = [curve for curve in correlograms.curves if curve.variables == pair]
        page.heading(_pair_name(correlograms.names, pair))
        page.table(
            [tr("Direction"), "δ (m)", tr("Pairs"), ""],
            ([curve_title(curve), curve.distance, curve.pairs.sum(), _READINGS[curve.status]] for curve in curves),
        )
        _curve_sheet(page, curves, None, tr("Experimental correlograms, with the area that gives δ shaded."))
        if pair == (0, 0):
            _ellipse_and_holes(page, correlograms)
    if bias is not None:
        _bias_sheet(page, bias)
    return page.html()


def _bias_sheet(page: Page, bias: Bias) -> None:
    page.heading(tr("Bias of the residual variogram"))
    page.paragraph(
        tr(
            "The fitted trend takes some of the real variation with it, most at long lags. If the model is right, the "
            "experimental points follow the expected curve, and the corrected points follow the model."
        )
    )
    shown = [own for own in zip(bias.curves, bias.modelled, bias.shifts) if len(own[0].lag)]
    columns = 3 if len(shown) > 4 or len(shown) == 3 else min(len(shown), 2)
    with page.figure(tr("Semivariance of the residuals."), 2.8 * math.ceil(len(shown) / columns) + 0.3) as figure:
        for number, (axes, (curve, modelled, shift)) in enumerate(
            zip(drawing.panels(figure, len(shown), columns, sharey=True), shown)
        ):
            axes.plot(curve.lag, curve.semivariance, "o", color=BLUE, ms=3, label=tr("Experimental"))
            axes.plot(curve.lag, modelled + shift, color=BLUE, linewidth=1, label=tr("Expected of residuals"))
            axes.plot(
                curve.lag, curve.semivariance - shift, "o", color=ORANGE, mfc="none", ms=3.5, label=tr("Corrected")
            )
            axes.plot(curve.lag, modelled, color=ORANGE, linewidth=1, label=tr("Model"))
            axes.set_xlim(left=0)
            finish(axes, tr("Separation (m)"), "" if number % columns else "γ", curve_title(curve))
        axes.set_ylim(bottom=0)
        drawing.legend_above(figure, axes)
    add_model_tables(page, bias.model)


def _pair_name(names: Sequence[str], pair: tuple[int, int]) -> str:
    first, second = (shown_name(names[index]) for index in pair)
    return first if pair[0] == pair[1] else tr("{0} with {1} (cross-correlogram)", first, second)


def curve_title(curve: Curve) -> str:
    return {"vertical": tr("Vertical"), "horizontal": tr("Horizontal, all azimuths")}.get(curve.direction) or tr(
        "Azimuth {0:.0f}°", curve.azimuth
    )


def _curve_sheet(page: Page, curves: Sequence[Curve], model: Model | None, caption: str) -> None:
    curves = [curve for curve in curves if len(curve.lag)]
    if not curves:
        return
    columns = 3 if len(curves) > 4 or len(curves) == 3 else 2 if len(curves) > 1 else 1
    with page.figure(caption, 2.8 * math.ceil(len(curves) / columns) + 0.4 * (columns == 1)) as figure:
        for number, (axes, curve) in enumerate(zip(drawing.panels(figure, len(curves), columns, sharey=True), curves)):
            sizes = 4 + 26 * np.sqrt(curve.pairs / curve.pairs.max())
            axes.axhline(0, color=GREY, linewidth=0.8)
            if model is None:
                _area(axes, curve)
                axes.scatter(curve.lag, curve.correlation, s=sizes, color=BLUE, linewidths=0, zorder=3)
            else:
                points, lags, line = with_model(curve, model)
                axes.scatter(curve.lag, points, s=sizes, color=BLUE, linewidths=0, alpha=0.8, zorder=3)
                axes.plot(lags, line, color=ORANGE, linewidth=1.6, zorder=4)
            axes.set_xlim(0, max(curve.lag.max(), 1e-3) * 1.03)
            title = curve_title(curve) + (
                f": δ = {readable(curve.distance)} m" if model is None and curve.distance > 0 else ""
            )
            finish(axes, tr("Separation (m)"), "ρ" * (number % columns == 0), title)
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, -1.05), min(high, 1.15))


def _area(axes: Any, curve: Curve) -> None:
    if math.isnan(curve.start):
        return
    lag, correlation = np.append(0, curve.lag), np.append(curve.start, curve.correlation)
    axes.plot(lag, correlation, color=BLUE, linewidth=0.7)
    if len(curve.outline):
        axes.fill_between(curve.outline[0], curve.outline[1] * curve.start, color=BLUE, alpha=0.13, linewidth=0)


def with_model(curve: Curve, model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A curve's points on the model's scale of ρ; and fine lags, with the model's ρ at them."""
    first, second = curve.variables
    lags = max(curve.lag.max(), 1e-3) * np.linspace(0, 1, 150)[1:] ** 3
    if first != second:
        return (
            curve.correlation,
            lags,
            along(model, curve, lags) / math.sqrt(model.sill[first, first] * model.sill[second, second]),
        )
    # Residuals cannot show variance on scales longer than the site, but their differences are unharmed by it.
    total = model.sill[first, first] + model.variables[first].measurement_error ** 2
    return 1 - curve.semivariance / total, lags, along(model, curve, lags) / total


def _ellipse_and_holes(page: Page, correlograms: Correlograms) -> None:
    ellipse, holes = correlograms.ellipse, correlograms.holes
    captions = []
    if ellipse:
        captions.append(
            tr(
                "The anisotropy ellipse through δ at each azimuth: {0} m along {1:.0f}° and {2} m across.",
                readable(ellipse.major),
                ellipse.azimuth,
                readable(ellipse.minor),
            )
        )
    if len(holes) > 1:
        captions.append(tr("The vertical correlogram of each hole, with the pooled one in blue."))
    if not captions:
        return
    with page.figure(" ".join(captions), 3.8) as figure:
        axes = drawing.panels(figure, len(captions), len(captions))
        if ellipse:
            _draw_ellipse(axes[0], ellipse, correlograms.find("azimuth"))
        if len(holes) > 1:
            for curve in list(holes.values())[:200]:
                axes[-1].plot(
                    np.append(0, curve.lag), np.append(1, curve.correlation), color=GREY, linewidth=0.4, alpha=0.5
                )
            pooled = correlograms.find("vertical")[0]
            axes[-1].plot(np.append(0, pooled.lag), np.append(1, pooled.correlation), color=BLUE, linewidth=2)
            axes[-1].set(ylim=(-1, 1.05), xlim=(0, pooled.lag.max(initial=1e-3)))
            finish(axes[-1], tr("Vertical separation (m)"), "ρ")
    if len(holes) > 1:
        distances = np.array([curve.distance for curve in holes.values() if curve.distance > 0])
        if len(distances):
            low, middle, high = map(readable, np.percentile(distances, [25, 50, 75]))
            page.paragraph(
                tr("Hole by hole, the vertical δ has a median of {0} m; half lie from {1} to {2} m.", middle, low, high)
            )


def _draw_ellipse(axes: Any, ellipse: Ellipse, curves: Sequence[Curve]) -> None:
    angles = np.linspace(0, 2 * np.pi, 181)
    along, across = rotation(ellipse.azimuth)[:2, :2]
    outline = np.outer(ellipse.major * np.cos(angles), along) + np.outer(ellipse.minor * np.sin(angles), across)
    axes.fill(*outline.T, facecolor="#eef4f9", edgecolor=BLUE)
    reach = 1.3 * np.nanmax([ellipse.major, *(curve.distance for curve in curves)])
    for curve in curves:
        if curve.distance > 0:
            direction = rotation(curve.azimuth or 0)[0, :2]
            axes.plot(*np.outer([-1, 1], direction * curve.distance).T, "o-", color=INK, linewidth=0.5, ms=3.5)
            axes.text(
                *direction * (curve.distance + reach * 0.11),
                f"{curve.azimuth:.0f}°",
                fontsize=8,
                ha="center",
                va="center",
            )
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    finish(axes, tr("δ eastward (m)"), tr("δ northward (m)"))


def model_report(
    model: Model,
    monitor: Monitor,
    samples: Samples | None = None,
    correlograms: Correlograms | None = None,
    typed: TypedPair | None = None,
) -> str:
    names = [shown_name(variable.name, variable.transform) for variable in model.variables]
    page = Page(
        tr("Model of {0}", ", ".join(names)), data_in_words(samples) if samples else tr("Typed in, not fitted"), monitor
    )
    if model.order is not None:
        add_model_tables(page, model)
        page.paragraph(
            tr("This model has no sill and no correlation distance: differences keep growing with distance.")
        )
        return page.html()
    page.heading(tr("Correlation distances"))
    entries = model.details.get("correlation_distances", [])
    fitted = any("lower_90" in entry for entry in entries)
    page.table(
        [tr("Variable"), tr("Direction"), "δ (m)", *[tr("90 % interval (m)")] * fitted],
        (
            [
                entry["variable"],
                tr(entry["direction"])
                + (tr(", azimuth {0:.0f}°", entry["azimuth"]) if entry["direction"][0] == "m" else ""),
                entry["delta"],
                *[
                    tr(
                        "{0} to {1}",
                        readable(entry.get("lower_90", math.nan), 2),
                        readable(entry.get("upper_90", math.nan), 2),
                    )
                ]
                * fitted,
            ]
            for entry in entries
        ),
    )
    page.paragraph(
        tr(
            "δ is the scale of fluctuation: ground closer together than this is noticeably alike. With several "
            "structures it is their mean, weighted by variance."
        )
        + tr(" The interval assumes that the form of the model is right.") * fitted,
        "quiet",
    )
    add_model_tables(page, model)
    if correlograms:
        for pair in combinations_with_replacement(range(len(names)), 2):
            page.heading(_pair_name(names, pair))
            caption = tr("The model in orange, over the experimental correlograms") + (
                tr(" (1 − semivariance / sill). Larger markers stand for more pairs.") if pair[0] == pair[1] else "."
            )
            _curve_sheet(page, [curve for curve in correlograms.curves if curve.variables == pair], model, caption)
    else:
        _model_alone(page, model, names, entries, typed)
    steps = model.details.get("steps", [])
    if steps:
        page.heading(tr("What was tried"))
        page.paragraph(tr("Each change was kept only if it raised the log-likelihood by more than it had to."), "quiet")
        rows = ([step["step"], step["gain"], step["needed"], tr("yes") if step["kept"] else tr("no")] for step in steps)
        page.table([tr("Change"), tr("Gain"), tr("Needed"), tr("Kept")], rows)
    return page.html()


def add_model_tables(page: Page, model: Model) -> None:
    page.heading(tr("The model"))
    if model.order is not None:
        for line in model_in_words(model):
            page.paragraph(line)
        return
    sill = model.sill
    header = [
        tr("Variable"),
        tr("Transform"),
        tr("Trend"),
        tr("Variance"),
        *[tr("r with {0}", model.variables[0].name)] * (len(sill) > 1),
    ]
    rows = []
    for index, variable in enumerate(model.variables):
        trend = (
            TREND_LABELS[variable.trend] if variable.mean is None else tr("known mean of {0}", readable(variable.mean))
        )
        r = [sill[0, index] / math.sqrt(sill[0, 0] * sill[index, index])] * (len(sill) > 1)
        trend += tr(" and an external drift") * variable.external_drift
        rows.append([variable.name, _TRANSFORMS[variable.transform], trend, sill[index, index], *r])
    page.table(header, rows)
    page.table(
        [tr("Structure"), "δ", *(tr("Share of {0} (%)", variable.name) for variable in model.variables)],
        (
            [part.label, structure_distances(part), *np.round(100 * np.diag(part.sill_matrix) / np.diag(sill), 1)]
            for part in model.structures
        ),
    )


def _model_alone(
    page: Page, model: Model, names: list[str], entries: list[dict[str, Any]], typed: TypedPair | None
) -> None:
    directions = {entry["direction"]: entry["azimuth"] for entry in entries}
    pairs = list(combinations_with_replacement(range(len(names)), 2))
    caption = tr("The model's correlograms.") + tr(" The typed ones are dashed.") * (typed is not None)
    with page.figure(caption, 3.2) as figure:
        for axes, (direction, azimuth) in zip(
            drawing.panels(figure, len(directions), len(directions), sharey=True), directions.items()
        ):
            reaches = [abs(model.correlation_distance(azimuth, *pair)) for pair in pairs]
            lags = np.linspace(0, 2.5 * max([reach for reach in reaches if math.isfinite(reach)] + [0.0]) or 1, 300)[1:]
            separations = np.outer(lags, [0, 0, 1] if azimuth is None else rotation(azimuth)[0])
            for colour, pair in zip(drawing.SERIES, pairs):
                unit = math.sqrt(model.sill[pair[0], pair[0]] * model.sill[pair[1], pair[1]])
                label = drawing.plain(" " + (names[pair[0]] if pair[0] == pair[1] else tr("cross")), 24)
                axes.plot(lags, model.covariance(separations, *pair) / unit, color=colour, label=label)
                if typed is not None:
                    axes.plot(lags, typed.correlation(separations, *pair), "--", color=colour, linewidth=1)
            axes.set_xlim(left=0)
            finish(axes, tr("Separation (m)"), "ρ", tr(direction).capitalize())
        drawing.legend(axes)
