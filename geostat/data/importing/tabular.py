"""A sheet as collars, samples, strata or a survey, told apart by its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....language import tr
from ...errors import InputError
from ...rounding import counted, listed
from .. import SUMMARY_WORDS, conversion, separate_namesakes
from .cells import decimal_marks, is_number, is_numeric_column, read_numbers
from .headers import find_roles, key_of, name_and_unit
from .parts import PLACE, Findings, Part, Settings
from .sheets import Row, Sheet, find_header, is_units_row

_LENGTHS = ("ground_elevation", "total_depth", "depth", "elevation", "z", "top", "base")
_NUMERIC = ("x", "y", *_LENGTHS, "azimuth", "dip")
_RESERVED = (*PLACE, "fid", "along_hole")


@dataclass(eq=False)
class Table:
    """A sheet in columns, before it is known what kind of table it is. ``names`` are those that the roles had."""

    sheet: Sheet
    frame: pd.DataFrame
    units: dict[str, str]
    names: dict[str, str]
    measured: list[str]

    def has(self, *roles: str) -> bool:
        return all(role in self.names for role in roles)


def read_table(sheet: Sheet, settings: Settings, findings: Findings) -> Table | None:
    """None if the sheet has no line of usable column names."""
    start = find_header(sheet.rows, settings)
    if start is None:
        return None
    header = sheet.rows[start][1]
    roles = find_roles(header, settings)
    if not {"azimuth", "dip"} <= roles.keys():
        roles = {role: own for role, own in roles.items() if role not in ("azimuth", "dip")}
    units = [name_and_unit(cell)[1] for cell in header]
    for position, unit in roles.values():
        units[position] = unit
    rows = [row for row in sheet.rows[start + 1 :] if any(row[1])]
    if is_units_row(rows[0][1], [roles[role][0] for role in _NUMERIC if role in roles]):
        given = [cell.strip("()[]- ") for cell in rows.pop(0)[1]]
        given = [""] * (len(header) - len(given)) * (sheet.separator == " ") + given
        units = [own or unit for own, unit in zip(given + [""] * len(header), units)]
    rows = _data_rows(sheet, header, rows, findings)
    lines = [number for number, _ in rows]
    cells = [[own[position] if position < len(own) else "" for _, own in rows] for position in range(len(header))]
    role_at = {position: role for role, (position, _) in roles.items()}
    numeric = [
        role_at[index] in _NUMERIC if index in role_at else is_numeric_column(own) for index, own in enumerate(cells)
    ]
    marks = [decimal_marks(own) if is_numeric else set() for own, is_numeric in zip(cells, numeric)]
    table = Table(sheet, pd.DataFrame({"line": lines}), {}, {role: header[own[0]] for role, own in roles.items()}, [])
    columns: dict[str, Any] = {"line": lines}
    for position, own in enumerate(cells):
        if position not in role_at and not any(own):
            continue
        name = role_at.get(position) or _property_name(header, position, units[position], columns, roles)
        where = tr("{0}, column '{1}'", sheet.where, header[position] or name)
        if not numeric[position]:
            columns[name] = np.array([cell or None for cell in own], dtype=object)
            continue
        mark = settings.decimal or _decimal_mark(marks[position], set().union(*marks), own, sheet.separator)
        columns[name] = read_numbers(own, lines, where, mark, settings, findings)
        if name in _LENGTHS and position in role_at:
            columns[name] = columns[name] * to_metres(units[position], where, findings)
        elif position not in role_at:
            table.units[name] = units[position]
            table.measured.append(name)
    table.frame = pd.DataFrame(columns)
    _add_title_values(table, sheet.rows[:start], settings, findings)
    _name_holes(table, findings)
    return table


def to_metres(unit: str, where: str, findings: Findings) -> float:
    factor = conversion(unit, "m") or conversion(unit.split(" ", maxsplit=1)[0] or "m", "m")
    if factor is None:
        findings.fault(
            tr("Units"), tr("{0}: '{1}' is not a known unit of length, so metres were assumed.", where, unit)
        )
    elif factor != 1:
        findings.note(tr("{0}: converted from {1} to metres.", where, unit))
    return factor or 1.0


def _data_rows(sheet: Sheet, header: list[str], rows: list[Row], findings: Findings) -> list[Row]:
    kept, skipped = [], []
    for number, cells in rows:
        first = next(cell for cell in cells if cell)
        remark = first.startswith("#") and not any(map(is_number, cells[1:]))
        if (
            remark
            or first.lower().rstrip(":") in SUMMARY_WORDS
            or cells == header
            or (len(cells) == 1 and not is_number(first))
        ):
            skipped.append(number)
        elif sheet.separator and (any(cells[len(header) :]) or (sheet.separator == " " and len(cells) < len(header))):
            raise InputError(
                tr(
                    "{0}, line {1}: {2} values under {3} column names, so they cannot be matched. Look for a separator "
                    "inside a name or number, or a gap in a table separated by spaces.",
                    sheet.where,
                    number,
                    len(cells),
                    len(header),
                )
            )
        else:
            kept.append((number, cells))
    if skipped:
        findings.fault(
            tr("Skipped"), tr("{0}: remarks, totals or repeated headers on line {1}.", sheet.where, listed(skipped))
        )
    return kept


def _decimal_mark(column: set[str], sheet: set[str], cells: list[str], separator: str | None) -> str | None:
    """The column's own evidence, then the sheet's. With none, a point is a decimal unless semicolons hint otherwise."""
    for evidence in (column, sheet if separator else set()):
        if evidence:
            return next(iter(evidence)) if len(evidence) == 1 else None
    return None if separator == ";" or any("," in cell for cell in cells) else "."


def _property_name(header: list[str], position: int, unit: str, taken: dict[str, Any], roles: dict[str, Any]) -> str:
    name = re.sub(r"\W+", "_", name_and_unit(header[position])[0]).strip("_") or f"column_{position + 1}"
    used = {own.lower() for own in (*taken, *roles, *_RESERVED)}
    options = [
        name,
        *[f"{name}_{key_of(unit)}"] * bool(key_of(unit)),
        *(f"{name}_{own}" for own in range(2, len(used) + 3)),
    ]
    return next(option for option in options if option.lower() not in used)


def _add_title_values(table: Table, titles: list[Row], settings: Settings, findings: Findings) -> None:
    """A file of one sounding often gives its name and position above the table, as a name and a value a line."""
    pairs = [[cell for cell in cells if cell] for _, cells in titles]
    pairs = [own[0].split(":", 1) if len(own) == 1 else own for own in pairs]
    lines = [number for (number, _), own in zip(titles, pairs) if len(own) == 2 and own[1].strip()]
    pairs = [own for own in pairs if len(own) == 2 and own[1].strip()]
    for found, (position, unit) in find_roles([name for name, _ in pairs], settings).items():
        role = "ground_elevation" if found in ("elevation", "z") else found
        name, value = pairs[position][0], pairs[position][1].strip()
        if table.has(role) or (table.has("hole_id") and table.frame["hole_id"].nunique() > 1):
            continue
        if role == "hole_id":
            table.frame[role] = value
        elif role in ("x", "y", "ground_elevation") and is_number(value):
            where = f"{table.sheet.where}, '{name}'"
            mark = settings.decimal or _decimal_mark(set(), set(), [value], table.sheet.separator)
            number = read_numbers([value], [lines[position]], where, mark, settings, findings)[0]
            table.frame[role] = number * (to_metres(unit, where, findings) if role == "ground_elevation" else 1)
        else:
            continue
        table.names[role] = name


def _name_holes(table: Table, findings: Findings) -> None:
    frame, where = table.frame, table.sheet.where
    if table.has("hole_id"):
        blank = frame["hole_id"].isna()
        if blank.any():
            if table.has("x") and frame.loc[blank, "x"].notna().any():
                places = frame["x"].astype(str) + " " + frame["y"].astype(str)
                frame["hole_id"] = frame["hole_id"].fillna(frame.groupby(places)["hole_id"].transform("first"))
                frame["hole_id"] = frame["hole_id"].fillna(places.where(frame["x"].notna()))
            # Merged cells leave the id on a hole's first row alone.
            frame["hole_id"] = frame["hole_id"].ffill().fillna(table.sheet.name)
            findings.fault(
                tr("Hole ids"),
                tr(
                    "{0}: {1} with no id, named by position or from the row above.",
                    where,
                    counted(int(blank.sum()), "row"),
                ),
            )
    elif table.has("x") and len(frame[["x", "y"]].dropna().drop_duplicates()) > 1:
        frame["hole_id"] = [f"{x:.10g} {y:.10g}" for x, y in zip(frame["x"], frame["y"])]
        findings.note(tr("{0} has no hole id, so the rows at one x, y are one hole.", where))
    else:
        frame["hole_id"] = table.sheet.name
        findings.note(tr("{0} has no hole id, so it is taken as the hole '{1}'.", where, table.sheet.name))


def could_be_collars(table: Table) -> bool:
    """One row a hole; or nothing but positions, so that a repeated hole is a fault in a collar table."""
    bare = not table.measured and not table.has("depth")
    unique = table.frame.drop(columns="line").drop_duplicates()["hole_id"].is_unique
    return table.has("x") and not table.has("top") and (bare or unique)


def as_parts(table: Table, is_collars: bool, settings: Settings, findings: Findings) -> list[Part]:
    frame, file = table.frame, table.sheet.file
    crs = "EPSG:4326" if table.has("x") and key_of(table.names["x"]).startswith("lon") else None
    directed = table.has("dip") and (is_collars or (table.has("depth") and not table.has("x") and not table.measured))
    if directed:
        frame["dip"] = _dips(table, settings, findings)
    if is_collars:
        for source, target in (("elevation", "ground_elevation"), ("z", "ground_elevation"), ("depth", "total_depth")):
            frame = frame if target in frame else frame.rename(columns={source: target})
        return [Part("collars", file, frame, table.units, crs)]
    if directed:
        return [Part("survey", file, frame)]
    frame = _with_vertical(table, settings, findings)
    parts = []
    if table.has("x"):
        frame = _with_namesakes_apart(frame, crs is not None, table.sheet.where, findings)
        order = frame.sort_values(next((name for name in ("depth", "top") if name in frame), "line"), kind="stable")
        collars = order.groupby("hole_id", sort=False)[
            [name for name in ("x", "y", "ground_elevation", "line") if name in frame]
        ]
        parts.append(Part("collars", file, collars.first().reset_index().assign(implied=True), crs=crs))
    logged = table.has("top") and not table.has("depth") and (table.has("unit") or not table.measured)
    if logged:
        text = [name for name in frame if frame[name].dtype.kind != "f" and name not in PLACE]
        unit = frame[text[0]] if text and "unit" not in frame else frame.get("unit")
        parts.append(Part("strata", file, frame.drop(columns=table.measured).assign(unit=unit)))
    if table.measured or not logged:
        if table.has("top") and "depth" not in frame:
            frame = frame.assign(depth=(frame["top"] + frame["base"].fillna(frame["top"])) / 2)
            findings.note(tr("{0}: each sample stands at the middle of its interval.", table.sheet.where))
        parts.append(Part("samples", file, frame, table.units))
    return parts


def _with_namesakes_apart(frame: pd.DataFrame, in_degrees: bool, where: str, findings: Findings) -> pd.DataFrame:
    """Holes of one name would otherwise share the first one's collar."""
    level = next((name for name in ("depth", "top", "elevation") if name in frame), None)
    if level is None:
        return frame
    plan = frame[["x", "y"]].to_numpy(dtype=float) * (1e5 if in_degrees else 1)
    labels, shared = separate_namesakes(frame["hole_id"].to_numpy(dtype=object), np.column_stack([plan, frame[level]]))
    if not shared:
        return frame
    # A row with no position belongs to the hole above it, as where a position is written only once.
    unsettled = np.isin(labels, shared)
    settled = pd.Series(labels, index=frame.index).mask(unsettled).groupby(frame["hole_id"]).ffill()
    findings.fault(
        tr("Hole ids"),
        tr("{0}: holes at different places share a name ({1}). Each got a number.", where, listed(shared)),
    )
    return frame.assign(hole_id=settled.fillna(frame["hole_id"]))


