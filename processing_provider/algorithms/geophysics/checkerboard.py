"""The resolution test."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications.geophysics import all_pairs, checkerboard, distinct_paths
from ....geostat.data import to_numbers
from ....geostat.errors import InputError
from ....geostat.reports.pages.applications import checkerboard_report
from ....geostat.rounding import counted, readable, round_down
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...readers import (
    dispersion_settings_of,
    paths_parameter,
    period_field,
    read_columns,
    read_path_ends,
    variogram_parameters,
)
from ...writers import Outputs, placement_of
from ..base import Algorithm


class Checkerboard(Algorithm):
    title = tr("Checkerboard")
    keywords = translatable("resolution test tomography surface wave rays")
    help_text = tr("""
        Shows what size of feature your paths can resolve. Fast and slow squares are laid under them, and recovered
        from the travel times alone: by straight-ray tomography, and by kriging at the midpoints.

        Only the geometry of the paths is used. To test a map, give the range that Dispersion maps adopted for it.
    """)

    def declare(self) -> Iterable[Any]:
        yield paths_parameter()
        yield declare.number(
            "SQUARE_SIZE", tr("Side of a square (m)"), tr("By default about a fifth of the area's width.")
        )
        yield from declare.advanced(
            [
                period_field(),
                declare.number("PERIOD", tr("Only the paths that reach the period (s)"), tr("By default every path.")),
                declare.flag("ALL_PAIRS", tr("Use every pair of stations"), tr("Shows what more paths would resolve.")),
                declare.number("CONTRAST", tr("Contrast (%)"), tr("Above and below the background."), 15, (0.1, 90)),
                declare.number(
                    "NOISE", tr("Noise (%)"), tr("The standard deviation of each path's velocity."), 0, (0, 50)
                ),
                declare.number("CELL_SIZE", tr("Cell of the tomography (m)"), tr("By default the square.")),
                declare.number(
                    "DAMPING", tr("Damping of the tomography"), tr("More gives a paler, steadier picture."), 0.1
                ),
            ]
        )
        yield from variogram_parameters()
        yield declare.raster_output(
            "OUTPUT", tr("Checkerboard"), tr("Bands: the pattern, tomography and kriging, in % of the background.")
        )
        yield declare.report_output(tr("The three maps and the paths."))
        yield from declare.number_results(
            TOMOGRAPHY_CORRELATION=tr("Correlation of tomography with the pattern"),
            KRIGING_CORRELATION=tr("Correlation of kriging with the pattern"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        run.expect(1 + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        ends, frame = read_path_ends(run)
        ends = _chosen_paths(run, ends)
        square = run.length("SQUARE_SIZE") or round_down(
            np.ptp(ends.reshape(-1, 2), axis=0).max() / 4, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
        )
        run.monitor.note(tr("{0}, over squares of {1} m.", counted(len(ends), "path"), readable(square)))
        contrast, damping, noise = (run.number(name) or 0.0 for name in ("CONTRAST", "DAMPING", "NOISE"))
        result = checkerboard(
            ends,
            square,
            contrast,
            run.length("CELL_SIZE") or square,
            damping,
            noise,
            dispersion_settings_of(run),
            run.stage(1),
        )
        outputs.results.update(
            TOMOGRAPHY_CORRELATION=result.correlation(result.tomography),
            KRIGING_CORRELATION=result.correlation(result.kriging),
        )
        maps = np.array([result.truth, result.tomography, result.kriging])
        bands = ["pattern", "tomography", "kriging"]
        outputs.raster("OUTPUT", tr("Checkerboard"), maps, placement_of(result.grid), frame.crs, bands)
        outputs.text("REPORT", lambda: checkerboard_report(result, square, run.monitor))


def _chosen_paths(run: Run, ends: np.ndarray) -> np.ndarray:
    """Give the ends of the paths to test: each path once, and only those that reach the period if one is given."""
    period = run.length("PERIOD")
    drawn = np.isfinite(ends).all(axis=(1, 2))
    if not drawn.all():
        run.monitor.warn(tr("Skipped {0} with no line.", counted(int((~drawn).sum()), "row")))
    ends, path = distinct_paths(ends[drawn])
    if period is not None:
        name = run.needed_field("PERIOD_FIELD", "INPUT", "period", "period_s")
        periods = to_numbers(read_columns(run, "INPUT", [name])[1][name], name, run.monitor)[drawn]
        ends = ends[np.intersect1d(path[periods <= period + 1e-6], path[periods >= period - 1e-6])]
        if not len(ends):
            raise InputError(tr("No path reaches the period {0:g} s. Give another, or none.", period))
    return all_pairs(ends) if run.flag("ALL_PAIRS") else ends
