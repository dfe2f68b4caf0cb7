"""Joining the parts of all files into one table each of collars, samples and strata."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ....language import tr
from ...errors import InputError
from ...rounding import counted, listed
from .. import USUAL_UNITS, conversion, name_with_unit, unit_field, unit_of, unit_symbol
from .desurvey import offsets_along
from .headers import key_of
from .parts import PLACE, Findings, Part

_COLLAR = ["hole_id", "x", "y", "ground_elevation", "total_depth"]


@dataclass(frozen=True, eq=False)
class Boreholes:
    """Each table has ``x`` and ``y``. Depths are vertical, from the collar. ``units`` lists the numeric properties."""

    collars: pd.DataFrame
    samples: pd.DataFrame
    strata: pd.DataFrame
    units: dict[str, str]


def stated_crs(parts: Sequence[Part], chosen: str | None, findings: Findings) -> str | None:
    """The CRS that the files agree on, unless the user has chosen one."""
    stated = {part.crs: part.file for part in reversed(parts) if part.crs}
    if len(stated) > 1 and (chosen is None or "EPSG:4326" in stated or chosen in stated):
        found = listed([tr("{0} in {1}", file, crs) for crs, file in stated.items()])
        raise InputError(tr("The files are in different coordinate systems: {0}. Import each group on its own.", found))
    for crs, file in stated.items():
        if chosen not in (None, crs):
            findings.fault(
                tr("Positions"),
                tr("{0} suggests {1}, but its coordinates were taken as {2}, as chosen.", file, crs, chosen),
            )
        elif chosen is None:
            findings.note(tr("The CRS is {0}, from {1}.", crs, file))
    return chosen or next(iter(stated), None)


def assemble(parts: list[Part], findings: Findings, metres_per_unit: float | None = 1.0) -> Boreholes:
    """``metres_per_unit`` is that of the coordinates, or None for degrees."""
    _match_ids(parts, findings)
    collar_units = _one_unit_each([part for part in parts if part.kind == "collars"], findings)
    collars = _collars(parts, findings)
    placer = _Placer(
        collars, _stacked(parts, "survey", ["hole_id", "depth", "azimuth", "dip"]), metres_per_unit, findings
    )
    units = _one_unit_each([part for part in parts if part.kind == "samples"], findings)
    samples = placer.samples(_joined_samples(parts, units, findings), list(units))
    strata = placer.strata(_stacked(parts, "strata", ["hole_id", "top", "base", "unit"]))
    if not len(collars):
        raise InputError(tr("No hole has a position. Add the collar table, with a hole id, x and y for each hole."))
    if (
        not len(samples)
        and not len(strata)
        and any(len(part.table) for part in parts if part.kind in ("samples", "strata"))
    ):
        raise InputError(
            tr(
                "No sample or stratum could be placed. Check that their hole ids are those of the collars, such as "
                "{0}, and that they have depths.",
                listed(collars["hole_id"].tolist(), 3),
            )
        )
    collars = collars.drop(columns=["line", "file", "implied"], errors="ignore")
    keep = [name for name in collars if name in _COLLAR or collars[name].notna().any()]
    samples, units = _with_stated_units(samples, units, findings)
    return Boreholes(_with_stated_units(collars[keep], collar_units, findings)[0], samples, strata, units)


def _with_stated_units(
    table: pd.DataFrame, units: dict[str, str], findings: Findings
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Keep each known unit with its property: in the name, or else in a text column. Also gives the units by name."""
    kept = {}
    for name, unit in units.items():
        if name not in table:
            continue
        symbol, final_name = unit_symbol(unit), name
        if symbol and unit_of(name) != symbol:
            taken = {column.lower() for column in table}
            renamed = name_with_unit(name, symbol)
            needs_name = symbol not in USUAL_UNITS or unit_of(name) is not None
            if needs_name and renamed.lower() not in taken and unit_of(renamed) == symbol:
                table, final_name = table.rename(columns={name: renamed}), renamed
                findings.note(tr("'{0}' is in {1}, so its field is named '{2}'.", name, symbol, renamed))
            elif unit_field(name).lower() not in taken:
                table = table.assign(**{unit_field(name): symbol})
        kept[final_name] = unit
    return table, kept


