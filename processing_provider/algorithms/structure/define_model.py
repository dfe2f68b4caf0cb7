"""A model typed as correlation distances."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ....geostat.models import COVARIANCE_SHAPES, model_in_words, model_text, shape_titles
from ....geostat.reports.pages import model_report
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import (
    form_parameters,
    joint_parameters,
    model_with_sill,
    model_without_sill,
    nested_parameters,
    no_sill_parameters,
    sample_parameters,
    secondary_parameters,
    transform_parameters,
    trend_parameter,
)
from ...writers import Outputs
from ..base import Algorithm


class DefineModel(Algorithm):
    title = tr("Define model")
    keywords = translatable("variogram covariance manual scale of fluctuation")
    help_text = tr("""
        Makes a model file from typed correlation distances δ (scales of fluctuation). A horizontal δ alone gives
        a 2D model, a vertical δ alone a model for one hole, and both a 3D model. Type the variance too, or give the
        samples and it is taken from them: it sets the size of every standard deviation.

        For cokriging, add the secondary's and the cross-correlogram's distances, and r. Three separate correlograms
        are seldom a valid covariance, so the nearest valid model is saved; the log warns, and the report shows both.

        The last three types have no sill, and suit fields that drift. Their numbers are under Advanced.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.choice(
            "MODEL_TYPE",
            tr("Model type"),
            tr("The shape of the correlogram, or a model with no sill."),
            list(shape_titles(intrinsic=True).values()),
        )
        yield declare.number("DELTA_MAJOR", tr("Horizontal δ (m)"), tr("Along the azimuth."))
        yield declare.number(
            "DELTA_MINOR", tr("Horizontal δ across (m)"), tr("By default the same as along the azimuth.")
        )
        yield declare.number("DELTA_VERTICAL", tr("Vertical δ (m)"), tr("Leave empty for a 2D model."))
        yield declare.number(
            "AZIMUTH", tr("Azimuth (degrees from north)"), tr("Of the major axis, clockwise."), 0, (-360, 360)
        )
        yield declare.number("NUGGET", tr("Nugget (share of the variance)"), tr("From 0 to 1."), 0, (0, 1))
        yield declare.number(
            "VARIANCE", tr("Variance"), tr("The total sill, nugget included, in transformed units."), limits=(0, 1e30)
        )
        yield from transform_parameters(secondary=True)
        yield trend_parameter(tr("is constant"))
        yield from declare.advanced(
            [
                declare.signed_number("MEAN", tr("Known mean"), tr("Makes it simple kriging. In transformed units.")),
                *form_parameters(),
                *nested_parameters(),
                *joint_parameters(),
                *no_sill_parameters(),
                *sample_parameters(required=False),
                *secondary_parameters(required=False),
            ]
        )
        yield declare.file_output("OUTPUT", tr("Model file"), tr("For the kriging algorithms."), declare.MODEL_FILES)
        yield declare.report_output(tr("The model's correlograms."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        kind = run.choice("MODEL_TYPE", list(shape_titles(intrinsic=True)))
        model, typed = (
            model_with_sill(run, kind) if kind in COVARIANCE_SHAPES else (model_without_sill(run, kind), None)
        )
        for line in model_in_words(model):
            run.monitor.note(line)
        outputs.text("OUTPUT", lambda: model_text(model))
        outputs.text("REPORT", lambda: model_report(model, run.monitor, typed=typed))
