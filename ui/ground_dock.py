"""The section and the virtual borehole, their map tools, and the cursor that links them to the map."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsFeature, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsDockWidget, QgsRubberBand
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QSplitter

from ..geostat.models import Model
from ..geostat.reports.drawing import BLUE
from ..geostat.reports.plates import nearest_on_line, section_limits
from ..geostat.rounding import readable
from ..language import tr
from .map_tools import LineTool, Mark, PointTool, geometry_of
from .result_view import ResultView
from .work import Tasks
from .work import computations as work

_NEAR_PIXELS = 30


class GroundDock(QgsDockWidget):
    """What was drawn is remembered, and kriged again whenever the model changes, until the dock is closed."""

    said = pyqtSignal(str, list)

    def __init__(self, iface: Any, tasks: Tasks) -> None:
        super().__init__(tr("SiteKrige section"))
        self.setObjectName("SiteKrigeSection")
        self._canvas, self._tasks = iface.mapCanvas(), tasks
        self._ready: tuple[work.Data, Model] | None = None
        self._drawn: dict[str, tuple[np.ndarray, Any]] = {}
        self.views = {
            "section": ResultView(
                iface,
                tasks,
                "section",
                tr("Choose 'Draw a section', click along the line on the map, and right-click to end it."),
                700,
            ),
            "borehole": ResultView(
                iface, tasks, "borehole", tr("Choose 'Virtual borehole', and click on the map."), 220
            ),
        }
        self.tools = {"section": LineTool(self._canvas), "borehole": PointTool(self._canvas)}
        self.marks = {
            "section": Mark(self._canvas, "#e8112d"),
            "borehole": Mark(self._canvas, BLUE, QgsRubberBand.IconType.ICON_FULL_DIAMOND),
            "cursor": Mark(self._canvas, "#e8112d", QgsRubberBand.IconType.ICON_CIRCLE),
        }
        splitter = QSplitter()
        for kind, view in self.views.items():
            splitter.addWidget(view)
            self.tools[kind].picked.connect(partial(self._picked, kind))
        splitter.setStretchFactor(0, 1)
        self.setWidget(splitter)
        self.views["section"].picture.pointed.connect(self._pointed_at_section)
        self._canvas.xyCoordinates.connect(self._pointed_at_map)
        self.closed.connect(self._clear)

    def use(self, ready: tuple[work.Data, Model] | None) -> None:
        """With None, the results are cleared at once, so that none outlives its data or its model."""
        self._ready = ready
        for kind in self.views:
            self._krige(kind)

    def as_layer(self, kind: str) -> Any:
        """What was drawn, as a temporary layer in the project; None if nothing was."""
        if kind not in self._drawn:
            return None
        points, crs = self._drawn[kind]
        shape, name = geometry_of(points), tr("Section line") if kind == "section" else tr("Virtual borehole")
        layer, feature = QgsVectorLayer(QgsWkbTypes.displayString(shape.wkbType()), name, "memory"), QgsFeature()
        layer.setCrs(self._ready[0].site.frame.source_crs if self._ready and not crs.isValid() else crs)
        feature.setGeometry(shape)
        layer.dataProvider().addFeatures([feature])
        return QgsProject.instance().addMapLayer(layer)

    def forget(self) -> None:
        self._ready = None
        self._clear()

    def _clear(self) -> None:
        self._drawn.clear()
        for mark in self.marks.values():
            mark.show()
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self.use(self._ready)

    def dispose(self) -> None:
        self.forget()
        self._canvas.xyCoordinates.disconnect(self._pointed_at_map)
        for mark in (*self.marks.values(), self.tools["section"].sketch):
            mark.remove()
        for tool in self.tools.values():
            tool.deleteLater()

    def _picked(self, kind: str, points: list[tuple[float, float]]) -> None:
        self._drawn[kind] = (np.array(points), self._canvas.mapSettings().destinationCrs())
        self.marks[kind].show(*self._drawn[kind])
        self.setUserVisible(True)
        self._krige(kind)

    def _krige(self, kind: str) -> None:
        self._tasks.cancel(kind)
        self.views[kind].show_result(None, is_drawn=kind in self._drawn)
        self.said.emit(kind, [])
        if self._ready is not None and self._ready[0].site.samples.vertical and kind in self._drawn:
            job = partial(work.section if kind == "section" else work.borehole, *self._ready, *self._drawn[kind])
            self._tasks.start(kind, tr("Kriging"), job, partial(self._kriged, kind))

    def _kriged(self, kind: str, result: work.Result) -> None:
        self.views[kind].show_result(result)
        self.said.emit(kind, result.messages)

    def _pointed_at_section(self, panel: int, across: float, up: float) -> None:
        view = self.views["section"]
        if view.result is None or self._ready is None or panel < 0:
            self._show_cursor(None)
            return
        section, estimates = view.result.targets, view.result.estimates
        base, _, ceiling = section_limits(section)
        chainage, elevation = across * section.length, base + up * (ceiling - base)
        cell = np.abs(section.elevations - elevation).argmin(), np.abs(section.chainages - chainage).argmin()
        self._show_cursor(chainage)
        values = readable(estimates.estimate[cell]), readable(estimates.std[cell])
        view.reading.setText(tr("{2} ± {3} at {0:,.0f} m along, elevation {1:,.1f} m", chainage, elevation, *values))

    def _pointed_at_map(self, point: Any) -> None:
        result = self.views["section"].result
        if result is None or self._ready is None or not self.isVisible():
            return
        transform = QgsCoordinateTransform(
            self._canvas.mapSettings().destinationCrs(), self._ready[0].site.frame.crs, QgsProject.instance()
        )
        try:
            here, aside = (
                transform.transform(point.x() + step, point.y())
                for step in (0, _NEAR_PIXELS * self._canvas.mapUnitsPerPixel())
            )
        except QgsCsException:
            return
        chainage, offset = nearest_on_line(result.targets, np.array([here.x(), here.y()]))
        self._show_cursor(chainage if abs(offset) <= here.distance(aside) else None)

    def _show_cursor(self, chainage: float | None) -> None:
        view = self.views["section"]
        view.reading.clear()
        if chainage is None or view.result is None or self._ready is None:
            view.picture.show_cursor(-1)
            self.marks["cursor"].show()
            return
        view.picture.show_cursor(chainage / view.result.targets.length)
        self.marks["cursor"].show(view.result.targets.along(np.array([chainage])), self._ready[0].site.frame.crs)
