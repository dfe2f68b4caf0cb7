"""A section or a virtual borehole on the screen, with the ways to keep it."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from ..language import tr
from .dialogs import notify
from .layouts import add_to_layout
from .widgets import Picture
from .work import Tasks
from .work import computations as work


def draw_later(tasks: Tasks, kind: str, picture: Picture, draw: Any) -> None:
    """Draw on a figure of the picture's size, in a task."""
    job = partial(work.picture, draw, picture.width(), picture.height(), picture.devicePixelRatioF())
    tasks.start(kind, tr("Drawing"), job, lambda drawn: picture.show_png(*drawn))


def chosen_file(parent: Any, title: str, name: str, filters: str) -> Path | None:
    """Ask where to save a file. A name with no ending gets that of the chosen filter."""
    start = Path(QgsProject.instance().homePath() or Path.home(), re.sub(r"\W+", "_", name).strip("_"))
    path, chosen_filter = QFileDialog.getSaveFileName(parent, title, str(start), filters)
    if not path or Path(path).suffix:
        return Path(path) if path else None
    completed = Path(path + re.findall(r"\*(\.\w+)", chosen_filter or filters)[0])
    # The dialog asked about replacing only the name that it saw.
    return chosen_file(parent, title, completed.name, filters) if completed.exists() else completed


class ResultView(QWidget):
    """Shows one result, with buttons that export it or add it to a print layout."""

    def __init__(self, iface: Any, tasks: Tasks, kind: str, advice: str, width: int) -> None:
        super().__init__()
        self._iface, self._tasks = iface, tasks
        self._kind, self._advice = kind, advice
        self.result: work.Result | None = None
        self.picture = Picture(advice, width, 300)
        self.export_button, self.layout_button = QPushButton(tr("Export…")), QPushButton(tr("Add to layout"))
        self.layout_button.setMenu(QMenu(self))
        self.layout_button.menu().aboutToShow.connect(self._list_layouts)
        self.export_button.clicked.connect(self._ask_and_export)
        self.picture.resized.connect(self._draw)
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        buttons.addStretch()
        buttons.addWidget(self.export_button)
        buttons.addWidget(self.layout_button)
        layout.setContentsMargins(2, 0, 2, 2)
        layout.addWidget(self.picture, 1)
        layout.addLayout(buttons)
        self.show_result(None, is_drawn=False)

    def show_result(self, result: work.Result | None, is_drawn: bool = True) -> None:
        """Show a result, or clear the view. Until the user has drawn on the map, it says how to."""
        self.result = result
        self.picture.placeholder = "" if is_drawn else self._advice
        self._tasks.cancel(f"draw {self._kind}")
        self.picture.show_png()
        self.export_button.setEnabled(result is not None)
        self.layout_button.setEnabled(result is not None)
        self._draw()

    def _draw(self) -> None:
        if self.result is not None:
            draw_later(self._tasks, f"draw {self._kind}", self.picture, self.result.preview)

    def _ask_and_export(self) -> None:
        result = self.result
        filters = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg);;CSV (*.csv)"
        path = result and chosen_file(self, tr("Export…"), result.title, filters)
        if result and path:
            self._tasks.start(f"export {path}", tr("Exporting"), partial(work.export, result, path), self._exported)

    def _exported(self, path: Path) -> None:
        notify(self._iface, tr("Saved {0}", path), Qgis.MessageLevel.Success, seconds=6)

    def _list_layouts(self) -> None:
        menu = self.layout_button.menu()
        menu.clear()
        for name in [None, *(layout.name() for layout in QgsProject.instance().layoutManager().printLayouts())]:
            action = menu.addAction(tr("A new layout") if name is None else name.replace("&", "&&"))
            action.triggered.connect(lambda checked=False, name=name: self._add_to_layout(name))

    def _add_to_layout(self, name: str | None) -> None:
        result = self.result
        if result is None:
            return

        def place(png: bytes) -> None:
            self._iface.openLayoutDesigner(add_to_layout(png, result.title, result.inches, name))

        self._tasks.start(f"layout {self._kind}", tr("Drawing"), partial(work.sheet_picture, result), place)
