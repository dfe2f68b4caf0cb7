"""Collars and a survey table, as holes that can be followed in 3D."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...geostat.applications.fractures import Hole
from ...geostat.data import as_text, to_numbers, to_unit
from ...geostat.data.importing import is_negative_downward
from ...geostat.errors import InputError
from ...geostat.rounding import listed
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from .points import read_columns, read_points
from .working_crs import WorkingCrs

_PLUNGE_NAMES = ("plunge", "dip", "inclination_up", "inclination")


def collar_fields() -> list[Any]:
    """Declare the advanced parameters that say where the collars keep each quantity, and the survey table."""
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
    """Read the holes from the collars and any survey, with the CRS that they are worked in.

    ``deepest`` has the depth of each hole's last fracture, which stands in for a missing length.
    """
    monitor = run.monitor
    crs = run.source("COLLARS").sourceCrs()
    names = {
        "hole_id": run.needed_field("COLLAR_HOLE_FIELD", "COLLARS", "hole_id", run.text("HOLE_FIELD") or "hole_id"),
        "elevation": run.field("GROUND_FIELD", "COLLARS", "ground_elevation", "elevation"),
        "length": run.field("LENGTH_FIELD", "COLLARS", "total_depth", "length"),
        "azimuth": run.field("AZIMUTH_FIELD", "COLLARS", "azimuth"),
        "plunge": run.field("PLUNGE_FIELD", "COLLARS", *_PLUNGE_NAMES),
    }
    table = read_points(run, "COLLARS", list(filter(None, names.values())), run.stage(0))
    working_crs = WorkingCrs(run, crs, table.coordinates[:, :2])
    collars = columns_as_table(run, table.columns, names)
    collars[["x", "y"]] = working_crs.into(table.coordinates[:, :2], crs, run.label("COLLARS"))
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
        skipped = listed(list(collars["hole_id"][~usable]))
        monitor.warn(tr("Skipped these collars, which have no position, elevation or length: {0}.", skipped))
    stations = _stations(run, collars.assign(depth=0.0), names["plunge"])
    holes = []
    for row in collars[usable].sort_values("hole_id").itertuples():
        survey = stations[stations["hole_id"] == row.hole_id][["depth", "azimuth", "plunge"]].to_numpy(dtype=float)
        if not len(survey):
            monitor.warn(tr("Holes with no plunge are taken as vertical."))
            survey = np.array([[0, 0, 90.0]])
        holes.append(Hole(row.hole_id, np.array([row.x, row.y, row.elevation]), row.length, survey))
    return holes, working_crs


def columns_as_table(run: Run, columns: dict[str, Any], names: dict[str, str | None]) -> pd.DataFrame:
    """Make a table with a column for each role in ``names``, from the field that it maps to.

    The hole and the set are text, and the rest are numbers, with lengths in metres. A role with no field is empty.
    """
    count = len(next(iter(columns.values())))
    table = {}
    for role, name in names.items():
        cells = columns[name] if name else [None] * count
        if role in ("hole_id", "set"):
            table[role] = as_text(cells)
        elif role in ("depth", "elevation", "length"):
            table[role] = to_unit(cells, name or role, "m", run.monitor)
        else:
            table[role] = to_numbers(cells, name or role, run.monitor)
    return pd.DataFrame(table)


def _stations(run: Run, collars: pd.DataFrame, plunge_name: str | None) -> pd.DataFrame:
    """Gather the known directions of the holes: those of the survey, if there is one, and then those at the collars."""
    if not run.given("SURVEY"):
        return _plunging_down(run, collars, plunge_name)
    names = {
        "hole_id": run.field_called("SURVEY", "hole_id", run.text("HOLE_FIELD") or "hole_id"),
        "depth": run.field_called("SURVEY", "depth"),
        "azimuth": run.field_called("SURVEY", "azimuth"),
        "plunge": run.field_called("SURVEY", *_PLUNGE_NAMES),
    }
    if None in names.values():
        raise InputError(
            tr("{0} needs the fields hole_id, depth, azimuth, and plunge or dip. Rename them.", run.label("SURVEY"))
        )
    survey = columns_as_table(run, read_columns(run, "SURVEY", list(filter(None, names.values())))[1], names)
    return pd.concat([_plunging_down(run, survey, names["plunge"]), _plunging_down(run, collars, plunge_name)])


def _plunging_down(run: Run, stations: pd.DataFrame, name: str | None) -> pd.DataFrame:
    """Check the stations that have a plunge, which came from the field ``name``, and make it positive downward."""
    stations = stations.dropna(subset=["depth", "plunge"])
    plunges = stations["plunge"]
    if str(name).lower() == "inclination" and not run.given("PLUNGE_FIELD") and plunges.between(0, 45).all():
        field = run.label("PLUNGE_FIELD")
        raise InputError(
            tr(
                "'{0}' could be measured from the vertical. If it is from the horizontal, choose it as {1}.",
                name,
                field,
            )
        )
    if (plunges.abs() > 90).any() or stations["azimuth"][plunges.abs() < 90].isna().any():
        raise InputError(tr("An inclined hole has no azimuth, or a plunge beyond 90°. Correct it."))
    sign = run.choice("PLUNGE_SIGN", ("automatic", "positive", "negative"))
    if sign == "negative" or (sign == "automatic" and is_negative_downward(name or "", plunges, if_undecided=False)):
        plunges = -plunges
        if len(stations):
            run.monitor.note(tr("'{0}' is read as negative downward.", name))
    elif (plunges < 0).any():
        run.monitor.note(tr("'{0}' is read as positive downward, so some holes point upward.", name))
    return stations.assign(plunge=plunges, azimuth=stations["azimuth"].fillna(0))
