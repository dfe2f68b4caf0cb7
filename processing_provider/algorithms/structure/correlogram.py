"""Experimental correlograms."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from ....geostat.exploration import Lags, correlogram
from ....geostat.models import in_units_of, load_model
from ....geostat.reports.pages import correlogram_report
from ....geostat.rounding import readable
from ....geostat.validation import residual_bias
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    TRENDS,
    domain_parameters,
    read_site,
    sample_parameters,
    secondary_parameters,
    transform_parameters,
    transforms_of,
    trend_parameter,
)
from ...writers import Outputs, layer_title, table_layer
from ..base import Algorithm

_DEFAULT_AZIMUTHS = "0,45,90,135"
_SECONDS = 2.0


class Correlogram(Algorithm):
    title = tr("Correlogram")
    keywords = translatable("variogram semivariance anisotropy scale of fluctuation autocorrelation")
    help_text = tr("""
        Measures how far the ground stays alike, along each azimuth and down the holes. It works on the residuals from
        the trend, and gives ρ, covariance, semivariance and pair counts for each lag; the correlation distance δ
        (twice the area under ρ up to its first zero); and the anisotropy ellipse.

        Vertical pairs lie in one hole, and horizontal pairs in different holes at one level. A secondary variable
        adds its own correlogram and the cross-correlogram.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield from secondary_parameters(required=False)
        yield from transform_parameters(secondary=True)
        yield trend_parameter(tr("is linear, or with fewer than 8 holes has no slope in plan"))
        yield declare.text(
            "AZIMUTHS", tr("Azimuths (degrees from north)"), tr("Separated by commas."), _DEFAULT_AZIMUTHS
        )
        yield from declare.advanced(
            [
                declare.flag(
                    "BIAS",
                    tr("Show the bias of the residuals"),
                    tr(
                        "Removing a trend lowers the variogram at long lags. Adds the curve to expect of residuals, "
                        "and the corrected one."
                    ),
                ),
                declare.model_file(
                    "MODEL", tr("Model for the bias"), tr("By default one is fitted, with the same trend.")
                ),
                declare.number("LAG", tr("Lag (m)"), tr("By default the typical spacing, widening at long lags.")),
                declare.number("LAG_TOLERANCE", tr("Lag tolerance (m)"), tr("By default half the lag.")),
                declare.number(
                    "MAX_DISTANCE", tr("Greatest lag (m)"), tr("By default 60 % of the greatest separation.")
                ),
                declare.number(
                    "ANGLE_TOLERANCE",
                    tr("Angle tolerance (degrees)"),
                    tr("Either side of each azimuth."),
                    22.5,
                    (0, 90),
                ),
                declare.number(
                    "BANDWIDTH",
                    tr("Bandwidth (m)"),
                    tr("The farthest a pair may lie from the azimuth's line. By default no limit."),
                ),
                declare.number("VERTICAL_LAG", tr("Vertical lag (m)"), tr("By default the spacing down the holes.")),
                declare.number(
                    "VERTICAL_MAX_DISTANCE", tr("Greatest vertical lag (m)"), tr("By default 60 % of the longest hole.")
                ),
                declare.number(
                    "LEVEL_THICKNESS",
                    tr("Thickness of a level (m)"),
                    tr("For horizontal pairs. By default the spacing down the holes."),
                ),
            ]
        )
        yield from domain_parameters()
        yield declare.layer_output(
            "OUTPUT", tr("Correlogram table"), tr("A row for each lag of each direction."), declare.TABLE
        )
        yield declare.report_output(tr("The correlograms, their distances and the ellipse."))
        yield from declare.number_results(
            DELTA_HORIZONTAL=tr("Horizontal δ over all azimuths (m)"),
            DELTA_VERTICAL=tr("Vertical δ (m)"),
            DELTA_MAJOR=tr("δ along the ellipse (m)"),
            DELTA_MINOR=tr("δ across the ellipse (m)"),
            AZIMUTH=tr("Azimuth of the ellipse"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        azimuths = list(dict.fromkeys(angle % 180 for angle in run.numbers("AZIMUTHS", _DEFAULT_AZIMUTHS, (-1e6, 1e6))))
        site = read_site(run, lambda count: _SECONDS + (DRAWING_SECONDS if outputs.wants("REPORT") else 0)).flattened
        model = load_model(run.get("File", "MODEL")) if run.given("MODEL") else None
        if model is not None:
            model = in_units_of(model, site.variables, run.monitor)
        transforms = transforms_of(run, len(site.secondary))
        trend = run.choice("TREND", list(TRENDS))
        if model is not None and model.variables[0].transform != transforms[0]:
            transforms[0] = model.variables[0].transform
            run.monitor.note(tr("The transform is the model file's, which is '{0}'.", transforms[0]))
        curves_of = partial(
            correlogram,
            azimuths=azimuths,
            lags=Lags(run.length("LAG"), run.length("LAG_TOLERANCE"), run.length("MAX_DISTANCE")),
            vertical_lags=Lags(run.length("VERTICAL_LAG"), None, run.length("VERTICAL_MAX_DISTANCE")),
            angle_tolerance=run.length("ANGLE_TOLERANCE") or 22.5,
            bandwidth=run.length("BANDWIDTH"),
            level_thickness=run.length("LEVEL_THICKNESS"),
        )
        result = curves_of(site.samples, site.secondary, transform=transforms, trend=trend, monitor=run.stage(_SECONDS))
        table = result.table()
        bias = None
        if run.flag("BIAS") or model is not None:
            bias = residual_bias(site.samples, transforms[0], trend, model, curves_of, run.stage(0))
            table = table.join(bias.table())
        for direction in ("horizontal", "vertical"):
            curves = [curve for curve in result.find(direction) if curve.distance > 0]
            outputs.results[f"DELTA_{direction.upper()}"] = curves[0].distance if curves else None
            for curve in curves:
                run.monitor.note(f"{tr(direction).capitalize()} δ: {readable(curve.distance)} m ({tr(curve.status)}).")
        for name, attribute in (("DELTA_MAJOR", "major"), ("DELTA_MINOR", "minor"), ("AZIMUTH", "azimuth")):
            outputs.results[name] = getattr(result.ellipse, attribute, None)
        outputs.layer(
            "OUTPUT", layer_title(site.samples.name, tr("correlogram")), lambda: table_layer(dict(table.items()))
        )
        outputs.text("REPORT", lambda: correlogram_report(site.samples, result, run.monitor, bias))
