"""The validation report: how well hidden holes were predicted, and whether the stated uncertainty held."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from ....language import tr
from ...data import Z_90, members, vertical_spacing, with_unit
from ...models import Model
from ...monitor import Monitor
from ...rounding import readable
from ...validation import Validation, verdict, winner
from .. import drawing
from ..drawing import BLUE, INK, ORANGE, cloud, finish
from .model import add_model_tables
from .page import Page, data_in_words

_MOST_PROFILES = 24


def validation_report(results: dict[str, Validation], model: Model, monitor: Monitor) -> str:
    """``results`` holds "Kriging", and then "Cokriging" if there is a secondary variable."""
    last = list(results.values())[-1]
    samples, transformed = last.samples, model.variables[0].transform != "none"
    logarithmic = model.variables[0].transform == "log"
    colours = dict(zip(results, (BLUE, ORANGE)))
    unit = tr("one hole left out at a time") if samples.dimension == 3 else tr("one sample left out at a time")
    page = Page(tr("Validation of {0}", samples.label), f"{data_in_words(samples)} · {unit}", monitor)
    if len(results) > 1:
        page.paragraph(winner(*results.values()), "finding")
    page.paragraph(f"{list(results)[-1]}: {verdict(last)}", "finding")
    page.heading(tr("Errors"))
    page.table(
        [
            tr("Method"),
            with_unit("RMSE", samples.unit),
            *[tr("RMSE, transformed")] * transformed,
            with_unit(tr("Mean error"), samples.unit),
            "MSSE",
            tr("Inside the 90 % interval (%)"),
        ],
        (
            [name, own.rmse, *[own.rmse_transformed] * transformed, own.mean_error, own.msse, 100 * own.coverage_90]
            for name, own in results.items()
        ),
    )
    page.paragraph(
        tr(
            "Error is estimated minus measured. For scale, the data's standard deviation is {0}. The mean square "
            "standardized error (MSSE) is 1 when the stated standard deviations are right, and more when they are too "
            "small. The model was not refitted for each hole.",
            readable(samples.values.std()),
        ),
        "quiet",
    )
    add_calibration(page, results, logarithmic)
    if samples.vertical:
        _profiles(page, results, colours, logarithmic)
    if samples.dimension == 3:
        page.heading(tr("By hole"))
        header = [
            tr("Hole"),
            tr("Samples"),
            *(f"{name}: {what}" for name in results for what in ("RMSE", tr("inside (%)"))),
        ]
        rows = (
            [name, len(own), *(figure for result in results.values() for figure in _hole_figures(result, own))]
            for name, own in zip(samples.hole_names, members(samples.hole_index))
        )
        page.table(header, rows)
    add_model_tables(page, model)
    return page.html()


def add_calibration(page: Page, results: dict[str, Validation], logarithmic: bool) -> None:
    caption = tr(
        "Estimated against measured; standardized errors against the normal curve; and what each interval held."
    )
    colours = dict(zip(results, (BLUE, ORANGE)))
    with page.figure(caption, 3.2) as figure:
        scatter, spread, calibration = drawing.panels(figure, 3, 3)
        _scatter(scatter, results, colours, logarithmic)
        _calibration(spread, calibration, results, colours)


def _hole_figures(result: Validation, own: np.ndarray) -> tuple[float, float]:
    own = own[np.isfinite(result.standardized[own])]
    if not len(own):
        return math.nan, math.nan
    error = result.estimates.estimate[own] - result.samples.values[own]
    return float(np.sqrt(np.mean(error**2))), round(100 * float(np.mean(np.abs(result.standardized[own]) <= Z_90)))


def _scatter(axes: Any, results: dict[str, Validation], colours: dict[str, str], logarithmic: bool) -> None:
    for name, result in results.items():
        cloud(axes, result.samples.values, result.estimates.estimate, colours[name])
    limits = (result.samples.values.min(), result.samples.values.max())
    axes.plot(limits, limits, color=INK, linewidth=0.8)
    if logarithmic:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            drawing.plain_numbers(axis, True, (limits[0], max(limits[1], 1.01 * limits[0])))
    finish(axes, tr("Measured {0}", result.samples.label), with_unit(tr("Estimated"), result.samples.unit))


def _calibration(spread: Any, calibration: Any, results: dict[str, Validation], colours: dict[str, str]) -> None:
    stated = np.linspace(0, 0.99, 34)
    for name, result in results.items():
        errors = result.standardized[np.isfinite(result.standardized)]
        bins = np.linspace(-4.5, 4.5, 19 if len(errors) < 500 else 37)
        spread.hist(np.clip(errors, -4.49, 4.49), bins=bins, density=True, color=colours[name], alpha=0.55)
        held = np.searchsorted(np.sort(np.abs(errors)), ndtri(0.5 + stated / 2)) / len(errors)
        calibration.plot(100 * stated, 100 * held, color=colours[name], label=name)
    scores = np.linspace(-4.5, 4.5, 200)
    spread.plot(scores, np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi), color=INK, linewidth=0.8)
    finish(spread, tr("Standardized error"), tr("Density"))
    calibration.plot([0, 100], [0, 100], color=INK, linewidth=0.8, label=tr("Ideal"))
    finish(calibration, tr("Stated interval (%)"), tr("Samples inside (%)"))
    drawing.legend(calibration, loc="lower right")


def _profiles(page: Page, results: dict[str, Validation], colours: dict[str, str], logarithmic: bool) -> None:
    samples = next(iter(results.values())).samples
    holes = members(samples.hole_index)
    # From the best hole to the worst, so that a selection cannot flatter.
    errors = np.nan_to_num([np.mean(list(results.values())[-1].standardized[own] ** 2) for own in holes], nan=np.inf)
    shown = np.argsort(errors, kind="stable")[
        np.unique(np.linspace(0, len(holes) - 1, _MOST_PROFILES).round().astype(int))
    ]
    columns = min(6, len(shown))
    dense = 0 < vertical_spacing(samples) < np.ptp(samples.z) / 100
    bands = [bound for result in results.values() for bound in (result.estimates.lower, result.estimates.upper)]
    limits = np.array([*np.nanpercentile(np.concatenate(bands), [2, 98]), samples.values.min(), samples.values.max()])
    page.heading(tr("Measured and estimated profiles"))
    methods = tr("kriging in blue and cokriging in orange") if len(results) > 1 else tr("kriging in blue")
    which = tr("Holes") if len(shown) == len(holes) else tr("{0} of the {1} holes,", len(shown), len(holes))
    caption = tr(
        "Measured in black; {0}, with the 90 % band. {1} from the best predicted to the worst.", methods, which
    )
    with page.figure(caption, 0.4 + (2.7 if len(shown) > 6 else 4) * math.ceil(len(shown) / columns)) as figure:
        for number, (axes, hole) in enumerate(zip(drawing.panels(figure, len(shown), columns), shown)):
            own = holes[hole][np.argsort(samples.z[holes[hole]])]
            z = samples.z[own]
            for name, result in results.items():
                lower, upper, estimate = (
                    getattr(result.estimates, part)[own] for part in ("lower", "upper", "estimate")
                )
                if len(own) > 3:
                    axes.fill_betweenx(z, lower, upper, color=colours[name], alpha=0.2, linewidth=0)
                else:
                    axes.hlines(z, lower, upper, color=colours[name], alpha=0.3, linewidth=4)
                axes.plot(estimate, z, "-" if len(own) > 3 else "|", color=colours[name], linewidth=1.1)
            axes.plot(samples.values[own], z, "-" if dense else "o", color=INK, linewidth=0.6, ms=2.2)
            drawing.small_panel(
                axes, samples, limits, samples.hole_names[hole], number, len(shown), columns, logarithmic
            )
