"""What the two algorithms that hide holes share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from ...geostat.models import Model, first_variable_only
from ...geostat.validation import Validation, cross_validate
from ...language import tr
from ..framework import Run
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
VALIDATING = 3e-5


def validation_parameters() -> Iterable[Any]:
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


def validations(run: Run, site: Site, fitting: float) -> tuple[dict[str, Validation], Model]:
    """ "Kriging", and then "Cokriging" if there is a secondary variable; and the model of the last."""
    drift, flat = read_surface(run, "DRIFT", site.frame, site.coordinates), site.flattened
    model = model_for(run, site, drift, run.stage(fitting))
    options = replace(
        kriging_options_of(run, site, drift),
        exclusion_radius=run.number("EXCLUSION_RADIUS") or 0.0,
        hide_secondary=run.flag("HIDE_SECONDARY"),
    )
    validate = partial(cross_validate, flat.samples, options=options, threads=run.integer("THREADS"))
    main = validate(model, flat.secondary, monitor=run.stage(VALIDATING * len(site.samples)))
    if not site.secondary:
        return {"Kriging": main}, model
    # Kriging gets a fit of its own, so that the contest is fair.
    if run.given("MODEL"):
        alone = first_variable_only(model)
    else:
        alone = model_for(run, replace(site, secondary=[]), drift, run.stage(0))
    return {"Kriging": validate(alone, monitor=run.stage(0)), "Cokriging": main}, model
