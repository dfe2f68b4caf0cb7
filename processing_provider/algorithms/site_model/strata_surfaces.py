"""The tops and thicknesses of all the units."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ....geostat.applications.strata import Strata, StrataGrid, strata_grid, triangles
from ....geostat.data.logs import Log, unit_order
from ....geostat.reports.pages.applications import strata_report
from ....geostat.reports.plates import Plate
from ....geostat.rounding import round_down
from ....geostat.targets import Section
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import (
    Site,
    grid_of,
    grid_parameters,
    ground_parameter,
    hole_parameter,
    line_parameters,
    plate_of,
    plate_output,
    plate_parameters,
    stand_in_site,
    step_along,
    write_plate,
)
from ...readers import crs_name, log_fields, read_line, read_logs, read_surface, z_mode_parameter
from ...styles import raster_style, stack_style, unit_style
from ...writers import LayerContent, Outputs, contour_lines, placement_of, shape_layer, table_layer, triangle_geometry
from ..base import Algorithm

_FITTING, _MAPPING = 8.0, 3.0


class StrataSurfaces(Algorithm):
    title = tr("Strata surfaces")
    keywords = translatable("stratigraphy layers geology isopach thickness top 3d ground model")
    help_text = tr("""
        Maps the top and the thickness of every unit from logged intervals, each with its standard deviation. The
        surfaces never cross, and honour the logs: a unit that is missing between two others has no thickness there,
        and a hole that ends inside a unit only says that the next one lies deeper.

        Each raster has a band for each unit. Give the tops to the kriging algorithms to work within a unit, or to
        draw the strata on a section. Add a section line here for a plate of the strata alone.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.layer(
            "INPUT", tr("Logs"), tr("A point layer with one feature for each logged interval."), required=True
        )
        yield hole_parameter()
        yield from log_fields("INPUT")
        yield ground_parameter()
        yield declare.text(
            "UNITS",
            tr("Units, from the top down"),
            tr("Separated by commas. By default all of them, in the logs' order. List one again where it repeats."),
        )
        yield from grid_parameters()
        yield from line_parameters(required=False)
        yield from plate_parameters()
        yield from declare.advanced(
            [
                z_mode_parameter(tr("What tops and bases are.")),
                declare.raster("DEM", tr("Ground surface (DEM)"), tr("Used in place of the collars' elevations.")),
                declare.number(
                    "EXAGGERATION_3D",
                    tr("Exaggerate the 3D surfaces"),
                    tr("Stretches them upward from their lowest point, so that their Z is no longer an elevation."),
                    1,
                    (1, 1000),
                ),
                declare.signed_number(
                    "BASE_ELEVATION",
                    tr("Base of the model (m)"),
                    tr("Thicknesses and volumes stop at this elevation. Without it, the lowest unit has none."),
                ),
                declare.number(
                    "CONTOUR_INTERVAL", tr("Contour interval (m)"), tr("By default about ten levels for each top.")
                ),
                declare.number(
                    "ASSUMED_STD",
                    tr("Least variation of a top (m)"),
                    tr(
                        "The standard deviation assumed of a top that fewer than six holes reach. By default a third "
                        "of its depth, and at least 1 m unless it is shallower than that."
                    ),
                ),
            ]
        )
        yield declare.raster_output("OUTPUT", tr("Tops"), tr("The elevation of the top of each unit."))
        yield declare.raster_output("OUTPUT_STD", tr("Standard deviation of the tops"), tr("In metres."))
        yield declare.raster_output(
            "OUTPUT_THICKNESS", tr("Thicknesses"), tr("In metres, and zero where a unit is absent.")
        )
        yield declare.raster_output(
            "OUTPUT_THICKNESS_STD", tr("Standard deviation of the thicknesses"), tr("In metres.")
        )
        yield declare.layer_output("OUTPUT_CONTOURS", tr("Contours"), tr("Of each top."), declare.LINES)
        yield declare.layer_output("OUTPUT_VOLUMES", tr("Volumes"), tr("A row for each unit."), declare.TABLE)
        yield declare.layer_output(
            "OUTPUT_3D",
            tr("Surfaces for the 3D view"),
            tr("Triangles, styled for View › 3D Map Views."),
            declare.POLYGONS,
        )
        yield declare.report_output(tr("Volumes, how well hidden holes were predicted, and a map of each unit."))
        yield plate_output()

    def execute(self, run: Run, outputs: Outputs) -> None:
        run.expect(_FITTING + _MAPPING + 1 + (2 * DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        logs, frame = read_logs(run, "INPUT")
        names = [name.strip() for name in (run.text("UNITS") or "").split(",") if name.strip()]
        order = unit_order(logs, names, run.monitor)
        dem = read_surface(run, "DEM", frame, None)
        base = run.number("BASE_ELEVATION")
        strata = Strata(logs, order, dem, base, run.stage(_FITTING), assumed_std=run.length("ASSUMED_STD"))
        units = strata.units
        site = stand_in_site(strata.collars.changed(crs=crs_name(frame.crs)), frame)
        grid = grid_of(run, site)[0]
        result = strata_grid(strata, grid, run.stage(_MAPPING))
        shown = min(2, len(units))
        maps = result.maps
        for name, title, values, is_std, band in (
            ("OUTPUT", tr("Strata tops"), maps.top, False, shown),
            ("OUTPUT_STD", tr("Strata tops, standard deviation"), maps.top_std, True, shown),
            ("OUTPUT_THICKNESS", tr("Strata thicknesses"), maps.thickness, False, 1),
            ("OUTPUT_THICKNESS_STD", tr("Strata thicknesses, standard deviation"), maps.thickness_std, True, 1),
        ):
            outputs.raster(name, title, values, placement_of(grid), frame.crs, units, raster_style(is_std, band=band))
        contours = partial(_contours, run, outputs, units, frame.crs)
        outputs.layer("OUTPUT_CONTOURS", tr("Strata contours"), contours, unit_style(units, shown - 1, "elevation"))
        outputs.layer("OUTPUT_VOLUMES", tr("Strata volumes"), lambda: table_layer(dict(result.volumes.items())))
        stretch = run.number("EXAGGERATION_3D") or 1
        lowest = float(np.nanmin(maps.top))
        title = tr("Strata in 3D") + ("" if stretch == 1 else f" (× {stretch:g})")
        surfaces = partial(_surfaces, result, frame.crs, lowest, stretch)
        outputs.layer("OUTPUT_3D", title, surfaces, stack_style(units, lowest))
        plate = _plate(run, site, strata, logs) if run.given("LINE") else None
        if plate is not None:
            write_plate(run, outputs, plate)
        outputs.text("REPORT", lambda: strata_report(result, site.samples, plate, run.monitor))


def _contours(run: Run, outputs: Outputs, units: list[str], crs: Any) -> LayerContent:
    """Contour each top, from the raster that was just written."""
    lines: list[Any] = []
    columns: dict[str, list[Any]] = {"unit": [], "elevation": []}
    for number, unit in enumerate(units, start=1):
        contours, levels = contour_lines(outputs.path("OUTPUT"), number, run.length("CONTOUR_INTERVAL"), run.monitor)
        lines += contours
        columns["unit"] += [unit] * len(contours)
        columns["elevation"] += levels
    table = {"unit": np.array(columns["unit"], dtype=object), "elevation": columns["elevation"]}
    return shape_layer(lines, QgsWkbTypes.Type.LineString, crs, table)


def _surfaces(result: StrataGrid, crs: Any, lowest: float, stretch: float) -> LayerContent:
    """Make the triangles of each top, stretched upward from the ``lowest`` elevation."""
    units = result.strata.units
    stretched = (
        triangles(result, index) * [1, 1, stretch] - [0, 0, lowest * (stretch - 1)] for index in range(len(units))
    )
    columns = {"unit": np.array(units, dtype=object), "position": np.arange(1, len(units) + 1)}
    return shape_layer(map(triangle_geometry, stretched), QgsWkbTypes.Type.MultiPolygonZ, crs, columns)


def _plate(run: Run, site: Site, strata: Strata, logs: list[Log]) -> Plate:
    """Describe the plate of the strata along the section line."""
    vertices = read_line(run, site.frame)
    step = step_along(run, vertices)
    maps = strata.maps(Section(vertices, step, elevations=(1, 0, 1)).positions)
    top, lowest_top = float(np.nanmax(maps.top)), float(np.nanmin(maps.top))
    usual_end = float(np.median([log.bases[-1] for log in logs]))
    base = min(usual_end, lowest_top - 0.12 * (top - lowest_top or 1))
    section = Section(vertices, step, elevations=(top + 0.04 * (top - base), base, round_down((top - base) / 200)))
    notes = [tr("Dotted lines are one standard deviation either side of each top.")]
    plate = plate_of(run, section, [], site.samples, tr("strata"), notes, strata.stack, logs)
    return replace(plate, stack_std=maps.top_std, bodies=strata.bodies(section.positions, base))
