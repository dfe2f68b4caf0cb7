"""GeoTIFFs written window by window, and contours from them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...geostat.rounding import readable, round_down
from ...geostat.targets import Grid, Section, Volume
from ...language import tr, translatable
from ..framework import crs_text
from .layers import LayerContent, geometry_from, shape_layer

NO_DATA = float(np.finfo(np.float32).min)
_MOST_CONTOURS = 1000
_BAND_WORDS = ("depth", "elevation", translatable("period"), translatable("realization"), translatable("quantile"))


@contextmanager
def gdal_errors() -> Iterator[None]:
    """GDAL raises or only records an error, as a global switch says; the switch is not ours to set."""
    gdal.ErrorReset()
    try:
        yield
    except RuntimeError as error:
        raise OSError(str(error)) from None
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())


class RasterWriter:
    """``shape`` is bands, rows, columns. Windows that match ``block`` are each compressed once."""

    def __init__(
        self, path: Path, shape: Sequence[int], placement: Sequence[float], crs: Any, names: Sequence[str], block: int
    ) -> None:
        options = ["COMPRESS=DEFLATE", "ZLEVEL=1", "PREDICTOR=3", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER"]
        if shape[1] * shape[2] > 4096:
            options += ["TILED=YES", f"BLOCKXSIZE={block}", f"BLOCKYSIZE={block}"]
        self._path = path
        with gdal_errors():
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(path), shape[2], shape[1], shape[0], gdal.GDT_Float32, options
            )
        self._dataset.SetGeoTransform(list(placement))
        if crs is not None:
            self._dataset.SetProjection(crs_text(crs))
        for number, name in enumerate(names, start=1):
            self._dataset.GetRasterBand(number).SetDescription(name)
            self._dataset.GetRasterBand(number).SetNoDataValue(NO_DATA)

    def set_unit(self, unit: str) -> None:
        """Record the unit of every band, for a later algorithm to read."""
        for number in range(1, self._dataset.RasterCount + 1):
            self._dataset.GetRasterBand(number).SetUnitType(unit)

    def write(self, corner: Sequence[int], values: np.ndarray) -> None:
        """``corner`` is the first band, row and column of ``values``."""
        cells = values.astype(np.float32)
        cells[np.isnan(cells)] = NO_DATA
        bands = list(range(corner[0] + 1, corner[0] + 1 + len(cells)))
        with gdal_errors():
            self._dataset.WriteRaster(
                corner[2], corner[1], cells.shape[2], cells.shape[1], cells.tobytes(), band_list=bands
            )
            # GDAL would otherwise hold written blocks until they fill 5 % of the computer's memory.
            self._dataset.FlushCache()

    def __enter__(self) -> RasterWriter:
        return self

    def __exit__(self, kind: Any, *_: Any) -> None:
        try:
            if kind is None:
                with gdal_errors():
                    self._dataset.FlushCache()
                    self._dataset = None
                    _require_complete(self._path)
        finally:
            self._dataset = None


def placement_of(targets: Grid | Section, stretch: float = 1.0) -> tuple[float, ...]:
    """GDAL's geotransform. A section has chainage as x, and elevation times ``stretch`` as y."""
    if isinstance(targets, Grid):
        return targets.west, targets.pixel_size, 0, targets.north, 0, -targets.pixel_size
    return 0, targets.step, 0, (targets.elevations[0] + targets.z_step / 2) * stretch, 0, -targets.z_step * stretch


def level_names(volume: Volume) -> list[str]:
    return [f"{volume.vertical} {round(level, 6):.10g} m" for level in volume.levels]


def shown_band(name: str) -> str:
    """Bands are named in English whatever the language, because scripts and other algorithms read the names."""
    word, space, rest = name.partition(" ")
    return tr(word) + space + rest if word in _BAND_WORDS else name


def write_raster(path: Path, values: np.ndarray, placement: Sequence[float], crs: Any, names: Sequence[str]) -> None:
    """``values`` has a first index for each name."""
    with RasterWriter(path, values.shape, placement, crs, names, 128) as writer:
        for band, own in enumerate(values):
            writer.write((band, 0, 0), own[None])


def _require_complete(path: Path) -> None:
    """Some builds of GDAL only print a failed write, so every block is checked to lie within the file."""
    dataset, length = gdal.Open(str(path)), path.stat().st_size
    if dataset is None:
        raise OSError(tr("{0} is incomplete", path.name))
    for band in map(dataset.GetRasterBand, range(1, dataset.RasterCount + 1)):
        width, height = band.GetBlockSize()
        for block in product(range(-(-band.XSize // width)), range(-(-band.YSize // height))):
            start, size = (
                int(band.GetMetadataItem("BLOCK_{}_{}_{}".format(key, *block), "TIFF") or 0)
                for key in ("OFFSET", "SIZE")
            )
            if not size or start + size > length:
                raise OSError(tr("{0} is incomplete", path.name))


def read_band(path: Path, band: int, longest_side: float = math.inf) -> np.ndarray:
    """A band with NaN for no data, thinned if it is larger than ``longest_side``."""
    dataset = gdal.Open(str(path))
    size = np.array([dataset.RasterXSize, dataset.RasterYSize])
    width, height = np.ceil(size / max(1, size.max() / longest_side)).astype(int).tolist()
    content = dataset.GetRasterBand(band).ReadRaster(0, 0, *size.tolist(), width, height)
    values = np.frombuffer(content, np.float32).reshape(height, width)
    return np.where(values == NO_DATA, np.float32("nan"), values)


def contour_layer(path: Path, crs: Any, interval: float | None, monitor: Monitor) -> LayerContent:
    lines, levels = contour_lines(path, 1, interval, monitor)
    return shape_layer(lines, QgsWkbTypes.Type.LineString, crs or QgsCoordinateReferenceSystem(), {"estimate": levels})


def contour_lines(path: Path, number: int, interval: float | None, monitor: Monitor) -> tuple[list[Any], list[float]]:
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(number)
    low, high = band.ComputeRasterMinMax(False)
    if interval is None:
        interval = round_down((high - low) / 8 or 1.0)
        monitor.note(tr("Contour interval: {0}.", readable(interval)))
    if (high - low) / interval > _MOST_CONTOURS:
        raise InputError(
            tr(
                "A contour interval of {0:g} makes {1:,.0f} levels, and the limit is {2:,}. Try {3}.",
                interval,
                (high - low) / interval,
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
