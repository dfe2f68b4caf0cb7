"""The parameters that keep a run to one unit or range of levels, or flatten it, and the ground that they need."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..geostat.data.samples import Samples
from ..geostat.data.surface import Stack, Surface
from ..geostat.errors import InputError
from ..geostat.estimation.domain import FLATTENINGS, Domain
from ..geostat.estimation.ground import ground_surface
from ..geostat.rounding import readable
from ..language import tr
from . import declarations as declare
from .frame import Frame
from .run import Run
from .shapes_in import read_surface

_FLATTENED = {
    "top": tr("Depth is measured from the top of '{0}', so that its layering is followed."),
    "base": tr("Depth is measured from the base of '{0}', so that its layering is followed."),
    "proportional": tr("Depth is the share of the way through '{0}', times its mean thickness at the holes ({1} m)."),
}


def domain_parameters(flatten: bool = True) -> list[Any]:
    parameters = [
        declare.raster(
            "STRATA", tr("Strata surfaces"), tr("The tops from Strata surfaces, or any raster of a layer's elevation.")
        ),
        declare.text(
            "UNIT", tr("Only within the unit"), tr("Its name, or its number from the top. It needs the surfaces.")
        ),
        declare.signed_number(
            "SAMPLES_FROM", tr("Only from the depth or elevation (m)"), tr("Samples and cells beyond it are left out.")
        ),
        declare.signed_number(
            "SAMPLES_TO", tr("Only to the depth or elevation (m)"), tr("Samples and cells beyond it are left out.")
        ),
    ]
    flattening = declare.choice(
        "FLATTEN",
        tr("Flatten to"),
        tr("Compares ground at the same place in a layer, so that a thin dipping layer is followed and not smeared."),
        [tr("Nothing"), tr("The top of the unit"), tr("The base of the unit"), tr("Both, in proportion")],
    )
    reference = declare.text(
        "FLATTEN_UNIT", tr("Unit to flatten to"), tr("By default the unit worked within, or a raster's only band.")
    )
    return declare.advanced([*parameters, *[flattening, reference] * flatten])


def find_ground(
    run: Run, frame: Frame, variables: list[Samples], stack: Stack | None, points: np.ndarray | None
) -> Surface | None:
    """The DEM around ``points``, else the surface through the collars, else the top of the strata."""
    ground = read_surface(run, "DEM", frame, points)
    if ground is not None:
        run.monitor.note(tr("The ground surface comes from the DEM."))
    elif (ground := ground_surface(variables[0], variables[1:], monitor=run.monitor)) is not None:
        run.monitor.note(tr("The ground surface is interpolated between the collars."))
    elif stack is not None and len(stack.tops) > 1:
        run.monitor.note(tr("The ground surface is taken to be the top of '{0}'.", stack.names[0]))
        return stack.tops[0]
    if ground is not None and stack is not None and len(stack.tops) > 1:
        misses = stack.tops[0](variables[0].collars) - ground(variables[0].collars)
        misses = misses[np.isfinite(misses)]
        if len(misses) and abs(np.median(misses)) > 2:
            run.monitor.warn(
                tr(
                    "The top of the strata differs from the ground by about {0} m. Unless other ground covers them, "
                    "check that both have the same ground elevations.",
                    readable(abs(np.median(misses))),
                )
            )
    return ground


def restricted(
    run: Run, frame: Frame, stack: Stack | None, variables: list[Samples]
) -> tuple[Domain | None, list[Samples]]:
    """The run's domain, if it has one, and the samples in it."""
    flatten, vertical = run.choice("FLATTEN", FLATTENINGS), variables[0].vertical
    unit = run.text("UNIT") or run.text("FLATTEN_UNIT")
    limits = [run.number("SAMPLES_FROM"), run.number("SAMPLES_TO")]
    if unit is None and flatten == "none" and limits == [None, None]:
        return None, variables
    if vertical is None:
        raise InputError(
            tr("A unit, a range of levels and flattening need 3D samples. Choose {0}.", run.label("Z_FIELD"))
        )
    ends = (-np.inf, np.inf) if vertical == "depth" else (np.inf, -np.inf)
    low, high = sorted(end if limit is None else limit for limit, end in zip(limits, ends))
    domain = Domain((low, high))
    if unit is not None or flatten != "none":
        domain = _on_strata(run, frame, stack, variables, domain, unit, flatten)
    kept = []
    for part in variables:
        inside = domain.holds(part)
        if not inside.any():
            raise InputError(
                tr(
                    "No sample of '{0}' lies in the unit or the range of levels, or under the surfaces. Check those, "
                    "and the ground elevations.",
                    part.name,
                )
            )
        run.monitor.note(
            tr("'{0}': {1:,} of {2:,} samples lie in the part worked on.", part.name, int(inside.sum()), len(part))
        )
        kept.append(part.take(inside))
    return domain, kept


def _on_strata(
    run: Run,
    frame: Frame,
    stack: Stack | None,
    variables: list[Samples],
    domain: Domain,
    unit: str | None,
    flatten: str,
) -> Domain:
    if stack is None:
        raise InputError(
            tr("A unit and flattening need {0}. Choose the output of Strata surfaces.", run.label("STRATA"))
        )
    index = _unit_number(stack, unit)
    if run.given("FLATTEN_UNIT") and (flatten == "none" or _unit_number(stack, run.text("FLATTEN_UNIT")) != index):
        raise InputError(
            tr(
                "{0} needs a choice of flattening, and cannot differ from the unit worked within. Change or clear it.",
                run.label("FLATTEN_UNIT"),
            )
        )
    name, base = stack.names[index], stack.tops[index + 1] if index + 1 < len(stack.tops) else None
    if base is None and flatten in ("base", "proportional"):
        raise InputError(tr("'{0}' is the lowest unit, so it has no base. Flatten to its top.", name))
    ground = None
    if variables[0].vertical == "depth" and (ground := find_ground(run, frame, variables, stack, None)) is None:
        raise InputError(
            tr("The surface is in elevation, and the samples in depth. Choose {0}.", run.label("GROUND_FIELD"))
        )
    domain = replace(domain, top=stack.tops[index], base=base, ground=ground, bounded=run.given("UNIT"))
    if domain.bounded:
        run.monitor.note(
            tr(
                "Only '{0}' is used and estimated, as its surfaces bound it. Their own uncertainty is not included.",
                name,
            )
        )
    thickness = 1.0
    if base is not None and flatten == "proportional":
        thicknesses = stack.tops[index](variables[0].collars) - base(variables[0].collars)
        if not domain.bounded or not (thicknesses > 0).any():
            raise InputError(
                tr("Flattening in proportion works within a unit that the holes meet. Give {0}.", run.label("UNIT"))
            )
        thickness = float(thicknesses[thicknesses > 0].mean())
    if flatten != "none":
        run.monitor.note(_FLATTENED[flatten].format(name, readable(thickness)))
    return replace(domain, flatten=flatten, thickness=thickness)


def _unit_number(stack: Stack, unit: str | None) -> int:
    if unit is None and len(stack.names) == 1:
        return 0
    numbers = [str(number) for number in range(1, len(stack.names) + 1)]
    for names in (list(stack.names), [name.casefold() for name in stack.names], numbers):
        for spelling in (unit or "").strip(), (unit or "").strip().casefold():
            if spelling in names:
                return names.index(spelling)
    raise InputError(tr("The surfaces have no unit '{0}'. Name one of: {1}.", unit or "", ", ".join(stack.names)))
