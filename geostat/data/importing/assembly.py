"""Joining the parts of all files into one table each of collars, samples and strata."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ....language import tr
from ...errors import InputError
from ...rounding import counted, listed
from .. import USUAL_UNITS, conversion, name_with_unit, unit_field, unit_of, unit_symbol
from .boreholes import Boreholes
from .headers import key_of
from .parts import Findings, Part
from .placing import Placer

_COLLAR = ["hole_id", "x", "y", "ground_elevation", "total_depth"]


def stated_crs(parts: Sequence[Part], chosen: str | None, findings: Findings) -> str | None:
    """Settle the CRS: the one that the user has chosen, or else the one that the files agree on."""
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


def assemble(parts: list[Part], findings: Findings, crs: str | None, metres_per_unit: float | None) -> Boreholes:
    """Join the parts, and place every row. ``metres_per_unit`` is that of the coordinates, or None for degrees."""
    _match_ids(parts, findings)
    collar_units = _one_unit_each([part for part in parts if part.kind == "collars"], findings)
    collars = _collars(parts, findings)
    survey = _stacked(parts, "survey", ["hole_id", "depth", "azimuth", "dip"])
    placer = Placer(collars, survey, metres_per_unit, findings)
    units = _one_unit_each([part for part in parts if part.kind == "samples"], findings)
    samples = placer.samples(_joined_samples(parts, units, findings), list(units))
    strata = placer.strata(_stacked(parts, "strata", ["hole_id", "top", "base", "unit"]))
    if not len(collars):
        raise InputError(tr("No hole has a position. Add the collar table, with a hole id, x and y for each hole."))
    has_rows = any(len(part.table) for part in parts if part.kind in ("samples", "strata"))
    if has_rows and not len(samples) and not len(strata):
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
    collars = _with_stated_units(collars[keep], collar_units, findings)[0]
    return Boreholes(collars, samples, strata, units, crs, tuple(findings.faults))


def _with_stated_units(
    table: pd.DataFrame, units: dict[str, str], findings: Findings
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Keep each known unit with its property: in the name, or else in a text column. Also gives the units by name."""
    kept = {}
    for name, unit in units.items():
        if name not in table:
            continue
        symbol = unit_symbol(unit)
        final_name = name
        if symbol and unit_of(name) != symbol:
            taken = {column.lower() for column in table}
            renamed = name_with_unit(name, symbol)
            needs_name = symbol not in USUAL_UNITS or unit_of(name) is not None
            if needs_name and renamed.lower() not in taken and unit_of(renamed) == symbol:
                table = table.rename(columns={name: renamed})
                final_name = renamed
                findings.note(tr("'{0}' is in {1}, so its field is named '{2}'.", name, symbol, renamed))
            elif unit_field(name).lower() not in taken:
                table = table.assign(**{unit_field(name): symbol})
        kept[final_name] = unit
    return table, kept


def _stacked(parts: Sequence[Part], kind: str, first: list[str]) -> pd.DataFrame:
    """Stack the parts of one kind, with the columns ``first`` leading. Letter case does not set columns apart."""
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
        entries = collars[collars["hole_id"] == hole]
        files = {part.file for part in parts if (part.table["hole_id"] == hole).any()}
        if not entries["file"].is_unique or not files <= set(entries["file"]):
            places = listed(
                [tr("{0}, line {1}", file, int(line)) for file, line in zip(entries["file"], entries["line"])]
            )
            raise InputError(
                tr("The hole '{0}' is given different positions ({1}). Correct or rename one.", hole, places)
            )
        findings.fault(
            tr("Hole ids"),
            tr("'{0}' names holes at different places in {1}. Each got its file's name.", hole, listed(sorted(files))),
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
            count = counted(len(changes), "hole id")
            findings.note(tr("{0}: {1} matched to the collars regardless of letter case.", part.file, count))


def _collars(parts: list[Part], findings: Findings) -> pd.DataFrame:
    """Merge all that is known of each collar into one row, and leave out holes with no position."""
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
                text = tr(
                    "{0} has '{1}' in {2}, not {3}. It was kept apart as '{4}'.", part.file, name, unit, wanted, target
                )
                findings.fault(tr("Mixed units"), text)
            elif factor != 1:
                findings.fault(
                    tr("Mixed units"),
                    tr("{0} has '{1}' in {2}. It was converted to {3}.", part.file, name, unit, wanted),
                )
            part.table = part.table.assign(**{name: part.table[name] * (factor or 1.0)}).rename(columns={name: target})
    return dict(units.values())


def _joined_samples(parts: list[Part], units: dict[str, str], findings: Findings) -> pd.DataFrame:
    """Stack the samples, so that different tests at one depth of a hole share a row. Repeats keep their own rows."""
    table = _stacked(parts, "samples", ["hole_id", "depth", "elevation", "x", "y", *units])
    for name in units:
        if table[name].dtype.kind != "f":
            raise InputError(
                tr("'{0}' holds numbers in one table and text in another. Rename one of the columns.", name)
            )
    if not units:
        return table
    empty = table[list(units)].isna().all(axis=1)
    if empty.any():
        findings.note(tr("{0} with no value left out.", counted(int(empty.sum()), "row")))
    table = table[~empty]
    filled = table[list(units)].notna().to_numpy()
    places = table.groupby(
        ["hole_id", *(table[name].fillna(np.inf) for name in ("depth", "elevation", "x", "y"))], sort=False
    ).ngroup()
    if places.is_unique:
        return table
    # A place is shared only if no property would have to give way.
    crowded = pd.DataFrame(filled).groupby(places.to_numpy()).transform("sum").max(axis=1).to_numpy() > 1
    rows = np.where(crowded, -1 - np.arange(len(table)), places)
    return table.groupby(rows, sort=False).first()
