"""Samples from a delimited text file, for scripts."""

from __future__ import annotations

import csv
import io
import os
from typing import Any

import numpy as np

from ....language import tr
from ...errors import InputError
from ...monitor import Monitor
from .. import SUMMARY_WORDS, Samples, clean_samples, read_text, to_metres, to_numbers, to_unit

_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_WITHIN = 50


def read_samples(
    path: str | os.PathLike[str],
    value: str,
    *,
    x: str = "x",
    y: str = "y",
    hole: str | None = None,
    depth: str | None = None,
    elevation: str | None = None,
    ground: str | None = None,
    crs: Any = None,
    unit: str | None = None,
    monitor: Monitor | None = None,
) -> Samples:
    """Read the named columns of a CSV or other delimited text file, in any letter case.

    With neither ``depth`` nor ``elevation`` the samples are 2D. Coordinates in degrees, feet or Web Mercator are
    reprojected to UTM, and the result's ``crs`` says to which zone; with no ``crs`` they are taken as metres.
    Levels in a column such as ``depth_ft`` are converted to metres. ``unit`` is that of the values, if their column's
    name does not state it.
    """
    monitor = monitor or Monitor()
    if depth and elevation:
        raise InputError(tr("Give depth or elevation, not both. The ground's elevation goes in 'ground'."))
    axes = [name for name in (x, y, depth or elevation) if name]
    numeric = [*axes, value, *filter(None, [ground])]
    columns = _read_columns(path, [*numeric, *filter(None, [hole])], numeric, monitor)
    plan = [to_numbers(columns[name], name, monitor) for name in axes[:2]]
    coordinates = np.column_stack([*plan, *(to_unit(columns[name], name, "m", monitor) for name in axes[2:])])
    if crs is not None and np.isfinite(coordinates[:, :2]).all(axis=1).any():
        coordinates[:, :2], crs = to_metres(coordinates[:, :2], crs, monitor)
    return clean_samples(
        coordinates,
        columns[value],
        name=value,
        vertical="depth" if depth else "elevation" if elevation else None,
        holes=columns[hole] if hole else None,
        ground=to_unit(columns[ground], ground, "m", monitor) if ground else None,
        crs=crs,
        monitor=monitor,
        unit=unit,
    )


def _read_columns(
    path: str | os.PathLike[str], names: list[str], numeric: list[str], monitor: Monitor
) -> dict[str, list[str]]:
    lines = read_text(path, monitor).split("\n")
    start, delimiter, header = _find_header(lines, names, path)
    reader = csv.reader(io.StringIO("\n".join(lines[start + 1 :])), delimiter=delimiter, skipinitialspace=True)
    positions = {name: header.index(name.casefold()) for name in names}
    columns: dict[str, list[str]] = {name: [] for name in names}
    try:
        for row in reader:
            filled = [cell for cell in row if cell.strip()]
            if not filled or (row[0].startswith("#") and len(filled) == 1):
                continue
            where = tr("{0}, line {1}", path, start + 1 + reader.line_num)
            if filled[0].strip().casefold() in SUMMARY_WORDS:
                raise InputError(tr("{0} is a summary ('{1}'), not a sample. Delete that row.", where, filled[0]))
            if any(cell.strip() for cell in row[len(header) :]) or (delimiter == " " and len(filled) < len(header)):
                raise InputError(
                    tr(
                        "{0} has {1} values under {2} column names. Use decimal points, and put quotation marks around "
                        "text that holds the separator.",
                        where,
                        len(filled),
                        len(header),
                    )
                )
            for name, position in positions.items():
                cell = row[position].strip() if position < len(row) else ""
                if name in numeric and "," in cell and cell.strip("+-").replace(",", "").replace(".", "").isdigit():
                    raise InputError(
                        tr(
                            "{0}: '{1}' in '{2}' has a comma, which could mark decimals or thousands. Save the file "
                            "with decimal points and no thousands separators.",
                            where,
                            cell,
                            name,
                        )
                    )
                columns[name].append(cell)
    except csv.Error as error:
        raise InputError(
            tr("{0}, line {1}: {2}. Check its quotation marks.", path, start + 1 + reader.line_num, error)
        ) from error
    return columns


def _find_header(lines: list[str], names: list[str], path: str | os.PathLike[str]) -> tuple[int, str, list[str]]:
    """The first line that holds all the names, under any of the usual separators."""
    wanted = {name.casefold() for name in names}
    closest: list[str] = []
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:100_000].rstrip(" ")], delimiter=delimiter, skipinitialspace=True), [])
            header = [cell.strip().casefold() for cell in cells]
            if wanted <= set(header):
                for name in wanted:
                    if header.count(name) > 1:
                        raise InputError(tr("{0} has two columns named '{1}'. Rename one.", path, name))
                return number, delimiter, header
            closest = max(closest, header, key=lambda own: len(wanted & set(own)))
    missing = ", ".join(f"'{name}'" for name in names if name.casefold() not in closest)
    raise InputError(
        tr("{0} has no column {1}. Name one of its columns", path, missing)
        + (f": {', '.join(closest)}." if closest else ".")
    )
