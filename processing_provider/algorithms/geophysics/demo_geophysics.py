"""The synthetic surveys."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....geostat.applications.geophysics import SIDE, dispersion_survey, reflection_survey
from ....geostat.data.synthetic import SOUTH, WEST
from ....language import tr
from ...framework import Run
from ...styles import Style, section_line_style
from ..demo_base import DemoAlgorithm


class DemoGeophysics(DemoAlgorithm):
    title = tr("Demo geophysical surveys")
    help_text = tr("""
        Makes two synthetic surveys of an area 2 km a side. No value in them was measured.

        The layer picks has two-way times to a dome, under rock of 2,500 m/s. The layer paths has Rayleigh group
        velocities in m/s between 42 stations on a lake bed, and profile is a line across them.
    """)

    def tables(self, run: Run, seed: int) -> Mapping[str, pd.DataFrame]:
        corner = np.array([WEST, SOUTH])
        picks = reflection_survey(seed)
        ends, paths = dispersion_survey(seed)
        return {
            "picks": picks.assign(x=picks["x"] + WEST, y=picks["y"] + SOUTH),
            "paths": paths.assign(line=list(ends + corner)),
            "profile": pd.DataFrame({"name": ["A"], "line": [corner + SIDE * np.array([[0.15, 0.3], [0.85, 0.7]])]}),
        }

    def styles(self) -> Mapping[str, Style]:
        return {"profile": section_line_style}
