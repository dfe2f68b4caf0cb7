"""Worksheets as rows of text, through GDAL."""

from __future__ import annotations

import zipfile
from pathlib import Path

from osgeo import gdal

from ...geostat.data.importing import MOST_BYTES, Sheet
from ...geostat.errors import InputError
from ...language import tr

# GDAL must guess neither the header nor the types: it would turn the hole 007 into 7.
_OPTIONS = {"OGR_XLSX_HEADERS": "DISABLE", "OGR_XLSX_FIELD_TYPES": "STRING"}


def read_workbook(path: Path, file: str) -> list[Sheet]:
    unreadable = InputError(
        tr("{0} is not a readable XLSX workbook. Save it again from the spreadsheet, with no password.", file)
    )
    for name, value in _OPTIONS.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > 3 * MOST_BYTES:
                raise InputError(
                    tr(
                        "{0} unpacks to over {1:.0f} MB, which is the limit. Split it.",
                        file,
                        3 * MOST_BYTES / 1000000.0,
                    )
                )
        workbook = gdal.OpenEx(str(path), gdal.OF_VECTOR, allowed_drivers=["XLSX"])
        if workbook is None:
            raise unreadable
        sheets = []
        for layer in map(workbook.GetLayer, range(workbook.GetLayerCount())):
            rows = [
                (row.GetFID(), [row.GetFieldAsString(index).strip() for index in range(row.GetFieldCount())])
                for row in layer
            ]
            name = layer.GetName()
            unnamed = name.lower().rstrip("0123456789 ") in ("sheet", "hoja", "data", "datos")
            sheets.append(
                Sheet(
                    file,
                    tr("{0}, sheet '{1}'", file, name),
                    path.stem if unnamed and workbook.GetLayerCount() == 1 else name,
                    rows,
                )
            )
    except (zipfile.BadZipFile, RuntimeError, UnicodeError):
        raise unreadable from None
    finally:
        for name in _OPTIONS:
            gdal.SetThreadLocalConfigOption(name, None)
    return sheets