def _with_vertical(table: Table, settings: Settings, findings: Findings) -> pd.DataFrame:
    """Settle whether a column of levels is the collar's, the sample's, or a depth."""
    frame, where = table.frame, table.sheet.where
    level = next((role for role in ("elevation", "z") if table.has(role)), None)
    if table.has("depth") or table.has("top"):
        for name in ("depth", "top", "base"):
            if table.has(name) and frame[name].max() <= 0 > frame[name].min():
                frame = frame.assign(**{name: frame[name].abs()})
                findings.fault(
                    tr("Depths"), tr("{0}: '{1}' is never positive, so its sign was turned.", where, table.names[name])
                )
        if level is None or table.has("ground_elevation"):
            return frame.drop(columns=[level] if level == "elevation" else [])
        varies = (frame.groupby("hole_id")[level].nunique() > 1).any()
        findings.note(
            tr(
                "{0}: '{1}' is read as the elevation of the {2}.",
                where,
                table.names[level],
                tr("sample") if varies else tr("collar"),
            )
        )
        ground = frame[level] + (frame["depth" if table.has("depth") else "top"] if varies else 0)
        return frame.drop(columns=level).assign(ground_elevation=ground)
    if level is None:
        if not table.has("x"):
            raise InputError(
                tr("{0} has neither depths nor positions. Name its depth column in the advanced parameters.", where)
            )
        return frame
    meaning = "elevation" if level == "elevation" else settings.z_meaning or _z_meaning(table, findings)
    return frame.rename(columns={level: meaning})


