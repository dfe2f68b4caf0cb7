"""The synthetic rock mass."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ....geostat.data.synthetic import DESIGNS, SOUTH, WEST, disc_network, drilled
from ....language import tr
from ...framework import Run
from ...framework import declarations as declare
from ...styles import Style, collar_style
from ..demo_base import DemoAlgorithm


class DemoFractures(DemoAlgorithm):
    title = tr("Demo rock mass")
    help_text = tr("""
        Makes a synthetic cube of rock, 100 m a side, with disc-shaped fractures in five sets, and drills it. No value
        in it was measured.

        The GeoPackage has the collars, and a table of the fractures that the holes meet, for Fracture composites.
    """)

    def declare_choices(self) -> Iterable[Any]:
        yield declare.choice(
            "DESIGN",
            tr("Holes"),
            tr("Vertical holes barely see the steep set."),
            [tr("100 inclined at random"), tr("Vertical, 10 m apart"), tr("Vertical, 20 m apart")],
        )
        yield declare.number("DENSITY", tr("Density of fractures"), tr("1 is 1,214 discs."), 10, (0.1, 100))

    def tables(self, run: Run, seed: int) -> Mapping[str, pd.DataFrame]:
        design = run.choice("DESIGN", DESIGNS)
        collars, fractures = drilled(disc_network(seed, run.number("DENSITY") or 1), design, seed)
        return {"collars": collars.assign(x=collars["x"] + WEST, y=collars["y"] + SOUTH), "fractures": fractures}

    def styles(self) -> Mapping[str, Style]:
        return {"collars": collar_style}
