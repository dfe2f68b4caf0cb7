"""A figure on a print layout."""

from __future__ import annotations

import base64
from itertools import count
from typing import Any

from qgis.core import QgsLayoutItemPicture, QgsLayoutPoint, QgsLayoutSize, QgsPrintLayout, QgsProject


def add_to_layout(png: bytes, title: str, inches: tuple[float, float], layout_name: str | None) -> Any:
    """Centre a picture on the named layout, or on a new A4 one, and return the layout.

    The picture is stored in the project, so it needs no file.
    """
    manager = QgsProject.instance().layoutManager()
    layout = manager.layoutByName(layout_name) if layout_name else None
    if layout is None:
        layout = QgsPrintLayout(QgsProject.instance())
        layout.initializeDefaults()
        names = (title if number == 1 else f"{title} ({number})" for number in count(1))
        layout.setName(next(name for name in names if manager.layoutByName(name) is None))
        manager.addLayout(layout)
    page = layout.pageCollection().page(0)
    page_size = layout.renderContext().measurementConverter().convert(page.pageSize(), QgsLayoutSize(1, 1).units())
    width, height = (25.4 * side for side in inches)
    scale = min(1.0, page_size.width() / width, page_size.height() / height)
    picture = QgsLayoutItemPicture(layout)
    picture.setId(title)
    picture.setPicturePath("base64:" + base64.b64encode(png).decode("ascii"), QgsLayoutItemPicture.Format.FormatRaster)
    layout.addLayoutItem(picture)
    picture.attemptResize(QgsLayoutSize(scale * width, scale * height))
    picture.attemptMove(
        QgsLayoutPoint((page_size.width() - scale * width) / 2, (page_size.height() - scale * height) / 2)
    )
    return layout