def _stacked(parts: Sequence[Part], kind: str, first: list[str]) -> pd.DataFrame:
    """Columns whose names differ only in letter case are one column."""
    spellings: dict[str, str] = {}
    tables = [
        part.table.rename(columns=lambda name: spellings.setdefault(name.lower(), name)).assign(file=part.file)
        for part in parts
        if part.kind == kind and len(part.table)
    ]
    names = list(dict.fromkeys([*first, "line", "file", *(name for table in tables for name in table)]))
    filled = [table.dropna(axis=1, how="all") for table in tables]
    return (pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()).reindex(columns=names)


def _match_ids(parts: list[Part], findings: Findings) -> None:
    """Keep apart different holes that share a name in different files, and join ids that differ only in case."""
    collars = _stacked(parts, "collars", _COLLAR).dropna(subset=["x", "y"])
    spread = collars.groupby("hole_id")[["x", "y"]].agg(np.ptp).max(axis=1) if len(collars) else pd.Series(dtype=float)
    tolerance = 1e-5 if len(collars) and collars[["x", "y"]].abs().max().max() <= 360 else 1.0
    for hole in spread.index[spread > tolerance]:
        own = collars[collars["hole_id"] == hole]
        users = {part.file for part in parts if (part.table["hole_id"] == hole).any()}
        if not own["file"].is_unique or not users <= set(own["file"]):
            places = listed([tr("{0}, line {1}", file, int(line)) for file, line in zip(own["file"], own["line"])])
            raise InputError(
                tr("The hole '{0}' is given different positions ({1}). Correct or rename one.", hole, places)
            )
        findings.fault(
            tr("Hole ids"),
            tr("'{0}' names holes at different places in {1}. Each got its file's name.", hole, listed(sorted(users))),
        )
        for part in parts:
            part.table = part.table.assign(
                hole_id=part.table["hole_id"].replace(hole, f"{hole} ({Path(part.file).stem})")
            )
    known = set(collars["hole_id"])
    folded = pd.Series({name: name.lower() for name in known}, dtype=object).drop_duplicates(keep=False)
    spelling = dict(zip(folded, folded.index))
    for part in parts:
        changes = {
            name: spelling[name.lower()] for name in set(part.table["hole_id"]) - known if name.lower() in spelling
        }
        if changes:
            part.table = part.table.assign(hole_id=part.table["hole_id"].replace(changes))
            findings.note(
                tr(
                    "{0}: {1} matched to the collars regardless of letter case.",
                    part.file,
                    counted(len(changes), "hole id"),
                )
            )


def _collars(parts: list[Part], findings: Findings) -> pd.DataFrame:
    table = _stacked(parts, "collars", [*_COLLAR, "implied"])
    levels = table.groupby("hole_id")["ground_elevation"]
    clashing = levels.max()[levels.max() - levels.min() > 0.05].index.tolist() if len(table) else []
    if clashing:
        findings.fault(
            tr("Collars"), tr("Different ground elevations are given for {0}. The first was used.", listed(clashing))
        )
    # A collar table outranks the position that comes with a sample.
    table = table.iloc[np.argsort(table["implied"].notna().to_numpy(), kind="stable")]
    table = table.groupby("hole_id", sort=False).first().reset_index()
    grounds = _stacked(parts, "samples", ["hole_id", "ground_elevation"]).groupby("hole_id")["ground_elevation"].first()
    table["ground_elevation"] = table["ground_elevation"].fillna(table["hole_id"].map(grounds)).astype(float)
    unplaced = table["x"].isna() | table["y"].isna()
    if unplaced.any():
        findings.fault(
            tr("Holes with no collar"), tr("No x and y for {0}.", listed(table.loc[unplaced, "hole_id"].tolist()))
        )
    return table[~unplaced].reset_index(drop=True)


