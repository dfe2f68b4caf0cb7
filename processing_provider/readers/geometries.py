"""Section lines, masks and rasters, brought into the working CRS."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCsException, QgsGeometry
from shapely import wkb

from ...geostat.data import RasterSurface, Stack, Surface, conversion
from ...geostat.data.logs import MOST_UNITS
from ...geostat.errors import InputError
from ...language import tr
from ..framework import Run, crs_text, features_of
from .working_crs import WorkingCrs

_MOST_RASTER_CELLS = 25_000_000


def geometries(run: Run, name: str, frame: WorkingCrs) -> dict[int, Any]:
    """By feature id, leaving out the empty ones."""
    source, label = run.source(name), run.label(name)
    transform = frame.transform_from(source.sourceCrs(), label)
    found = {}
    for feature in features_of(source):
        geometry = feature.geometry()
        if not geometry.isEmpty():
            geometry.convertToStraightSegment()
            try:
                geometry.transform(transform)
            except QgsCsException:
                raise InputError(
                    tr("{0} cannot be reprojected to the samples' CRS. Check its own CRS.", label)
                ) from None
            found[feature.id()] = geometry
    if not found:
        raise InputError(tr("{0} has no geometry. Check any filter or selection.", label))
    return found


def read_line(run: Run, frame: WorkingCrs) -> np.ndarray:
    """The vertices of the chosen section line."""
    lines, number = list(geometries(run, "LINE", frame).values()), run.integer("LINE_NUMBER") or 1
    if number > len(lines):
        raise InputError(
            tr("{0} is {1}, but the layer has {2}. Lower it.", run.label("LINE_NUMBER"), number, len(lines))
        )
    if len(lines) > 1 and not run.given("LINE_NUMBER"):
        run.monitor.warn(
            tr("The line layer has {0} lines, and the first was used. Select one, or give its number.", len(lines))
        )
    line = lines[number - 1]
    if line.constGet().partCount() > 1:
        line = line.mergeLines()
    if line.isEmpty() or line.constGet().partCount() > 1 or line.constGet().dimension() != 1:
        raise InputError(tr("The section line is not one continuous line. Join its parts, or draw it again."))
    return np.array([(vertex.x(), vertex.y()) for vertex in line.vertices()])


def read_faults(run: Run, frame: WorkingCrs) -> list[np.ndarray]:
    """The vertices of each part of each fault."""
    if not run.given("FAULTS"):
        return []
    parts = [part for line in geometries(run, "FAULTS", frame).values() for part in line.asGeometryCollection()]
    if any(part.constGet().dimension() != 1 for part in parts):
        raise InputError(tr("{0} is not a line layer. Convert it to lines.", run.label("FAULTS")))
    run.monitor.note(tr("No sample informs a place across a fault. There are {0:,}.", len(parts)))
    return [np.array([(vertex.x(), vertex.y()) for vertex in part.vertices()]) for part in parts]


def read_polygon(run: Run, name: str, frame: WorkingCrs) -> Any:
    """The union of a layer's polygons, as a shapely geometry."""
    union = _as_shapely(QgsGeometry.unaryUnion([own.makeValid() for own in geometries(run, name, frame).values()]))
    if union is None:
        raise InputError(tr("{0} has no area. Choose a polygon layer.", run.label(name)))
    return union


def read_polygons(run: Run, name: str, frame: WorkingCrs) -> dict[int, Any]:
    """Shapely geometries by feature id, leaving out those with no area."""
    polygons = {number: _as_shapely(own.makeValid()) for number, own in geometries(run, name, frame).items()}
    return {number: polygon for number, polygon in polygons.items() if polygon is not None}


def _as_shapely(geometry: Any) -> Any:
    if not geometry.area() > 0:
        return None
    geometry.get().dropZValue()
    geometry.get().dropMValue()
    return wkb.loads(geometry.asWkb().data()).buffer(0)


def read_surface(run: Run, name: str, frame: WorkingCrs, points: np.ndarray | None) -> Surface | None:
    """The first band of a raster, around the given points or whole; None if the parameter is empty."""
    return read_bands(run, name, frame, points, most=1)[0][1] if run.given(name) else None


