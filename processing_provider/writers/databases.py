"""GeoPackages and other SQLite files that exist already.

They are changed in a transaction and never swapped for a new file. A program that has one open would otherwise apply
its write-ahead log to the new file and corrupt it, and Windows would refuse the swap.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...language import tr
from .gdal_calls import gdal_errors, quietly, require_success

_STYLES_TABLE = "layer_styles"
# The tables that SQLite, GDAL and SpatiaLite keep for themselves.
_BOOKKEEPING = re.compile(
    r"sqlite_.*|(views_|virts_)?geometry_columns.*|spatial_ref_sys.*|spatialite_history|sql_statements_log"
    r"|idx_.*|SpatialIndex|ElementaryGeometries|KNN2?|data_licenses"
)


def is_database(path: Path) -> bool:
    return path.suffix.lower() in (".gpkg", ".sqlite")


def table_shown(source: Mapping[str, Any]) -> str:
    """Name the table that a layer's decoded source stands for. In a database that is the first, by default."""
    name, number = source.get("layerName"), source.get("layerId")
    if isinstance(name, str) and name:
        return name
    names = []
    if is_database(Path(source["path"])):
        with suppress(OSError):
            names = _layer_names(_open_dataset(Path(source["path"]), gdal.OF_READONLY))
    index = number if isinstance(number, int) else 0
    return names[index] if index < len(names) else ""


def _open_dataset(path: Path, mode: int) -> Any:
    with quietly():
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | mode, ["GPKG", "SQLite"])
    if dataset is None:
        raise OSError(gdal.GetLastErrorMsg())
    return dataset


def _close(dataset: Any) -> None:
    """Close a dataset now, since a traceback can keep it alive and its file locked. Close came with GDAL 3.8."""
    if hasattr(dataset, "Close"):
        with suppress(OSError), quietly():
            dataset.Close()


def _layer_names(dataset: Any) -> list[str]:
    if dataset.GetDriver().ShortName == "SQLite":
        # This driver lists a table with no geometry only once it has been asked for.
        for name in _query(dataset, "SELECT name FROM sqlite_master WHERE type = 'table'"):
            if not _BOOKKEEPING.fullmatch(name):
                dataset.GetLayerByName(name)
    return [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]


def _query(dataset: Any, query: str) -> list[Any]:
    """Run an SQL statement, and give the first column of its rows."""
    with quietly():
        rows = dataset.ExecuteSQL(query)
        if rows is None:
            return []
        values = [row.GetField(0) for row in rows]
        dataset.ReleaseResultSet(rows)
    return values


