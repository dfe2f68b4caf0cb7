"""Descriptive statistics."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ....geostat.exploration import describe, suggest_transform
from ....geostat.reports.pages import description_report
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import domain_parameters, read_site, sample_parameters
from ...writers import Outputs, extended_layer, layer_title, table_layer
from ..base import Algorithm


class Describe(Algorithm):
    title = tr("Describe")
    keywords = translatable("statistics histogram outliers summary")
    help_text = tr("""
        Gives the statistics of a variable, for the site and for each hole. The report has the histogram, a location
        map, the profiles with depth and the outliers, and says if a transform is called for.

        Outliers lie more than 1.5 interquartile ranges beyond the quartiles. They are listed, never removed.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield from domain_parameters(flatten=False)
        yield declare.layer_output(
            "OUTPUT", tr("Statistics"), tr("A row for the site, and then one for each hole."), declare.TABLE
        )
        yield declare.layer_output(
            "OUTPUT_OUTLIERS", tr("Outliers"), tr("The samples flagged as outliers."), usual=False
        )
        yield declare.report_output(tr("Statistics, histogram, map, profiles and outliers."))
        yield from declare.number_results(
            COUNT=tr("Samples"),
            MEAN=tr("Mean"),
            MEDIAN=tr("Median"),
            STD=tr("Standard deviation"),
            MINIMUM=tr("Minimum"),
            MAXIMUM=tr("Maximum"),
            OUTLIERS=tr("Outliers"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        site = read_site(run, lambda count: 1e-6 * count + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        samples = site.samples
        description = describe(samples, monitor=run.stage(1e-6 * len(samples)))
        for name in ("count", "mean", "median", "std", "minimum", "maximum", "outliers"):
            outputs.results[name.upper()] = description.site[name]
        table = pd.DataFrame([{"hole_id": "(site)", **description.site}])
        if len(description.holes):
            table = pd.concat([table, description.holes])
        outputs.layer("OUTPUT", layer_title(samples.label, tr("statistics")), lambda: table_layer(dict(table.items())))
        flagged = samples.take(description.outliers)
        side = np.where(flagged.values > description.fences[1], "high", "low")
        outputs.layer(
            "OUTPUT_OUTLIERS",
            layer_title(samples.label, tr("outliers")),
            lambda: extended_layer(
                run.source("INPUT"), site.table.ids[flagged.rows], {"outlier": side}, run.monitor, only_those=True
            ),
        )
        outputs.text("REPORT", lambda: description_report(samples, description, run.monitor))
        if advice := suggest_transform(samples):
            run.monitor.note(advice)
