"""A model typed as correlation distances."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ....geostat.data import prepare
from ....geostat.errors import InputError
from ....geostat.models import (
    TRENDS_OF_ORDER,
    Model,
    Structure,
    TypedPair,
    Variable,
    distance_entries,
    fit_trend,
    joint_model,
    model_in_words,
    model_text,
    structure_from_distances,
)
from ....geostat.reports.pages import model_report
from ....geostat.rounding import readable
from ....language import tr, translatable
from ...framework import Run
from ...framework import declarations as declare
from ...parameters import (
    SHAPES,
    TRENDS,
    anisotropy_of,
    anisotropy_parameters,
    form_parameters,
    read_site,
    sample_parameters,
    secondary_parameters,
    transform_parameters,
    transforms_of,
    trend_parameter,
)
from ...writers import Outputs
from ..base import Algorithm

_SHARE = (0, 1)
_INTRINSIC = {
    "linear": tr("Linear variogram"),
    "power": tr("Power variogram"),
    "polynomial": tr("Polynomial generalized covariance"),
}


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
            [*SHAPES.values(), *_INTRINSIC.values()],
        )
        yield declare.number("DELTA_MAJOR", tr("Horizontal δ (m)"), tr("Along the azimuth."))
        yield declare.number(
            "DELTA_MINOR", tr("Horizontal δ across (m)"), tr("By default the same as along the azimuth.")
        )
        yield declare.number("DELTA_VERTICAL", tr("Vertical δ (m)"), tr("Leave empty for a 2D model."))
        yield declare.number(
            "AZIMUTH", tr("Azimuth (degrees from north)"), tr("Of the major axis, clockwise."), 0, (-360, 360)
        )
        yield declare.number("NUGGET", tr("Nugget (share of the variance)"), tr("From 0 to 1."), 0, _SHARE)
        yield declare.number(
            "VARIANCE", tr("Variance"), tr("The total sill, nugget included, in transformed units."), limits=(0, 1e30)
        )
        yield from transform_parameters(secondary=True)
        yield trend_parameter(tr("is constant"))
        yield from declare.advanced(
            [
                declare.signed_number("MEAN", tr("Known mean"), tr("Makes it simple kriging. In transformed units.")),
                *form_parameters(),
                declare.number(
                    "NESTED_SHARE", tr("Second structure (share of the variance)"), tr("From 0 to 1."), 0, _SHARE
                ),
                declare.choice(
                    "NESTED_TYPE",
                    tr("Second structure: type"),
                    tr("Its own shape."),
                    [tr("As the first"), *SHAPES.values()],
                ),
                declare.number(
                    "NESTED_DELTA_MAJOR",
                    tr("Second structure: horizontal δ (m)"),
                    tr("Empty makes it zonal: no change that way."),
                ),
                declare.number(
                    "NESTED_DELTA_MINOR",
                    tr("Second structure: horizontal δ across (m)"),
                    tr("By default as along the azimuth."),
                ),
                declare.number(
                    "NESTED_DELTA_VERTICAL",
                    tr("Second structure: vertical δ (m)"),
                    tr("Empty makes it zonal: no change with depth."),
                ),
                declare.number(
                    "R",
                    tr("Cokriging: r"),
                    tr("The correlation of the two variables. It makes the model joint."),
                    limits=(-1, 1),
                ),
                declare.number(
                    "SECONDARY_DELTA_MAJOR",
                    tr("Cokriging: secondary horizontal δ (m)"),
                    tr("By default the primary's."),
                ),
                declare.number(
                    "SECONDARY_DELTA_VERTICAL",
                    tr("Cokriging: secondary vertical δ (m)"),
                    tr("By default the primary's."),
                ),
                declare.number(
                    "CROSS_DELTA_MAJOR", tr("Cokriging: cross horizontal δ (m)"), tr("By default the primary's.")
                ),
                declare.number(
                    "CROSS_DELTA_VERTICAL", tr("Cokriging: cross vertical δ (m)"), tr("By default the primary's.")
                ),
                declare.number(
                    "SECONDARY_NUGGET",
                    tr("Cokriging: secondary nugget (share)"),
                    tr("By default the primary's."),
                    limits=_SHARE,
                ),
                declare.number(
                    "SECONDARY_VARIANCE",
                    tr("Cokriging: secondary variance"),
                    tr("In transformed units."),
                    limits=(0, 1e30),
                ),
                declare.number(
                    "SLOPE", tr("No sill: slope ω"), tr("Of γ = ω·h or ω·h^α, with h in metres."), limits=(0, 1e30)
                ),
                declare.number(
                    "EXPONENT", tr("No sill: exponent α"), tr("Of the power variogram, below 2."), limits=(0, 2)
                ),
                declare.number("C0", tr("No sill: nugget C0"), tr("As a variance, and not a share."), limits=(0, 1e30)),
                declare.text(
                    "COEFFICIENTS", tr("No sill: C1, C2, C3"), tr("Of K = C1·h + C2·h³ + C3·h⁵, such as -0.5, 2e-6, 0.")
                ),
                *anisotropy_parameters(vertical=True),
                *sample_parameters(required=False),
                *secondary_parameters(required=False),
            ]
        )
        yield declare.file_output("OUTPUT", tr("Model file"), tr("For the kriging algorithms."), declare.MODEL_FILES)
        yield declare.report_output(tr("The model's correlograms."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        kind = run.choice("MODEL_TYPE", [*SHAPES, *_INTRINSIC])
        model, typed = (_intrinsic(run, kind), None) if kind in _INTRINSIC else self._with_sill(run)
        for line in model_in_words(model):
            run.monitor.note(line)
        outputs.text("OUTPUT", lambda: model_text(model))
        outputs.text("REPORT", lambda: model_report(model, run.monitor, typed=typed))

    @staticmethod
    def _with_sill(run: Run) -> tuple[Model, TypedPair | None]:
        _refuse(run, "SLOPE", "EXPONENT", "C0", "COEFFICIENTS", "ANISOTROPY_RATIO", "VERTICAL_RATIO")
        distances = _distances(run)
        r = run.number("R")
        joint = [
            name
            for name in run.parameters
            if name.startswith(("SECONDARY_DELTA", "CROSS_", "SECONDARY_VAR")) and run.given(name)
        ]
        if r is None and (joint or run.given("SECONDARY_FIELD")):
            raise InputError(tr("A joint model needs {0}. Give it, or clear the secondary.", run.label("R")))
        variables, variances = _variables(run, 1 if r is None else 2)
        nugget, nested = run.number("NUGGET") or 0.0, run.number("NESTED_SHARE") or 0.0
        if nugget + nested >= 1 or (nested and r is not None):
            raise InputError(
                tr("The nugget and the second structure are shares of the variance, and must leave some for the first.")
                if nugget + nested >= 1
                else tr("A typed joint model cannot be nested. Clear the second structure, or use Fit model.")
            )
        shape = run.choice("MODEL_TYPE", list(SHAPES))

        def structure(own_distances: list[float], share: float = 1.0, kind: str = shape) -> Structure:
            options = (run.number("AZIMUTH") or 0.0, run.number("SMOOTHNESS"), run.flag("SEPARABLE"))
            return structure_from_distances(kind, share, own_distances, *options)

        typed = None
        if r is None:
            parts = [Structure("nugget", nugget * variances[0])] * bool(nugget)
            parts.append(structure(distances, (1 - nugget - nested) * variances[0]))
            if nested:
                parts.append(
                    structure(
                        _nested_distances(run, len(distances)),
                        nested * variances[0],
                        run.choice("NESTED_TYPE", [shape, *SHAPES]),
                    )
                )
            model = Model(variables, parts)
        else:
            second_nugget = run.number("SECONDARY_NUGGET")
            curves = [
                structure(own)
                for own in (distances, _like(run, "SECONDARY", distances), _like(run, "CROSS", distances))
            ]
            typed = TypedPair(
                curves[0], curves[1], curves[2], r, (nugget, nugget if second_nugget is None else second_nugget)
            )
            model = joint_model(typed, variables, variances, run.monitor)
        details = {"dimension": len(distances), "correlation_distances": distance_entries(model, len(distances))}
        return replace(model, details={**details, **model.details}), typed


def _refuse(run: Run, *names: str) -> None:
    for name in names:
        if run.given(name) and (name == "COEFFICIENTS" or run.number(name)):
            raise InputError(
                tr("{0} has no meaning for this type of model. Clear it, or change the type.", run.label(name))
            )


def _intrinsic(run: Run, kind: str) -> Model:
    _refuse(run, "DELTA_MAJOR", "DELTA_MINOR", "DELTA_VERTICAL", "NUGGET", "VARIANCE", "NESTED_SHARE", "R")
    needed = {"linear": ["SLOPE"], "power": ["SLOPE", "EXPONENT"], "polynomial": ["COEFFICIENTS"]}[kind]
    _refuse(run, *{"SLOPE", "EXPONENT", "COEFFICIENTS"}.difference(needed))
    for name in needed:
        if not run.given(name):
            raise InputError(
                tr("This type of model needs {0}. Give it, or use Identify a drifting model.", run.label(name))
            )
    coefficients = (
        [*run.numbers("COEFFICIENTS", "-1, 0, 0", (-1e30, 1e30), 3), 0, 0][:3] if kind == "polynomial" else ()
    )
    exponent = run.number("EXPONENT") if kind == "power" else None
    sill = 1.0 if kind == "polynomial" else run.length("SLOPE")
    structure = Structure(kind, sill, *anisotropy_of(run), exponent=exponent, coefficients=coefficients)
    trend = run.choice("TREND", [TRENDS_OF_ORDER[structure.order or 0][0], *list(TRENDS)[1:]])
    nugget = [Structure("nugget", run.number("C0"))] if run.number("C0") else []
    return Model([Variable("value", transforms_of(run, 0)[0], trend, run.number("MEAN"))], [*nugget, structure])


def _distances(run: Run) -> list[float]:
    major, minor, vertical = (run.length(f"DELTA_{axis}") for axis in ("MAJOR", "MINOR", "VERTICAL"))
    if major is None and (minor is not None or vertical is None):
        raise InputError(
            tr("Type {0}, a vertical δ, or both. To take them from the data, use Fit model.", run.label("DELTA_MAJOR"))
        )
    return ([major, minor or major] if major else []) + ([vertical] if vertical else [])


def _nested_distances(run: Run, count: int) -> list[float]:
    major, minor, vertical = (run.length(f"NESTED_DELTA_{axis}") for axis in ("MAJOR", "MINOR", "VERTICAL"))
    distances = [major or math.inf, minor or major or math.inf] * (count > 1) + [vertical or math.inf] * (count != 2)
    if min(distances) == math.inf:
        raise InputError(tr("The second structure has a share but no distance. Type at least one of its δ."))
    return distances


def _like(run: Run, prefix: str, primary: list[float]) -> list[float]:
    """Another correlogram's distances, with the primary's anisotropy in plan."""
    major, vertical = run.length(f"{prefix}_DELTA_MAJOR"), run.length(f"{prefix}_DELTA_VERTICAL")
    plan = [distance * (major or primary[0]) / primary[0] for distance in primary[:2]] if len(primary) > 1 else []
    return plan + [vertical or primary[-1]] * (len(primary) != 2)


def _variables(run: Run, count: int) -> tuple[list[Variable], list[float]]:
    trend = run.choice("TREND", ["constant", *list(TRENDS)[1:]])
    samples = read_site(run, lambda count: 0.1).variables if run.given("INPUT") else []
    variables, variances = [], []
    for index, (key, transform) in enumerate(zip(("VARIANCE", "SECONDARY_VARIANCE"), transforms_of(run, count - 1))):
        name = (
            samples[index].name if index < len(samples) else ("primary", "secondary")[index] if count > 1 else "value"
        )
        variance = run.length(key)
        if variance is None and index < len(samples):
            variance = float(
                fit_trend(
                    prepare(samples[index], transform, run.monitor).scores, trend, monitor=run.monitor
                ).residuals.var(ddof=1)
            )
            run.monitor.note(
                tr("The variance of '{0}' about its trend, {1}, was taken from the samples.", name, readable(variance))
            )
        if variance is None and transform != "normal_score":
            run.monitor.warn(
                tr(
                    "{0} is empty, so 1 was used. Standard deviations, back-transforms and cokriging weights will be "
                    "wrong unless that is the true variance: type it, or give the samples.",
                    run.label(key),
                )
            )
        unit = samples[index].unit if index < len(samples) else None
        variables.append(Variable(name, transform, trend, None if index else run.number("MEAN"), unit=unit))
        variances.append(1.0 if variance is None else variance)
    return variables, variances
