"""The validation report: how well hidden holes were predicted, and whether the stated uncertainty held."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from ....language import tr
from ...data import Z_90, members, with_unit
from ...models import Model
from ...monitor import Monitor
from ...rounding import readable
from ...validation import Validation, cokriging_verdict, verdict
from .. import drawing
from ..drawing import BLUE, INK, ORANGE, cloud, finish
from .model import add_model_tables
from .page import Page, data_in_words

_MOST_PROFILES = 24
# Kriging, and then cokriging.
_COLOURS = (BLUE, ORANGE)


def validation_report(results: dict[str, Validation], model: Model, monitor: Monitor) -> str:
    """Write the errors at hidden holes, overall and by hole, and how well the stated uncertainty held.

    ``results`` holds "Kriging", and then "Cokriging" if there is a secondary variable.
    """
    last = list(results.values())[-1]
    samples = last.samples
    transform = model.variables[0].transform
    scheme = tr("one hole left out at a time") if samples.dimension == 3 else tr("one sample left out at a time")
    page = Page(tr("Validation of {0}", samples.label), f"{data_in_words(samples)} · {scheme}", monitor)
    if len(results) > 1:
        page.finding(cokriging_verdict(*results.values()))
    page.finding(f"{list(results)[-1]}: {verdict(last)}")
    page.heading(tr("Errors"))
    scores = results.values()
    columns: list[tuple[str, Any]] = [
        (tr("Method"), results),
        (with_unit("RMSE", samples.unit), [result.rmse for result in scores]),
        (with_unit(tr("Mean error"), samples.unit), [result.mean_error for result in scores]),
        ("MSSE", [result.msse for result in scores]),
        (tr("Inside the 90 % interval (%)"), [100 * result.coverage_90 for result in scores]),
    ]
    if transform != "none":
        columns.insert(2, (tr("RMSE, transformed"), [result.rmse_transformed for result in scores]))
    page.table_of_columns(columns)
    page.aside(
        tr(
            "Error is estimated minus measured. For scale, the data's standard deviation is {0}. The mean square "
            "standardized error (MSSE) is 1 when the stated standard deviations are right, and more when they are too "
            "small. The model was not refitted for each hole.",
            readable(samples.values.std()),
        )
    )
    add_calibration(page, results, transform == "log")
    if samples.vertical:
        _add_profiles(page, results, transform == "log")
    if samples.dimension == 3:
        page.heading(tr("By hole"))
        holes = members(samples.hole_index)
        columns = [(tr("Hole"), samples.hole_names), (tr("Samples"), map(len, holes))]
        for name, result in results.items():
            rmse, inside = zip(*(_rmse_and_coverage(result, rows) for rows in holes))
            columns += [(f"{name}: RMSE", rmse), (f"{name}: {tr('inside (%)')}", inside)]
        page.table_of_columns(columns)
    add_model_tables(page, model)
    return page.html()


def add_calibration(page: Page, results: dict[str, Validation], logarithmic: bool) -> None:
    """Add three plots that show whether the estimates and their standard deviations were right."""
    caption = tr(
        "Estimated against measured; standardized errors against the normal curve; and what each interval held."
    )
    with page.plots(caption, 3, 3.2) as (scatter, spread, calibration):
        _draw_scatter(scatter, results, logarithmic)
        _draw_calibration(spread, calibration, results)


def _rmse_and_coverage(result: Validation, rows: np.ndarray) -> tuple[float, float]:
    rows = rows[np.isfinite(result.standardized[rows])]
    if not len(rows):
        return math.nan, math.nan
    error = result.estimates.estimate[rows] - result.samples.values[rows]
    return float(np.sqrt(np.mean(error**2))), round(100 * float(np.mean(np.abs(result.standardized[rows]) <= Z_90)))


def _draw_scatter(axes: Any, results: dict[str, Validation], logarithmic: bool) -> None:
    for colour, result in zip(_COLOURS, results.values()):
        cloud(axes, result.samples.values, result.estimates.estimate, colour)
    limits = (result.samples.values.min(), result.samples.values.max())
    axes.plot(limits, limits, color=INK, linewidth=0.8)
    if logarithmic:
        drawing.log_axes(axes, (limits[0], max(limits[1], 1.01 * limits[0])))
    finish(axes, tr("Measured {0}", result.samples.label), with_unit(tr("Estimated"), result.samples.unit))


def _draw_calibration(spread: Any, calibration: Any, results: dict[str, Validation]) -> None:
    stated = np.linspace(0, 0.99, 34)
    for colour, (name, result) in zip(_COLOURS, results.items()):
        errors = result.standardized[np.isfinite(result.standardized)]
        bins = np.linspace(-4.5, 4.5, 19 if len(errors) < 500 else 37)
        spread.hist(np.clip(errors, -4.49, 4.49), bins=bins, density=True, color=colour, alpha=0.55)
        held = np.searchsorted(np.sort(np.abs(errors)), ndtri(0.5 + stated / 2)) / len(errors)
        calibration.plot(100 * stated, 100 * held, color=colour, label=name)
    scores = np.linspace(-4.5, 4.5, 200)
    spread.plot(scores, np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi), color=INK, linewidth=0.8)
    finish(spread, tr("Standardized error"), tr("Density"))
    calibration.plot([0, 100], [0, 100], color=INK, linewidth=0.8, label=tr("Ideal"))
    finish(calibration, tr("Stated interval (%)"), tr("Samples inside (%)"))
    drawing.legend(calibration, loc="lower right")


def _add_profiles(page: Page, results: dict[str, Validation], logarithmic: bool) -> None:
    samples = next(iter(results.values())).samples
    holes = members(samples.hole_index)
    # From the best hole to the worst, so that a selection cannot flatter.
    errors = np.nan_to_num([np.mean(list(results.values())[-1].standardized[rows] ** 2) for rows in holes], nan=np.inf)
    shown = np.argsort(errors, kind="stable")[drawing.first_to_last(len(holes), _MOST_PROFILES)]
    style = "-" if drawing.is_continuous(samples) else "o"
    bands = [bound for result in results.values() for bound in (result.estimates.lower, result.estimates.upper)]
    limits = np.array([*np.nanpercentile(np.concatenate(bands), [2, 98]), samples.values.min(), samples.values.max()])
    page.heading(tr("Measured and estimated profiles"))
    methods = tr("kriging in blue and cokriging in orange") if len(results) > 1 else tr("kriging in blue")
    which = tr("Holes") if len(shown) == len(holes) else tr("{0} of the {1} holes,", len(shown), len(holes))
    caption = tr(
        "Measured in black; {0}, with the 90 % band. {1} from the best predicted to the worst.", methods, which
    )
    with page.plots(caption, len(shown), 2.7 if len(shown) > 6 else 4, min(6, len(shown)), margin=0.4) as plots:
        for axes, rows in zip(plots, drawing.rows_along_holes(samples, shown)):
            z = samples.z[rows]
            for colour, result in zip(_COLOURS, results.values()):
                lower, upper = result.estimates.lower[rows], result.estimates.upper[rows]
                if len(rows) > 3:
                    drawing.band(axes, z, lower, upper, colour)
                else:
                    axes.hlines(z, lower, upper, color=colour, alpha=0.3, linewidth=4)
                axes.plot(
                    result.estimates.estimate[rows], z, "-" if len(rows) > 3 else "|", color=colour, linewidth=1.1
                )
            axes.plot(samples.values[rows], z, style, color=INK, linewidth=0.6, ms=2.2)
        drawing.finish_profiles(plots, [samples.hole_names[hole] for hole in shown], samples, limits, logarithmic)
