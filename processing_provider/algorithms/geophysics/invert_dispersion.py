"""Layered Vs from dispersion curves."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications.geophysics import FEWEST_PERIODS, Inversion, Layers, invert_dispersion, layer_thickness
from ....geostat.data import group_means, members, to_unit
from ....geostat.errors import InputError
from ....geostat.monitor import Monitor
from ....geostat.reports.pages.applications import inversion_report
from ....geostat.rounding import listed
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...readers import period_field, read_profile_table
from ...writers import LayerContent, Outputs, placed_layer
from ..base import Algorithm

_SECONDS_A_CURVE = 2.0
_POOR_MISFIT = 5.0


class InvertDispersion(Algorithm):
    title = tr("Invert dispersion")
    keywords = translatable("surface wave rayleigh masw inversion shear-wave velocity profile vs")
    help_text = tr("""
        Finds a smooth, layered profile of shear-wave velocity for each dispersion curve of the fundamental Rayleigh
        mode, and says how well it fits. The result goes straight into Site period and Vs30.

        Say whether the velocities are phase or group velocities: the wrong choice gives a wrong profile that may still
        fit. Density is constant, and Vp is a fixed multiple of Vs.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.layer(
            "INPUT", tr("Curves"), tr("A table or points, with a row for each period."), declare.TABLE, required=True
        )
        yield declare.field(
            "FIELD", tr("Velocity (m/s or km/s)"), tr("By default the field called estimate, or velocity.")
        )
        yield period_field()
        yield declare.field(
            "HOLE_FIELD", tr("Curve id"), tr("By default hole_id. Without it, rows at one place are one curve.")
        )
        yield declare.choice(
            "VELOCITY_TYPE",
            tr("Kind of velocity"),
            tr("What the curves measure."),
            [tr("Phase velocity"), tr("Group velocity")],
        )
        yield from declare.advanced(
            [
                declare.count("LAYERS", tr("Layers"), tr("Above the half-space."), 12, 40),
                declare.number(
                    "THICKNESS",
                    tr("Thickness of a layer (m)"),
                    tr("By default they reach half the longest wavelength."),
                ),
                declare.number("VP_RATIO", "Vp ÷ Vs", tr("Soft saturated soils have 5 or more."), 2, (1.42, 30)),
                declare.number(
                    "SMOOTHING", tr("Smoothing"), tr("More gives a smoother profile and a looser fit."), 0.01
                ),
            ]
        )
        yield declare.layer_output(
            "OUTPUT", tr("Vs profiles"), tr("A row for each layer, in m/s. The last has no base."), declare.TABLE
        )
        yield declare.report_output(tr("Each curve with its fit, and its profile."))
        yield from declare.number_results(MISFIT=tr("Mean absolute misfit of the curves (%)"))

    def execute(self, run: Run, outputs: Outputs) -> None:
        monitor = run.monitor
        group = run.choice("VELOCITY_TYPE", ("phase", "group")) == "group"
        names = (
            run.needed_field("PERIOD_FIELD", "INPUT", "period", "period_s"),
            run.needed_field("FIELD", "INPUT", "estimate", "velocity"),
        )
        labels, table = read_profile_table(run, names)
        positions = table.coordinates[:, :2] if np.isfinite(table.coordinates).any() else None
        periods, velocities = (
            to_unit(table.columns[name], name, unit, monitor, table.units.get(name))
            for name, unit in zip(names, ("s", "m/s"))
        )
        usable = np.flatnonzero((periods > 0) & (velocities > 0))
        if len(usable) < len(periods):
            monitor.note(
                tr("Rows with no period or velocity above zero were skipped: {0:,}.", len(periods) - len(usable))
            )
        if len(usable) and np.median(velocities[usable]) < 10:
            monitor.note(tr("The velocities are under 10, so they are taken as km/s. The profiles are in m/s."))
            velocities = 1000 * velocities
        curves = _rows_of_curves(labels, periods, usable, monitor)
        monitor.note(
            tr("The curves are taken as group velocities.")
            if group
            else tr("The curves are taken as phase velocities.")
        )
        if ("phase" if group else "group") in names[1].lower():
            monitor.warn(
                tr(
                    "The name of the field '{0}' suggests the other kind of velocity. Check {1}.",
                    names[1],
                    run.label("VELOCITY_TYPE"),
                )
            )
        count = run.integer("LAYERS") or 12
        thickness = layer_thickness((periods * velocities)[usable], count, run.length("THICKNESS"), monitor)
        start = Layers(np.full(count, thickness), np.ones(count + 1), run.number("VP_RATIO") or 2.0)
        smoothing = run.number("SMOOTHING") or 0.0
        results = {}
        run.expect(_SECONDS_A_CURVE * len(curves) + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        for rows in curves:
            distinct_periods, index = np.unique(periods[rows], return_inverse=True)
            observed = group_means(index, velocities[rows])
            results[labels[rows[0]]] = invert_dispersion(
                distinct_periods, observed, start, group, smoothing, run.stage(_SECONDS_A_CURVE)
            )
        poor = [name for name, result in results.items() if result.misfit > _POOR_MISFIT]
        if poor:
            monitor.warn(
                tr(
                    "The misfit of these curves is over {0:g} %, so do not trust their profiles: {1}.",
                    _POOR_MISFIT,
                    listed(poor),
                )
            )
        outputs.results["MISFIT"] = float(np.mean([result.misfit for result in results.values()]))
        places = None if positions is None else positions[[rows[0] for rows in curves]]
        outputs.layer("OUTPUT", tr("Vs profiles"), lambda: _profiles(run, results, places))
        outputs.text("REPORT", lambda: inversion_report(results, group, monitor))


def _rows_of_curves(labels: np.ndarray, periods: np.ndarray, usable: np.ndarray, monitor: Monitor) -> list[np.ndarray]:
    """Group the usable rows into curves, in the order of the table, and skip curves with too few periods."""
    curves = [usable[rows] for rows in members(np.unique(labels[usable].astype(str), return_inverse=True)[1])]
    curves = sorted((rows for rows in curves if len(np.unique(periods[rows])) >= FEWEST_PERIODS), key=min)
    short = sorted(set(labels) - {labels[rows[0]] for rows in curves})
    if not curves:
        raise InputError(
            tr(
                "No curve has the {0} periods that an inversion needs. Check the fields, and the curve id.",
                FEWEST_PERIODS,
            )
        )
    if short:
        monitor.warn(
            tr("These curves have fewer than {0} periods, and were skipped: {1}.", FEWEST_PERIODS, listed(short))
        )
    return curves


def _profiles(run: Run, results: dict[str, Inversion], places: np.ndarray | None) -> LayerContent:
    tops = next(iter(results.values())).tops
    bases = np.append(tops[1:], np.nan)
    columns = {
        "hole_id": np.repeat(np.array(list(results), dtype=object), len(tops)),
        "top": np.tile(tops, len(results)),
        "base": np.tile(bases, len(results)),
        "depth": np.tile(tops + tops[1] / 2, len(results)),
        "vs": np.concatenate([result.layers.velocities for result in results.values()]),
        "misfit": np.repeat([result.misfit for result in results.values()], len(tops)),
    }
    return placed_layer(
        None if places is None else np.repeat(places, len(tops), axis=0), run.source("INPUT").sourceCrs(), columns
    )
