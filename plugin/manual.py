"""The manual's own pages, shown inside QGIS so that no other program is needed."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QImageReader
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout

from ..language import tr

_PAGES = Path(__file__).parents[1] / "docs"
_WIDEST_PICTURE = 820


class Manual(QDialog):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("SiteKrige manual"))
        self.resize(_WIDEST_PICTURE + 90, 760)
        self.browser, back, contents = QTextBrowser(), QPushButton(tr("Back")), QPushButton(tr("Contents"))
        self.browser.document().setDocumentMargin(16)
        self.browser.sourceChanged.connect(self._fit_pictures)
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

    def _fit_pictures(self) -> None:
        document, folder = self.browser.document(), Path(self.browser.source().toLocalFile()).parent
        cursor = document.find("\N{OBJECT REPLACEMENT CHARACTER}")
        while not cursor.isNull():
            picture = cursor.charFormat().toImageFormat()
            width = QImageReader(str(folder / picture.name())).size().width()
            picture.setWidth(min(width, _WIDEST_PICTURE))
            cursor.setCharFormat(picture)
            cursor = document.find("\N{OBJECT REPLACEMENT CHARACTER}", cursor)
