"""Small aids for building widgets: plain labels, timers and silent changes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QLabel


def plain_label(wrap: bool = True) -> Any:
    """Make a label whose text is never read as HTML, whatever a user's field is called."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def delayed(parent: Any, milliseconds: int, action: Any) -> Any:
    """Make a timer that runs ``action`` once it has not been restarted for so many milliseconds."""
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(action)
    return timer


@contextmanager
def signals_blocked(widget: Any) -> Iterator[None]:
    """Change a widget without it telling its listeners."""
    widget.blockSignals(True)
    try:
        yield
    finally:
        widget.blockSignals(False)
