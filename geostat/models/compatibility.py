"""Checks that variables share one space, and that a model was made for such variables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...language import tr, translatable
from ..data import Samples
from ..errors import InputError
from ..rounding import counted
from .model import Model


def each_variable(choice: str | Sequence[str], count: int) -> list[str]:
    """Expand one choice to all the variables, or check that a list has one for each."""
    choices = [choice] * count if isinstance(choice, str) else list(choice)
    if len(choices) != count:
        raise InputError(
            tr("{0} lists {1} choices for {2} variables. Give one, or one for each.", choices, len(choices), count)
        )
    return choices


def require_compatible(samples: Sequence[Samples]) -> None:
    """Refuse variables that do not share one space."""
    for other in samples[1:]:
        if other.vertical != samples[0].vertical:
            raise InputError(
                tr(
                    "'{0}' has {1} but '{2}' has {3}. Give every variable the same kind of vertical coordinate.",
                    samples[0].name,
                    tr(samples[0].vertical or translatable("no z")),
                    other.name,
                    tr(other.vertical or translatable("no z")),
                )
            )
        if other.crs and samples[0].crs and other.crs != samples[0].crs:
            raise InputError(
                tr("'{0}' is in {1}, not {2}. Read both in one CRS.", other.name, other.crs, samples[0].crs)
            )


def joint_dimension(samples: Sequence[Samples]) -> int:
    """Count the dimensions of the variables together: 1 if all lie in one vertical hole, 2 without z, else 3."""
    if all(variable.dimension == 1 for variable in samples):
        return 1 if np.ptp([variable.coordinates[0, :2] for variable in samples], axis=0).max() < 1e-6 else 3
    return 2 if samples[0].vertical is None else 3


def require_fit_for(model: Model, samples: Sequence[Samples]) -> None:
    """Refuse a model made for another number of variables or dimensions."""
    require_compatible(samples)
    if len(model.variables) != len(samples):
        names = ", ".join(variable.name for variable in model.variables)
        raise InputError(
            tr(
                "The model has {0} ({1}), but the data have {2}. Kriging takes a model of one variable, and cokriging "
                "one with a variable for each field.",
                counted(len(model.variables), "variable"),
                names,
                len(samples),
            )
        )
    dimension = joint_dimension(samples)
    ranges = max(len(structure.ranges) for structure in model.structures)
    if ranges == 3 and dimension == 2:
        raise InputError(
            tr(
                "The model is 3D (it has three 'ranges'), but the data are 2D. Choose the depth or elevation field, or "
                "use a 2D model."
            )
        )
    if ranges == 2 and dimension != 2:
        raise InputError(
            tr(
                "The model is 2D (its 'ranges' have no vertical range), but the data have depths or elevations. Use a "
                "3D model."
            )
        )
    if ranges == 1 and model.details.get("dimension") == 1 and dimension != 1:
        raise InputError(
            tr(
                "The model is 1D, made for a single hole, but the data are {0}D. Use a model with horizontal ranges.",
                dimension,
            )
        )
    for structure in model.structures:
        structure.require_valid_in(dimension)
