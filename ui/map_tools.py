"""Drawing a line and picking a point on the map, and the marks that stay there."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..geostat.reports.drawing import GREY

_LINE = QgsWkbTypes.GeometryType.LineGeometry


def geometry_of(points: Any) -> Any:
    """Make a point from one row of x, y, or a line from several."""
    vertices = [QgsPointXY(*map(float, point)) for point in points]
    return QgsGeometry.fromPointXY(vertices[0]) if len(vertices) == 1 else QgsGeometry.fromPolylineXY(vertices)


class Mark:
    """A line or a point on the canvas. It is kept in its own CRS, so it follows a change of the map's."""

    def __init__(self, canvas: Any, colour: str, icon: Any = None) -> None:
        self._canvas = canvas
        self._shown = (QgsGeometry(), None)
        self.band = QgsRubberBand(canvas, _LINE if icon is None else QgsWkbTypes.GeometryType.PointGeometry)
        self.band.setStrokeColor(QColor(colour))
        self.band.setFillColor(QColor("white"))
        self.band.setWidth(3)
        if icon is not None:
            self.band.setIcon(icon)
            self.band.setIconSize(11)
        canvas.destinationCrsChanged.connect(self._draw)

    def show(self, points: Any = (), crs: Any = None) -> None:
        """Draw the mark through rows of x, y. With no rows it is hidden."""
        self._shown = (geometry_of(points) if len(points) else QgsGeometry(), crs)
        self._draw()

    def _draw(self) -> None:
        shape, crs = self._shown
        if shape.isNull():
            self.band.reset(_LINE)
        else:
            self.band.setToGeometry(shape, crs or self._canvas.mapSettings().destinationCrs())

    def remove(self) -> None:
        self._canvas.destinationCrsChanged.disconnect(self._draw)
        self._canvas.scene().removeItem(self.band)


class PointTool(QgsMapTool):
    """A map tool that picks a point, snapping as the project says. ``picked`` gives x, y in the map's CRS."""

    picked = pyqtSignal(list)

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit([_position(event)])


class LineTool(PointTool):
    """A map tool that draws a line.

    A click adds a vertex, and a right click, a double click or Enter ends the line. Backspace takes back a vertex, and
    Escape the whole line.
    """

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.sketch = Mark(canvas, GREY)
        self._vertices: list[tuple[float, float]] = []
        self._has_just_ended = False

    def canvasReleaseEvent(self, event: Any) -> None:
        if self._has_just_ended:
            self._has_just_ended = False
        elif event.button() == Qt.MouseButton.RightButton:
            # With one vertex so far, the right click is surely meant as the other end.
            if len(self._vertices) == 1:
                self._vertices.append(_position(event))
            self._end(self._vertices)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._vertices.append(_position(event))

    def canvasDoubleClickEvent(self, event: Any) -> None:
        self._has_just_ended = True
        if len(self._vertices) > 1:
            self._end(self._vertices)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._vertices:
            self.sketch.show([*self._vertices, _position(event)])

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._end(self._vertices)
        elif event.key() == Qt.Key.Key_Escape:
            self._end([])
        elif event.key() == Qt.Key.Key_Backspace:
            self._vertices = self._vertices[:-1]
            self.sketch.show(self._vertices if len(self._vertices) > 1 else ())
            # The canvas takes an ignored key as handled, and would otherwise delete the selected features.
            event.ignore()

    def deactivate(self) -> None:
        self._end([])
        super().deactivate()

    def _end(self, vertices: list[tuple[float, float]]) -> None:
        self._vertices = []
        self.sketch.show()
        if len(set(vertices)) > 1:
            self.picked.emit(vertices)


def _position(event: Any) -> tuple[float, float]:
    point = event.snapPoint()
    return point.x(), point.y()
