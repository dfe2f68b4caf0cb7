"""The automatic model."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from ....geostat.exploration import curves_under
from ....geostat.models import model_text, shape_titles
from ....geostat.reports.pages import model_report
from ....geostat.validation import fit_model
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, FITTING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    TRENDS,
    domain_parameters,
    drift_parameter,
    error_parameter,
    few_holes_options,
    few_holes_parameters,
    follow_of,
    form_parameters,
    read_site,
    real_ground_parameters,
    sample_parameters,
    secondary_parameters,
    transform_parameters,
    transforms_of,
    trend_parameter,
    wants_calibration,
    with_flattening,
)
from ...readers import read_surface
from ...writers import Outputs
from ..base import Algorithm

_ANISOTROPY = {None: tr("Automatic"), False: tr("None"), True: tr("Always")}


class FitModel(Algorithm):
    title = tr("Fit model")
    keywords = translatable("variogram covariance likelihood automatic coregionalization")
    help_text = tr("""
        Fits the model that kriging needs, and saves it as a file. On its defaults it chooses the transform, what the
        layers follow, the trend, the type of correlogram and the nugget. It adds anisotropy, a further structure or a
        calibration of the errors only as far as the data support it. The same data always give the same model.

        With secondary variables it fits a joint model for cokriging, which is always valid. The report draws the
        model over the experimental correlograms, and gives each correlation distance δ with its uncertainty.
    """)

    def declare(self) -> Iterable[Any]:
        yield from sample_parameters()
        yield from secondary_parameters(required=False)
        yield from transform_parameters(secondary=True, automatic=True)
        yield trend_parameter()
        yield from declare.advanced(
            [
                declare.choice(
                    "MODEL_TYPE",
                    tr("Model type"),
                    tr("The shape of the correlogram."),
                    [tr("Automatic"), *shape_titles().values()],
                ),
                declare.count(
                    "STRUCTURES",
                    tr("Nested structures"),
                    tr("Beside the nugget. By default as many as the data support."),
                    most=3,
                ),
                declare.choice(
                    "ANISOTROPY",
                    tr("Anisotropy in plan"),
                    tr("Vertical anisotropy is always fitted."),
                    list(_ANISOTROPY.values()),
                ),
                *form_parameters(),
                declare.flag(
                    "ZONAL",
                    tr("Add a zonal structure"),
                    tr("Level layering across the site in 3D; stripes along the major axis in 2D."),
                ),
                error_parameter(),
                drift_parameter(),
                *real_ground_parameters(),
                *few_holes_parameters(),
            ]
        )
        yield from domain_parameters()
        yield declare.file_output("OUTPUT", tr("Model file"), tr("For the kriging algorithms."), declare.MODEL_FILES)
        yield declare.report_output(tr("The model over the experimental correlograms."))
        yield from declare.number_results(
            DELTA_MAJOR=tr("δ along the major axis (m)"),
            DELTA_MINOR=tr("δ across it (m)"),
            DELTA_VERTICAL=tr("Vertical δ (m)"),
            AZIMUTH=tr("Azimuth of the major axis"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        placed = read_site(run, lambda count: FITTING_SECONDS + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        site = placed.flattened
        drift = read_surface(run, "DRIFT", site.frame, site.coordinates)
        model = fit_model(
            site.samples,
            site.secondary,
            transform=transforms_of(run, len(site.secondary)),
            trend=run.choice("TREND", list(TRENDS)),
            shape=run.choice("MODEL_TYPE", ["auto", *shape_titles()]),
            smoothness=run.number("SMOOTHNESS"),
            structures=run.integer("STRUCTURES"),
            anisotropy=run.choice("ANISOTROPY", list(_ANISOTROPY)),
            separable=run.flag("SEPARABLE"),
            zonal=run.flag("ZONAL"),
            measurement_error=run.number("MEASUREMENT_ERROR") or 0.0,
            drift=drift,
            follow=follow_of(run, placed),
            ground=site.ground,
            calibrate=wants_calibration(run),
            monitor=run.stage(FITTING_SECONDS),
            **few_holes_options(run),
        )
        distances = {entry["direction"]: entry["delta"] for entry in reversed(model.details["correlation_distances"])}
        for direction in ("major", "minor"):
            outputs.results[f"DELTA_{direction.upper()}"] = distances.get(direction, distances.get("horizontal"))
        outputs.results.update(DELTA_VERTICAL=distances.get("vertical"), AZIMUTH=model.azimuth)
        outputs.text("OUTPUT", lambda: model_text(with_flattening(model, placed)))
        azimuths = [model.azimuth, model.azimuth + 90] if "major" in distances else []
        curves = partial(curves_under, model, site.variables, run.monitor, site.ground, azimuths=azimuths, drift=drift)
        outputs.text("REPORT", lambda: model_report(model, run.monitor, site.samples, curves()))
