"""The report on a model, and its tables for other reports."""

from __future__ import annotations

import math
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ....language import tr
from ...data import Samples, shown_name
from ...exploration import Correlograms
from ...models import (
    TREND_LABELS,
    VERTICAL_OF,
    Model,
    TypedPair,
    Variable,
    model_in_words,
    rotation,
    structure_distances,
    transformed_label,
)
from ...monitor import Monitor
from ...rounding import readable
from .. import drawing
from ..drawing import finish
from ..plates import model_traits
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
    """Write a model's correlation distances, tables and curves, and the steps of its fit.

    The curves go over ``correlograms`` if the model was fitted, or beside those that were ``typed``.
    """
    names = [shown_name(variable.name, variable.transform) for variable in model.variables]
    labels = [transformed_label(variable.label, variable.transform) for variable in model.variables]
    subtitle = data_in_words(samples) if samples else tr("Typed in, not fitted")
    page = Page(tr("Model of {0}", ", ".join(labels)), subtitle, monitor)
    if model.order is not None:
        add_model_tables(page, model)
        page.paragraph(
            tr("This model has no sill and no correlation distance: differences keep growing with distance.")
        )
        return page.html()
    distances = model.details.get("correlation_distances", [])
    _add_distances(page, distances)
    add_model_tables(page, model)
    if correlograms:
        for pair in combinations_with_replacement(range(len(names)), 2):
            page.heading(pair_name(names, pair))
            caption = tr("The model in orange, over the experimental correlograms") + (
                tr(" (1 − semivariance / sill). Larger markers stand for more pairs.") if pair[0] == pair[1] else "."
            )
            curve_sheet(page, [curve for curve in correlograms.curves if curve.variables == pair], model, caption)
    else:
        _add_model_curves(page, model, names, distances, typed)
    steps = model.details.get("steps", [])
    if steps:
        page.heading(tr("What was tried"))
        page.aside(tr("Each change was kept only if it raised the log-likelihood by more than it had to."))
        rows = ([step["step"], step["gain"], step["needed"], tr("yes") if step["kept"] else tr("no")] for step in steps)
        page.table([tr("Change"), tr("Gain"), tr("Needed"), tr("Kept")], rows)
    return page.html()


def _add_distances(page: Page, distances: list[dict[str, Any]]) -> None:
    page.heading(tr("Correlation distances"))
    header = [tr("Variable"), tr("Direction"), "δ (m)"]
    explanation = tr(
        "δ is the scale of fluctuation: ground closer together than this is noticeably alike. With several "
        "structures it is their mean, weighted by variance."
    )
    rows = []
    for entry in distances:
        azimuth = tr(", azimuth {0:.0f}°", entry["azimuth"]) if entry["direction"] in ("major", "minor") else ""
        rows.append([entry["variable"], tr(entry["direction"]) + azimuth, entry["delta"]])
    if any("lower_90" in entry for entry in distances):
        header.append(tr("90 % interval (m)"))
        explanation += tr(" The interval assumes that the form of the model is right.")
        for row, entry in zip(rows, distances):
            lower, upper = (readable(entry.get(bound, math.nan), 2) for bound in ("lower_90", "upper_90"))
            row.append(tr("{0} to {1}", lower, upper))
    page.table(header, rows)
    page.aside(explanation)


def add_model_tables(page: Page, model: Model) -> None:
    """Add a section with the model's variables and structures."""
    page.heading(tr("The model"))
    if model.order is not None:
        for line in model_in_words(model):
            page.paragraph(line)
        return
    variances = np.diag(model.sill)
    header = [tr("Variable"), tr("Transform"), tr("Trend"), tr("Variance")]
    rows = [
        [variable.label, _TRANSFORMS[variable.transform], _trend_in_words(variable), variance]
        for variable, variance in zip(model.variables, variances)
    ]
    if len(rows) > 1:
        header.append(tr("r with {0}", model.variables[0].name))
        for row, correlation in zip(rows, model.sill[0] / np.sqrt(variances[0] * variances)):
            row.append(correlation)
    page.table(header, rows)
    rows = []
    for structure in model.structures:
        shares = np.round(100 * np.diag(structure.sill_matrix) / variances, 1)
        rows.append([structure.label, structure_distances(structure), *shares])
    page.table([tr("Structure"), "δ", *(tr("Share of {0} (%)", variable.name) for variable in model.variables)], rows)
    page.paragraph(model_traits(VERTICAL_OF.get(model.follows or ""), model.calibration is not None))


def _trend_in_words(variable: Variable) -> str:
    trend = TREND_LABELS[variable.trend] if variable.mean is None else tr("known mean of {0}", readable(variable.mean))
    return trend + tr(" and an external drift") if variable.external_drift else trend


def _add_model_curves(
    page: Page, model: Model, names: list[str], distances: list[dict[str, Any]], typed: TypedPair | None
) -> None:
    directions = {entry["direction"]: entry["azimuth"] for entry in distances}
    pairs = list(combinations_with_replacement(range(len(names)), 2))
    caption = tr("The model's correlograms.") + ("" if typed is None else tr(" The typed ones are dashed."))
    with page.plots(caption, len(directions), 3.2, sharey=True) as plots:
        for axes, (direction, azimuth) in zip(plots, directions.items()):
            reaches = [abs(model.correlation_distance(azimuth, *pair)) for pair in pairs]
            lags = np.linspace(0, 2.5 * max(filter(math.isfinite, reaches), default=0) or 1, 300)[1:]
            separations = np.outer(lags, [0, 0, 1] if azimuth is None else rotation(azimuth)[0])
            for colour, pair in zip(drawing.SERIES, pairs):
                scale = math.sqrt(model.sill[pair[0], pair[0]] * model.sill[pair[1], pair[1]])
                label = drawing.plain(" " + (names[pair[0]] if pair[0] == pair[1] else tr("cross")), 24)
                axes.plot(lags, model.covariance(separations, *pair) / scale, color=colour, label=label)
                if typed is not None:
                    axes.plot(lags, typed.correlation(separations, *pair), "--", color=colour, linewidth=1)
            axes.set_xlim(left=0)
            finish(axes, tr("Separation (m)"), "ρ", tr(direction).capitalize())
        drawing.legend(axes)
