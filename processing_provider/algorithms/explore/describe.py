"""Descriptive statistics."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ....geostat.reports.exploration import description_report
from ....geostat.structure.statistics import describe, suggest_transform
from ... import declarations as declare
from ...algorithm import Algorithm
from ...domain import domain_parameters
from ...layers_out import extended_layer, table_layer
from ...outputs import Outputs
from ...run import DRAWING, Run
from ...site import read_site, sample_parameters


class Describe(Algorithm):
    title = "Describe"
    keywords = "statistics histogram outliers summary"
    help_text = """
        Gives the statistics of a variable, for the site and for each hole. The report has the histogram, a location
        map, the profiles with depth and the outliers, and says if a transform is called for.

        Outliers lie more than 1.5 interquartile ranges beyond the quartiles. They are listed, never removed.
    """

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield from domain_parameters(flatten=False)
        yield declare.layer_output(
            "OUTPUT", "Statistics", "A row for the site, and then one for each hole.", declare.TABLE
        )
        yield declare.layer_output("OUTPUT_OUTLIERS", "Outliers", "The samples flagged as outliers.", usual=False)
        yield declare.report_output("Statistics, histogram, map, profiles and outliers.")
        yield from declare.number_results(
            COUNT="Samples",
            MEAN="Mean",
            MEDIAN="Median",
            STD="Standard deviation",
            MINIMUM="Minimum",
            MAXIMUM="Maximum",
            OUTLIERS="Outliers",
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        site = read_site(run, lambda count: 1e-6 * count + DRAWING * outputs.wants("REPORT"))
        samples = site.samples
        description = describe(samples, monitor=run.stage(1e-6 * len(samples)))
        for name in ("count", "mean", "median", "std", "minimum", "maximum", "outliers"):
            outputs.results[name.upper()] = description.site[name]
        rows = [
            pd.DataFrame([{"hole_id": "(site)", **description.site}]),
            *[description.holes] * bool(len(description.holes)),
        ]
        outputs.layer("OUTPUT", f"{samples.name} statistics", lambda: table_layer(dict(pd.concat(rows).items())))
        flagged = samples.take(description.outliers)
        side = np.where(flagged.values > description.fences[1], "high", "low")
        outputs.layer(
            "OUTPUT_OUTLIERS",
            f"{samples.name} outliers",
            lambda: extended_layer(
                run.source("INPUT"), site.table.ids[flagged.rows], {"outlier": side}, run.monitor, only_those=True
            ),
        )
        outputs.text("REPORT", lambda: description_report(samples, description, run.monitor))
        if advice := suggest_transform(samples):
            run.monitor.note(advice)
