"""Correlograms and the anisotropy ellipse, painted by Qt so that they follow a control at once."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...geostat.data import shown_name
from ...geostat.exploration import Correlograms, Curve
from ...geostat.models import Model, rotation
from ...geostat.reports.drawing import BLUE, GREY, INK, ORANGE
from ...geostat.reports.pages import curve_title, with_model
from ...geostat.rounding import readable, round_down
from ...language import tr

_CELL_WIDTH, _CELL_HEIGHT = 150, 104
_MIDDLE = Qt.AlignmentFlag.AlignCenter


def _polygon(x: Iterable[float], y: Iterable[float]) -> Any:
    return QPolygonF([QPointF(float(across), float(down)) for across, down in zip(x, y)])


def _is_plotted(curve: Curve) -> bool:
    """Keep the primary's curves by azimuth, and its cross-correlograms for all azimuths together."""
    first, second = curve.variables
    left_out = "azimuth" if second > 0 else "horizontal"
    return len(curve.lag) > 0 and first == 0 and curve.direction != left_out


class StructurePlots(QWidget):
    """Plots a model over its correlograms: a cell for each curve, and one for the ellipse."""

    def __init__(self) -> None:
        super().__init__()
        self.model: Model | None = None
        self.curves: list[Curve] = []
        self._correlograms: Correlograms | None = None

    def show_model(self, model: Model | None, correlograms: Correlograms | None) -> None:
        self.model, self._correlograms = model, correlograms
        self.curves = (
            list(filter(_is_plotted, correlograms.curves)) if correlograms and model and model.order is None else []
        )
        self._fit_height()
        self.update()

    def _cells(self) -> tuple[int, int]:
        """Count the cells, and how many of them go in a row."""
        has_ellipse = any(curve.direction == "azimuth" for curve in self.curves)
        return len(self.curves) + (1 if has_ellipse else 0), max(self.width() // _CELL_WIDTH, 1)

    def _fit_height(self) -> None:
        count, columns = self._cells()
        self.setFixedHeight(math.ceil(count / columns) * _CELL_HEIGHT)

    def resizeEvent(self, event: Any) -> None:
        self._fit_height()

    def paintEvent(self, event: Any) -> None:
        if self.model is None or self._correlograms is None:
            return
        count, columns = self._cells()
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        font = painter.font()
        font.setPixelSize(10)
        painter.setFont(font)
        width = self.width() / columns
        for index in range(count):
            cell = QRectF(index % columns * width, index // columns * _CELL_HEIGHT, width, _CELL_HEIGHT)
            if index < len(self.curves):
                curve = self.curves[index]
                other = f" × {shown_name(self._correlograms.names[curve.variables[1]])}" if curve.variables[1] else ""
                _paint_title(painter, cell, curve_title(curve).split(",")[0] + other)
                _paint_correlogram(painter, cell.adjusted(26, 18, -10, -16), curve, self.model)
            else:
                _paint_title(painter, cell, tr("δ in plan"))
                _paint_ellipse(painter, cell.adjusted(6, 18, -6, -4), self._correlograms, self.model)
        painter.end()


def _paint_title(painter: Any, cell: Any, text: str) -> None:
    painter.setPen(QColor(INK))
    shortened = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(cell.width()) - 8)
    painter.drawText(QRectF(cell.left(), cell.top() + 2, cell.width(), 14), _MIDDLE, shortened)


def _paint_correlogram(painter: Any, box: Any, curve: Curve, model: Model) -> None:
    points, lags, line = with_model(curve, model)
    longest = max(float(lags[-1]), 1e-3)
    low, high = (-1.0, 0.4) if line[0] < 0 else (-0.4, 1.0)

    def x_of(lag: Any) -> Any:
        return box.left() + box.width() * lag / longest

    def y_of(value: Any) -> Any:
        return box.bottom() - box.height() * (np.clip(value, low, high) - low) / (high - low)

    painter.setPen(QPen(QColor(GREY), 0.7))
    painter.drawPolyline(_polygon([box.left(), box.left()], [box.top(), box.bottom()]))
    painter.drawPolyline(_polygon([box.left(), box.right()], [y_of(0.0)] * 2))
    for value in (0, -1 if line[0] < 0 else 1):
        painter.drawText(QRectF(box.left() - 22, float(y_of(value)) - 7, 20, 14), _MIDDLE, str(value))
    tick = round_down(longest * 0.9)
    painter.drawPolyline(_polygon([x_of(tick)] * 2, y_of(0.0) + np.array([0, 4])))
    painter.drawText(QRectF(x_of(tick) - 40, box.bottom(), 80, 14), _MIDDLE, f"{readable(tick)} m")
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(BLUE))
    for x, y, radius in zip(x_of(curve.lag), y_of(points), 0.9 + 1.7 * np.sqrt(curve.pairs / curve.pairs.max())):
        painter.drawEllipse(QPointF(x, y), radius, radius)
    painter.setPen(QPen(QColor(ORANGE), 1.6))
    painter.drawPolyline(_polygon(x_of(lags), y_of(line)))


def _paint_ellipse(painter: Any, box: Any, correlograms: Correlograms, model: Model) -> None:
    azimuths = [7.5 * step for step in range(49)]
    distances = np.nan_to_num([model.correlation_distance(azimuth) for azimuth in azimuths], posinf=0)
    measured = {curve.azimuth or 0.0: curve.distance for curve in correlograms.find("azimuth") if curve.distance > 0}
    reach = max([*distances, *measured.values(), 1e-9])
    scale = box.height() / 2 / reach * np.array([1, -1])
    centre = np.array([box.center().x(), box.center().y()])
    directions = np.array([rotation(azimuth)[0, :2] for azimuth in azimuths])
    painter.setPen(QPen(QColor(ORANGE), 1.6))
    painter.drawPolyline(_polygon(*(centre + directions * distances[:, None] * scale).T))
    painter.setPen(QPen(QColor(GREY), 0.7))
    painter.setBrush(QColor(BLUE))
    for azimuth, distance in measured.items():
        ends = centre + np.outer([-1, 1], rotation(azimuth)[0, :2]) * distance * scale
        painter.drawPolyline(_polygon(*ends.T))
        for end in ends:
            painter.drawEllipse(QPointF(*end), 2.2, 2.2)
    painter.drawText(QRectF(box.right() - 24, box.top(), 24, 14), _MIDDLE, "N ↑")