def read_stack(run: Run, name: str, frame: WorkingCrs) -> Stack | None:
    """Each band of a raster as the top of a unit. A band with no name is called by its number."""
    if not run.given(name):
        return None
    bands = read_bands(run, name, frame, None, most=MOST_UNITS)
    return Stack([own or str(number) for number, (own, _) in enumerate(bands, start=1)], [top for _, top in bands])


def raster_layer(run: Run, name: str) -> Any:
    layer = run.get("RasterLayer", name)
    if layer is None or layer.providerType() != "gdal":
        raise InputError(tr("{0} is not a raster file. Export it as a GeoTIFF first.", run.label(name)))
    return layer


def read_bands(
    run: Run, name: str, frame: WorkingCrs | None, points: np.ndarray | None = None, most: int | None = None
) -> list[tuple[str, RasterSurface]]:
    """The name and surface of each band. With no ``frame`` the raster stays in its own CRS."""
    layer, label = raster_layer(run, name), run.label(name)
    if frame is not None:
        frame.transform_from(layer.crs(), label)
    bands = []
    try:
        dataset = placed = gdal.Open(layer.source())
        crs = layer.crs() if frame is None else frame.crs
        if dataset is not None and (layer.crs() != crs or not _is_north_up(dataset)):
            options = {"srcSRS": crs_text(layer.crs()), "dstSRS": crs_text(crs), "outputType": gdal.GDT_Float64}
            placed = gdal.Warp("", dataset, format="VRT", resampleAlg="bilinear", dstNodata=math.nan, **options)
        count = 0 if placed is None else min(dataset.RasterCount, most or dataset.RasterCount)
        for number in range(1, count + 1):
            run.monitor.check()
            original = dataset.GetRasterBand(number)
            surface = _window(placed, original, points, _MOST_RASTER_CELLS * min(4 / count, 1), run, label)
            bands.append((original.GetDescription(), surface))
    except RuntimeError as error:
        raise InputError(tr("{0} could not be read: {1}. Export it again as a GeoTIFF.", label, error)) from None
    if not bands:
        raise InputError(tr("{0} could not be read. Export it again as a GeoTIFF.", label))
    return bands


def _is_north_up(dataset: Any) -> bool:
    _, width, row_skew, _, column_skew, height = dataset.GetGeoTransform()
    return width > 0 > height and row_skew == column_skew == 0


def _window(
    dataset: Any, original: Any, points: np.ndarray | None, most_cells: float, run: Run, label: str
) -> RasterSurface:
    west, width, _, north, _, height = dataset.GetGeoTransform()
    size = [dataset.RasterXSize, dataset.RasterYSize]
    cells = np.array([[0, 0], size])
    if points is not None:
        cells = (points[np.isfinite(points[:, :2]).all(axis=1), :2] - [west, north]) / [width, height]
    first = np.clip(np.floor(cells.min(axis=0)) - 2, 0, size).astype(int)
    span = np.clip(np.ceil(cells.max(axis=0)) + 2, 0, size).astype(int) - first
    if not span.all():
        raise InputError(tr("{0} does not cover the site. Check its CRS, or choose another raster.", label))
    shape = np.ceil(span / max(1, math.sqrt(float(span[0]) * span[1] / most_cells))).astype(int)
    if (shape < span).any():
        run.monitor.note(tr("{0} was read at {1:.3g} m, to bound the memory used.", label, width * span[0] / shape[0]))
    band, arguments = dataset.GetRasterBand(original.GetBand()), [*first.tolist(), *span.tolist(), *shape.tolist()]
    content, mask = band.ReadRaster(*arguments, gdal.GDT_Float64), band.GetMaskBand().ReadRaster(*arguments)
    if content is None or mask is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    values = np.frombuffer(content, np.float64) * (original.GetScale() or 1) + (original.GetOffset() or 0)
    values[np.frombuffer(mask, np.uint8) == 0] = np.nan
    to_metres = conversion(original.GetUnitType(), "m")
    if to_metres not in (None, 1):
        run.monitor.note(
            tr("'{0}' was converted from {1} to {2}.", original.GetDescription() or label, original.GetUnitType(), "m")
        )
        values *= to_metres
    steps = span / shape * [width, -height]
    return RasterSurface(values.reshape(shape[::-1]), west + first[0] * width, north + first[1] * height, *steps)
