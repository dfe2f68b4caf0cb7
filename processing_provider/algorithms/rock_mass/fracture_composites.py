"""Logged fractures, counted over equal lengths."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....geostat.applications.fractures import METHODS, MOST_SETS, fracture_composites
from ....geostat.reports.pages.applications import composites_report
from ....geostat.rounding import round_down
from ....language import tr, translatable
from ...framework import DRAWING_SECONDS, Run
from ...framework import declarations as declare
from ...parameters import hole_parameter
from ...readers import collar_fields, columns_as_table, read_columns, read_holes
from ...styles import point_style
from ...writers import Outputs, point_layer
from ..base import Algorithm


class FractureComposites(Algorithm):
    title = tr("Fracture composites")
    keywords = translatable("rock joints discontinuities terzaghi stereonet sets core")
    help_text = tr("""
        Counts logged fractures over equal lengths of hole, keeping the lengths that have none. A hole meets few of the
        fractures that run along it, so the counts are corrected by Terzaghi's rule, set by set or by core angle.

        Sets come from a field, or from clustering the poles. The report has the stereonet, and warns of sets that the
        holes barely see. Give the result to Fracture frequency.
    """)

    def declare(self) -> Iterable[Any]:
        yield declare.layer(
            "INPUT", tr("Fractures"), tr("A table or layer with a row for each."), declare.TABLE, required=True
        )
        yield declare.layer(
            "COLLARS", tr("Collars"), tr("A point for each logged hole, with its direction and length."), required=True
        )
        yield from declare.relabelled(
            [hole_parameter()], HOLE_FIELD=(tr("Hole id"), tr("By default the field called hole_id."))
        )
        yield declare.field(
            "Z_FIELD", tr("Depth along the hole (m)"), tr("By default the field called along_hole, or depth.")
        )
        yield declare.field("DIP_FIELD", tr("Dip (degrees)"), tr("Of the fracture. By default the field called dip."))
        yield declare.field(
            "DIP_DIRECTION_FIELD",
            tr("Dip direction (degrees from north)"),
            tr("By default the field called dip_direction."),
        )
        yield declare.field("SET_FIELD", tr("Set"), tr("Without it, the poles are clustered."))
        yield declare.choice(
            "METHOD",
            tr("Correction"),
            tr(
                "Only sets let the frequency be turned to other directions. Automatic takes the first that the data "
                "allow."
            ),
            [tr("Automatic"), tr("By set"), tr("By class of core angle"), tr("None")],
        )
        yield declare.number("LENGTH", tr("Composite length (m)"), tr("By default 5 m, or less for short holes."))
        yield from declare.advanced(
            [
                declare.field(
                    "ALPHA_FIELD",
                    tr("Core angle α (degrees)"),
                    tr("Between the fracture and the core's axis. By default the field called alpha."),
                ),
                declare.count(
                    "SETS", tr("Number of sets"), tr("For clustering. By default the poles decide."), most=MOST_SETS
                ),
                declare.number(
                    "MAX_ANGLE",
                    tr("Greatest angle to correct for (degrees)"),
                    tr("Between pole and hole. 80 caps the weight at 5.76."),
                    80,
                    (0, 90),
                ),
            ]
        )
        yield from collar_fields()
        yield declare.layer_output(
            "OUTPUT", tr("Fracture composites"), tr("3D points, with ff as observed and ff_total corrected.")
        )
        yield declare.report_output(tr("The sets, their stereonet and the histograms."))

    def execute(self, run: Run, outputs: Outputs) -> None:
        run.expect(1 + (DRAWING_SECONDS if outputs.wants("REPORT") else 0))
        names = {
            "hole_id": run.needed_field("HOLE_FIELD", "INPUT", "hole_id"),
            "depth": run.needed_field("Z_FIELD", "INPUT", "along_hole", "depth"),
            "dip": run.field("DIP_FIELD", "INPUT", "dip"),
            "dip_direction": run.field("DIP_DIRECTION_FIELD", "INPUT", "dip_direction", "dipdir"),
            "alpha": run.field("ALPHA_FIELD", "INPUT", "alpha"),
            "set": run.text("SET_FIELD"),
        }
        columns = read_columns(run, "INPUT", [name for name in names.values() if name])[1]
        fractures = columns_as_table(run, columns, names)
        holes, frame = read_holes(run, fractures.groupby("hole_id")["depth"].max())
        typical = float(np.median([hole.length for hole in holes] or [50]))
        result = fracture_composites(
            holes,
            fractures,
            method=run.choice("METHOD", (None, *METHODS)),
            length=run.length("LENGTH") or min(5.0, round_down(typical / 15)),
            cap=run.number("MAX_ANGLE") or 0.0,
            set_count=run.integer("SETS"),
            monitor=run.stage(1),
        )
        points = np.column_stack([frame.back(result.positions[:, :2], frame.source_crs), result.positions[:, 2]])
        style = point_style("ff_total", result.table["ff_total"].to_numpy())
        outputs.layer(
            "OUTPUT",
            tr("Fracture composites"),
            lambda: point_layer(points, frame.source_crs, dict(result.table.items())),
            style,
        )
        outputs.text("REPORT", lambda: composites_report(result, run.monitor))
