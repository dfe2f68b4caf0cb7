"""Widgets that need only Qt, and not QGIS."""

from .basic import Picture, delayed, plain_label
from .model_controls import ModelControls
from .plots import StructurePlots
