"""What the two algorithms that hide holes share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...geostat.data import Surface
from ...geostat.models import Model, first_variable_only
from ...geostat.monitor import Monitor
from ...geostat.validation import Validation, cross_validate
from ...language import tr
from ..framework import Run, fitting_seconds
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
    yield from model_parameters(secondary=True)
    yield from declare.advanced([exclusion_parameter(tr("By default none."))])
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
    return cross_validate(samples, model, secondary, options=options, threads=run.integer("THREADS"), monitor=monitor)


def validations(run: Run, site: Site) -> tuple[dict[str, Validation], Model]:
    """Validate "Kriging", and "Cokriging" too if there is a secondary variable. Give the model of the last as well."""
    drift = read_surface(run, "DRIFT", site.frame, site.coordinates)
    model = model_for(run, site, drift, run.stage(fitting_seconds(run)))
    main = validate(run, site, model, drift, run.stage(VALIDATING_SECONDS * len(site.samples)))
    if not site.secondary:
        return {"Kriging": main}, model
    # Kriging gets a fit of its own, so that the contest is fair.
    alone = replace(site, secondary=[])
    model_alone = first_variable_only(model) if run.given("MODEL") else model_for(run, alone, drift, run.stage(0))
    return {"Kriging": validate(run, alone, model_alone, drift, run.stage(0)), "Cokriging": main}, model
