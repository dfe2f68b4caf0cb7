"""Files to layers."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsUnitTypes

from ....geostat.data.importing import Findings, Settings, assemble, check_boreholes, read_files, stated_crs
from ....geostat.errors import InputError
from ....geostat.reports.pages import data_check_report
from ....geostat.rounding import counted
from ....language import tr, translatable
from ...framework import DRAWING, WRITING, Run
from ...framework import declarations as declare
from ...readers import crs_name, degrees_of, read_workbook
from ...styles import collar_style
from ...writers import LayerContent, Outputs, point_layer
from ..base import Algorithm

_COLUMNS = {
    "HOLE_COLUMN": ("hole_id", tr("hole id")),
    "X_COLUMN": ("x", "x"),
    "Y_COLUMN": ("y", "y"),
    "DEPTH_COLUMN": ("depth", tr("depth")),
    "ELEVATION_COLUMN": ("elevation", tr("sample's elevation")),
    "GROUND_COLUMN": ("ground_elevation", tr("ground elevation")),
    "TOP_COLUMN": ("top", tr("top of an interval")),
    "BASE_COLUMN": ("base", tr("base of an interval")),
    "UNIT_COLUMN": ("unit", tr("geological unit")),
}


class ImportBoreholes(Algorithm):
    title = tr("Import boreholes")
    keywords = translatable("ags gef csv xlsx excel read load desurvey")
    help_text = tr("""
        Turns borehole and sounding files into layers of samples, collars and strata. It reads CSV, TXT and XLSX tables,
        AGS3, AGS4 and GEF CPT files, many at once, and tells collar, sample, strata and survey tables apart by their
        columns, in English or Spanish. Inclined holes are followed by minimum curvature.

        Read the report first: it lists holes with no collar, odd positions, overlapping strata, mixed units and
        what was skipped. A file that could be read in two ways stops the import, with the line and the choice to make.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.files("FILES", tr("Files"), tr("All the files of the site, in any mix of formats."))
        yield declare.any_file(
            "COLLARS", tr("Collar table"), tr("Hole id, x, y and ground elevation. It may also be among the files.")
        )
        yield declare.crs("CRS", tr("CRS of the coordinates"), tr("Needed unless the files state it, as GEF files do."))
        yield from declare.advanced(
            [
                declare.choice(
                    "Z_MEANING",
                    tr("Meaning of a column called Z"),
                    tr("In a table with no depth column."),
                    [tr("From its values"), tr("Depth"), tr("Elevation")],
                ),
                declare.choice(
                    "DECIMAL_MARK",
                    tr("Decimal mark"),
                    tr("Settles numbers such as 1,234."),
                    [tr("From the file"), tr("Point"), tr("Comma")],
                ),
                declare.choice(
                    "LIMITS",
                    tr("Values such as <0.5 and >50"),
                    tr("Each is counted in the report."),
                    [tr("Half the limit if below it, the limit if above"), tr("The limit"), tr("Leave empty")],
                ),
                declare.choice(
                    "INCLINATION",
                    tr("Inclination of holes"),
                    tr(
                        "For tables. By default from the horizontal, and downward whatever the sign; with both signs, "
                        "negative is down."
                    ),
                    [
                        tr("From the values"),
                        tr("Positive down from horizontal"),
                        tr("Positive up from horizontal"),
                        tr("From the vertical"),
                    ],
                ),
                *(
                    declare.text(name, tr("Column of the {0}", words), tr("If its name is not recognised."))
                    for name, (_, words) in _COLUMNS.items()
                ),
            ]
        )
        yield declare.layer_output(
            "OUTPUT", tr("Samples"), tr("hole_id, depth, ground_elevation, and then the properties.")
        )
        yield declare.layer_output("OUTPUT_COLLARS", tr("Collars"), tr("A point for each hole."))
        yield declare.layer_output(
            "OUTPUT_STRATA", tr("Strata"), tr("A point for each logged interval, with top, base and unit.")
        )
        yield declare.report_output(tr("The data check."))
        yield from declare.number_results(
            HOLES=tr("Holes"),
            SAMPLES=tr("Samples"),
            STRATA=tr("Logged intervals"),
            FINDINGS=tr("Findings to look into"),
        )

    def execute(self, run: Run, outputs: Outputs) -> None:
        paths = [Path(path) for path in run.get("FileList", "FILES")]
        if not paths:
            raise InputError(tr("{0} is empty. Choose the files to import.", run.label("FILES")))
        settings = Settings(
            {role: text for name, (role, _) in _COLUMNS.items() if (text := run.text(name))},
            run.choice("DECIMAL_MARK", (None, ".", ",")),
            run.choice("Z_MEANING", (None, "depth", "elevation")),
            run.choice("INCLINATION", (None, "down", "up", "vertical")),
            run.choice("LIMITS", ("substitute", "limit", "missing")),
        )
        rows = sum(path.stat().st_size for path in paths if path.is_file()) / 50
        run.expect(2 * WRITING * rows + DRAWING * outputs.wants("REPORT"))
        findings = Findings(run.stage(WRITING * rows))
        collars = Path(run.get("File", "COLLARS")) if run.given("COLLARS") else None
        parts = read_files(paths, collars, settings, findings, read_workbook)
        crs = run.get("Crs", "CRS") if run.given("CRS") else QgsCoordinateReferenceSystem()
        name = stated_crs(parts, crs_name(crs) if crs.isValid() else None, findings)
        crs = crs if crs.isValid() or name is None else QgsCoordinateReferenceSystem(name)
        if name is None:
            findings.fault(
                tr("Positions"), tr("No CRS was chosen or stated. Import again with one: the other algorithms need it.")
            )
        metres = (
            None
            if crs.isGeographic()
            else QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
        )
        boreholes = assemble(parts, findings, metres)
        check_boreholes(boreholes, findings, metres)
        _check_axis_order(run, boreholes.collars, crs, findings)
        tables = {"OUTPUT_STRATA": boreholes.strata, "OUTPUT": boreholes.samples, "OUTPUT_COLLARS": boreholes.collars}
        for (output, table), title in zip(tables.items(), (tr("Strata"), tr("Samples"), tr("Collars"))):
            outputs.layer(
                output, title, partial(_layer, table, crs), collar_style if output == "OUTPUT_COLLARS" else None
            )
        outputs.results.update(
            HOLES=len(boreholes.collars),
            SAMPLES=len(boreholes.samples),
            STRATA=len(boreholes.strata),
            FINDINGS=len(findings.faults),
        )
        run.monitor.note(
            tr(
                "Imported {0} and {1}.",
                counted(len(boreholes.collars), "hole"),
                counted(len(boreholes.samples), "sample"),
            )
        )
        outputs.text("REPORT", lambda: data_check_report(boreholes, findings, name))


