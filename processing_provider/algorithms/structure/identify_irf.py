"""The automatic model for fields that drift."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....geostat.exploration import chosen_transform
from ....geostat.kriging.search import Neighbourhood
from ....geostat.models import model_text
from ....geostat.reports.pages.applications import identification_report
from ....geostat.validation import cross_validate, identify_irf, log_verdict
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, FITTING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    anisotropy_parameters,
    exclusion_parameter,
    faults_parameter,
    plan_sample_parameters,
    read_site,
    transform_parameters,
    transforms_of,
)
from ...readers import read_faults
from ...writers import Outputs
from ..base import Algorithm
from ..validation_base import VALIDATING_SECONDS


class IdentifyIrf(Algorithm):
    title = tr("Identify a drifting model")
    keywords = translatable("irf intrinsic random function generalized covariance bedrock horizon gravity magnetic")
    help_text = tr("""
        Finds a model for 2D data that drift too strongly for a correlogram, such as bedrock depth, reflection times
        or a potential field. It chooses the order of the drift and a generalized covariance, and saves them as a model
        file for the kriging algorithms.

        Candidates are ranked by how well they predict hidden samples, and the best one seen wins. The report lists
        them, and explains the choice.
    """)

    def declare(self) -> Iterable[Any]:
        yield from plan_sample_parameters()
        yield from transform_parameters(secondary=False, automatic=True)
        yield from declare.advanced(
            [
                declare.choice(
                    "ORDER",
                    tr("Order of the drift"),
                    tr("What is filtered locally."),
                    [tr("Automatic"), tr("0: a constant"), tr("1: a plane"), tr("2: a quadratic")],
                ),
                exclusion_parameter(tr("For data on lines, twice their spacing by default.")),
                *anisotropy_parameters(vertical=False),
                declare.number(
                    "AZIMUTH", tr("Azimuth (degrees from north)"), tr("Of the major axis, clockwise."), 0, (-360, 360)
                ),
                faults_parameter(),
            ]
        )
        yield declare.file_output("OUTPUT", tr("Model file"), tr("For the kriging algorithms."), declare.MODEL_FILES)
        yield declare.report_output(tr("The ranked candidates, and the validation of the winner."))
        yield from declare.number_results(
            DRIFT_ORDER=tr("Order of the drift"),
            RMSE=tr("Root mean square error"),
            MSSE=tr("Mean square standardized error"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        drawing = DRAWING_SECONDS if outputs.wants("REPORT") else 0
        site = read_site(run, lambda count: FITTING_SECONDS + VALIDATING_SECONDS * count + drawing)
        faults = read_faults(run, site.frame)
        model = identify_irf(
            site.samples,
            transform=chosen_transform(site.samples, transforms_of(run, 0)[0], run.monitor),
            order=run.choice("ORDER", (None, 0, 1, 2)),
            exclusion_radius=run.number("EXCLUSION_RADIUS"),
            anisotropy=run.length("ANISOTROPY_RATIO") or 1.0,
            azimuth=run.number("AZIMUTH") or 0.0,
            faults=faults,
            monitor=run.stage(FITTING_SECONDS),
        )
        record = model.details["identification"]
        monitor = run.stage(VALIDATING_SECONDS * len(site.samples))
        radius = record["exclusion_radius"]
        sectors = Neighbourhood(sectors="eighths") if radius else None
        result = cross_validate(
            site.samples, model, neighbourhood=sectors, faults=faults, exclusion_radius=radius, monitor=monitor
        )
        log_verdict(result, run.monitor)
        outputs.results.update(DRIFT_ORDER=record["order"], RMSE=result.rmse, MSSE=result.msse)
        outputs.text("OUTPUT", lambda: model_text(model))
        outputs.text("REPORT", lambda: identification_report(model, result, run.monitor))
