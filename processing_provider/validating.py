"""What the two algorithms that hide holes share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..geostat.estimation.validation import Validation, cross_validate
from ..geostat.structure.model import Model, first_variable_only
from ..language import tr
from . import declarations as declare
from .domain import domain_parameters
from .modelling import kriging_parameters, method_of, model_for, model_parameters
from .run import Run
from .searching import exclusion_parameter, neighbourhood_of
from .shapes_in import read_faults, read_surface
from .site import Site, sample_parameters, secondary_parameters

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
    options: dict[str, Any] = {
        "neighbourhood": neighbourhood_of(run),
        "method": method_of(run),
        "drift": drift,
        "faults": read_faults(run, site.frame),
        "exclusion_radius": run.number("EXCLUSION_RADIUS") or 0.0,
        "threads": run.integer("THREADS"),
    }
    step, hide = run.stage(VALIDATING * len(site.samples)), run.flag("HIDE_SECONDARY")
    main = cross_validate(flat.samples, model, flat.secondary, hide_secondary=hide, monitor=step, **options)
    if not site.secondary:
        return {"Kriging": main}, model
    # Kriging gets a fit of its own, so that the contest is fair.
    if run.given("MODEL"):
        alone = first_variable_only(model)
    else:
        alone = model_for(run, replace(site, secondary=[]), drift, run.stage(0))
    return {"Kriging": cross_validate(flat.samples, alone, monitor=run.stage(0), **options), "Cokriging": main}, model
