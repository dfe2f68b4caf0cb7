"""Contour lines from a raster that a run has written."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...geostat.rounding import readable, round_down
from ...language import tr
from .gdal_calls import gdal_errors
from .layers import LayerContent, geometry_from, shape_layer
from .rasters import NO_DATA

_MOST_CONTOURS = 1000


def contour_layer(path: Path, crs: Any, interval: float | None, monitor: Monitor) -> LayerContent:
    """Contour a raster's first band, as a layer of lines with their level in the field ``estimate``."""
    lines, levels = contour_lines(path, 1, interval, monitor)
    return shape_layer(lines, QgsWkbTypes.Type.LineString, crs or QgsCoordinateReferenceSystem(), {"estimate": levels})


def contour_lines(path: Path, number: int, interval: float | None, monitor: Monitor) -> tuple[list[Any], list[float]]:
    """Contour the band of this number, and give the lines and their levels.

    With no ``interval``, a round one is chosen and noted.
    """
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(number)
    low, high = band.ComputeRasterMinMax(False)
    if interval is None:
        interval = round_down((high - low) / 8 or 1.0)
        monitor.note(tr("Contour interval: {0}.", readable(interval)))
    count = (high - low) / interval
    if count > _MOST_CONTOURS:
        raise InputError(
            tr(
                "A contour interval of {0:g} makes {1:,.0f} levels, and the limit is {2:,}. Try {3}.",
                interval,
                count,
                _MOST_CONTOURS,
                readable(round_down((high - low) / 10)),
            )
        )
    store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("contours")
    lines = store.CreateLayer("contours", geom_type=ogr.wkbLineString)
    lines.CreateField(ogr.FieldDefn("estimate", ogr.OFTReal))
    with gdal_errors():
        gdal.ContourGenerate(band, interval, 0, [], 1, NO_DATA, lines, -1, 0)
    shapes, levels = [], []
    for line in lines:
        monitor.check()
        shapes.append(geometry_from(bytes(line.GetGeometryRef().ExportToWkb())))
        levels.append(float(f"{line.GetField(0):.12g}"))
    return shapes, levels
