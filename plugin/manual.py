"""The manual's own pages, shown inside QGIS so that no other program is needed."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PIL import Image
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout

from ..language import tr

_PAGES = Path(__file__).parents[1] / "docs"
_WIDEST_PICTURE = 820


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: Any) -> Any:
        """Shrink a picture to the page, because Qt would show it at full size however narrow the page is."""
        path = _PAGES / "pictures" / name.fileName()
        if path.suffix != ".png":
            return super().loadResource(kind, name)
        ratio = self.devicePixelRatioF()
        # Not Qt's smooth scaling: it holds Python's lock and waits for the threads of tasks, which need that lock.
        with Image.open(path) as stored:
            scale = ratio * min(1, _WIDEST_PICTURE / stored.width)
            size = round(scale * stored.width), round(scale * stored.height)
            pixels = stored.convert("RGBA").resize(size).tobytes("raw", "BGRA")
        picture = QImage(pixels, *size, QImage.Format.Format_RGB32).copy()
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QDialog):
    """The manual's window, which opens at the tutorial in the user's language."""

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("SiteKrige manual"))
        self.resize(_WIDEST_PICTURE + 90, 760)
        self.browser = _Browser()
        back, contents = QPushButton(tr("Back")), QPushButton(tr("Contents"))
        self.browser.document().setDocumentMargin(16)
        back.clicked.connect(self.browser.backward)
        contents.clicked.connect(lambda: self.open_page("../README.md"))
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(back)
        row.addWidget(contents)
        row.addStretch()
        layout.addLayout(row)
        layout.addWidget(self.browser)
        self.open_page(tr("tutorial.md"))

    def open_page(self, name: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str((_PAGES / name).resolve())))
