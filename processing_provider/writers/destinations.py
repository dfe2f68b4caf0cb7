"""Where each output goes, and the reasons to refuse it that need no writing: its format, and the inputs."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRemappingSinkDefinition,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QFileInfo

from ...geostat.data import file_family
from ...geostat.errors import InputError
from ...language import tr
from ..framework import Run
from .databases import is_database, table_shown

_RASTER_ENDINGS = (".tif", ".tiff")
_WORKBOOK_ENDINGS = (".xlsx", ".ods")
_SERVERS_WITH_A_TEST = ("postgres", "mssql", "spatialite")


@dataclass(frozen=True, eq=False)
class Destination:
    """``text`` is the destination as QGIS writes it. ``path`` is None unless that is a file, or a table in one."""

    name: str
    kind: str
    text: str
    path: Path | None = None
    table: str = ""
    geometry_column: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    # How the fields map onto those of an existing layer, if the features are to be appended to it.
    remapping: Any = None

    @property
    def is_layer(self) -> bool:
        return self.kind == "sink"

    @property
    def is_raster(self) -> bool:
        return self.kind == "rasterDestination"

    @property
    def is_whole_file(self) -> bool:
        return self.path is not None and not self.table and self.remapping is None

    @property
    def source(self) -> str:
        """What opens the output as a layer."""
        return f"{self.path}|layername={self.table}" if self.table else self.text


def destination_text(run: Run, value: Any) -> str:
    """A parameter's value without its request to be loaded, so that resolving it has no effect yet."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    return value.valueAsString(run.context.expressionContext())[0] if isinstance(value, QgsProperty) else str(value)


def read_destination(run: Run, definition: Any, value: Any) -> Destination:
    name, kind, text = definition.name(), definition.type(), destination_text(run, value)
    if kind == "sink" and text == QgsProcessing.TEMPORARY_OUTPUT:
        return Destination(name, kind, "memory:")
    table = column = ""
    if kind == "sink":
        text, table, column = _split_table(text)
    if _provider(text) or text.startswith("/vsi"):
        return Destination(name, kind, text)
    if text.endswith(("/", "\\")) or QFileInfo(text).isDir():
        raise InputError(tr("{0} is a folder. Give the output a file name.", text))
    resolve = run.algorithm.parameterAsFileOutput if kind == "fileDestination" else run.algorithm.parameterAsOutputLayer
    text = resolve({name: text}, name, run.context)
    if not Path(text).suffix:
        text += "." + definition.defaultFileExtension()
    options, remapping = {}, None
    if kind == "sink" and isinstance(value, QgsProcessingOutputLayerDefinition):
        options = dict(value.createOptions)
        remapping = QgsRemappingSinkDefinition(value.remappingDefinition()) if value.useRemapping() else None
    path = Path(text).absolute()
    if not _holds_tables(path):
        table = ""
    return Destination(name, kind, text, path, table, column, options, remapping)


def _holds_tables(path: Path) -> bool:
    return is_database(path) or path.suffix.lower() in _WORKBOOK_ENDINGS


def _split_table(text: str) -> tuple[str, str, str]:
    """The file, table and geometry column, from ``ogr:dbname='a.gpkg' table="t" (geom)`` or ``a.gpkg|layername=t``."""
    if _provider(text) == "ogr":
        text = text[len("ogr:") :]
        parts = QgsDataSourceUri(text)
        if parts.database():
            return parts.database(), parts.table(), parts.geometryColumn()
    if "|layer" in text and not _provider(text):
        decoded = QgsProviderRegistry.instance().decodeUri("ogr", text)
        return decoded["path"], table_shown(decoded), ""
    return text, "", ""


def _provider(text: str) -> str:
    """What a destination such as memory: or postgres: starts with. A drive has only one letter."""
    prefix, colon, _ = text.partition(":")
    return prefix.replace("postgis", "postgres") if colon and len(prefix) > 1 and prefix.isalpha() else ""


