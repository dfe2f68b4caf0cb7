"""Layers that show a file which a run replaces. They let go of the old file, and then show the new one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsMapLayerStyle, QgsProject, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...geostat.errors import InputError
from ...language import tr
from .databases import is_database, table_shown
from .destinations import Destination
from .loading import Look

# A script may block the main thread while it waits for a run, so the run does not wait for that thread for ever.
_PATIENCE_SECONDS = 10.0


class _MainThread(QObject):
    """Runs a function on the thread that loaded the plugin: at once from that thread, and in its turn from another."""

    _asked = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._asked.connect(self._answer)

    def submit(self, function: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = Future()
        self._asked.emit(function, future)
        return future

    def call(self, function: Callable[[], Any]) -> None:
        """Run a function and wait for it. It is never run if the main thread does not take it up in time."""
        future = self.submit(function)
        wait([future], _PATIENCE_SECONDS)
        if not future.cancel():
            future.result()

    @pyqtSlot(object, object)
    def _answer(self, function: Callable[[], Any], future: Future[Any]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(function())
            except Exception as error:
                future.set_exception(error)


_MAIN_THREAD = _MainThread()


@dataclass(eq=False)
class _ShownLayer:
    """A layer on a file that is about to change, with what it takes to open it again."""

    layer: Any
    destination: Destination
    table: str
    # False for a layer on another table, which is known only by its place in the file.
    is_changed: bool
    source: str = ""
    provider: str = ""
    style: Any = None

    def release(self) -> None:
        """Make the layer let go of its file, remembering its source and its style."""
        self.source, self.provider = self.layer.source(), self.layer.providerType()
        self.style = QgsMapLayerStyle()
        self.style.readFromLayer(self.layer)
        # This closes the spare connections that QGIS keeps for drawing, which would outlive the layer's own.
        self.layer.reload()
        self._open("")

    def reopen(self, looks: Mapping[tuple[str, str], Look] | None) -> None:
        """Open the layer again. ``looks`` are by output and table, or None if the file did not change after all."""
        if sip.isdeleted(self.layer):
            return
        for source in self._sources() if looks is not None else [self.source]:
            self._open(source)
            if self.layer.isValid():
                break
        else:
            self._open(self.source)
        self.layer.reload()
        self.style.writeToLayer(self.layer)
        if looks is not None and self.is_changed and self.layer.isValid():
            self.layer.setCrs(self.layer.dataProvider().crs())
            name = self.destination.name
            look = looks.get((name, self.table.lower())) or looks.get((name, ""))
            if look is not None:
                look.renew(self.layer, self.style)
        self.layer.triggerRepaint()

    def _sources(self) -> list[str]:
        """List the sources to try, since a new table can change the tables' order, and a new file their names."""
        if self.provider != "ogr" or not self.table:
            return [self.source]
        registry = QgsProviderRegistry.instance()
        parts = {**registry.decodeUri("ogr", self.source), "layerId": None}
        named, unnamed = (registry.encodeUri("ogr", {**parts, "layerName": name}) for name in (self.table, None))
        if table_shown(registry.decodeUri("ogr", self.source)) == self.table:
            named = self.source
        return [named, unnamed] if self.destination.is_whole_file and self.is_changed else [named]

    def _open(self, source: str) -> None:
        self.layer.setDataSource(source, self.layer.name(), self.provider, QgsDataProvider.ProviderOptions())


def _layers_showing(layers: Iterable[Any], destinations: Sequence[Destination]) -> Iterator[_ShownLayer]:
    for layer in layers:
        if not isinstance(layer, (QgsRasterLayer, QgsVectorLayer)):
            continue
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        on_file = [destination for destination in destinations if _is_same_file(destination.path, parts.get("path"))]
        if not on_file:
            continue
        table = table_shown(parts)
        changing = [destination for destination in on_file if destination.table.lower() in ("", table.lower())]
        path = Path(parts["path"])
        if changing and not (isinstance(layer, QgsRasterLayer) and is_database(path)):
            yield _ShownLayer(layer, changing[0], table, is_changed=True)
        elif not is_database(path) or not (parts.get("layerName") or layer.isEditable()):
            yield _ShownLayer(layer, on_file[0], table, is_changed=False)


def _is_same_file(path: Path | None, other: Any) -> bool:
    try:
        return path is not None and isinstance(other, str) and path.samefile(other)
    except (OSError, ValueError):
        return False


def _require_no_edits(layers: Iterable[_ShownLayer]) -> None:
    for shown in layers:
        if shown.layer.isEditable():
            raise InputError(
                tr(
                    "The layer '{0}' is being edited, and {1} would be written over it. Stop editing it, or choose "
                    "another name.",
                    shown.layer.name(),
                    shown.destination.path,
                )
            )


class OpenLayers:
    """The layers of the project and of a run's context that show its destinations."""

    def __init__(self, context: Any, destinations: Iterable[Destination]) -> None:
        self._context, self._project = context, context.project()
        self._destinations = [output for output in destinations if output.path and output.path.exists()]

    def _in_project(self) -> list[_ShownLayer]:
        """Find the project's layers that show a destination. Call it only on the main thread."""
        projects = filter(None, (self._project, QgsProject.instance()))
        layers = {id(layer): layer for project in projects for layer in project.mapLayers().values()}
        return list(_layers_showing(layers.values(), self._destinations))

    def require_no_edits(self) -> None:
        """Refuse to write over a layer that the user is editing."""
        if self._destinations:
            _MAIN_THREAD.call(lambda: _require_no_edits(self._in_project()))

    @contextmanager
    def released(self, looks: Mapping[tuple[str, str], Look] | None = None) -> Iterator[None]:
        """Keep the layers off their files during the block.

        If the block completes, they take the ``looks``, which are keyed by output and table.
        """
        if not self._destinations:
            yield
            return
        in_project: list[_ShownLayer] = []
        # The context's layers belong to the run's thread.
        in_context = list(_layers_showing(self._context.temporaryLayerStore().mapLayers().values(), self._destinations))
        new_looks = None

        def release() -> None:
            found = self._in_project()
            _require_no_edits(found)
            for shown in found:
                shown.release()
                in_project.append(shown)

        def reopen() -> None:
            # If the main thread was too busy to release them, they still have to leave the old file.
            if new_looks is not None and not in_project:
                release()
            for shown in in_project:
                shown.reopen(new_looks)

        for shown in in_context:
            shown.release()
        try:
            _MAIN_THREAD.call(release)
            yield
            new_looks = looks
        finally:
            for shown in in_context:
                shown.reopen(new_looks)
            reopening = _MAIN_THREAD.submit(reopen)
            if wait([reopening], _PATIENCE_SECONDS).done:
                reopening.result()
