"""The synthetic site."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal, ogr, osr
from qgis.core import QgsProcessingContext

from ....geostat.data.synthetic_site import CRS, SyntheticSite, synthetic_site
from ....geostat.errors import InputError
from ....geostat.monitor import Monitor
from ... import declarations as declare
from ...algorithm import Algorithm
from ...outputs import Outputs
from ...rasters_out import gdal_errors
from ...run import Run
from ...styles import collar_style, line_style, style_on_load


class DemoSite(Algorithm):
    title = "Demo site"
    keywords = "example synthetic sample data"
    help_text = """
        Makes a synthetic lake-clay site to try the other algorithms on. No value in it was measured.

        The GeoPackage, in UTM zone 14N, has the layers collars, soundings (qc in kPa, every 2 cm), water_content
        (w in %), oedometer (Cc), shear_wave (Vs in m/s), strata and section_lines. One seed always gives one site.
    """

    def declare(self) -> Iterable[Any]:
        yield declare.number("SEED", "Seed", "Another seed gives another site with the same statistics.", 1, whole=True)
        yield declare.file_output("OUTPUT", "Demo site", "A GeoPackage with all the layers.", "GeoPackage (*.gpkg)")
        yield from declare.advanced(
            [declare.flag("NO_LOAD", "Do not add the layers to the project", "For use inside a model.")]
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        path = outputs.path("OUTPUT")
        if path.suffix.lower() != ".gpkg":
            raise InputError(f"{run.label('OUTPUT')} is a GeoPackage. Give it a name that ends in .gpkg.")
        site = synthetic_site(run.integer("SEED") or 0)
        with gdal_errors():
            _write(site, path, run.monitor)
        run.monitor.note(f"Wrote a synthetic site with the layers {', '.join(site.tables)} and section_lines.")
        if run.context.project() is None or run.flag("NO_LOAD"):
            return
        styles = {"collars": collar_style, "section_lines": line_style("name", "#d55e00", 0.5)}
        for name in (*site.tables, "section_lines"):
            source = f"{outputs.results['OUTPUT']}|layername={name}"
            details = QgsProcessingContext.LayerDetails(name, run.context.project(), name)
            details.forceName = True
            run.context.addLayerToLoadOnCompletion(source, details)
            style_on_load(run, source, name, f"{name} (synthetic)", styles.get(name))


def _write(site: SyntheticSite, path: Path, monitor: Monitor) -> None:
    package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    if package is None:
        raise OSError(gdal.GetLastErrorMsg())
    package.StartTransaction()
    for done, (name, table) in enumerate(site.tables.items()):
        shapes = [struct.pack("<BIdd", 1, ogr.wkbPoint, x, y) for x, y in zip(table["x"], table["y"])]
        step = monitor.part(done / len(site.tables), (done + 1) / len(site.tables))
        _write_layer(package, name, ogr.wkbPoint, shapes, table.drop(columns=["x", "y"]), step)
    lines = [
        struct.pack("<BII", 1, ogr.wkbLineString, len(line)) + np.array(line, "<f8").tobytes()
        for line in site.lines.values()
    ]
    _write_layer(
        package, "section_lines", ogr.wkbLineString, lines, pd.DataFrame({"name": list(site.lines)}), monitor.part(1, 1)
    )
    package.CommitTransaction()


def _write_layer(
    package: Any, name: str, kind: int, shapes: list[bytes], table: pd.DataFrame, monitor: Monitor
) -> None:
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
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(shape))
        for index, cell in enumerate(row):
            feature.SetField(index, cell)
        layer.CreateFeature(feature)