def require_format(run: Run, destination: Destination) -> None:
    """Refuse a destination whose name promises a format that the output cannot have."""
    label = run.label(destination.name)
    if destination.path is None:
        if not destination.is_layer:
            raise InputError(tr("{0} must be a file on disk. Choose a path.", label))
        _require_provider(label, destination.text)
        return
    ending = destination.path.suffix.lower()
    if destination.is_raster:
        if ending not in _RASTER_ENDINGS:
            raise InputError(tr("{0} is written as a GeoTIFF. Give it a name that ends in .tif.", label))
    elif destination.is_layer:
        if not QgsVectorFileWriter.driverForExtension(ending):
            raise unusable_format(label, ending)
    else:
        endings = re.findall(r"\*(\.\w+)", run.algorithm.parameterDefinition(destination.name).fileFilter())
        if not _suits(ending, endings):
            choices = tr("{0} or {1}", ", ".join(endings[:-1]), endings[-1]) if len(endings) > 1 else endings[0]
            raise InputError(tr("{0} must end in {1}. Rename it.", label, choices))


def unusable_format(label: str, ending: str) -> InputError:
    return InputError(
        tr("{0} cannot be written as a {1} file. Give it a name that ends in .gpkg, .shp or .csv.", label, ending)
    )


def _suits(ending: str, offered: list[str]) -> bool:
    if not offered or ending in offered:
        return True
    if ".json" in offered:
        # A model is read whatever its name, so only the endings of other formats mislead.
        is_taken = QgsVectorFileWriter.driverForExtension(ending) or QgsRasterFileWriter.driverForExtension(ending)
        return ending == ".txt" or not is_taken
    return ending == ".htm" and ".html" in offered


def _require_provider(label: str, text: str) -> None:
    provider = _provider(text)
    if provider in ("", "memory"):
        return
    metadata = QgsProviderRegistry.instance().providerMetadata(provider)
    if metadata is None:
        raise InputError(tr("{0} starts with '{1}:', which QGIS cannot write to. Choose a file.", label, provider))
    if provider in _SERVERS_WITH_A_TEST:
        try:
            metadata.createConnection(_address(text), {}).executeSql("SELECT 1")
        except Exception as error:  # QGIS 3.22 raises a class that cannot be imported.
            raise InputError(
                tr("The database of {0} does not answer: {1}. Check the connection, or choose a file.", label, error)
            ) from None


def _address(text: str) -> str:
    return text.partition(":")[2].removeprefix("//")


class Inputs:
    """The files and tables that a run reads, none of which an output may change."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._files: list[tuple[Path, str]] = []
        self._server_tables: list[tuple[str, ...]] = []
        for definition in run.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            if not run.given(name):
                continue
            if kind == "file":
                self._files.append((Path(run.get("File", name)), ""))
            elif kind == "multilayer":
                self._files += [(Path(path), "") for path in run.get("FileList", name)]
            elif kind in ("source", "vector", "raster"):
                self._add_layer(name, kind)

    def _add_layer(self, name: str, kind: str) -> None:
        run = self._run
        layer, value = run.get("RasterLayer" if kind == "raster" else "VectorLayer", name), run.parameters[name]
        if layer is None and hasattr(value, "selectedFeaturesOnly"):
            layer = QgsProcessingUtils.mapLayerFromString(str(value.source.staticValue()), run.context)
        if layer is None:
            return
        self._server_tables.append(_server_table(layer.providerType(), layer.source()))
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if parts.get("path"):
            self._files.append((Path(parts["path"]), table_shown(parts).lower()))

    def require_untouched_by(self, destination: Destination) -> None:
        overwritten = self._overwritten_by(destination)
        if overwritten:
            label = self._run.label(destination.name)
            raise InputError(tr("{0} would overwrite the input {1}. Give it another name.", label, overwritten))

    def _overwritten_by(self, destination: Destination) -> str:
        if destination.path is None:
            target = _server_table(_provider(destination.text), _address(destination.text))
            return target[-1] if target in self._server_tables else ""
        written = [member for member in file_family(destination.path) if QFileInfo(str(member)).isFile()]
        for path, table in self._files:
            is_other_table = table and destination.table and table != destination.table.lower()
            read = filter(Path.is_file, file_family(path)) if written and path.name else ()
            if not is_other_table and any(member.samefile(other) for member in read for other in written):
                return str(path)
        return ""


def _server_table(provider: str, address: str) -> tuple[str, ...]:
    parts = QgsDataSourceUri(address)
    return provider, parts.service(), parts.host(), parts.database(), parts.schema(), parts.table()
