"""Section lines, masks and rasters, brought into the working CRS."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCsException, QgsGeometry
from shapely import wkb

from ..geostat.data.surface import RasterSurface, Surface
from ..geostat.errors import InputError
from .frame import Frame
from .point_table import features_of
from .rasters_out import crs_text
from .run import Run

_MOST_RASTER_CELLS = 25_000_000


def _geometries(run: Run, name: str, frame: Frame) -> list[Any]:
    source, label = run.source(name), run.label(name)
    transform = frame.transform_from(source.sourceCrs(), label)
    geometries = []
    for feature in features_of(source):
        geometry = feature.geometry()
        if not geometry.isEmpty():
            geometry.convertToStraightSegment()
            try:
                geometry.transform(transform)
            except QgsCsException:
                raise InputError(f"{label} cannot be reprojected to the samples' CRS. Check its own CRS.") from None
            geometries.append(geometry)
    if not geometries:
        raise InputError(f"{label} has no geometry. Check any filter or selection.")
    return geometries


def read_line(run: Run, frame: Frame) -> np.ndarray:
    """The vertices of the chosen section line."""
    lines, number = _geometries(run, "LINE", frame), run.integer("LINE_NUMBER") or 1
    if number > len(lines):
        raise InputError(f"{run.label('LINE_NUMBER')} is {number}, but the layer has {len(lines)}. Lower it.")
    if len(lines) > 1 and not run.given("LINE_NUMBER"):
        run.monitor.warn(
            f"The line layer has {len(lines)} lines, and the first was used. Select one, or give its number."
        )
    line = lines[number - 1]
    if line.constGet().partCount() > 1:
        line = line.mergeLines()
    if line.isEmpty() or line.constGet().partCount() > 1 or line.constGet().dimension() != 1:
        raise InputError("The section line is not one continuous line. Join its parts, or draw it again.")
    return np.array([(vertex.x(), vertex.y()) for vertex in line.vertices()])


def read_polygon(run: Run, name: str, frame: Frame) -> Any:
    """The union of a layer's polygons, as a shapely geometry."""
    union = QgsGeometry.unaryUnion([geometry.makeValid() for geometry in _geometries(run, name, frame)])
    if not union.area() > 0:
        raise InputError(f"{run.label(name)} has no area. Choose a polygon layer.")
    union.get().dropZValue()
    union.get().dropMValue()
    return wkb.loads(union.asWkb().data()).buffer(0)


def read_surface(run: Run, name: str, frame: Frame, points: np.ndarray) -> Surface | None:
    """The first band of a raster, around the given points; None if the parameter is empty."""
    if not run.given(name):
        return None
    layer, label = run.get("RasterLayer", name), run.label(name)
    if layer is None or layer.providerType() != "gdal":
        raise InputError(f"{label} is not a raster file. Export it as a GeoTIFF first.")
    frame.transform_from(layer.crs(), label)
    try:
        dataset = gdal.Open(layer.source())
        if dataset is not None and (layer.crs() != frame.crs or not _is_north_up(dataset)):
            options = {"srcSRS": crs_text(layer.crs()), "dstSRS": crs_text(frame.crs), "outputType": gdal.GDT_Float64}
            warped = gdal.Warp("", dataset, format="VRT", resampleAlg="bilinear", dstNodata=math.nan, **options)
            surface = warped and _window(warped, dataset.GetRasterBand(1), points, run, label)
        else:
            surface = dataset and _window(dataset, dataset.GetRasterBand(1), points, run, label)
    except RuntimeError as error:
        raise InputError(f"{label} could not be read: {error}. Export it again as a GeoTIFF.") from None
    if surface is None:
        raise InputError(f"{label} could not be read. Export it again as a GeoTIFF.")
    return surface


def _is_north_up(dataset: Any) -> bool:
    _, width, row_skew, _, column_skew, height = dataset.GetGeoTransform()
    return width > 0 > height and row_skew == column_skew == 0


def _window(dataset: Any, original: Any, points: np.ndarray, run: Run, label: str) -> RasterSurface | None:
    west, width, _, north, _, height = dataset.GetGeoTransform()
    cells = (points[np.isfinite(points[:, :2]).all(axis=1), :2] - [west, north]) / [width, height]
    size = [dataset.RasterXSize, dataset.RasterYSize]
    first = np.clip(np.floor(cells.min(axis=0)) - 2, 0, size).astype(int)
    span = np.clip(np.ceil(cells.max(axis=0)) + 2, 0, size).astype(int) - first
    if not span.all():
        raise InputError(f"{label} does not cover the site. Check its CRS, or choose another raster.")
    shape = np.ceil(span / max(1, math.sqrt(float(span[0]) * span[1] / _MOST_RASTER_CELLS))).astype(int)
    if (shape < span).any():
        run.monitor.note(f"{label} was read at {width * span[0] / shape[0]:.3g} m, to bound the memory used.")
    band, arguments = dataset.GetRasterBand(1), [*first.tolist(), *span.tolist(), *shape.tolist()]
    content, mask = band.ReadRaster(*arguments, gdal.GDT_Float64), band.GetMaskBand().ReadRaster(*arguments)
    if content is None or mask is None:
        return None
    values = np.frombuffer(content, np.float64) * (original.GetScale() or 1) + (original.GetOffset() or 0)
    values[np.frombuffer(mask, np.uint8) == 0] = np.nan
    steps = span / shape * [width, -height]
    return RasterSurface(values.reshape(shape[::-1]), west + first[0] * width, north + first[1] * height, *steps)
