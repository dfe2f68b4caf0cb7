"""The SiteKrige engine. It needs no QGIS.

The names listed in ``__all__`` are public and keep working in every later release. Everything else may change.
"""

from .data.compositing import composite
from .data.samples import Samples
from .data.tables import read_samples
from .data.transforms import Estimates
from .errors import CancelledError, InputError
from .estimation.ground import ground_surface
from .estimation.identification import identify_irf
from .estimation.kriging import krige
from .estimation.neighbourhood import Neighbourhood
from .estimation.simulation import simulate
from .estimation.targets import Grid, Points, Profile, Section, Volume
from .estimation.validation import cross_validate
from .monitor import Monitor
from .structure.correlogram import Lags, correlogram
from .structure.fitting import fit_model
from .structure.model import Model, Structure, Variable
from .structure.model_file import load_model, save_model
from .structure.pairing import correlate
from .structure.statistics import describe
from .structure.trend import fit_trend

__all__ = [
    "CancelledError",
    "Estimates",
    "Grid",
    "InputError",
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
