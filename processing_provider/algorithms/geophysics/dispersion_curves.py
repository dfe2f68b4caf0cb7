"""Kriged dispersion curves at points or along a profile."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications.geophysics import krige_periods
from ....geostat.data import as_text, unit_field, unit_of
from ....geostat.errors import InputError
from ....geostat.reports.pages.applications import curves_report
from ....geostat.rounding import counted
from ....geostat.targets import Points, Section
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import line_parameters, step_along
from ...readers import WorkingCrs, curve_parameters, read_line, read_points, read_survey, variogram_parameters
from ...writers import Outputs, layer_title, point_layer
from ..base import Algorithm


class DispersionCurves(Algorithm):
    title = tr("Dispersion curves")
    keywords = translatable("surface wave rayleigh group phase velocity profile period")
    help_text = tr("""
        Gives the dispersion curve, with its error bars, at any points or along a profile. Each period is kriged from
        the midpoints of the paths, as in Dispersion maps.

        The output has a row for each place and period, and is ready for Invert dispersion.
    """)

    def declare(self) -> Iterable[Any]:
        yield from curve_parameters()
        yield declare.layer("TARGETS", tr("Target points"), tr("One curve for each point."))
        yield from declare.relabelled(
            line_parameters(required=False),
            LINE=(tr("Or a profile"), tr("Chainage runs from its first vertex.")),
            STEP=(tr("Step along the line (m)"), tr("By default 20 to 40 curves.")),
        )
        yield from declare.advanced(
            [
                declare.field(
                    "NAME_FIELD", tr("Name of each point"), tr("By default name or hole_id, or its number."), "TARGETS"
                )
            ]
        )
        yield from variogram_parameters()
        yield declare.layer_output(
            "OUTPUT", tr("Curves"), tr("A point for each place and period, with its estimate and std.")
        )
        yield declare.report_output(tr("The curves, and the section along a profile."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        if run.given("TARGETS") == run.given("LINE"):
            raise InputError(tr("Choose either {0} or {1}.", run.label("TARGETS"), run.label("LINE")))
        run.expect(1 + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        survey = read_survey(run)
        positions, names, chainages = _places(run, survey.frame)
        kriged = krige_periods(survey.periods, Points(positions), survey.settings.fewest, run.stage(1))
        periods = survey.paths.periods
        unresolved = int(np.isnan(kriged[0]).all(axis=0).sum())
        if unresolved:
            run.monitor.warn(
                tr("{0} with too few midpoints within the range: left empty.", counted(unresolved, "place"))
            )
        place, period = np.indices((len(positions), len(periods))).reshape(2, -1)
        columns = {"hole_id": names[place]}
        if chainages is not None:
            columns["chainage"] = chainages[place]
        estimate, std = kriged[:, period, place]
        columns.update(period=periods[period], estimate=estimate, variance=std**2, std=std)
        if unit := unit_of(survey.name):
            columns[unit_field("estimate")] = np.full(len(place), unit, dtype=object)
        outputs.layer(
            "OUTPUT",
            layer_title(survey.name, tr("curves")),
            lambda: point_layer(positions[place], survey.frame.crs, columns),
        )
        outputs.text("REPORT", lambda: curves_report(periods, kriged, list(names), chainages, survey.name, run.monitor))


def _places(run: Run, frame: WorkingCrs) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Read the positions and names of the curves, and their chainages if they lie along a profile."""
    if run.given("LINE"):
        vertices = read_line(run, frame)
        section = Section(vertices, step_along(run, vertices, 20), elevations=(1, 0, 1))
        return section.positions, as_text([f"{chainage:g} m" for chainage in section.chainages]), section.chainages
    name = run.field("NAME_FIELD", "TARGETS", "name", "hole_id")
    table = read_points(run, "TARGETS", [name] if name else [], run.stage(0))
    names = as_text(table.columns[name] if name else range(1, len(table.ids) + 1))
    if len(set(names)) < len(names):
        run.monitor.note(tr("Some points share a name, so all are numbered instead."))
        names = as_text(range(1, len(names) + 1))
    positions = frame.into(table.coordinates[:, :2], run.source("TARGETS").sourceCrs(), run.label("TARGETS"))
    placed = np.isfinite(positions).all(axis=1)
    if not placed.all():
        run.monitor.warn(tr("Skipped {0} with no position.", counted(int((~placed).sum()), "target")))
    if not placed.any():
        raise InputError(tr("No feature of {0} has a position. Choose another layer.", run.label("TARGETS")))
    return positions[placed], names[placed], None