def _one_unit_each(parts: list[Part], findings: Findings) -> dict[str, str]:
    """Convert each property to the first unit seen for it. One that cannot be converted becomes a column of its own."""
    units: dict[str, tuple[str, str]] = {}
    for part in parts:
        for name, unit in part.units.items():
            if name not in part.table or part.table[name].isna().all():
                part.table = part.table.drop(columns=name, errors="ignore")
                continue
            target, wanted = units.setdefault(name.lower(), (name, unit))
            factor = conversion(unit, wanted) if unit and wanted else 1.0
            if not wanted:
                units[name.lower()] = (target, unit)
            if bool(unit) != bool(wanted):
                findings.fault(
                    tr("Mixed units"),
                    tr("'{0}' is in {1} in some tables, and has no unit in others.", name, unit or wanted),
                )
            if factor is None:
                target = f"{name}_{key_of(unit) or 'other'}"
                units.setdefault(target.lower(), (target, unit))
                findings.fault(
                    tr("Mixed units"),
                    tr(
                        "{0} has '{1}' in {2}, not {3}. It was kept apart as '{4}'.",
                        part.file,
                        name,
                        unit,
                        wanted,
                        target,
                    ),
                )
            elif factor != 1:
                findings.fault(
                    tr("Mixed units"),
                    tr("{0} has '{1}' in {2}. It was converted to {3}.", part.file, name, unit, wanted),
                )
            part.table = part.table.assign(**{name: part.table[name] * (factor or 1.0)}).rename(columns={name: target})
    return dict(units.values())


def _joined_samples(parts: list[Part], units: dict[str, str], findings: Findings) -> pd.DataFrame:
    """Different tests at one depth of a hole share a row. Repeats of one test keep their own rows."""
    table = _stacked(parts, "samples", ["hole_id", "depth", "elevation", "x", "y", *units])
    for name in units:
        if table[name].dtype.kind != "f":
            raise InputError(
                tr("'{0}' holds numbers in one table and text in another. Rename one of the columns.", name)
            )
    empty = table[list(units)].isna().all(axis=1) & bool(units)
    if empty.any():
        findings.note(tr("{0} with no value left out.", counted(int(empty.sum()), "row")))
    table = table[~empty]
    filled = table[list(units)].notna().to_numpy()
    places = table.groupby(
        ["hole_id", *(table[name].fillna(np.inf) for name in ("depth", "elevation", "x", "y"))], sort=False
    ).ngroup()
    if not units or places.is_unique:
        return table
    # A place is shared only if no property would have to give way.
    crowded = pd.DataFrame(filled).groupby(places.to_numpy()).transform("sum").max(axis=1).to_numpy() > 1
    rows = np.where(crowded, -1 - np.arange(len(table)), places)
    return table.groupby(rows, sort=False).first()