def _check_axis_order(run: Run, collars: pd.DataFrame, crs: Any, findings: Findings) -> None:
    """A whole site with x and y swapped shows only against the area that its CRS is meant for."""
    if not crs.isValid() or crs.bounds().isEmpty():
        return
    x, y, area = collars["x"].median(), collars["y"].median(), crs.bounds().buffered(3)
    to_degrees = degrees_of(crs, run.context)
    if not area.contains(QgsPointXY(*to_degrees(x, y))):
        swapped = area.contains(QgsPointXY(*to_degrees(y, x)))
        text = tr("The site lies outside the area of {0}", crs_name(crs)) + (
            tr(", but inside it if x and y change places.") if swapped else tr(". Check the CRS.")
        )
        findings.fault(tr("Swapped X and Y") if swapped else tr("Positions"), text)


def _layer(table: pd.DataFrame, crs: Any) -> LayerContent:
    """Samples are 3D points if every one has an elevation."""
    axes = [
        "x",
        "y",
        *["elevation"] * ("elevation" in table and len(table) > 0 and bool(table["elevation"].notna().all())),
    ]
    columns = {
        name: own.to_numpy()
        if own.dtype.kind == "f" and name not in ("hole_id", "unit")
        else np.array([None if pd.isna(cell) else str(cell) for cell in own], dtype=object)
        for name, own in table.drop(columns=["x", "y"]).items()
    }
    return point_layer(table[axes].to_numpy(dtype=float), crs, columns)
