"""The report on a model, and its tables for other reports."""

from __future__ import annotations

import math
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ....language import tr
from ...data import Samples, shown_name
from ...exploration import Correlograms
from ...models import TREND_LABELS, Model, TypedPair, model_in_words, rotation, structure_distances, transformed_label
from ...monitor import Monitor
from ...rounding import readable
from .. import drawing
from ..drawing import finish
from .curves import curve_sheet, pair_name
from .page import Page, data_in_words

_TRANSFORMS = {"none": tr("none"), "log": tr("log"), "normal_score": tr("normal score")}


def model_report(
    model: Model,
    monitor: Monitor,
    samples: Samples | None = None,
    correlograms: Correlograms | None = None,
    typed: TypedPair | None = None,
) -> str:
    names = [shown_name(variable.name, variable.transform) for variable in model.variables]
    labels = [transformed_label(variable.label, variable.transform) for variable in model.variables]
    page = Page(
        tr("Model of {0}", ", ".join(labels)),
        data_in_words(samples) if samples else tr("Typed in, not fitted"),
        monitor,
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
            page.heading(pair_name(names, pair))
            caption = tr("The model in orange, over the experimental correlograms") + (
                tr(" (1 − semivariance / sill). Larger markers stand for more pairs.") if pair[0] == pair[1] else "."
            )
            curve_sheet(page, [curve for curve in correlograms.curves if curve.variables == pair], model, caption)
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
        rows.append([variable.label, _TRANSFORMS[variable.transform], trend, sill[index, index], *r])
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
