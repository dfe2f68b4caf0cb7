"""Reports on shear-wave velocity from cones, and on site periods."""

from __future__ import annotations

import numpy as np

from .....language import tr
from ....applications.shear_waves import Calibration, SitePeriods, Soil, log_errors, to_tonnes
from ....data import Samples, members
from ....monitor import Monitor
from ....rounding import readable
from ....targets import Grid
from ... import drawing
from ...drawing import BLUE, GREY, INK, ORANGE, finish, value_panel
from .. import Page, data_in_words, map_sheet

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
    page = Page(tr("Shear-wave velocity from cone resistance"), data_in_words(qc), monitor)
    page.paragraph(
        tr(
            "Vs = {0:g}·√(qc / ({1} × {2:g})), with Vs in m/s and qc in t/m² (Ovando and Romo, 1991).",
            soil.eta,
            readable(factor),
            soil.unit_weight,
        ),
        "finding",
    )
    errors = log_errors(estimates, calibration)
    if calibration is not None and errors:
        page.heading(tr("With each hole's Vs hidden"))
        page.table(
            [tr("Method"), tr("RMSE of ln Vs"), "RMSE (m/s)", tr("Mean error (m/s)")],
            (
                [name, errors[name], np.sqrt(np.nanmean(misses**2)), np.nanmean(misses)]
                for name in sorted(errors, key=errors.__getitem__)
                for misses in [estimates[name] - calibration.measured.values]
            ),
        )
        page.paragraph(
            tr("The best comes first. An error of 0.2 in ln Vs is about 20 %. Kriged values are medians."), "quiet"
        )
    positive = qc.take(qc.values > 0)
    with page.figure(tr("The formula, over any measurements; and the velocities that it gives."), 3.8) as figure:
        relation, profile = drawing.panels(figure, 2, 2)
        steps = np.geomspace(0.9 * np.percentile(positive.values, 0.2), 1.1 * np.percentile(positive.values, 99.8))
        low, high = (soil.velocity(steps, own) for own in soil.factors[::2])
        relation.fill_between(steps / to_tonnes(unit), low, high, color=GREY, alpha=0.2, linewidth=0, label=soil.label)
        relation.plot(
            steps / to_tonnes(unit), soil.velocity(steps, factor), color=ORANGE, label=f"Nkh = {readable(factor)}"
        )
        drawing.cloud(profile, soil.velocity(positive.values, factor), positive.z, ORANGE)
        if calibration is not None:
            drawing.cloud(relation, calibration.qc / to_tonnes(unit), calibration.measured.values, BLUE, tr("Measured"))
            drawing.cloud(profile, calibration.measured.values, calibration.measured.z)
        relation.set(xscale="log", yscale="log")
        drawing.plain_numbers(relation.xaxis, True, relation.get_xlim())
        drawing.plain_numbers(relation.yaxis, True, relation.get_ylim())
        finish(relation, f"qc ({unit})", "Vs (m/s)")
        drawing.legend(relation, loc="upper left")
        finish(profile, "Vs (m/s)", drawing.vertical_axis(profile, qc.vertical))
    if calibration is not None and len(estimates) > 1:
        _hidden_profiles(page, calibration.measured, dict(list(estimates.items())[1:]))
    return page.html()


def _hidden_profiles(page: Page, measured: Samples, estimates: dict[str, np.ndarray]) -> None:
    holes = members(measured.hole_index)[:_MOST_PROFILES]
    limits = np.concatenate([measured.values, *estimates.values()])
    with page.figure(
        tr("The first holes: measured velocities, and each method's with that hole hidden."), 4.4
    ) as figure:
        for number, (axes, own) in enumerate(zip(drawing.panels(figure, len(holes), len(holes)), holes)):
            own = own[np.argsort(measured.z[own])]
            for colour, (name, values) in zip((ORANGE, GREY, BLUE), estimates.items()):
                axes.plot(values[own], measured.z[own], color=colour, linewidth=1, label=name)
            axes.plot(measured.values[own], measured.z[own], "o", color=INK, ms=2.2, label=tr("Measured"))
            drawing.small_panel(
                axes, measured, limits, measured.hole_names[number], number, len(holes), len(holes), True
            )
        drawing.legend_above(figure, axes)


def period_report(result: SitePeriods, places: list[str] | Grid, monitor: Monitor) -> str:
    """``places`` names the profiles, or is the grid of a volume."""
    page = Page(tr("Site period and Vs30"), "T = 4·Σ(h/Vs)", monitor)
    if isinstance(places, Grid):
        rows = (
            (tr("Period (s)"), result.period),
            ("Vs30 (m/s)", result.vs30),
            (tr("Depth of the base (m)"), result.depth),
        )
        page.table(
            ["", tr("Minimum"), tr("Median"), tr("Maximum")],
            ([name, *np.nanpercentile(own, [0, 50, 100])] for name, own in rows),
        )
        maps = [("", value_panel(values, label)) for label, values in rows[:2]]
        caption = tr("From the velocities of the volume. Their uncertainty is not carried into these maps.")
        map_sheet(page, caption, places, maps, None, contours=True)
    else:
        header = [tr("Hole"), "Vs30 (m/s)", tr("Period (s)"), tr("Depth of the base (m)"), tr("Depth of the data (m)")]
        page.table(
            [*header, tr("No data in the top 30 m (m)"), tr("No data above the base (m)")],
            zip(places, *vars(result).values()),
        )
    return page.html()
