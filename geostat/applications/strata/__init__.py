"""Tops, thicknesses and volumes of the units in borehole logs."""

from .grid import StrataGrid, strata_grid, triangles
from .horizons import FORMS
from .stack import Body, Strata
