"""A velocity map for each period."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications.geophysics import krige_periods
from ....geostat.data import Samples
from ....geostat.reports.pages.applications import dispersion_report
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import grid_of, grid_parameters, stand_in_site
from ...readers import Survey, curve_parameters, read_survey, variogram_parameters
from ...styles import raster_style
from ...writers import LayerContent, Outputs, layer_title, placement_of, point_layer
from ..base import Algorithm

_KRIGING_SECONDS = 8.0


class DispersionMaps(Algorithm):
    title = tr("Dispersion maps")
    keywords = translatable("surface wave rayleigh group phase velocity ambient noise period")
    help_text = tr("""
        Places each dispersion curve at the midpoint of its path, and kriges a velocity map for each period. The rasters
        have a band for each period, ascending, and are empty where too few midpoints lie within the range.

        This is quick and suits short paths. It does not beat a smooth tomography, and long paths smear it: the log
        warns of those, and Checkerboard shows what your paths can resolve.
    """)

    def declare(self) -> Iterable[Any]:
        yield from curve_parameters()
        yield from grid_parameters()
        yield from variogram_parameters()
        yield declare.raster_output("OUTPUT", tr("Velocity"), tr("One band for each period."))
        yield declare.raster_output(
            "OUTPUT_STD", tr("Standard deviation"), tr("The uncertainty of the estimate, in the same units.")
        )
        yield declare.raster_output(
            "OUTPUT_RESOLVED", tr("Resolved area"), tr("1 where a period is resolved, and 0 elsewhere."), usual=False
        )
        yield declare.layer_output(
            "OUTPUT_MIDPOINTS", tr("Midpoints"), tr("A point for each path and period."), usual=False
        )
        yield declare.report_output(tr("Statistics, variograms, parameters against period, and validation."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        run.expect(_KRIGING_SECONDS + (3 * DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        survey = read_survey(run)
        paths, fewest = survey.paths, survey.settings.fewest
        grid = grid_of(run, stand_in_site(Samples(paths.midpoints, paths.lengths), survey.frame), cells_across=50)[0]
        kriged = krige_periods(survey.periods, grid, fewest, run.stage(_KRIGING_SECONDS))
        place = placement_of(grid), survey.frame.crs, [f"period {period:g} s" for period in paths.periods]
        outputs.raster("OUTPUT", layer_title(survey.name, tr("by period")), kriged[0], *place, raster_style(band=1))
        title = layer_title(survey.name, tr("standard deviation"))
        outputs.raster("OUTPUT_STD", title, kriged[1], *place, raster_style(spread=True, band=1))
        resolved = np.isfinite(kriged[0]).astype(float)
        outputs.raster("OUTPUT_RESOLVED", tr("Resolved area"), resolved, *place, raster_style(probability=True))
        outputs.layer("OUTPUT_MIDPOINTS", tr("Midpoints"), lambda: _midpoints(survey))
        outputs.text("REPORT", lambda: dispersion_report(paths, survey.periods, grid, kriged, fewest, run.monitor))


def _midpoints(survey: Survey) -> LayerContent:
    paths = survey.paths
    period, path = np.nonzero(np.isfinite(paths.velocities))
    columns = {
        "path": path + 1,
        "length": paths.lengths[path],
        "period": paths.periods[period],
        "velocity": paths.velocities[period, path],
    }
    return point_layer(paths.midpoints[path], survey.frame.crs, columns)
