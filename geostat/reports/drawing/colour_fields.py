"""A coloured field with its label and scale, for a map or a section."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import Normalize

from ....language import tr
from ...data import units
from .. import drawing


@dataclass(frozen=True, eq=False)
class ColourField:
    """If ``measured``, it is of the variable itself, so samples may be drawn in its colours."""

    values: np.ndarray
    label: str
    ramp: str
    scale: Any
    measured: bool = False


def value_panel(values: np.ndarray, label: str, logarithmic: bool = False) -> ColourField:
    return ColourField(values, label, drawing.ESTIMATE_RAMP, drawing.colour_scale(values, logarithmic), measured=True)


def spread_panel(values: np.ndarray, logarithmic: bool = False, label: str | None = None) -> ColourField:
    scale = drawing.colour_scale(values, logarithmic, from_zero=True)
    return ColourField(values, label or tr("Standard deviation"), drawing.STD_RAMP, scale)


def estimate_panels(
    values: Mapping[str, Any], name: str, logarithmic: bool, threshold: float | None = None
) -> list[ColourField]:
    """From arrays under the names of the quantities of ``Estimates``. ``name`` may state a unit."""
    stem, unit = units.split_name(name)
    panels = [
        value_panel(values["estimate"], units.label(name), logarithmic),
        spread_panel(values["std"], logarithmic, units.with_unit(tr("Standard deviation"), unit)),
    ]
    if threshold is not None:
        label = f"P({stem} > {threshold:g} {unit})" if unit else f"P({name} > {threshold:g})"
        panels.append(ColourField(values["probability"], label, drawing.PROBABILITY_RAMP, Normalize(0, 1)))
    return panels
