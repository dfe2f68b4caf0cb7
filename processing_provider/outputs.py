"""The outputs of a run. Files are written aside and moved into place together, once everything has succeeded."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

from ..geostat.data.files import StagedFiles
from ..geostat.errors import InputError
from .layers_out import LayerContent, write_features
from .run import Run
from .styles import Style, style_on_load

_RASTER_SUFFIXES = (".tif", ".tiff")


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
        inputs = self._input_files()
        for definition in run.algorithm.destinationParameterDefinitions():
            name = definition.name()
            if not self._is_asked(name):
                if name not in ("OUTPUT", "OUTPUT_STD"):
                    continue
                self._parameters[name] = QgsProcessing.TEMPORARY_OUTPUT
            destination = self._destinations[name] = self._resolve(name, definition.type())
            if definition.type() == "rasterDestination" and Path(destination).suffix.lower() not in _RASTER_SUFFIXES:
                raise InputError(f"{run.label(name)} is written as a GeoTIFF. Give it a name that ends in .tif.")
            if _is_file(destination):
                if Path(destination).resolve() in inputs:
                    raise InputError(
                        f"{run.label(name)} would overwrite the input {destination}. Give it another name."
                    )
                self._staged[name] = self._files.stage(destination)

    def wants(self, name: str) -> bool:
        return name in self._destinations

    def path(self, name: str, title: str | None = None, style: Style | None = None) -> Path:
        """Where to write a file output for now. ``title`` and ``style`` apply if QGIS loads it as a layer."""
        if name not in self._staged:
            raise InputError(f"{self._run.label(name)} must be a file on disk. Choose a path.")
        self.results[name] = self._destinations[name]
        if title:
            self._looks[name] = (title, style)
        return self._staged[name]

    def text(self, name: str, make: Callable[[], str]) -> None:
        if self.wants(name):
            self.path(name).write_text(make(), encoding="utf-8")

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
        self._run.monitor.check()
        for write in self._last:
            write()
        self._files.commit()
        for name, (title, style) in self._looks.items():
            if name in self._staged:
                self._run.algorithm.parameterAsOutputLayer(self._loading(name), name, self._run.context)
            style_on_load(self._run, self.results[name], name, title, style)
        return self.results

    def discard(self) -> None:
        self._files.discard()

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
            raise InputError(f"{run.label(name)} could not be created. Choose another file or format.")
        try:
            write_features(sink, content, self._destinations[name], run.monitor, cancellable)
        finally:
            # Dropping the last reference closes the file, which has to happen before it is moved or removed.
            del sink
        return identifier

    def _input_files(self) -> set[Path]:
        run, files = self._run, set()
        for definition in run.algorithm.parameterDefinitions():
            name = definition.name()
            if run.given(name) and definition.type() == "file":
                files.add(Path(run.get("File", name)).resolve())
            elif run.given(name) and definition.type() in ("source", "raster"):
                layer = run.get("VectorLayer" if definition.type() == "source" else "RasterLayer", name)
                value = run.parameters[name]
                if layer is None and hasattr(value, "source"):
                    layer = QgsProcessingUtils.mapLayerFromString(str(value.source.staticValue()), run.context)
                path = layer and _path_of(layer)
                files.update([Path(path).resolve()] if path else [])
        return files


def _path_of(layer: Any) -> str | None:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")


def _is_file(destination: str) -> bool:
    """Other destinations start with their provider, as in memory:, ogr: or postgres:. A drive has one letter."""
    prefix, colon, _ = destination.partition(":")
    return not (colon and len(prefix) > 1 and prefix.isalpha()) and not destination.startswith("/vsi")
