"""The outputs of a run. Files are written aside and moved into place together, once everything has succeeded."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

from ..geostat.data.files import StagedFiles
from ..geostat.errors import InputError
from ..language import tr
from .layers_out import LayerContent, write_features
from .loading import Style, style_on_load
from .raster_styles import raster_style
from .rasters_out import gdal_errors, write_raster
from .run import WRITING, Run

_RASTER_SUFFIXES = (".tif", ".tiff")
_READ_BACK = (".gpkg", ".shp", ".csv", ".geojson", ".fgb", ".sqlite", ".xlsx", ".ods")


class Outputs:
    """``OUTPUT`` and ``OUTPUT_STD`` are always made, as temporary files if need be. The rest are made if asked for."""

    def __init__(self, run: Run) -> None:
        self.results: dict[str, Any] = {}
        self._run = run
        self._files = StagedFiles()
        self._staged: dict[str, Path] = {}
        self._last: list[Callable[[], None]] = []
        self._looks: dict[str, tuple[str, Style | None]] = {}
        self._destinations: dict[str, str] = {}
        self._parameters = dict(run.parameters)

    def check_destinations(self) -> None:
        """Before any work: a destination that cannot be written, or that is an input, is refused."""
        run = self._run
        inputs = self._inputs()
        for definition in run.algorithm.destinationParameterDefinitions():
            name = definition.name()
            if not self._is_asked(name):
                if name not in ("OUTPUT", "OUTPUT_STD", *run.algorithm.implied_outputs(run)):
                    continue
                self._parameters[name] = self._temporary()
            destination = self._destinations[name] = self._resolve(name, definition.type())
            if definition.type() == "rasterDestination" and Path(destination).suffix.lower() not in _RASTER_SUFFIXES:
                raise InputError(tr("{0} is written as a GeoTIFF. Give it a name that ends in .tif.", run.label(name)))
            path, table = _target(destination)
            if any(path == own and (not table or not own_table or table == own_table) for own, own_table in inputs):
                raise InputError(tr("{0} would overwrite the input {1}. Give it another name.", run.label(name), path))
            if _is_file(destination):
                self._staged[name] = self._files.stage(destination)

    def wants(self, name: str) -> bool:
        return name in self._destinations

    def path(self, name: str, title: str | None = None, style: Style | None = None) -> Path:
        """Where to write a file output for now. ``title`` and ``style`` apply if QGIS loads it as a layer."""
        if name not in self._staged:
            raise InputError(tr("{0} must be a file on disk. Choose a path.", self._run.label(name)))
        self.results[name] = self._destinations[name]
        if title:
            self._looks[name] = (title, style)
        return self._staged[name]

    def text(self, name: str, make: Callable[[], str]) -> None:
        if self.wants(name):
            self.path(name).write_text(make(), encoding="utf-8")

    def raster(
        self,
        name: str,
        title: str,
        values: np.ndarray,
        placement: Sequence[float],
        crs: Any,
        band_names: Sequence[str],
        style: Style | None = None,
    ) -> None:
        if self.wants(name):
            self._run.monitor.check()
            write_raster(self.path(name, title, style or raster_style()), values, placement, crs, band_names)

    def layer(self, name: str, title: str, make: Callable[[], LayerContent], style: Style | None = None) -> None:
        if not self.wants(name):
            return
        self._looks[name] = (title, style)
        if name in self._staged:
            self._write_layer(name, {name: str(self.path(name))}, make(), cancellable=True)
        elif self._destinations[name].startswith("memory:"):
            self.results[name] = self._write_layer(name, self._parameters, make(), cancellable=True)
        else:
            # A database table cannot be written aside, so it is written last, and never cut short.
            content = make()
            self._last.append(
                lambda: self.results.update({name: self._write_layer(name, self._parameters, content, False)})
            )

    def commit(self) -> dict[str, Any]:
        self._run.monitor.progress(1)
        self._run.monitor.check()
        for write in self._last:
            write()
        self._files.commit()
        # Only the first raster is shown, or its standard deviation could cover it and be taken for it.
        rasters = [name for name in self._looks if self._destinations[name].lower().endswith(_RASTER_SUFFIXES)]
        for name, (title, style) in self._looks.items():
            if name in self._staged:
                self._run.algorithm.parameterAsOutputLayer(self._loading(name), name, self._run.context)
            style_on_load(self._run, self.results[name], name, title, style, name in rasters[1:])
        return self.results

    def discard(self) -> None:
        self._files.discard()

    def _temporary(self) -> Any:
        """Loaded into the project if the main output is."""
        main = self._run.parameters.get("OUTPUT")
        if isinstance(main, QgsProcessingOutputLayerDefinition) and main.destinationProject is not None:
            return QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, main.destinationProject)
        return QgsProcessing.TEMPORARY_OUTPUT

    def _is_asked(self, name: str) -> bool:
        value = self._parameters.get(name)
        return (
            bool(self._plain(value)) if isinstance(value, QgsProcessingOutputLayerDefinition) else self._run.given(name)
        )

    def _plain(self, value: Any) -> Any:
        """A destination without its request to be loaded, so that resolving it has no effect yet."""
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            return value.sink.valueAsString(self._run.context.expressionContext())[0]
        return str(value) if isinstance(value, Path) else value

    def _resolve(self, name: str, kind: str) -> str:
        run, value = self._run, self._plain(self._parameters[name])
        if kind == "sink" and value == QgsProcessing.TEMPORARY_OUTPUT:
            return "memory:"
        if kind == "sink" and isinstance(value, str) and not _is_file(value):
            return value
        method = (
            run.algorithm.parameterAsFileOutput if kind == "fileDestination" else run.algorithm.parameterAsOutputLayer
        )
        destination = method({name: value}, name, run.context)
        if _is_file(destination) and not Path(destination).suffix:
            destination += "." + run.algorithm.parameterDefinition(name).defaultFileExtension()
        return destination

    def _loading(self, name: str) -> dict[str, Any]:
        original = self._parameters[name]
        if not isinstance(original, QgsProcessingOutputLayerDefinition):
            return {name: self._destinations[name]}
        definition = QgsProcessingOutputLayerDefinition(self._destinations[name], original.destinationProject)
        definition.destinationName = original.destinationName
        return {name: definition}

    def _write_layer(self, name: str, parameters: dict[str, Any], content: LayerContent, cancellable: bool) -> str:
        run = self._run
        flags = (
            QgsFeatureSink.SinkFlags(QgsFeatureSink.SinkFlag.RegeneratePrimaryKey)
            if content.repeats_ids
            else QgsFeatureSink.SinkFlags()
        )
        sink, identifier = run.algorithm.parameterAsSink(
            parameters, name, run.context, content.fields, content.shape, content.crs, flags
        )
        if sink is None:
            raise InputError(tr("{0} could not be created. Choose another file or format.", run.label(name)))
        try:
            written = write_features(
                sink, content, self._destinations[name], run.stage(WRITING * content.count), cancellable
            )
        finally:
            # Dropping the last reference closes the file, which has to happen before it is moved or removed.
            del sink
        if name in self._staged:
            _require_complete(self._staged[name], written)
        return identifier

    def _inputs(self) -> list[tuple[Path, str]]:
        """The file of each input, and its table if it has one."""
        run, inputs = self._run, []
        for definition in run.algorithm.parameterDefinitions():
            name = definition.name()
            if run.given(name) and definition.type() == "file":
                inputs.append((Path(run.get("File", name)).resolve(), ""))
            elif run.given(name) and definition.type() == "multilayer":
                inputs += [(Path(path).resolve(), "") for path in run.get("FileList", name)]
            elif run.given(name) and definition.type() in ("source", "raster"):
                layer = run.get("VectorLayer" if definition.type() == "source" else "RasterLayer", name)
                value = run.parameters[name]
                if layer is None and hasattr(value, "selectedFeaturesOnly"):
                    layer = QgsProcessingUtils.mapLayerFromString(str(value.source.staticValue()), run.context)
                parts = (
                    {}
                    if layer is None
                    else QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
                )
                if parts.get("path"):
                    inputs.append(
                        (
                            Path(parts["path"]).resolve(),
                            str(parts.get("layerName") or _first_table(parts["path"])).lower(),
                        )
                    )
        return inputs


def _first_table(path: str) -> str:
    """What a GeoPackage named without a layer stands for."""
    package = ogr.Open(path) if path.lower().endswith(".gpkg") else None
    return package.GetLayer(0).GetName() if package is not None and package.GetLayerCount() else ""


def _target(destination: str) -> tuple[Path | None, str]:
    """The file that a destination writes to, and the table if it writes only one."""
    if destination.startswith("ogr:"):
        parts = QgsDataSourceUri(destination[4:])
        return Path(parts.database()).resolve(), parts.table().lower()
    return Path(destination).resolve() if _is_file(destination) else None, ""


def _require_complete(path: Path, count: int) -> None:
    """QGIS does not report a write that fails as the file is closed, so the last feature is read back."""
    if count and path.suffix.lower() in _READ_BACK:
        with gdal_errors():
            source = ogr.Open(str(path))
            layer = None if source is None else source.GetLayer(0)
            complete = layer is not None and layer.SetNextByIndex(count - 1) == 0 and layer.GetNextFeature() is not None
            source = layer = None
        if not complete:
            raise OSError(tr("{0} is incomplete", path.name))


def _is_file(destination: str) -> bool:
    """Other destinations start with their provider, as in memory:, ogr: or postgres:. A drive has one letter."""
    prefix, colon, _ = destination.partition(":")
    return not (colon and len(prefix) > 1 and prefix.isalpha()) and not destination.startswith("/vsi")
