"""The report on shear-wave velocity from cones."""

from __future__ import annotations

import numpy as np

from .....language import tr
from ....applications.shear_waves import Calibration, Soil, log_errors, to_tonnes
from ....data import Samples
from ....monitor import Monitor
from ....rounding import readable
from ... import drawing
from ...drawing import BLUE, GREY, INK, ORANGE, finish
from .. import Page, data_in_words

_MOST_PROFILES = 6


def velocity_report(
    qc: Samples,
    unit: str,
    soil: Soil,
    factor: float,
    calibration: Calibration | None,
    estimates: dict[str, np.ndarray],
    monitor: Monitor,
) -> str:
    """Write the formula that turns qc into Vs and, where Vs was measured, each method's errors.

    ``unit`` is that of qc, and ``factor`` is the cone factor Nkh. ``estimates`` holds each method's Vs at the
    measurements, with the formula's first.
    """
    page = Page(tr("Shear-wave velocity from cone resistance"), data_in_words(qc), monitor)
    page.finding(
        tr(
            "Vs = {0:g}·√(qc / ({1} × {2:g})), with Vs in m/s and qc in t/m² (Ovando and Romo, 1991).",
            soil.eta,
            readable(factor),
            soil.unit_weight,
        )
    )
    errors = log_errors(estimates, calibration)
    if calibration is not None and errors:
        page.heading(tr("With each hole's Vs hidden"))
        rows = []
        for name in sorted(errors, key=errors.__getitem__):
            misses = estimates[name] - calibration.measured.values
            rows.append([name, errors[name], np.sqrt(np.nanmean(misses**2)), np.nanmean(misses)])
        page.table([tr("Method"), tr("RMSE of ln Vs"), "RMSE (m/s)", tr("Mean error (m/s)")], rows)
        page.aside(tr("The best comes first. An error of 0.2 in ln Vs is about 20 %. Kriged values are medians."))
    positive = qc.take(qc.values > 0)
    with page.plots(tr("The formula, over any measurements; and the velocities that it gives."), 2, 3.8) as plots:
        relation, profile = plots
        steps = np.geomspace(0.9 * np.percentile(positive.values, 0.2), 1.1 * np.percentile(positive.values, 99.8))
        low, high = (soil.velocity(steps, extreme) for extreme in soil.factors[::2])
        relation.fill_between(steps / to_tonnes(unit), low, high, color=GREY, alpha=0.2, linewidth=0, label=soil.label)
        relation.plot(
            steps / to_tonnes(unit), soil.velocity(steps, factor), color=ORANGE, label=f"Nkh = {readable(factor)}"
        )
        drawing.cloud(profile, soil.velocity(positive.values, factor), positive.z, ORANGE)
        if calibration is not None:
            drawing.cloud(relation, calibration.qc / to_tonnes(unit), calibration.measured.values, BLUE, tr("Measured"))
            drawing.cloud(profile, calibration.measured.values, calibration.measured.z)
        drawing.log_axes(relation)
        finish(relation, f"qc ({unit})", "Vs (m/s)")
        drawing.legend(relation, loc="upper left")
        finish(profile, "Vs (m/s)", drawing.vertical_axis(profile, qc.vertical))
    if calibration is not None and len(estimates) > 1:
        _add_hidden_profiles(page, calibration.measured, dict(list(estimates.items())[1:]))
    return page.html()


def _add_hidden_profiles(page: Page, measured: Samples, estimates: dict[str, np.ndarray]) -> None:
    holes = drawing.rows_along_holes(measured, range(min(measured.hole_count, _MOST_PROFILES)))
    limits = np.concatenate([measured.values, *estimates.values()])
    caption = tr("The first holes: measured velocities, and each method's with that hole hidden.")
    with page.plots(caption, len(holes), 4.4) as plots:
        for axes, rows in zip(plots, holes):
            for colour, (name, values) in zip((ORANGE, GREY, BLUE), estimates.items()):
                axes.plot(values[rows], measured.z[rows], color=colour, linewidth=1, label=name)
            axes.plot(measured.values[rows], measured.z[rows], "o", color=INK, ms=2.2, label=tr("Measured"))
        drawing.finish_profiles(plots, measured.hole_names, measured, limits, logarithmic=True)
        drawing.legend_above(axes)
