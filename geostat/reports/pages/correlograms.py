"""The report on experimental correlograms."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ....language import tr
from ...data import Samples, shown_name
from ...exploration import Correlograms, Curve, Ellipse
from ...models import rotation
from ...monitor import Monitor
from ...rounding import readable
from ...validation import Bias
from .. import drawing
from ..drawing import BLUE, GREY, INK, ORANGE, finish
from .curves import curve_columns, curve_sheet, curve_title, pair_name
from .model import add_model_tables
from .page import Page, data_in_words

_STATUS_IN_WORDS = {
    "measured": "",
    "at least": tr("At least this: ρ never falls to zero"),
    "at most": tr("At most this: the correlation is gone by the first lag"),
    "unknown": tr("Too few pairs"),
}


def correlogram_report(samples: Samples, correlograms: Correlograms, monitor: Monitor, bias: Bias | None = None) -> str:
    """Write the curves and correlation distances of each pair of variables and, if given, their bias."""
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
        page.heading(pair_name(correlograms.names, pair))
        page.table(
            [tr("Direction"), "δ (m)", tr("Pairs"), ""],
            (
                [curve_title(curve), curve.distance, curve.pairs.sum(), _STATUS_IN_WORDS[curve.status]]
                for curve in curves
            ),
        )
        curve_sheet(page, curves, None, tr("Experimental correlograms, with the area that gives δ shaded."))
        if pair == (0, 0):
            _add_ellipse_and_holes(page, correlograms)
    if bias is not None:
        _add_bias(page, bias)
    return page.html()


def _add_bias(page: Page, bias: Bias) -> None:
    page.heading(tr("Bias of the residual variogram"))
    page.paragraph(
        tr(
            "The fitted trend takes some of the real variation with it, most at long lags. If the model is right, the "
            "experimental points follow the expected curve, and the corrected points follow the model."
        )
    )
    shown = [index for index, curve in enumerate(bias.curves) if len(curve.lag)]
    columns = curve_columns(len(shown))
    with page.plots(tr("Semivariance of the residuals."), len(shown), 2.8, columns, margin=0.3, sharey=True) as plots:
        for number, (axes, index) in enumerate(zip(plots, shown)):
            curve, modelled, shift = bias.curves[index], bias.modelled[index], bias.shifts[index]
            axes.plot(curve.lag, curve.semivariance, "o", color=BLUE, ms=3, label=tr("Experimental"))
            axes.plot(curve.lag, modelled + shift, color=BLUE, linewidth=1, label=tr("Expected of residuals"))
            axes.plot(
                curve.lag, curve.semivariance - shift, "o", color=ORANGE, mfc="none", ms=3.5, label=tr("Corrected")
            )
            axes.plot(curve.lag, modelled, color=ORANGE, linewidth=1, label=tr("Model"))
            axes.set_xlim(left=0)
            finish(axes, tr("Separation (m)"), "" if number % columns else "γ", curve_title(curve))
        drawing.from_zero(axes)
        drawing.legend_above(axes)
    add_model_tables(page, bias.model)


def _add_ellipse_and_holes(page: Page, correlograms: Correlograms) -> None:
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
    with page.plots(" ".join(captions), len(captions), 3.8) as plots:
        if ellipse:
            _draw_ellipse(plots[0], ellipse, correlograms.find("azimuth"))
        if len(holes) > 1:
            _draw_holes(plots[-1], list(holes.values())[:200], correlograms.find("vertical")[0])
    distances = [curve.distance for curve in holes.values() if curve.distance > 0]
    if len(holes) > 1 and distances:
        low, middle, high = map(readable, np.percentile(distances, [25, 50, 75]))
        page.paragraph(
            tr("Hole by hole, the vertical δ has a median of {0} m; half lie from {1} to {2} m.", middle, low, high)
        )


def _draw_holes(axes: Any, curves: Sequence[Curve], pooled: Curve) -> None:
    for curve in curves:
        axes.plot(np.append(0, curve.lag), np.append(1, curve.correlation), color=GREY, linewidth=0.4, alpha=0.5)
    axes.plot(np.append(0, pooled.lag), np.append(1, pooled.correlation), color=BLUE, linewidth=2)
    axes.set(ylim=(-1, 1.05), xlim=(0, pooled.lag.max(initial=1e-3)))
    finish(axes, tr("Vertical separation (m)"), "ρ")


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
            beyond = direction * (curve.distance + reach * 0.11)
            axes.text(*beyond, f"{curve.azimuth:.0f}°", fontsize=8, ha="center", va="center")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    finish(axes, tr("δ eastward (m)"), tr("δ northward (m)"))
