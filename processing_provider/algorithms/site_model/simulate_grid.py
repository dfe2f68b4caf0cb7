"""Realizations of a map."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.errors import InputError
from ....geostat.reports.drawing import ColourField
from ....geostat.reports.pages import Page, map_sheet
from ....geostat.targets import Grid
from ....language import tr
from ...framework import Run
from ...parameters import Site, grid_of, grid_parameters, slice_parameter
from ..simulation_base import SimulationAlgorithm


class SimulateGrid(SimulationAlgorithm):
    title = tr("Simulate a map")
    summary = tr("""
        Draws equally likely maps of a variable, or slices of 3D data, and their quantiles.
    """)

    def declare_targets(self) -> Iterable[Any]:
        yield from grid_parameters()
        yield slice_parameter()

    def targets_of(self, run: Run, site: Site) -> Grid:
        return grid_of(run, site)[0]

    def outline(self, run: Run) -> tuple[Any, np.ndarray]:
        if run.given("EXTENT"):
            crs, box = run.get("ExtentCrs", "EXTENT"), run.get("Extent", "EXTENT")
        elif run.given("MASK"):
            crs, box = run.source("MASK").sourceCrs(), run.source("MASK").sourceExtent()
        else:
            raise InputError(tr("With no samples, give {0} or a mask.", run.label("EXTENT")))
        level = [run.number("Z_LEVEL")] if run.given("Z_LEVEL") else []
        return crs, np.array([[box.xMinimum(), box.yMinimum(), *level], [box.xMaximum(), box.yMaximum(), *level]])

    def draw(self, run: Run, page: Page, targets: Any, maps: list[tuple[str, ColourField]], site: Site) -> None:
        caption = tr("The first realizations, and the mean and standard deviation of them all.")
        map_sheet(page, caption, targets, maps, site.samples if run.given("INPUT") else None)
