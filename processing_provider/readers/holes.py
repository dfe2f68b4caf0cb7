"""Collars and a survey table, as holes that can be followed in 3D."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...geostat.applications.fractures import Hole
from ...geostat.data import as_text, to_numbers, to_unit
from ...geostat.errors import InputError
from ...geostat.rounding import listed
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from .points import read_columns, read_points
from .working_crs import WorkingCrs

_PLUNGE_NAMES = ("plunge", "dip", "inclination_up", "inclination")


def collar_fields() -> list[Any]:
    fields = (
        ("COLLAR_HOLE_FIELD", tr("Collars: hole id"), tr("By default the field called hole_id.")),
        (
            "GROUND_FIELD",
            tr("Collars: elevation (m)"),
            tr("By default the field called ground_elevation, or the geometry's Z."),
        ),
        ("LENGTH_FIELD", tr("Collars: logged length (m)"), tr("By default the field called total_depth.")),
        ("AZIMUTH_FIELD", tr("Collars: azimuth (degrees from north)"), tr("By default the field called azimuth.")),
        (
            "PLUNGE_FIELD",
            tr("Collars: plunge (degrees from the horizontal)"),
            tr("By default plunge or dip. With none, holes are vertical."),
        ),
    )
    return declare.advanced(
        [
            *(declare.field(*words, parent="COLLARS") for words in fields),
            declare.choice(
                "PLUNGE_SIGN",
                tr("Downward holes have a plunge that is"),
                tr("Automatic takes most of the holes to point downward."),
                [tr("Automatic"), tr("Positive"), tr("Negative")],
            ),
            declare.layer(
                "SURVEY",
                tr("Survey"),
                tr("For curved holes: hole_id, depth, azimuth, and plunge or dip."),
                declare.TABLE,
            ),
        ]
    )


def read_holes(run: Run, deepest: pd.Series) -> tuple[list[Hole], WorkingCrs]:
    """``deepest`` is the last fracture of each hole, which stands in for a missing length."""
    monitor, crs = run.monitor, run.source("COLLARS").sourceCrs()
    names = {
        "hole_id": run.needed_field("COLLAR_HOLE_FIELD", "COLLARS", "hole_id", run.text("HOLE_FIELD") or "hole_id"),
        "elevation": run.field("GROUND_FIELD", "COLLARS", "ground_elevation", "elevation"),
        "length": run.field("LENGTH_FIELD", "COLLARS", "total_depth", "length"),
        "azimuth": run.field("AZIMUTH_FIELD", "COLLARS", "azimuth"),
        "plunge": run.field("PLUNGE_FIELD", "COLLARS", *_PLUNGE_NAMES),
    }
    table = read_points(run, "COLLARS", [own for own in names.values() if own], run.stage(0))
    frame, collars = WorkingCrs(run, crs, table.coordinates[:, :2]), columns_as_table(run, table.columns, names)
    collars[["x", "y"]] = frame.into(table.coordinates[:, :2], crs, run.label("COLLARS"))
    collars["elevation"] = collars["elevation"].where(collars["elevation"].notna(), table.coordinates[:, 2])
    if collars["hole_id"].duplicated().any():
        repeated = sorted(set(collars["hole_id"][collars["hole_id"].duplicated()]))
        raise InputError(tr("These holes have more than one collar: {0}. Keep one of each.", listed(repeated)))
    if collars["elevation"].isna().all():
        monitor.warn(tr("No ground elevation is known, so the ground is taken as level, at elevation zero."))
        collars["elevation"] = 0.0
    if collars["length"].isna().any():
        monitor.warn(
            tr("Holes with no length are taken to end at their last fracture, which overstates their frequency.")
        )
        collars["length"] = collars["length"].fillna(collars["hole_id"].map(deepest))
    usable = collars[["x", "y", "elevation"]].notna().all(axis=1) & (collars["length"] > 0)
    if not usable.all():
        monitor.warn(
            tr(
                "Skipped these collars, which have no position, elevation or length: {0}.",
                listed(list(collars["hole_id"][~usable])),
            )
        )
    stations = _stations(run, collars.assign(depth=0.0), names["plunge"])
    holes = []
    for row in collars[usable].sort_values("hole_id").itertuples():
        survey = stations[stations["hole_id"] == row.hole_id][["depth", "azimuth", "plunge"]].to_numpy(dtype=float)
        if not len(survey):
            monitor.warn(tr("Holes with no plunge are taken as vertical."))
        holes.append(
            Hole(
                row.hole_id,
                np.array([row.x, row.y, row.elevation]),
                row.length,
                survey if len(survey) else np.array([[0, 0, 90.0]]),
            )
        )
    return holes, frame


def columns_as_table(run: Run, columns: dict[str, Any], names: dict[str, str | None]) -> pd.DataFrame:
    """The fields that ``names`` maps to, as numbers but for the hole and the set. Those not chosen are empty."""
    count = len(next(iter(columns.values())))
    return pd.DataFrame(
        {
            key: as_text(cells) if key in ("hole_id", "set") else _numbers(key, cells, name or key, run)
            for key, name in names.items()
            for cells in [columns[name] if name else [None] * count]
        }
    )


def _numbers(key: str, cells: Any, name: str, run: Run) -> np.ndarray:
    is_length = key in ("depth", "elevation", "length")
    return to_unit(cells, name, "m", run.monitor) if is_length else to_numbers(cells, name, run.monitor)


def _stations(run: Run, collars: pd.DataFrame, plunge_name: str | None) -> pd.DataFrame:
    parts = [(collars, plunge_name)]
    if run.given("SURVEY"):
        usual = {
            "hole_id": ("hole_id", run.text("HOLE_FIELD") or "hole_id"),
            "depth": ("depth",),
            "azimuth": ("azimuth",),
            "plunge": _PLUNGE_NAMES,
        }
        names = {key: run.field("", "SURVEY", *own) for key, own in usual.items()}
        if None in names.values():
            raise InputError(
                tr("{0} needs the fields hole_id, depth, azimuth, and plunge or dip. Rename them.", run.label("SURVEY"))
            )
        parts.insert(
            0,
            (
                columns_as_table(run, read_columns(run, "SURVEY", [own for own in names.values() if own])[1], names),
                names["plunge"],
            ),
        )
    stations = []
    for table, name in parts:
        table = table.dropna(subset=["depth", "plunge"])
        negative = run.choice(
            "PLUNGE_SIGN", (np.sign(table["plunge"]).sum() < 0 or str(name).lower().endswith("up"), False, True)
        )
        if (
            str(name).lower() == "inclination"
            and not run.given("PLUNGE_FIELD")
            and table["plunge"].between(0, 45).all()
        ):
            raise InputError(
                tr(
                    "'{0}' could be measured from the vertical. If it is from the horizontal, choose it as {1}.",
                    name,
                    run.label("PLUNGE_FIELD"),
                )
            )
        if (table["plunge"].abs() > 90).any() or table["azimuth"][table["plunge"].abs() < 90].isna().any():
            raise InputError(tr("An inclined hole has no azimuth, or a plunge beyond 90°. Correct it."))
        if (table["plunge"] < 0).any() and not negative:
            run.monitor.note(tr("'{0}' is read as positive downward, so some holes point upward.", name))
        if len(table) and negative:
            run.monitor.note(tr("'{0}' is read as negative downward.", name))
        stations.append(
            table.assign(plunge=-table["plunge"] if negative else table["plunge"], azimuth=table["azimuth"].fillna(0))
        )
    return pd.concat(stations)
