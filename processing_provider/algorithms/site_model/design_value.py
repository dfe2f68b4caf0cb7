"""Spatial averages and characteristic values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from ....geostat.applications.design import design_value
from ....geostat.data.cleaning import as_text, to_numbers
from ....geostat.errors import InputError
from ....geostat.estimation.kriger import Kriger
from ....geostat.reports.design import design_report
from ....geostat.rounding import counted
from ....language import tr, translatable
from ... import declarations as declare
from ...algorithm import Algorithm
from ...domain import domain_parameters
from ...layers_out import extended_layer
from ...loading import layer_title
from ...modelling import error_parameter, model_for, model_parameters
from ...outputs import Outputs
from ...point_table import read_columns
from ...regions import range_of, range_parameters, warn_if_beyond, warn_if_far
from ...run import DRAWING, FITTING, Run
from ...shapes_in import read_polygons
from ...site import Site, read_site, sample_parameters, secondary_parameters
from ...vector_styles import point_style

_COLUMNS = ["estimate", "std", "variance_reduction", "characteristic"]


class DesignValue(Algorithm):
    title = tr("Design value")
    keywords = translatable("characteristic value spatial average variance reduction footprint foundation eurocode")
    help_text = tr("""
        Gives the average of a property under each footprint, with its standard deviation and its characteristic
        value. At a confidence of 95 %, the true average is worse than the characteristic value one time in twenty.

        An average is far less uncertain than a point, and the variance reduction says by how much. Use it only where
        the structure really averages the ground, and not for a failure that can seek out a weak layer. Bias in the
        test itself is not included.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield declare.layer(
            "FOOTPRINTS", tr("Footprints"), tr("One result for each polygon."), declare.POLYGONS, required=True
        )
        yield from range_parameters()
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
        confidence, high = _confidence(run), run.choice("SIDE", (False, True))
        fitting, averaging = FITTING * (not run.given("MODEL")), 0.5 * max(run.source("FOOTPRINTS").featureCount(), 1)
        site = read_site(run, lambda count: fitting + averaging + DRAWING * outputs.wants("REPORT"))
        polygons, table = read_polygons(run, "FOOTPRINTS", site.frame), _footprints(run, site)
        if polygons:
            warn_if_far(run, site, np.reshape([own.bounds for own in polygons.values()], (-1, 2)))
        model = model_for(run, site, None, run.stage(fitting))
        kriger, step = Kriger(site.flattened.variables, model, run.monitor), run.stage(averaging)
        values = np.full((len(table), len(_COLUMNS)), np.nan)
        for row, (number, top, base) in enumerate(zip(table.index, table["z_from"], table["z_to"])):
            step.progress(row / len(table))
            if number in polygons:
                levels = (top, base) if site.samples.vertical else None
                probability = confidence if high else 1 - confidence
                result = design_value(kriger, polygons[number], levels, probability, site.domain, run.monitor)
                values[row] = astuple(result) if result else np.nan
        _check(run, site, values)
        table[_COLUMNS] = values
        columns = {name: table[name].to_numpy() for name in ["z_from", "z_to"] * bool(site.samples.vertical) + _COLUMNS}
        columns.update(variance=values[:, 1] ** 2, confidence=np.full(len(table), 100 * confidence))
        outputs.layer(
            "OUTPUT",
            layer_title(site.samples.name, tr("design values")),
            lambda: extended_layer(run.source("FOOTPRINTS"), table.index.to_numpy(), columns, run.monitor),
            point_style("characteristic", values[:, 3]),
        )
        outputs.text(
            "REPORT", lambda: design_report(table, polygons, site.samples, model, confidence, high, run.monitor)
        )


def _confidence(run: Run) -> float:
    value = run.number("CONFIDENCE") or 95.0
    if 1 <= value < 50:
        raise InputError(
            tr("{0} is {1:g}. Give 50 or more, such as 95 for the 5 % fractile.", run.label("CONFIDENCE"), value)
        )
    confidence = value if value < 1 else value / 100
    run.monitor.note(tr("The confidence is {0:g} %.", 100 * confidence))
    return confidence


def _footprints(run: Run, site: Site) -> pd.DataFrame:
    """Each feature's name and levels, by id."""
    fields = {key: run.text(name) for key, name in (("z_from", "TOP_FIELD"), ("z_to", "BASE_FIELD"))}
    name = run.field("NAME_FIELD", "FOOTPRINTS", "name")
    ids, columns = read_columns(run, "FOOTPRINTS", [own for own in (*fields.values(), name) if own])
    table = pd.DataFrame({"name": as_text(columns[name] if name else range(1, len(ids) + 1))}, index=ids)
    if site.samples.vertical is None and any(fields.values()):
        raise InputError(tr("Levels need 3D samples. Choose {0}, or clear them.", run.label("Z_FIELD")))
    given = {
        key: to_numbers(columns[own], own, run.monitor) if own else np.full(len(ids), np.nan)
        for key, own in fields.items()
    }
    common = range_of(run, site) if np.isnan(list(given.values())).any() else None
    for (key, levels), level in zip(given.items(), common or (np.nan, np.nan)):
        table[key] = np.where(np.isnan(levels), level, levels)
    if any(fields.values()):
        levels = table[list(fields)].to_numpy()
        warn_if_beyond(run, site, levels.min(), levels.max())
    return table


def _check(run: Run, site: Site, values: np.ndarray) -> None:
    empty = int(np.isnan(values[:, 0]).sum())
    if empty == len(values):
        raise InputError(
            tr("No footprint has an area in the part worked on. Check the polygons, the levels and the unit.")
        )
    if empty:
        run.monitor.warn(tr("{0} with no area in the part worked on: left empty.", counted(empty, "footprint")))
    if np.nanmin(values[:, 3]) < 0 <= site.samples.values.min():
        run.monitor.warn(tr("A characteristic value is below zero, though no sample is. Use the log transform."))
