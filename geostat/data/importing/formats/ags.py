"""AGS4 files, and AGS3 files with their earlier editions."""

from __future__ import annotations

import csv
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .....language import tr
from ....errors import InputError
from ....rounding import listed
from ... import conversion
from .. import Findings, Part, read_numbers
from .registry import Format, InputFile

_SAMPLE = "SAMP_TOP"
# Metres below a sample's top: a specimen this near is at the top, and one beyond the longest core is a mistake.
_SAME_SAMPLE, _LONGEST_CORE = 0.5, 3.0
_CONE = {"RES": ("qc_mpa", "MPa"), "FRES": ("fs_kpa", "kPa"), **{f"PWP{n}": (f"u{n}_kpa", "kPa") for n in "123"}}
_LIMITS = {"LL": ("ll_pct", "%"), "PL": ("pl_pct", "%"), "PI": ("pi_pct", "%")}
_LAB_VANE = {"VNPK": ("su_lab_vane_kpa", "kPa")}
# For each group, the heading of its depth; and for each of its results, the field and that field's unit.
_TESTS: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "SCPT": ("SCPT_DPTH", {**_CONE, "QT": ("qt_mpa", "MPa"), "FRR": ("rf_pct", "%")}),
    "STCN": ("STCN_DPTH", _CONE),
    "ISPT": ("ISPT_TOP", {"NVAL": ("spt_n", "")}),
    "IVAN": ("IVAN_DPTH", {"IVAN": ("su_vane_kpa", "kPa"), "IVAR": ("su_residual_kpa", "kPa")}),
    "LVAN": (_SAMPLE, _LAB_VANE),
    "LNMC": (_SAMPLE, {"MC": ("w_pct", "%")}),
    "LLPL": (_SAMPLE, _LIMITS),
    "CLSS": (_SAMPLE, {"NMC": ("w_pct", "%"), **_LIMITS, **_LAB_VANE}),
    "CONG": (_SAMPLE, {"MCI": ("w_oed_pct", "%"), "IVR": ("e0", ""), "BDEN": ("density_mg_m3", "Mg/m3")}),
}
_GROUPS_READ = (*_TESTS, "LOCA", "HOLE", "GEOL", "HORN", "CONS")
_GRIDS = {"OSGB": "EPSG:27700", "OSI": "EPSG:29903", "ITM": "EPSG:2157"}


@dataclass(eq=False)
class _Group:
    """One table of an AGS file. ``lines`` has the line number of each row."""

    name: str
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def text(self, heading: str) -> list[str]:
        if heading not in self.headings:
            return [""] * len(self.rows)
        position = self.headings.index(heading)
        return [row[position].strip() for row in self.rows]


def _is_ags(text: str) -> bool:
    return any(line.lstrip().upper().startswith(('"GROUP"', "GROUP,", '"**')) for line in text[:3000].split("\n"))


def _groups(text: str, file: str, findings: Findings) -> list[_Group]:
    """Split a file into its groups. Those that are not imported get a name and no rows."""
    groups: list[_Group] = []
    continued = None
    for number, line in enumerate(text.split("\n"), start=1):
        if not number % 20_000:
            findings.monitor.check()
        if not line.strip(" \t,"):
            continue
        try:
            cells = next(csv.reader([line.strip()], skipinitialspace=True))
        except csv.Error as error:
            raise InputError(tr("{0}, line {1}: {2}. Repair the line.", file, number, error)) from None
        first = cells[0].strip().upper()
        if first == "GROUP" or first.startswith("**"):
            groups.append(_Group(first.strip("*?") if first != "GROUP" else "".join(cells[1:2]).strip().upper()))
            continued = None
        elif groups and groups[-1].name in _GROUPS_READ:
            continued = _add_line(groups[-1], first, cells, line.rstrip().endswith(","), continued, number, file)
    return groups


def _add_line(
    group: _Group, first: str, cells: list[str], runs_on: bool, continued: list[str] | None, number: int, file: str
) -> list[str] | None:
    """Add a line to its group, and return the list that the next line continues, if any.

    In AGS3, a line of headings or units that ends in a comma runs on into the next.
    """
    if first == "HEADING":
        group.headings = ["", *(cell.strip().upper() for cell in cells[1:])]
        return None
    is_version_4 = group.headings[:1] == [""]
    if not is_version_4 and (continued is not None or first == "<UNITS>" or (first.startswith("*") and not group.rows)):
        started = group.units if first == "<UNITS>" else group.headings
        target = started if continued is None else continued
        entries = cells[:-1] if runs_on else cells
        target += [cell.strip("*? ").upper() for cell in entries] if target is group.headings else entries
        return target if runs_on and (target is group.headings or len(target) < len(group.headings)) else None
    if len(cells) < len(group.headings) or any(cells[len(group.headings) :]):
        raise InputError(
            tr(
                "{0}, line {1}: {2} fields under the {3} headings of {4}, so the line is damaged. Repair it, or ask "
                "for the file again.",
                file,
                number,
                len(cells),
                len(group.headings),
                group.name,
            )
        )
    if is_version_4 and first in ("UNIT", "TYPE"):
        group.units = cells if first == "UNIT" else group.units
    elif first == "<CONT>" and group.rows:
        group.rows[-1][1:] = [start + rest for start, rest in zip(group.rows[-1][1:], cells[1:])]
    elif is_version_4 and first != "DATA":
        raise InputError(
            tr("{0}, line {1} starts with '{2}', where AGS4 has DATA. Repair the line.", file, number, first[:20])
        )
    else:
        group.rows.append(cells)
        group.lines.append(number)
    return None