class Database:
    """An existing database, open for writing. Nothing that is put in it lasts until ``commit``."""

    def __init__(self, path: Path, dataset: Any) -> None:
        self._path, self._dataset = path, dataset
        self._is_in_transaction = False

    @classmethod
    def open(cls, path: Path) -> Database | None:
        """Open a database for writing, or refuse it. Gives None if ``path`` holds nothing that can be read."""
        if not is_database(path) or not path.is_file():
            return None
        dataset = None
        try:
            dataset = _open_dataset(path, gdal.OF_UPDATE)
            for statement in ("BEGIN IMMEDIATE", "ROLLBACK TRANSACTION"):
                _query(dataset, statement)
        except OSError as error:
            _close(dataset)
            if "is locked" in str(error):
                raise InputError(
                    tr("{0} is being written to. Save or discard the edits to it, or choose another name.", path)
                ) from None
            with suppress(OSError):
                _open_dataset(path, gdal.OF_READONLY)
                raise InputError(tr("Cannot write to {0}: {1}. Choose another folder or name.", path, error)) from None
            return None
        return cls(path, dataset)

    def contents(self) -> list[str]:
        """List the names of its layers, rasters and saved projects."""
        names = _layer_names(self._dataset)
        names += _query(self._dataset, "SELECT name FROM sqlite_master WHERE name = 'qgis_projects'")
        if self._dataset.GetDriver().ShortName == "GPKG":
            names += _query(self._dataset, "SELECT table_name FROM gpkg_contents")
        return [name for name in dict.fromkeys(names) if name != _STYLES_TABLE]

    def holds_one_layer_at_most(self) -> bool:
        contents = self.contents()
        return len(contents) <= 1 and set(contents) <= set(_layer_names(self._dataset))

    def is_sound(self) -> bool:
        try:
            return _query(self._dataset, "PRAGMA quick_check(1)") == ["ok"]
        except OSError:
            return False

    def take_tables(self, staged: Path, appended: Collection[str], clear: bool, monitor: Monitor) -> list[str]:
        """Copy in the tables of ``staged``, and give their names. With ``clear``, all the old tables go.

        Each replaces the table of its name, unless that name, in lower case, is among those ``appended`` to.
        """
        source = _open_dataset(staged, gdal.OF_READONLY)
        try:
            return self._take_from(source, appended, clear, monitor)
        finally:
            _close(source)

    def _take_from(self, source: Any, appended: Collection[str], clear: bool, monitor: Monitor) -> list[str]:
        names = _layer_names(source)
        replaced = {name.lower() for name in names} - set(appended)
        with gdal_errors():
            require_success(self._dataset.StartTransaction())
        self._is_in_transaction = True
        for index, name in reversed(list(enumerate(_layer_names(self._dataset)))):
            if clear or name.lower() in replaced:
                with gdal_errors():
                    require_success(self._dataset.DeleteLayer(index))
        for name in names:
            layer = source.GetLayerByName(name)
            is_new = name.lower() in replaced
            with gdal_errors():
                target = self._new_table(layer) if is_new else self._dataset.GetLayerByName(name)
                _copy_features(layer, target, is_new, monitor)
        return names

    def _new_table(self, template: Any) -> Any:
        options = [f"FID={template.GetFIDColumn()}"] if template.GetFIDColumn() else []
        if template.GetGeometryColumn():
            options.append(f"GEOMETRY_NAME={template.GetGeometryColumn()}")
        if template.GetMetadataItem("DESCRIPTION"):
            options.append(f"DESCRIPTION={template.GetMetadataItem('DESCRIPTION')}")
        table = self._dataset.CreateLayer(template.GetName(), template.GetSpatialRef(), template.GetGeomType(), options)
        if table is None or any(table.CreateField(field) for field in template.schema):
            raise OSError(gdal.GetLastErrorMsg())
        return table

    def commit(self) -> None:
        with gdal_errors():
            require_success(self._dataset.CommitTransaction())
        self._is_in_transaction = False
        # The file itself then holds the result, for anyone who copies it while QGIS has it open.
        with suppress(OSError):
            _query(self._dataset, "PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Close the database, dropping whatever was not committed."""
        if self._dataset is not None:
            if self._is_in_transaction:
                with suppress(OSError), quietly():
                    self._dataset.RollbackTransaction()
            _close(self._dataset)
            with suppress(OSError), quietly():
                self._dataset = None
            if not Path(f"{self._path}-wal").exists():
                # An index with no log is one that a crash left behind.
                with suppress(OSError):
                    Path(f"{self._path}-shm").unlink()


def _copy_features(source: Any, target: Any, keeps_ids: bool, monitor: Monitor) -> None:
    definition = target.GetLayerDefn()
    positions = {_laundered(field.GetName()): index for index, field in enumerate(target.schema)}
    positions.update({field.GetName(): index for index, field in enumerate(target.schema)})
    field_map = [
        positions.get(field.GetName(), positions.get(_laundered(field.GetName()), -1)) for field in source.schema
    ]
    for number, feature in enumerate(source):
        if number % 2000 == 0:
            monitor.check()
        copy = ogr.Feature(definition)
        copy.SetFromWithMap(feature, True, field_map)
        copy.SetFID(feature.GetFID() if keeps_ids else ogr.NullFID)
        require_success(target.CreateFeature(copy))
    require_success(target.SyncToDisk())


def _laundered(name: str) -> str:
    """Rewrite a field's name as GDAL's SQLite driver does."""
    return re.sub("[-#']", "_", name).lower()
