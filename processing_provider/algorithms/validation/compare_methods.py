"""Kriging against simpler methods."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....geostat.kriging.search import Screens, fault_segments
from ....geostat.reports.pages import comparison_report
from ....geostat.validation import compare_methods, comparison_verdict
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import read_site
from ...readers import read_faults
from ...writers import Outputs, layer_title, table_layer
from ..base import Algorithm
from ..validation_base import validation_parameters, validations, validations_seconds

# Rough seconds, to pace the progress bar.
_COMPARING = 6.0


class CompareMethods(Algorithm):
    title = tr("Compare methods")
    keywords = translatable("validation idw inverse distance tin triangulation spline nearest neighbour trend surface")
    help_text = tr("""
        Shows whether kriging earns its place. Each hole is hidden in turn, and estimated by kriging, nearest neighbour,
        inverse distance, triangulation, a spline, a trend surface, Laplace relaxation and dip projection. One
        table ranks their errors.

        Every method gets the same transform. In 3D the simpler ones work level by level, so they too know that the
        ground is layered.
    """)

    def declare(self) -> Iterable[Any]:
        yield from validation_parameters()
        yield declare.layer_output("OUTPUT", tr("Comparison"), tr("A row for each method, best first."), declare.TABLE)
        yield declare.report_output(tr("The table, and each method's estimates against the measurements."))
        yield declare.text_result("WINNER", tr("The method with the least error"))

    def execute(self, run: Run, outputs: Outputs) -> None:
        site = read_site(run, lambda count: validations_seconds(run, count) + _COMPARING + DRAWING_SECONDS)
        kriged, model = validations(run, site)
        screens = Screens(fault_segments(read_faults(run, site.frame)), run.number("EXCLUSION_RADIUS") or 0.0)
        result = compare_methods(kriged, model, screens, run.stage(_COMPARING))
        run.monitor.note(comparison_verdict(result))
        outputs.results["WINNER"] = result.table["method"][0].lower()
        outputs.layer(
            "OUTPUT", layer_title(site.samples.name, tr("methods")), lambda: table_layer(dict(result.table.items()))
        )
        outputs.text("REPORT", lambda: comparison_report(result, model, run.monitor))