class _Reader:
    """Turns the groups of one file into parts."""

    def __init__(self, file: InputFile) -> None:
        self._file = file.name
        self._settings = file.settings
        self._findings = file.findings

    def numbers(self, group: _Group, heading: str, unit: str = "") -> np.ndarray:
        """Read the numbers under a heading, converted to the given unit."""
        where = f"{self._file}, {heading}"
        values = read_numbers(group.text(heading), group.lines, where, ".", self._settings, self._findings)
        if unit in ("", "%") or np.isnan(values).all():
            return values
        position = group.headings.index(heading)
        stated = group.units[position].strip() if position < len(group.units) else ""
        if not stated:
            # These were the units of the early editions, which had no line for them. AGS4's cone pressures differ.
            if group.name == "SCPT" and unit == "kPa":
                raise InputError(
                    tr("{0} has no unit, and could be in kPa or MPa. Fill in the group's UNIT line.", where)
                )
            self._findings.note(
                tr("{0} gives no unit for {1}, so the format's usual ones are assumed.", self._file, group.name)
            )
            return values
        factor = conversion(stated, unit)
        if factor is None:
            raise InputError(
                tr("{0} is in '{1}', which cannot be converted to {2}. Correct the unit.", where, stated, unit)
            )
        return values * factor

    def frame(self, group: _Group, **columns: Any) -> pd.DataFrame:
        """Make a table of the given columns, with the hole and the line of each row."""
        key = next((heading for heading in ("LOCA_ID", "HOLE_ID") if heading in group.headings), None)
        if key is None:
            raise InputError(
                tr(
                    "{0}, line {1}: {2} has no LOCA_ID or HOLE_ID. Repair its headings.",
                    self._file,
                    group.lines[0],
                    group.name,
                )
            )
        return pd.DataFrame({"hole_id": group.text(key), "line": group.lines, **columns})

    def depths(self, group: _Group, heading: str) -> np.ndarray:
        """Read the depth of each test, in metres.

        Laboratory tests stand at their sample's top, so that those of one sample stay together; but a specimen from
        well down a long core stands at its own depth.
        """
        depths = self.numbers(group, heading, "m")
        if heading != _SAMPLE:
            return depths
        specimen = self.numbers(group, "SPEC_DPTH", "m")
        below = specimen - depths
        stray = np.flatnonzero((below < -_SAME_SAMPLE) | (below > _LONGEST_CORE))
        if len(stray):
            lines = listed([group.lines[row] for row in stray])
            self._findings.fault(
                tr("Depths"),
                tr(
                    "{0}: the specimen lies outside its sample on line {1}. The sample's top was used.",
                    self._file,
                    lines,
                ),
            )
        return np.where(np.isnan(depths) | ((below > _SAME_SAMPLE) & (below <= _LONGEST_CORE)), specimen, depths)

    def collars(self, group: _Group) -> Part:
        def numbers(suffix: str, unit: str = "") -> np.ndarray:
            return self.numbers(group, f"{group.name}_{suffix}", unit)

        east, north = numbers("NATE"), numbers("NATN")
        grids = {_GRIDS.get(code.upper()) for code in group.text("LOCA_GREF") if code}
        if np.isnan(east).all() and not np.isnan(numbers("LOCX")).all():
            east, north, grids = numbers("LOCX"), numbers("LOCY"), set()
            self._findings.fault(
                tr("Positions"), tr("{0} has no national grid coordinates, so its local ones were used.", self._file)
            )
        columns = {"x": east, "y": north, "ground_elevation": numbers("GL", "m"), "total_depth": numbers("FDEP", "m")}
        table = self.frame(group, **columns, hole_type=group.text(f"{group.name}_TYPE"))
        table = table.assign(azimuth=numbers("ORNT"), dip=self.dips(numbers("INCL")))
        return Part("collars", self._file, table, crs=grids.pop() if len(grids) == 1 else None)

    def dips(self, dips: np.ndarray) -> np.ndarray:
        """Blank the dips of zero, which programs write for a blank far more often than for a level hole."""
        if (dips == 0).any():
            self._findings.fault(
                tr("Inclined holes"), tr("{0}: an inclination of 0 was taken as not given, so as vertical.", self._file)
            )
        return np.where(dips == 0, np.nan, dips)

    def survey(self, group: _Group) -> Part:
        """Read a hole's orientations. Each section is straight, so it gives a station at either end."""
        angles = {"azimuth": self.numbers(group, "HORN_ORNT"), "dip": self.dips(self.numbers(group, "HORN_INCL"))}
        ends = (self.numbers(group, "HORN_TOP", "m"), self.numbers(group, "HORN_BASE", "m") - 1e-6)
        return Part("survey", self._file, pd.concat([self.frame(group, depth=depth, **angles) for depth in ends]))

    def strata(self, group: _Group) -> Part:
        codes = {name: group.text(f"GEOL_{name}") for name in ("GEOL", "LEG", "DESC")}
        source = next((name for name, cells in codes.items() if any(cells)), "GEOL")
        if source != "GEOL":
            self._findings.note(tr("{0} has no geology codes, so GEOL_{1} names the units.", self._file, source))
        depths = {name: self.numbers(group, f"GEOL_{name.upper()}", "m") for name in ("top", "base")}
        return Part(
            "strata",
            self._file,
            self.frame(group, **depths, unit=codes[source], legend=codes["LEG"], description=codes["DESC"]),
        )

    def tests(self, group: _Group) -> Part:
        depth_heading, fields = _TESTS[group.name]
        values = {name: self.numbers(group, f"{group.name}_{suffix}", unit) for suffix, (name, unit) in fields.items()}
        table = self.frame(group, depth=self.depths(group, depth_heading), **values)
        laboratories = sorted(set(group.text("LNMC_LAB")) - {""})
        if len(laboratories) > 1:
            table["w_laboratory"] = np.array([name or None for name in group.text("LNMC_LAB")], dtype=object)
            self._findings.fault(
                tr("Mixed units"),
                tr(
                    "{0}: water contents come from {1}. A chemical laboratory may report them by wet mass; the field "
                    "w_laboratory tells them apart.",
                    self._file,
                    listed(laboratories),
                ),
            )
        if group.name == "ISPT" and table["spt_n"].isna().any():
            self._findings.fault(
                tr("Skipped"),
                tr(
                    "{0}: {1} SPTs have no N value, as for a refusal. Without them N is too low in hard ground.",
                    self._file,
                    int(table["spt_n"].isna().sum()),
                ),
            )
        return Part("samples", self._file, table, dict(fields.values()))

    def compression(self, group: _Group) -> Part:
        """Derive Cc = −Δe / Δlog σ from the last step of first loading. It reads low short of the virgin line."""
        numbers = {name: self.numbers(group, f"CONS_{name}") for name in ("INCN", "IVR", "INCF", "INCE")}
        load_steps = self.frame(group, depth=self.depths(group, _SAMPLE), specimen=group.text("SAMP_REF"), **numbers)
        if group.headings[0] == "":
            load_steps["specimen"] = load_steps["specimen"] + " " + np.array(group.text("SPEC_REF"), dtype=object)
        rows = []
        for (hole, depth, _), test in load_steps.groupby(["hole_id", "depth", "specimen"]):
            test = test.sort_values("INCN", kind="stable")
            stress, start = test["INCF"].to_numpy(), test["IVR"].to_numpy()
            # The next step's start is usually given to one more decimal than this step's end.
            end = test["IVR"].shift(-1).fillna(test["INCE"]).to_numpy()
            last = int(np.argmin(np.append(np.diff(stress) > 0, False)))
            if last and stress[last - 1] > 0 and test["INCN"].is_unique:
                compression_index = (start[last] - end[last]) / math.log10(stress[last] / stress[last - 1])
                rows.append((hole, test["line"].iloc[0], depth, compression_index))
        self._findings.note(tr("cc_apparent is derived from the last step of first loading in each oedometer test."))
        table = pd.DataFrame(rows, columns=["hole_id", "line", "depth", "cc_apparent"]).astype(
            {"depth": float, "cc_apparent": float}
        )
        return Part("samples", self._file, table, {"cc_apparent": ""})


def _read(file: InputFile) -> list[Part]:
    reader = _Reader(file)
    groups = _groups(file.text, file.name, file.findings)
    makers = {
        "LOCA": reader.collars,
        "HOLE": reader.collars,
        "GEOL": reader.strata,
        "HORN": reader.survey,
        "CONS": reader.compression,
    }
    parts = [makers.get(group.name, reader.tests)(group) for group in groups if group.rows]
    if not parts:
        raise InputError(
            tr("{0} is an AGS file with no locations, geology or tests that can be read. Check the file.", file.name)
        )
    others = sorted(
        {group.name for group in groups} - {*_GROUPS_READ, "PROJ", "ABBR", "DICT", "TRAN", "TYPE", "UNIT", "CODE"}
    )
    if others:
        file.findings.note(tr("{0}: these groups were not imported: {1}.", file.name, listed(others, 60)))
    return parts


FORMAT = Format(_read, recognises=_is_ags)
