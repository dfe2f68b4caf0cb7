"""Synthetic examples written as one GeoPackage, and added to the project."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal, ogr, osr
from qgis.core import QgsProcessingContext

from ...geostat.data.synthetic import CRS
from ...geostat.monitor import Monitor
from ...language import tr, translatable
from ..framework import Run
from ..framework import declarations as declare
from ..styles import Style
from ..writers import Outputs, gdal_errors, style_on_load
from .base import Algorithm


class DemoAlgorithm(Algorithm):
    """The base of the algorithms that write a synthetic site. A subclass gives its tables and their styles."""

    keywords = translatable("example synthetic sample data")

    def tables(self, run: Run, seed: int) -> Mapping[str, pd.DataFrame]:
        """Make the tables by name. Columns "x" and "y" make points, and a column "line" of vertices makes lines."""
        raise NotImplementedError

    def styles(self) -> Mapping[str, Style]:
        raise NotImplementedError

    def declare_choices(self) -> Iterable[Any]:
        """Yield any parameters beyond the seed and the output."""
        return ()

    def declare(self) -> Iterable[Any]:
        yield declare.number(
            "SEED", tr("Seed"), tr("Another seed gives another site with the same statistics."), 1, whole=True
        )
        yield from self.declare_choices()
        yield declare.file_output("OUTPUT", self.title, tr("A GeoPackage with all the layers."), "GeoPackage (*.gpkg)")
        yield from declare.advanced(
            [declare.flag("NO_LOAD", tr("Do not add the layers to the project"), tr("For use inside a model."))]
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        path = outputs.path("OUTPUT")
        tables = self.tables(run, run.integer("SEED") or 0)
        with gdal_errors():
            _write_geopackage(tables, path, run.monitor)
        run.monitor.note(tr("Wrote a synthetic site with the layers {0}.", ", ".join(tables)))
        outputs.style_tables("OUTPUT", self.styles())
        if run.context.project() is None or run.flag("NO_LOAD"):
            return
        for name in tables:
            source = f"{outputs.results['OUTPUT']}|layername={name}"
            details = QgsProcessingContext.LayerDetails(name, run.context.project(), name)
            details.forceName = True
            run.context.addLayerToLoadOnCompletion(source, details)
            style_on_load(run, source, name, tr("{0} (synthetic)", name), self.styles().get(name))


def _write_geopackage(tables: Mapping[str, pd.DataFrame], path: Path, monitor: Monitor) -> None:
    package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    if package is None:
        raise OSError(gdal.GetLastErrorMsg())
    package.StartTransaction()
    for done, (name, table) in enumerate(tables.items()):
        _write_layer(package, name, table, monitor.part(done / len(tables), (done + 1) / len(tables)))
    package.CommitTransaction()


def _write_layer(package: Any, name: str, table: pd.DataFrame, monitor: Monitor) -> None:
    kind, shapes = ogr.wkbNone, [b""] * len(table)
    if "x" in table:
        kind = ogr.wkbPoint
        shapes = [struct.pack("<BIdd", 1, kind, x, y) for x, y in zip(table["x"], table["y"])]
    elif "line" in table:
        kind = ogr.wkbLineString
        shapes = [struct.pack("<BII", 1, kind, len(line)) + np.array(line, "<f8").tobytes() for line in table["line"]]
    table = table.drop(columns=["x", "y", "line"], errors="ignore")
    reference = osr.SpatialReference()
    reference.SetFromUserInput(CRS)
    layer = package.CreateLayer(name, reference, kind, ["DESCRIPTION=Synthetic data made by SiteKrige"])
    for column, values in table.items():
        layer.CreateField(ogr.FieldDefn(column, ogr.OFTReal if values.dtype.kind == "f" else ogr.OFTString))
    definition = layer.GetLayerDefn()
    for number, (shape, row) in enumerate(zip(shapes, table.itertuples(index=False))):
        if number % 2000 == 0:
            monitor.progress(number / len(shapes))
        feature = ogr.Feature(definition)
        if shape:
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(shape))
        for index, cell in enumerate(row):
            feature.SetField(index, cell)
        layer.CreateFeature(feature)
