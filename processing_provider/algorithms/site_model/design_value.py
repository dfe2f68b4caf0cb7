"""Spatial averages and characteristic values."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ....geostat.applications.design import MOST_FOOTPRINTS, design_table, result_columns
from ....geostat.data import as_text, to_unit
from ....geostat.errors import InputError
from ....geostat.kriging import Kriger, KrigingOptions
from ....geostat.reports.pages.applications import design_report
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, FITTING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    Site,
    domain_parameters,
    error_parameter,
    level_range_of,
    level_range_parameters,
    model_for,
    model_parameters,
    read_site,
    sample_parameters,
    secondary_parameters,
)
from ...readers import read_columns, read_polygons
from ...styles import point_style
from ...writers import Outputs, extended_layer, layer_title
from ..base import Algorithm

_TEXT_COLUMNS = ("nearest_hole", "caution")


class DesignValue(Algorithm):
    title = tr("Design value")
    keywords = translatable("characteristic value spatial average variance reduction footprint foundation eurocode")
    help_text = tr("""
        Gives the average of a property under each footprint, with its standard deviation and its characteristic
        value. At a confidence of 95 %, the true average is worse than the characteristic value one time in twenty.

        An average is far less uncertain than a point, and the variance reduction says by how much. Use it only where
        the structure really averages the ground, and not for a failure that can seek out a weak layer. Bias in the
        test itself is not included.

        Give the depths that the structure loads. Each result states the depths that it covers and the nearest hole,
        and is flagged if it lies beyond the holes or spans very different ground.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield declare.layer(
            "FOOTPRINTS", tr("Footprints"), tr("One result for each polygon."), declare.POLYGONS, required=True
        )
        yield from level_range_parameters()
        yield declare.number(
            "CONFIDENCE", tr("Confidence (%)"), tr("That the true average is no worse."), 95, (0.5, 99.99)
        )
        yield declare.choice(
            "SIDE",
            tr("Unfavourable side"),
            tr("Low for a strength or a stiffness; high for a compressibility or a load."),
            [tr("Low values"), tr("High values")],
        )
        yield from model_parameters(secondary=True)
        yield from declare.advanced(
            [
                declare.field(
                    "TOP_FIELD", tr("Each footprint's upper level (m)"), tr("Overrides the common one."), "FOOTPRINTS"
                ),
                declare.field(
                    "BASE_FIELD", tr("Each footprint's lower level (m)"), tr("Overrides the common one."), "FOOTPRINTS"
                ),
                declare.field("NAME_FIELD", tr("Footprint name"), tr("For the report."), "FOOTPRINTS"),
                *secondary_parameters(required=False),
                error_parameter(),
            ]
        )
        yield from domain_parameters()
        yield declare.layer_output(
            "OUTPUT", tr("Design values"), tr("The footprints with their results."), declare.POLYGONS
        )
        yield declare.report_output(tr("A table and a plan of the footprints."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        confidence = _confidence(run)
        side = run.choice("SIDE", ("low", "high"))
        fitting = 0.0 if run.given("MODEL") else FITTING_SECONDS
        averaging = 0.1 * _footprint_count(run)
        drawing = DRAWING_SECONDS if outputs.wants("REPORT") else 0.0
        site = read_site(run, lambda count: fitting + averaging + drawing)
        polygons = read_polygons(run, "FOOTPRINTS", site.frame)
        footprints = _footprints(run, site)
        model = model_for(run, site, None, run.stage(fitting))
        table = design_table(
            Kriger(site.flattened.variables, model, run.monitor, KrigingOptions(ground=site.flattened.ground)),
            site.samples,
            footprints,
            polygons,
            confidence=confidence,
            side=side,
            ground=site.ground,
            domain=site.domain,
            monitor=run.stage(averaging),
        )
        names = result_columns(site.samples)
        columns = {name: table[name].to_numpy(object if name in _TEXT_COLUMNS else float) for name in names}
        outputs.layer(
            "OUTPUT",
            layer_title(site.samples.label, tr("design values")),
            lambda: extended_layer(run.source("FOOTPRINTS"), table.index.to_numpy(), columns, run.monitor),
            point_style("characteristic", columns["characteristic"]),
        )
        outputs.text(
            "REPORT",
            lambda: design_report(table, polygons, site.samples, model, confidence, side == "high", run.monitor),
        )


def _confidence(run: Run) -> float:
    """Read the confidence as a probability. It may be typed as one, or in percent."""
    value = run.number("CONFIDENCE") or 95.0
    if 1 <= value < 50:
        raise InputError(
            tr("{0} is {1:g}. Give 50 or more, such as 95 for the 5 % fractile.", run.label("CONFIDENCE"), value)
        )
    confidence = value if value < 1 else value / 100
    run.monitor.note(tr("The confidence is {0:g} %.", 100 * confidence))
    return confidence


def _footprints(run: Run, site: Site) -> pd.DataFrame:
    """Read each footprint's name and levels into a table, indexed by feature id."""
    fields = {key: run.text(name) for key, name in (("z_from", "TOP_FIELD"), ("z_to", "BASE_FIELD"))}
    name = run.field("NAME_FIELD", "FOOTPRINTS", "name")
    ids, columns = read_columns(run, "FOOTPRINTS", [field for field in (*fields.values(), name) if field])
    table = pd.DataFrame({"name": as_text(columns[name] if name else range(1, len(ids) + 1))}, index=ids)
    if site.samples.vertical is None and any(fields.values()):
        raise InputError(tr("Levels need 3D samples. Choose {0}, or clear them.", run.label("Z_FIELD")))
    given = {
        key: to_unit(columns[field], field, "m", run.monitor) if field else np.full(len(ids), np.nan)
        for key, field in fields.items()
    }
    common = level_range_of(run, site) if np.isnan(list(given.values())).any() else None
    for (key, levels), level in zip(given.items(), common or (np.nan, np.nan)):
        table[key] = np.where(np.isnan(levels), level, levels)
    is_limited = run.given("Z_TO") or run.given("UNIT") or run.given("SAMPLES_TO")
    if common and not is_limited and np.isnan(given["z_to"]).any():
        run.monitor.warn(
            tr(
                "No depths were given for the base, so the average runs down to the lowest sample ({0} {1:g} m), "
                "through every layer. Give {2} and {3} for the ground that the structure loads.",
                tr(site.samples.vertical or ""),
                common[1],
                run.label("Z_FROM"),
                run.label("Z_TO"),
            )
        )
    return table


def _footprint_count(run: Run) -> int:
    """Count the footprints, and refuse too many."""
    count = max(run.source("FOOTPRINTS").featureCount(), 1)
    if count > MOST_FOOTPRINTS:
        raise InputError(
            tr(
                "{0} has {1:,} features, and the limit is {2:,}. Select fewer, or krige a map of blocks instead.",
                run.label("FOOTPRINTS"),
                count,
                MOST_FOOTPRINTS,
            )
        )
    return count
