"""Small widgets that need only Qt."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy, QWidget


def plain_label(text: str = "") -> Any:
    """Its text is never read as HTML, whatever a user's field is called."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def delayed(parent: Any, milliseconds: int, action: Any) -> Any:
    """A timer whose action waits until it has not been restarted for so long."""
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(action)
    return timer


class Picture(QWidget):
    """A figure that was drawn elsewhere, with a cursor across its axes.

    ``pointed`` gives the axes under the mouse, and the shares of their width and height; or -1 once it has left them.
    """

    resized = pyqtSignal()
    pointed = pyqtSignal(int, float, float)

    def __init__(self, placeholder: str, width: int, height: int) -> None:
        super().__init__()
        self.image, self.cursor_share = QPixmap(), -1.0
        self.placeholder, self._size = placeholder, QSize(width, height)
        self._axes: Sequence[Sequence[float]] = ()
        self._settled = delayed(self, 250, self.resized)
        self.setMouseTracking(True)
        self.setMinimumSize(160, 160)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def sizeHint(self) -> Any:
        return self._size

    def show_png(self, png: bytes = b"", axes: Sequence[Sequence[float]] = ()) -> None:
        self.image, self._axes = QPixmap(), axes
        if png:
            self.image.loadFromData(png, "PNG")
        self.update()

    def show_cursor(self, share: float) -> None:
        """Below zero hides it."""
        self.cursor_share = share
        self.update()

    def boxes(self) -> list[Any]:
        across, down = self.width(), self.height()
        return [
            QRectF(left * across, (1 - bottom - height) * down, width * across, height * down)
            for left, bottom, width, height in self._axes
        ]

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        if self.image.isNull():
            painter.setPen(QColor("#5b616a"))
            flags = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap)
            painter.drawText(self.rect().adjusted(12, 12, -12, -12), flags, self.placeholder)
        else:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawPixmap(self.rect(), self.image)
        painter.setPen(QPen(QColor("#e8112d"), 1.5))
        for box in self.boxes() if self.cursor_share >= 0 else ():
            x = box.left() + self.cursor_share * box.width()
            painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
        painter.end()

    def resizeEvent(self, event: Any) -> None:
        self._settled.start()

    def mouseMoveEvent(self, event: Any) -> None:
        point = QPointF(event.pos())
        for index, box in enumerate(self.boxes()):
            if box.contains(point):
                self.pointed.emit(
                    index, (point.x() - box.left()) / box.width(), (box.bottom() - point.y()) / box.height()
                )
                return
        self.leaveEvent(event)

    def leaveEvent(self, event: Any) -> None:
        self.pointed.emit(-1, -1.0, -1.0)
