"""Where each output goes, and whether it can have the format that its name promises."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRemappingSinkDefinition,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QFileInfo

from ...geostat.errors import InputError
from ...language import tr
from ..framework import Run
from .databases import is_database, table_shown

_RASTER_ENDINGS = (".tif", ".tiff")
_WORKBOOK_ENDINGS = (".xlsx", ".ods")
_SERVERS_WITH_A_TEST = ("postgres", "mssql", "spatialite")


@dataclass(frozen=True, eq=False)
class Destination:
    """Where one output goes.

    ``name`` and ``kind`` are those of its parameter, and ``text`` is the destination as QGIS writes it. ``path`` is
    None unless that is a file, or a table in one.
    """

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
        """The text that opens the output as a layer."""
        return f"{self.path}|layername={self.table}" if self.table else self.text


def destination_text(run: Run, value: Any) -> str:
    """Give a parameter's value without its request to be loaded, so that resolving it has no effect yet."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    return value.valueAsString(run.context.expressionContext())[0] if isinstance(value, QgsProperty) else str(value)


def read_destination(run: Run, definition: Any, value: Any) -> Destination:
    """Resolve the value of an output parameter to a file, a table in a file, or a provider's address."""
    name, kind, text = definition.name(), definition.type(), destination_text(run, value)
    if kind == "sink" and text == QgsProcessing.TEMPORARY_OUTPUT:
        return Destination(name, kind, "memory:")
    table = column = ""
    if kind == "sink":
        text, table, column = _split_table(text)
    if provider_of(text) or text.startswith("/vsi"):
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
    """Split a destination into its file, table and geometry column.

    It may be written as ``ogr:dbname='a.gpkg' table="t" (geom)`` or as ``a.gpkg|layername=t``.
    """
    if provider_of(text) == "ogr":
        text = text[len("ogr:") :]
        parts = QgsDataSourceUri(text)
        if parts.database():
            return parts.database(), parts.table(), parts.geometryColumn()
    if "|layer" in text and not provider_of(text):
        decoded = QgsProviderRegistry.instance().decodeUri("ogr", text)
        return decoded["path"], table_shown(decoded), ""
    return text, "", ""


def provider_of(text: str) -> str:
    """Give the provider that a destination starts with, such as memory or postgres. A drive letter is not one."""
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
        if not _is_suitable_ending(ending, endings):
            choices = tr("{0} or {1}", ", ".join(endings[:-1]), endings[-1]) if len(endings) > 1 else endings[0]
            raise InputError(tr("{0} must end in {1}. Rename it.", label, choices))


def unusable_format(label: str, ending: str) -> InputError:
    """Make the error for a layer that cannot be written to a file with this ending."""
    return InputError(
        tr("{0} cannot be written as a {1} file. Give it a name that ends in .gpkg, .shp or .csv.", label, ending)
    )


def _is_suitable_ending(ending: str, offered: list[str]) -> bool:
    if not offered or ending in offered:
        return True
    if ".json" in offered:
        # A model is read whatever its name, so only the endings of other formats mislead.
        is_taken = QgsVectorFileWriter.driverForExtension(ending) or QgsRasterFileWriter.driverForExtension(ending)
        return ending == ".txt" or not is_taken
    return ending == ".htm" and ".html" in offered


def _require_provider(label: str, text: str) -> None:
    provider = provider_of(text)
    if provider in ("", "memory"):
        return
    metadata = QgsProviderRegistry.instance().providerMetadata(provider)
    if metadata is None:
        raise InputError(tr("{0} starts with '{1}:', which QGIS cannot write to. Choose a file.", label, provider))
    if provider in _SERVERS_WITH_A_TEST:
        try:
            metadata.createConnection(address_of(text), {}).executeSql("SELECT 1")
        except Exception as error:  # QGIS 3.22 raises a class that cannot be imported.
            raise InputError(
                tr("The database of {0} does not answer: {1}. Check the connection, or choose a file.", label, error)
            ) from None


def address_of(text: str) -> str:
    """Give what follows the provider in a destination."""
    return text.partition(":")[2].removeprefix("//")
