"""Rasters, such as a DEM or the tops of strata, as surfaces in the working CRS."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal

from ...geostat.data import RasterSurface, Stack, Surface, conversion
from ...geostat.data.logs import MOST_UNITS
from ...geostat.errors import InputError
from ...language import tr
from ..framework import Run, crs_text
from .working_crs import WorkingCrs

_MOST_RASTER_CELLS = 25_000_000


def read_surface(run: Run, name: str, frame: WorkingCrs, points: np.ndarray | None) -> Surface | None:
    """Read the first band of a raster, around the given points or whole. An empty parameter gives None."""
    return read_bands(run, name, frame, points, most=1)[0][1] if run.given(name) else None


def read_stack(run: Run, name: str, frame: WorkingCrs) -> Stack | None:
    """Read each band of a raster as the top of a unit. A band with no name is called by its number."""
    if not run.given(name):
        return None
    bands = read_bands(run, name, frame, None, most=MOST_UNITS)
    units = [band_name or str(number) for number, (band_name, _) in enumerate(bands, start=1)]
    return Stack(units, [top for _, top in bands])


def raster_layer(run: Run, name: str) -> Any:
    """Open a raster parameter, and refuse one that GDAL cannot read, such as a web map."""
    layer = run.get("RasterLayer", name)
    if layer is None or layer.providerType() != "gdal":
        raise InputError(tr("{0} is not a raster file. Export it as a GeoTIFF first.", run.label(name)))
    return layer


def read_bands(
    run: Run, name: str, frame: WorkingCrs | None, points: np.ndarray | None = None, most: int | None = None
) -> list[tuple[str, RasterSurface]]:
    """Read the name and surface of each band, up to ``most``. With no ``frame`` the raster stays in its own CRS."""
    layer, label = raster_layer(run, name), run.label(name)
    if frame is not None:
        frame.transform_from(layer.crs(), label)
    bands = []
    try:
        dataset = warped = gdal.Open(layer.source())
        crs = layer.crs() if frame is None else frame.crs
        if dataset is not None and (layer.crs() != crs or not _is_north_up(dataset)):
            options = {"srcSRS": crs_text(layer.crs()), "dstSRS": crs_text(crs), "outputType": gdal.GDT_Float64}
            warped = gdal.Warp("", dataset, format="VRT", resampleAlg="bilinear", dstNodata=math.nan, **options)
        count = 0 if warped is None else min(dataset.RasterCount, most or dataset.RasterCount)
        for number in range(1, count + 1):
            run.monitor.check()
            original = dataset.GetRasterBand(number)
            surface = _read_window(warped, original, points, _MOST_RASTER_CELLS * min(4 / count, 1), run, label)
            bands.append((original.GetDescription(), surface))
    except RuntimeError as error:
        raise InputError(tr("{0} could not be read: {1}. Export it again as a GeoTIFF.", label, error)) from None
    if not bands:
        raise InputError(tr("{0} could not be read. Export it again as a GeoTIFF.", label))
    return bands


def _is_north_up(dataset: Any) -> bool:
    _, width, row_skew, _, column_skew, height = dataset.GetGeoTransform()
    return width > 0 > height and row_skew == column_skew == 0


def _read_window(
    dataset: Any, original: Any, points: np.ndarray | None, most_cells: float, run: Run, label: str
) -> RasterSurface:
    """Read one band around the points, more coarsely if need be. ``original`` is the band before any warping."""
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
    band = dataset.GetRasterBand(original.GetBand())
    window = [*first.tolist(), *span.tolist(), *shape.tolist()]
    content, mask = band.ReadRaster(*window, gdal.GDT_Float64), band.GetMaskBand().ReadRaster(*window)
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