class _Placer:
    """Gives rows their positions, following inclined holes."""

    def __init__(
        self, collars: pd.DataFrame, survey: pd.DataFrame, metres_per_unit: float | None, findings: Findings
    ) -> None:
        self._collars, self._scale, self._findings = collars.set_index("hole_id"), metres_per_unit, findings
        at_collar = collars.reindex(columns=["hole_id", "azimuth", "dip"]).assign(depth=0.0)
        stations = pd.DataFrame([*survey.to_dict("records"), *at_collar.to_dict("records")], columns=at_collar.columns)
        stations = stations.dropna(subset=["depth", "dip"]).astype({"azimuth": float, "dip": float, "depth": float})
        self._paths = {}
        for hole, own in stations.groupby("hole_id"):
            leaning = (own["dip"] - 90).abs() > 1e-6
            if (own["dip"].abs() > 90).any() or own.loc[leaning, "azimuth"].isna().any():
                findings.fault(
                    tr("Inclined holes"),
                    tr("'{0}' has no azimuth, or a dip beyond 90°, so it was taken as vertical.", hole),
                )
            elif leaning.any():
                self._paths[hole] = own[["depth", "azimuth", "dip"]].fillna(0).to_numpy().T
        if self._paths and metres_per_unit is None:
            raise InputError(
                tr("Inclined holes need projected coordinates, not degrees. Convert the collars to UTM first.")
            )
        if self._paths:
            findings.note(
                tr(
                    "{0} followed by minimum curvature. Depths are vertical.",
                    counted(len(self._paths), "inclined hole"),
                )
            )

    def _with_collars(self, table: pd.DataFrame, what: str, complete: pd.Series) -> pd.DataFrame:
        known = table["hole_id"].isin(self._collars.index)
        if not known.all():
            holes = listed(table.loc[~known, "hole_id"].unique().tolist())
            self._findings.fault(
                tr("Holes with no collar"),
                tr("{0} of {1} left out, in {2}.", counted(int((~known).sum()), "row"), what, holes),
            )
        for file, own in table[known & ~complete].groupby("file"):
            self._findings.fault(
                tr("Skipped"),
                tr("{0}: {1} with no depth on line {2}.", file, what, listed(own["line"].astype(int).tolist())),
            )
        table = table[known & complete].reset_index(drop=True)
        return table.assign(ground_elevation=table["hole_id"].map(self._collars["ground_elevation"]).astype(float))

    def _along(self, table: pd.DataFrame, column: str, free: np.ndarray) -> np.ndarray:
        """x, y and vertical depth of the ``free`` rows, whose ``column`` is a length along the hole."""
        result = np.column_stack([*(table["hole_id"].map(self._collars[axis]) for axis in "xy"), table[column]]).astype(
            float
        )
        for hole, rows in table.groupby("hole_id").indices.items():
            rows = rows[free[rows] & np.isfinite(result[rows, 2])]
            if hole in self._paths and len(rows):
                stations, azimuths, dips = self._paths[hole]
                offsets = offsets_along(stations, azimuths, dips, result[rows, 2])
                result[rows, :2] += offsets[:, :2] / (self._scale or math.nan)
                result[rows, 2] = offsets[:, 2]
        return result

    def samples(self, table: pd.DataFrame, properties: list[str]) -> pd.DataFrame:
        levelled = table["depth"].notna() | table["elevation"].notna()
        table = self._with_collars(
            table, tr("samples"), levelled | ~levelled.groupby(table["file"]).transform("any").astype(bool)
        )
        # A row with its own x and y is already where it belongs, unless those are just the collar's.
        at_collar = np.column_stack([table["hole_id"].map(self._collars[axis]) for axis in "xy"]).astype(float)
        own = table[["x", "y"]].to_numpy(dtype=float)
        free = ~np.isfinite(own).all(axis=1) | (own == at_collar).all(axis=1)
        placed = self._along(table, "depth", free)
        extra = {"along_hole": table["depth"].astype(float)} if self._paths else {}
        depth = pd.Series(placed[:, 2]).fillna(table["ground_elevation"] - table["elevation"].astype(float))
        elevation = table["elevation"].astype(float).fillna(table["ground_elevation"] - depth)
        x, y = np.where(free[:, None], placed[:, :2], own).T
        table = table.assign(x=x, y=y, depth=depth, elevation=elevation, **extra)
        others = [name for name in table if name not in (*PLACE, *properties, "file") and table[name].notna().any()]
        intervals = [name for name in ("top", "base") if name in table]
        table = table[["hole_id", "depth", "ground_elevation", *properties, *others, *intervals, "elevation", "x", "y"]]
        return table.iloc[np.lexsort((table["depth"].to_numpy(), pd.factorize(table["hole_id"])[0]))].reset_index(
            drop=True
        )

    def strata(self, table: pd.DataFrame) -> pd.DataFrame:
        table = self._with_collars(table, tr("strata"), table["top"].notna() & table["base"].notna())
        top, base = (self._along(table, name, np.ones(len(table), dtype=bool)) for name in ("top", "base"))
        extra = {"top_along": table["top"], "base_along": table["base"]} if self._paths else {}
        table = table.assign(x=top[:, 0], y=top[:, 1], top=top[:, 2], base=base[:, 2], **extra)
        others = [name for name in table if name not in (*PLACE, "unit", "file")]
        return table[["hole_id", "top", "base", "unit", "ground_elevation", *others, "x", "y"]]
