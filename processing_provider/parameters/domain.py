"""The parameters that keep a run to one unit or range of levels, or flatten it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...geostat.data import Samples, Stack
from ...geostat.errors import InputError
from ...geostat.rounding import readable
from ...geostat.targets import FLATTENINGS, Domain
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from .ground import Ground

_FLATTENED = {
    "top": tr("Depth is measured from the top of '{0}', so that its layering is followed."),
    "base": tr("Depth is measured from the base of '{0}', so that its layering is followed."),
    "proportional": tr("Depth is the share of the way through '{0}', times its mean thickness at the holes ({1} m)."),
}


def domain_parameters(flatten: bool = True) -> list[Any]:
    """Declare the unit and the levels to work within, and the flattening unless ``flatten`` is off."""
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
    return declare.advanced([*parameters, flattening, reference] if flatten else parameters)


def restricted(run: Run, stack: Stack | None, ground: Ground) -> tuple[Domain | None, list[Samples]]:
    """Build the run's domain, which in 3D ends at the ground, and keep the samples of each variable that lie in it."""
    variables = ground.variables
    vertical = variables[0].vertical
    flatten = run.choice("FLATTEN", FLATTENINGS)
    unit = run.text("UNIT") or run.text("FLATTEN_UNIT")
    limits = [run.number("SAMPLES_FROM"), run.number("SAMPLES_TO")]
    if unit is None and flatten == "none" and limits == [None, None]:
        return (None if vertical is None else Domain(air=ground.air)), variables
    if vertical is None:
        raise InputError(
            tr("A unit, a range of levels and flattening need 3D samples. Choose {0}.", run.label("Z_FIELD"))
        )
    ends = (-np.inf, np.inf) if vertical == "depth" else (np.inf, -np.inf)
    low, high = sorted(end if limit is None else limit for limit, end in zip(limits, ends))
    domain = Domain((low, high), air=ground.air)
    if unit is not None or flatten != "none":
        domain = _on_strata(run, ground, stack, domain, unit, flatten)
    kept = []
    for samples in variables:
        inside = domain.holds(samples)
        if not inside.any():
            raise InputError(
                tr(
                    "No sample of '{0}' lies in the unit or the range of levels, or under the surfaces. Check those, "
                    "and the ground elevations.",
                    samples.name,
                )
            )
        run.monitor.note(
            tr(
                "'{0}': {1:,} of {2:,} samples lie in the part worked on.",
                samples.name,
                int(inside.sum()),
                len(samples),
            )
        )
        kept.append(samples.take(inside))
    return domain, kept


def _on_strata(run: Run, ground: Ground, stack: Stack | None, domain: Domain, unit: str | None, flatten: str) -> Domain:
    """Add to the domain the surfaces of a unit, which bound it, flatten it, or both."""
    if stack is None:
        raise InputError(
            tr("A unit and flattening need {0}. Choose the output of Strata surfaces.", run.label("STRATA"))
        )
    index = _unit_index(stack, unit)
    if run.given("FLATTEN_UNIT") and (flatten == "none" or _unit_index(stack, run.text("FLATTEN_UNIT")) != index):
        raise InputError(
            tr(
                "{0} needs a choice of flattening, and cannot differ from the unit worked within. Change or clear it.",
                run.label("FLATTEN_UNIT"),
            )
        )
    name, top = stack.names[index], stack.tops[index]
    base = stack.tops[index + 1] if index + 1 < len(stack.tops) else None
    if base is None and flatten in ("base", "proportional"):
        raise InputError(tr("'{0}' is the lowest unit, so it has no base. Flatten to its top.", name))
    samples = ground.variables[0]
    in_depth = samples.vertical == "depth"
    if in_depth and ground.surface is None:
        raise InputError(
            tr("The surface is in elevation, and the samples in depth. Choose {0}.", run.label("GROUND_FIELD"))
        )
    domain = replace(domain, top=top, base=base, ground=ground.surface if in_depth else None, bounded=run.given("UNIT"))
    if domain.bounded:
        run.monitor.note(
            tr(
                "Only '{0}' is used and estimated, as its surfaces bound it. Their own uncertainty is not included.",
                name,
            )
        )
    thickness = 1.0
    if base is not None and flatten == "proportional":
        thicknesses = top(samples.collars) - base(samples.collars)
        if not domain.bounded or not (thicknesses > 0).any():
            raise InputError(
                tr("Flattening in proportion works within a unit that the holes meet. Give {0}.", run.label("UNIT"))
            )
        thickness = float(thicknesses[thicknesses > 0].mean())
    if flatten != "none":
        run.monitor.note(_FLATTENED[flatten].format(name, readable(thickness)))
    return replace(domain, flatten=flatten, thickness=thickness)


def _unit_index(stack: Stack, unit: str | None) -> int:
    """Find a unit by its name, in any case, or by its number from the top."""
    if unit is None and len(stack.names) == 1:
        return 0
    numbers = [str(number) for number in range(1, len(stack.names) + 1)]
    typed = (unit or "").strip()
    for names in (list(stack.names), [name.casefold() for name in stack.names], numbers):
        for spelling in (typed, typed.casefold()):
            if spelling in names:
                return names.index(spelling)
    raise InputError(tr("The surfaces have no unit '{0}'. Name one of: {1}.", unit or "", ", ".join(stack.names)))
