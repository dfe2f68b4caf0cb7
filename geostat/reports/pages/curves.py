"""Experimental correlograms as figures, alone or under a model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....language import tr
from ...data import shown_name
from ...exploration import Curve, along
from ...models import Model
from ...rounding import readable
from .. import drawing
from ..drawing import BLUE, GREY, ORANGE, finish
from .page import Page


def pair_name(names: Sequence[str], pair: tuple[int, int]) -> str:
    """Name the correlogram of one variable, or the cross-correlogram of two."""
    first, second = (shown_name(names[index]) for index in pair)
    return first if pair[0] == pair[1] else tr("{0} with {1} (cross-correlogram)", first, second)


def curve_title(curve: Curve) -> str:
    """Name a curve's direction."""
    titles = {"vertical": tr("Vertical"), "horizontal": tr("Horizontal, all azimuths")}
    return titles.get(curve.direction) or tr("Azimuth {0:.0f}°", curve.azimuth)


def curve_columns(count: int) -> int:
    """Choose how many curves go in a row: up to three, but four make a square."""
    return 2 if count == 4 else min(count, 3)


def curve_sheet(page: Page, curves: Sequence[Curve], model: Model | None, caption: str) -> None:
    """Add a plot of each curve: under the model if there is one, or else with the area that gives δ shaded."""
    curves = [curve for curve in curves if len(curve.lag)]
    if not curves:
        return
    columns = curve_columns(len(curves))
    with page.plots(caption, len(curves), 2.8, columns, margin=0.4 if columns == 1 else 0, sharey=True) as plots:
        for number, (axes, curve) in enumerate(zip(plots, curves)):
            sizes = 4 + 26 * np.sqrt(curve.pairs / curve.pairs.max())
            axes.axhline(0, color=GREY, linewidth=0.8)
            if model is None:
                _shade_area(axes, curve)
                axes.scatter(curve.lag, curve.correlation, s=sizes, color=BLUE, linewidths=0, zorder=3)
            else:
                points, lags, line = with_model(curve, model)
                axes.scatter(curve.lag, points, s=sizes, color=BLUE, linewidths=0, alpha=0.8, zorder=3)
                axes.plot(lags, line, color=ORANGE, linewidth=1.6, zorder=4)
            axes.set_xlim(0, max(curve.lag.max(), 1e-3) * 1.03)
            title = curve_title(curve)
            if model is None and curve.distance > 0:
                title += f": δ = {readable(curve.distance)} m"
            finish(axes, tr("Separation (m)"), "" if number % columns else "ρ", title)
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, -1.05), min(high, 1.15))


def _shade_area(axes: Any, curve: Curve) -> None:
    if math.isnan(curve.start):
        return
    lag, correlation = np.append(0, curve.lag), np.append(curve.start, curve.correlation)
    axes.plot(lag, correlation, color=BLUE, linewidth=0.7)
    if len(curve.outline):
        axes.fill_between(curve.outline[0], curve.outline[1] * curve.start, color=BLUE, alpha=0.13, linewidth=0)


def with_model(curve: Curve, model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Put a curve and a model on one scale of ρ. Returns the curve's points, fine lags, and the model at those."""
    first, second = curve.variables
    lags = max(curve.lag.max(), 1e-3) * np.linspace(0, 1, 150)[1:] ** 3
    if first != second:
        scale = math.sqrt(model.sill[first, first] * model.sill[second, second])
        return curve.correlation, lags, along(model, curve, lags) / scale
    # Residuals cannot show variance on scales longer than the site, but their differences are unharmed by it.
    total = model.sill[first, first] + model.variables[first].measurement_error ** 2
    return 1 - curve.semivariance / total, lags, along(model, curve, lags) / total


def finish_variogram(axes: Any, model: Model, longest: float, title: str) -> None:
    """Draw an isotropic model over the semivariances already there, on axes that start at zero."""
    lags = np.linspace(1e-6, longest, 200)
    axes.plot(lags, model.sill[0, 0] - model.covariance(np.outer(lags, [1, 0, 0])), color=ORANGE, label=tr("Model"))
    axes.set_xlim(left=0)
    drawing.from_zero(axes)
    finish(axes, tr("Separation (m)"), "γ", title)
