"""The SiteKrige engine. It needs no QGIS.

The names listed in ``__all__`` are public and keep working in every later release. Everything else may change.
"""

from .data import Estimates, Samples, composite
from .data.importing import read_samples
from .errors import CancelledError, InputError
from .exploration import Lags, correlate, correlogram, describe
from .fitting import fit_model
from .kriging import KrigingOptions, ground_surface, krige
from .kriging.search import Neighbourhood
from .models import Model, Structure, Variable, fit_trend, load_model, save_model
from .monitor import Monitor
from .simulation import simulate
from .targets import Grid, Points, Profile, Section, Volume
from .validation import cross_validate, identify_irf

__all__ = [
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
    "fit_model",
    "fit_trend",
    "ground_surface",
    "identify_irf",
    "krige",
    "load_model",
    "read_samples",
    "save_model",
    "simulate",
]
