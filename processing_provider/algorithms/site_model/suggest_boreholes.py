"""Where to drill next."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ....geostat.applications.design import MOST_HOLES, suggest_boreholes
from ....geostat.kriging import Kriger, KrigingOptions
from ....geostat.reports.drawing import ORANGE
from ....geostat.reports.pages.applications import siting_report
from ....geostat.targets import hull_of
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, FITTING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    error_parameter,
    level_range_of,
    level_range_parameters,
    model_for,
    model_parameters,
    read_site,
    sample_parameters,
    secondary_parameters,
    warn_if_far,
)
from ...readers import read_polygon
from ...styles import collar_style
from ...writers import Outputs, point_layer
from ..base import Algorithm

_SEARCHING = 4.0


class SuggestBoreholes(Algorithm):
    title = tr("Suggest boreholes")
    keywords = translatable("sampling design investigation optimize new locations")
    help_text = tr("""
        Finds the new locations that most reduce the average kriging variance over an area, and the gain from each.
        They are ranked, so the first few are the best to drill if the budget runs short.

        The variance depends on where holes are, and not on what they find, so a known hazard needs holes of its own.
        New holes are taken to be sampled like the present ones.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield declare.layer(
            "AREA",
            tr("Area"),
            tr("Where the ground matters, and holes may go. By default the samples' hull."),
            declare.POLYGONS,
        )
        yield declare.count("COUNT", tr("New holes"), tr("How many to place."), 5, most=MOST_HOLES)
        yield from level_range_parameters()
        yield from model_parameters(secondary=True)
        yield from declare.advanced([*secondary_parameters(required=False), error_parameter()])
        yield declare.layer_output("OUTPUT", tr("Suggested holes"), tr("With each one's rank and gain."))
        yield declare.report_output(tr("The uncertainty before and after, and the gain from each hole."))
        yield from declare.number_results(
            VARIANCE_BEFORE=tr("Average kriging variance now"),
            VARIANCE_AFTER=tr("Average kriging variance with the new holes"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        fitting = 0.0 if run.given("MODEL") else FITTING_SECONDS
        drawing = DRAWING_SECONDS if outputs.wants("REPORT") else 0.0
        site = read_site(run, lambda count: fitting + _SEARCHING + drawing)
        if run.given("AREA"):
            area = read_polygon(run, "AREA", site.frame)
            warn_if_far(run, site, np.reshape(area.bounds, (2, 2)))
        else:
            area = hull_of(site.coordinates)
            run.monitor.note(tr("The area is the hull of the samples."))
        levels = level_range_of(run, site)
        model = model_for(run, site, None, run.stage(fitting))
        kriger = Kriger(site.variables, model, run.monitor, KrigingOptions(ground=site.ground))
        result = suggest_boreholes(kriger, area, run.integer("COUNT") or 1, levels, run.stage(_SEARCHING), site.domain)
        before, after = map(float, result.variances[[0, -1]])
        run.monitor.note(
            tr("Together, the new holes lower the average kriging variance by {0:.1%}.", 1 - after / before)
        )
        outputs.results.update(VARIANCE_BEFORE=before, VARIANCE_AFTER=after)
        columns = {
            "rank": np.arange(1, len(result.positions) + 1),
            "gain": result.gains,
            "gain_pct": 100 * result.gains / before,
            "variance": result.variances[1:],
        }
        crs = site.frame.source_crs
        layer = partial(point_layer, site.frame.back(result.positions, crs), crs, columns)
        outputs.layer(
            "OUTPUT", tr("Suggested holes"), layer, partial(collar_style, label_field="rank", colour=ORANGE, size=3)
        )
        outputs.text("REPORT", lambda: siting_report(result, area, site.samples, model, run.monitor))
