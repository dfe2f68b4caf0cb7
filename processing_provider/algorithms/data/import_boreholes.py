"""The algorithm that turns the files of a site into layers of samples, collars and strata."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsUnitTypes

from ....geostat.data.importing import CrsFacts, Findings, Settings, read_boreholes
from ....geostat.errors import InputError
from ....geostat.reports.pages import data_check_report
from ....geostat.rounding import counted
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, WRITING_SECONDS, Run
from ...framework import declarations as declare
from ...readers import crs_name, read_workbook, to_degrees_from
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
            columns={role: text for name, (role, _) in _COLUMNS.items() if (text := run.text(name))},
            decimal=run.choice("DECIMAL_MARK", (None, ".", ",")),
            z_meaning=run.choice("Z_MEANING", (None, "depth", "elevation")),
            angles=run.choice("INCLINATION", (None, "down", "up", "vertical")),
            limits=run.choice("LIMITS", ("substitute", "limit", "missing")),
        )
        rows = sum(path.stat().st_size for path in paths if path.is_file()) / 50
        run.expect(2 * WRITING_SECONDS * rows + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        findings = Findings(run.stage(WRITING_SECONDS * rows))
        chosen = run.get("Crs", "CRS") if run.given("CRS") else QgsCoordinateReferenceSystem()

        def crs_called(name: str | None) -> Any:
            return chosen if chosen.isValid() or name is None else QgsCoordinateReferenceSystem(name)

        boreholes = read_boreholes(
            paths,
            Path(run.get("File", "COLLARS")) if run.given("COLLARS") else None,
            settings,
            findings,
            chosen_crs=crs_name(chosen) if chosen.isValid() else None,
            facts_of=lambda name: _facts(crs_called(name), run),
            read_workbook=read_workbook,
        )
        crs = crs_called(boreholes.crs)
        outputs.layer("OUTPUT_STRATA", tr("Strata"), partial(_layer, boreholes.strata, crs))
        outputs.layer("OUTPUT", tr("Samples"), partial(_layer, boreholes.samples, crs))
        outputs.layer("OUTPUT_COLLARS", tr("Collars"), partial(_layer, boreholes.collars, crs), collar_style)
        outputs.results.update(
            HOLES=len(boreholes.collars),
            SAMPLES=len(boreholes.samples),
            STRATA=len(boreholes.strata),
            FINDINGS=len(findings.faults),
        )
        holes, samples = counted(len(boreholes.collars), "hole"), counted(len(boreholes.samples), "sample")
        run.monitor.note(tr("Imported {0} and {1}.", holes, samples))
        outputs.text("REPORT", lambda: data_check_report(boreholes, findings, boreholes.crs))


def _facts(crs: Any, run: Run) -> CrsFacts:
    metres = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
    bounds = crs.bounds()
    area = None if bounds.isEmpty() else (bounds.xMinimum(), bounds.yMinimum(), bounds.xMaximum(), bounds.yMaximum())
    return CrsFacts(None if crs.isGeographic() else metres, area, to_degrees_from(crs, run.context))


def _layer(table: pd.DataFrame, crs: Any) -> LayerContent:
    """Make a point of each row, in 3D if every row has an elevation."""
    is_3d = "elevation" in table and len(table) > 0 and table["elevation"].notna().all()
    axes = ["x", "y", "elevation"] if is_3d else ["x", "y"]
    fields = {name: _field(name, column) for name, column in table.drop(columns=["x", "y"]).items()}
    return point_layer(table[axes].to_numpy(dtype=float), crs, fields)


def _field(name: str, column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "f" and name not in ("hole_id", "unit"):
        return column.to_numpy()
    return np.array([None if pd.isna(cell) else str(cell) for cell in column], dtype=object)
