"""Which reader a file goes to. Content decides, except for workbooks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from ....language import tr
from ...errors import InputError
from .. import read_text
from .ags import is_ags, read_ags
from .gef import is_gef, read_gef
from .parts import Findings, Part, Settings
from .sheets import Sheet, text_sheet
from .tabular import Table, as_parts, could_be_collars, read_table

MOST_BYTES = 200_000_000
_SUPPORTED = tr("Use CSV, TXT, XLSX, AGS3, AGS4 or GEF CPT files.")
_OTHER_FORMATS = (".xml", ".xls", ".ods", ".pdf", ".doc", ".docx", ".zip", ".json", ".shp", ".gpkg", ".dwg", ".mdb")


def read_files(
    paths: Sequence[Path],
    collars: Path | None,
    settings: Settings,
    findings: Findings,
    read_workbook: Callable[[Path, str], list[Sheet]],
) -> list[Part]:
    """``collars`` is a file known to be the collar table. ``read_workbook`` takes a path and its name for messages."""
    collars = collars and collars.resolve()
    files = list(dict.fromkeys([*filter(None, [collars]), *(path.resolve() for path in paths)]))
    names = [path.name for path in files]
    parts: list[Part] = []
    tables: list[tuple[Table, bool]] = []
    for done, path in enumerate(files):
        findings.monitor.progress(done / len(files))
        file = path.name if names.count(path.name) == 1 else str(path)
        _require_readable(path, file)
        if path.suffix.lower() in (".xlsx", ".xlsm"):
            sheets = read_workbook(path, file)
        else:
            text = read_text(path, findings.monitor)
            if is_gef(text) or is_ags(text):
                parts += (
                    read_gef(text, file, path.stem, findings)
                    if is_gef(text)
                    else read_ags(text, file, settings, findings)
                )
                continue
            sheets = [text_sheet(text, file, path.stem, settings)]
        tables += [(table, path == collars and table.has("x")) for table in _tables(sheets, file, settings, findings)]
    if collars and not any(is_named for _, is_named in tables) and not any(part.kind == "collars" for part in parts):
        raise InputError(
            tr("The collar table {0} has no x and y columns. Name them in the advanced parameters.", collars.name)
        )
    for role, name in settings.columns.items():
        if not any(name.strip().lower() in table.names.get(role, "").lower() for table, _ in tables):
            raise InputError(
                tr(
                    "No table has a column '{0}' to use as {1}. Correct the name, or clear it.",
                    name,
                    role.replace("_", " "),
                )
            )
    # One row a hole makes a collar table if other tables need those holes. Otherwise its values are the samples.
    others = [table.frame for table, _ in tables if not table.has("x")] + [part.table for part in parts]
    wanted = {hole.lower() for frame in others for hole in frame["hole_id"].unique()}
    for table, is_named in tables:
        needed = not table.measured or any(hole.lower() in wanted for hole in table.frame["hole_id"].unique())
        is_collars = is_named or (needed and could_be_collars(table))
        parts += as_parts(table, is_collars, settings, findings)
    return parts


def _require_readable(path: Path, file: str) -> None:
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(tr("{0}: the {1} format is not supported. {2}", file, path.suffix[1:].upper(), _SUPPORTED))
    if not path.is_file():
        raise InputError(tr("{0} is not a file. Check the path.", path))
    if path.stat().st_size > MOST_BYTES:
        raise InputError(
            tr(
                "{0} has {1:,.0f} MB, and the limit is {2:.0f} MB. Split it.",
                file,
                path.stat().st_size / 1000000.0,
                MOST_BYTES / 1000000.0,
            )
        )


def _tables(sheets: list[Sheet], file: str, settings: Settings, findings: Findings) -> list[Table]:
    tables = [read_table(sheet, settings, findings) for sheet in sheets]
    if not any(table is not None and len(table.frame) for table in tables):
        raise InputError(
            tr(
                "{0}: no line names a depth or x and y columns with numbers below it, so either the format is not "
                "supported or the names are unusual. {1} Columns can be named in the advanced parameters.",
                file,
                _SUPPORTED,
            )
        )
    for sheet, table in zip(sheets, tables):
        if table is None and any(any(cells) for _, cells in sheet.rows):
            findings.fault(tr("Skipped"), tr("{0}: no table with depths or positions was found.", sheet.where))
    return [table for table in tables if table is not None and len(table.frame)]