def _z_meaning(table: Table, findings: Findings) -> str:
    """Logs are written from the top down, so depths rise from near zero and elevations fall."""
    z = table.frame.groupby("hole_id")["z"]
    steps = z.diff().dropna()
    steps = steps[steps != 0]
    meaning = None
    if len(steps) and (steps < 0).mean() > 0.9:
        meaning = "elevation"
    elif len(steps) and (steps > 0).mean() > 0.9 and 0 <= z.min().min() <= z.max().max() / 2:
        meaning = "depth"
    elif not len(steps):
        meaning = "elevation"
    if meaning is None:
        raise InputError(
            tr(
                "{0}, line {1} on: '{2}' could be depth or elevation. Say which in 'Meaning of a column called Z'.",
                table.sheet.where,
                table.frame["line"].iloc[0],
                table.names["z"],
            )
        )
    findings.fault(
        tr("Depths"),
        tr("{0}: '{1}' was taken as {2}. If it is not, say so.", table.sheet.where, table.names["z"], tr(meaning)),
    )
    return meaning


def _dips(table: Table, settings: Settings, findings: Findings) -> pd.Series:
    angles, name, where = table.frame["dip"], table.names["dip"], table.sheet.where
    convention = settings.angles
    if convention is None:
        convention = "up" if key_of(name).endswith("up") or (angles < 0).any() else "down"
        if convention == "down" and key_of(name).startswith("incl") and angles.median() < 45:
            raise InputError(
                tr(
                    "{0}, line {1} on: '{2}' could be measured from the vertical or from the horizontal. Say which in "
                    "'Inclination of holes'.",
                    where,
                    table.frame["line"].iloc[0],
                    name,
                )
            )
        way = tr("up") if convention == "up" else tr("down")
        findings.note(tr("{0}: '{1}' is read as degrees {2} from the horizontal.", where, name, way))
    return {"down": angles, "up": -angles, "vertical": 90 - angles}[convention]
