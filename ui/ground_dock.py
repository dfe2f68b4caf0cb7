"""The section and the virtual borehole, their map tools, and the cursor that links them to the map."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsFeature, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsDockWidget, QgsRubberBand
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QSizePolicy, QSplitter, QVBoxLayout, QWidget

from ..geostat.models import Model
from ..geostat.reports.drawing import BLUE
from ..geostat.reports.plates import nearest_on_line, section_limits
from ..language import tr
from .map_tools import LineTool, Mark, PointTool, geometry_of
from .result_view import ResultView
from .widgets import MARK_RED, plain_label
from .work import Tasks, certainty_in_words, estimate_in_words
from .work import computations as work

_NEAR_PIXELS = 30


class GroundDock(QgsDockWidget):
    """The dock that shows the section and the virtual borehole.

    What was drawn on the map is remembered, and kriged again whenever the model changes, until the dock is closed.
    """

    reported = pyqtSignal(str, list)

    def __init__(self, iface: Any, tasks: Tasks) -> None:
        super().__init__(tr("SiteKrige section"))
        self.setObjectName("SiteKrigeSection")
        self._canvas, self._tasks = iface.mapCanvas(), tasks
        self._data: work.Data | None = None
        self._model: Model | None = None
        self.threshold: float | None = None
        self._drawn: dict[str, tuple[np.ndarray, Any]] = {}
        line_advice = tr("Choose 'Draw a section', click along the line on the map, and right-click to end it.")
        point_advice = tr("Choose 'Virtual borehole', and click on the map.")
        self.views = {
            "section": ResultView(iface, tasks, "section", line_advice, width=700),
            "borehole": ResultView(iface, tasks, "borehole", point_advice, width=220),
        }
        self.tools = {"section": LineTool(self._canvas), "borehole": PointTool(self._canvas)}
        self.marks = {
            "section": Mark(self._canvas, MARK_RED),
            "borehole": Mark(self._canvas, BLUE, QgsRubberBand.IconType.ICON_FULL_DIAMOND),
            "cursor": Mark(self._canvas, MARK_RED, QgsRubberBand.IconType.ICON_CIRCLE),
        }
        splitter = QSplitter()
        for kind, view in self.views.items():
            splitter.addWidget(view)
            self.tools[kind].picked.connect(partial(self._picked, kind))
        splitter.setStretchFactor(0, 1)
        self.reading = plain_label(wrap=False)
        # An empty label is lower, so each reading would resize the pictures and have them drawn again.
        self.reading.setFixedHeight(2 * self.reading.fontMetrics().lineSpacing() + 4)
        self.reading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(2, 0, 2, 0)
        layout.setSpacing(2)
        layout.addWidget(self.reading)
        layout.addWidget(splitter, 1)
        self.setWidget(body)
        self.views["section"].picture.pointed.connect(self._pointed_at_section)
        self._canvas.xyCoordinates.connect(self._pointed_at_map)
        self.closed.connect(self._clear)

    def use(self, data: work.Data | None, model: Model | None) -> None:
        """Krige what was drawn with these data and this model.

        With None the results are cleared at once, so that none outlives its data or its model.
        """
        self._data, self._model = data, model
        for kind in self.views:
            self._krige(kind)

    def use_threshold(self, threshold: float | None) -> None:
        """Krige what was drawn again, if the value below which the ground counts as soft has changed."""
        if threshold != self.threshold:
            self.threshold = threshold
            self.use(self._data, self._model)

    def as_layer(self, kind: str) -> Any:
        """Add what was drawn to the project as a temporary layer. Gives None if nothing was drawn."""
        if kind not in self._drawn:
            return None
        points, crs = self._drawn[kind]
        shape = geometry_of(points)
        name = tr("Section line") if kind == "section" else tr("Virtual borehole")
        layer = QgsVectorLayer(QgsWkbTypes.displayString(shape.wkbType()), name, "memory")
        layer.setCrs(self._data.site.frame.source_crs if self._data and not crs.isValid() else crs)
        feature = QgsFeature()
        feature.setGeometry(shape)
        layer.dataProvider().addFeatures([feature])
        return QgsProject.instance().addMapLayer(layer)

    def forget(self) -> None:
        """Drop the data, the model and what was drawn."""
        self._data = self._model = None
        self._clear()

    def _clear(self) -> None:
        self._drawn.clear()
        for mark in self.marks.values():
            mark.show()
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self.use(self._data, self._model)

    def dispose(self) -> None:
        """Take the marks and the tools off the map, before the plugin is unloaded."""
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
        self.reading.clear()
        self.views[kind].show_result(None, is_drawn=kind in self._drawn)
        self.reported.emit(kind, [])
        if self._data and self._model and self._data.site.samples.vertical and kind in self._drawn:
            compute = work.section if kind == "section" else work.borehole
            job = partial(compute, self._data, self._model, self.threshold, *self._drawn[kind])
            self._tasks.start(kind, tr("Kriging"), job, partial(self._kriged, kind))

    def _kriged(self, kind: str, result: work.Result) -> None:
        self.views[kind].show_result(result)
        self.reported.emit(kind, result.messages)

    def _pointed_at_section(self, axes_index: int, across: float, up: float) -> None:
        view = self.views["section"]
        if view.result is None or self._model is None or axes_index < 0:
            self._show_cursor(None)
            return
        section, estimates = view.result.targets, view.result.estimates
        base, _, ceiling = section_limits(section)
        chainage, elevation = across * section.length, base + up * (ceiling - base)
        cell = np.abs(section.elevations - elevation).argmin(), np.abs(section.chainages - chainage).argmin()
        self._show_cursor(chainage)
        place = tr("At {0:,.0f} m along, elevation {1:,.1f} m.", chainage, elevation)
        value = estimate_in_words(estimates, cell, view.result.unit, self._model.variables[0].transform != "none")
        self.reading.setText(f"{place} {value}\n{certainty_in_words(estimates, cell, self.threshold)}")

    def _pointed_at_map(self, point: Any) -> None:
        result = self.views["section"].result
        if result is None or self._data is None or not self.isVisible():
            return
        transform = QgsCoordinateTransform(
            self._canvas.mapSettings().destinationCrs(), self._data.site.frame.crs, QgsProject.instance()
        )
        try:
            here = transform.transform(point.x(), point.y())
            aside = transform.transform(point.x() + _NEAR_PIXELS * self._canvas.mapUnitsPerPixel(), point.y())
        except QgsCsException:
            return
        chainage, offset = nearest_on_line(result.targets, np.array([here.x(), here.y()]))
        self._show_cursor(chainage if abs(offset) <= here.distance(aside) else None)

    def _show_cursor(self, chainage: float | None) -> None:
        view = self.views["section"]
        self.reading.clear()
        if chainage is None or view.result is None or self._data is None:
            view.picture.show_cursor(-1)
            self.marks["cursor"].show()
            return
        view.picture.show_cursor(chainage / view.result.targets.length)
        self.marks["cursor"].show(view.result.targets.along(np.array([chainage])), self._data.site.frame.crs)
