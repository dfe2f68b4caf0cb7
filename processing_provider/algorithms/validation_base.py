"""What the two algorithms that hide holes share."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...geostat.data import TRANSFORMS, Samples, Surface
from ...geostat.models import Model, first_variable_only
from ...geostat.monitor import Monitor
from ...geostat.validation import REFIT_FOLDS, Fitter, Validation, calibrated, cross_validate
from ...language import tr
from ..framework import FITTING_SECONDS, Run, fitting_seconds
from ..framework import declarations as declare
from ..parameters import (
    Site,
    domain_parameters,
    exclusion_parameter,
    kriging_options_of,
    kriging_parameters,
    model_for,
    model_parameters,
    sample_parameters,
    secondary_parameters,
)
from ..readers import read_surface

# Rough seconds a sample.
VALIDATING_SECONDS = 3e-5


def validation_parameters() -> Iterable[Any]:
    """Declare the samples, the model and the way of kriging that are put to the test."""
    yield from sample_parameters()
    yield from secondary_parameters(required=False)
    yield declare.flag(
        "HIDE_SECONDARY",
        tr("Hide the secondary of the hidden hole too"),
        tr("Off, the test is of a hole where only the cheap variable was measured. On, of a place with no hole."),
    )
    refit = declare.flag(
        "REFIT",
        tr("Refit the model in folds"),
        tr(
            "Tests each hole with a model that was fitted without it. It takes five more fits, and is the fairer test "
            "where holes are few."
        ),
    )
    yield from model_parameters(secondary=True)
    yield from declare.advanced([refit, exclusion_parameter(tr("By default none."))])
    yield from domain_parameters()
    yield from kriging_parameters()


def validate(run: Run, site: Site, model: Model, drift: Surface | None, monitor: Monitor) -> Validation:
    """Cross-validate a model on the site, with the run's options."""
    options = replace(
        kriging_options_of(run, site, drift),
        exclusion_radius=run.number("EXCLUSION_RADIUS") or 0.0,
        hide_secondary=run.flag("HIDE_SECONDARY"),
    )
    samples, *secondary = site.flattened.variables
    refit = _fitter(run, site, model, drift) if run.flag("REFIT") else False
    return cross_validate(
        samples, model, secondary, refit=refit, options=options, threads=run.integer("THREADS"), monitor=monitor
    )


def validations(run: Run, site: Site) -> tuple[dict[str, Validation], Model]:
    """Validate "Kriging", and "Cokriging" too if there is a secondary variable. Give the model of the last as well."""
    drift = read_surface(run, "DRIFT", site.frame, site.coordinates)
    fitting, validating = fitting_seconds(run), _validating_seconds(run, len(site.samples))
    model = model_for(run, site, drift, run.stage(fitting))
    main = validate(run, site, model, drift, run.stage(validating))
    if not site.secondary:
        return {"Kriging": main}, model
    # Kriging gets a fit or a calibration of its own, so that the contest is fair.
    alone, monitor = replace(site, secondary=[]), run.stage(fitting)
    model_alone = first_variable_only(model) if run.given("MODEL") else model_for(run, alone, drift, monitor)
    if run.given("MODEL") and model.calibration is not None:
        options = kriging_options_of(run, alone, drift)
        model_alone = calibrated(model_alone, alone.flattened.variables, options, monitor.silent())
    return {"Kriging": validate(run, alone, model_alone, drift, run.stage(validating)), "Cokriging": main}, model


def validations_seconds(run: Run, count: int) -> float:
    """Guess how long ``validations`` takes for so many samples, to pace the progress bar."""
    return (fitting_seconds(run) + _validating_seconds(run, count)) * (2 if run.given("SECONDARY_FIELD") else 1)


def _validating_seconds(run: Run, count: int) -> float:
    return VALIDATING_SECONDS * count + (REFIT_FOLDS * FITTING_SECONDS if run.flag("REFIT") else 0)


def _fitter(run: Run, site: Site, model: Model, drift: Surface | None) -> Fitter:
    """Make the function that fits part of the site with the run's choices, and with the transforms of ``model``."""
    if run.given("MODEL"):
        run.monitor.warn(
            tr(
                "Refitting keeps only the transforms of the model file, and fits the rest with the choices made here. "
                "The scores are of that fit, and not of the file."
            )
        )
    first, *others = (TRANSFORMS.index(variable.transform) for variable in model.variables)
    # The secondary's list starts with "As the primary", and ends with "Automatic" for transforms that differ.
    second = 1 + (others[0] if len(set(others)) == 1 else len(TRANSFORMS))
    fold_run = copy.copy(run)
    fold_run.parameters = {**run.parameters, "MODEL": None, "TRANSFORM": first, "SECONDARY_TRANSFORM": second}

    def fit(remaining: Sequence[Samples], monitor: Monitor) -> Model:
        # The remaining samples may be flattened, and a site holds them as they were read.
        samples, *secondary = (
            whole.take(np.isin(whole.rows, part.rows)) for whole, part in zip(site.variables, remaining)
        )
        return model_for(fold_run, replace(site, samples=samples, secondary=secondary), drift, monitor)

    return fit
