"""A coloured field with its label and scale, for a map or a section."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import Normalize

from ....language import tr
from ...data import units
from .colour_scales import colour_scale
from .colours import ESTIMATE_RAMP, PROBABILITY_RAMP, STD_RAMP


@dataclass(frozen=True, eq=False)
class ColourField:
    """An array to draw in colour, with the label, the ramp and the scale of its colour bar.

    If ``measured``, it is of the variable itself, so samples may be drawn in its colours.
    """

    values: np.ndarray
    label: str
    ramp: str
    scale: Any
    measured: bool = False


def coloured_values(values: np.ndarray, label: str, logarithmic: bool = False) -> ColourField:
    """Colour values of the variable itself."""
    return ColourField(values, label, ESTIMATE_RAMP, colour_scale(values, logarithmic), measured=True)


def coloured_spread(values: np.ndarray, logarithmic: bool = False, label: str | None = None) -> ColourField:
    """Colour standard deviations, on a scale from zero unless it is logarithmic."""
    scale = colour_scale(values, logarithmic, from_zero=True)
    return ColourField(values, label or tr("Standard deviation"), STD_RAMP, scale)


def coloured_estimates(
    values: Mapping[str, Any], name: str, logarithmic: bool, threshold: float | None = None
) -> list[ColourField]:
    """Colour the estimate, its standard deviation and, given a threshold, the probability of exceeding it.

    ``values`` holds arrays under the names that ``Estimates`` gives them. ``name`` may state a unit.
    """
    stem, unit = units.split_name(name)
    fields = [
        coloured_values(values["estimate"], units.label(name), logarithmic),
        coloured_spread(values["std"], logarithmic, units.with_unit(tr("Standard deviation"), unit)),
    ]
    if threshold is not None:
        label = f"P({stem} > {threshold:g} {unit})" if unit else f"P({name} > {threshold:g})"
        fields.append(ColourField(values["probability"], label, PROBABILITY_RAMP, Normalize(0, 1)))
    return fields
