"""The SiteKrige engine. It needs no QGIS.

The names listed in ``__all__``, with the attributes that their docstrings describe, are public and keep working in
every later release. Everything else may change.
"""

from importlib.util import find_spec
from typing import Any

from ..language import tr
from .applications.design import design_values
from .applications.shear_waves import site_periods
from .applications.strata import map_strata
from .data import Estimates, Samples, composite
from .data.importing import Boreholes, import_boreholes, read_samples
from .errors import CancelledError, InputError
from .exploration import Lags, correlate, correlogram, describe
from .kriging import KrigingOptions, ground_surface, krige
from .kriging.search import Neighbourhood
from .models import Model, Structure, Variable, fit_trend, load_model, save_model
from .monitor import Monitor
from .simulation import simulate
from .targets import Grid, Points, Profile, Section, Volume
from .validation import cross_validate, fit_model, identify_irf

__all__ = [
    "Boreholes",
    "CancelledError",
    "Estimates",
    "Grid",
    "InputError",
    "KrigingOptions",
    "Lags",
    "Model",
    "Monitor",
    "Neighbourhood",
    "Points",
    "Profile",
    "Samples",
    "Section",
    "Structure",
    "Variable",
    "Volume",
    "composite",
    "correlate",
    "correlogram",
    "cross_validate",
    "describe",
    "design_values",
    "fit_model",
    "fit_trend",
    "ground_surface",
    "identify_irf",
    "import_boreholes",
    "krige",
    "load_model",
    "map_strata",
    "read_samples",
    "save_model",
    "save_section_plate",
    "simulate",
    "site_periods",
]


def __getattr__(name: str) -> Any:
    """Import the plates only when they are asked for, because they need matplotlib and the rest does not."""
    if name != "save_section_plate":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if find_spec("matplotlib") is None:
        return _plate_without_matplotlib
    from .reports.plates import scripting  # noqa: PLC0415

    return scripting.save_section_plate


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _plate_without_matplotlib(*arguments: Any, **keywords: Any) -> None:
    """Say what to install. Failing on the call, and not on the name, keeps ``import *`` and ``help`` working."""
    raise ImportError(tr("Plates need matplotlib. Install it, or SiteKrige with its extra: sitekrige[plates]."))
