"""The algorithm that pairs two variables and gives their regression."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ....geostat.exploration import correlate
from ....geostat.models import transformed_label
from ....geostat.reports.pages import correlation_report
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, WRITING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import read_site, sample_parameters, secondary_parameters, transform_parameters, transforms_of
from ...writers import LayerContent, Outputs, layer_title, point_layer, table_layer
from ..base import Algorithm


class Correlate(Algorithm):
    title = tr("Correlate")
    keywords = translatable("regression scatter pearson cokriging pairs")
    help_text = tr("""
        Pairs two variables, from one layer or two, and gives their regression and r for the site and for each hole.
        Each primary sample takes the nearest secondary sample within the tolerances.

        It says whether the sampling is identical, partly shared or disjoint, and whether cokriging is likely to pay.
        With several secondary fields, the numeric results are those of the first.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield from secondary_parameters(required=True)
        yield from transform_parameters(secondary=True)
        yield declare.number(
            "HORIZONTAL_TOLERANCE",
            tr("Horizontal tolerance (m)"),
            tr("By default shared holes are paired or, if those are too few, holes within a quarter of their spacing."),
        )
        yield declare.number(
            "VERTICAL_TOLERANCE", tr("Vertical tolerance (m)"), tr("By default half the spacing of the secondary.")
        )
        yield declare.layer_output(
            "OUTPUT", tr("Pairs"), tr("A point at each paired primary sample, with both values.")
        )
        yield declare.layer_output(
            "OUTPUT_HOLES", tr("Regression by hole"), tr("r, slope and intercept."), declare.TABLE, usual=False
        )
        yield declare.report_output(tr("The scatter, the regression and advice on cokriging."))
        yield from declare.number_results(
            R=tr("Pearson's r"),
            SLOPE=tr("Slope"),
            INTERCEPT=tr("Intercept"),
            PAIRS=tr("Pairs"),
            COKRIGING_PAYS=tr("1 if cokriging is likely to pay"),
        )
        yield declare.text_result("SAMPLING", tr("Identical, partly shared or disjoint"))

    def execute(self, run: Run, outputs: Outputs) -> None:
        site = read_site(
            run,
            lambda count: WRITING_SECONDS * count + (DRAWING_SECONDS if outputs.wants("REPORT") else 0),
            needs_secondary=True,
        )
        correlations = [
            correlate(
                site.samples,
                secondary,
                transform=transforms_of(run, 1),
                horizontal_tolerance=run.number("HORIZONTAL_TOLERANCE"),
                vertical_tolerance=run.number("VERTICAL_TOLERANCE"),
                monitor=run.monitor,
            )
            for secondary in site.secondary
        ]
        first = correlations[0]
        outputs.results.update({name.upper(): value for name, value in first.site.items()})
        outputs.results.update(SAMPLING=first.sampling, COKRIGING_PAYS=int(first.cokriging_pays))

        def stacked(table: str) -> dict[str, Any]:
            tables = [getattr(result, table).assign(variable=result.names[1]) for result in correlations]
            return dict(pd.concat(tables).items())

        def pairs() -> LayerContent:
            columns = stacked("pairs")
            plan = site.frame.back(np.column_stack([columns.pop("x"), columns.pop("y")]), site.frame.source_crs)
            return point_layer(plan, site.frame.source_crs, columns)

        outputs.layer("OUTPUT", layer_title(site.samples.name, tr("pairs")), pairs)
        outputs.layer(
            "OUTPUT_HOLES",
            layer_title(site.samples.name, tr("regression by hole")),
            lambda: table_layer(stacked("holes")),
        )
        transforms = transforms_of(run, len(site.secondary))
        labels = [transformed_label(samples.label, transform) for samples, transform in zip(site.variables, transforms)]
        outputs.text("REPORT", lambda: correlation_report(correlations, labels, run.monitor))
