"""Synthetic sites with known truth, for the demos and the tests."""

from .rock import DESIGNS, disc_network, drilled
from .site import CRS, SOUTH, UNITS, WEST, synthetic_site
