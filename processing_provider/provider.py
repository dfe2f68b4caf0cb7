"""The provider, which offers the algorithms to Processing."""

from __future__ import annotations

from typing import Any

import qgis.core
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.base import ICONS, algorithm_classes, icon_of


class SiteKrigeProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "sitekrige"

    def name(self) -> str:
        return "SiteKrige"

    def icon(self) -> QIcon:
        return icon_of("sitekrige")

    def svgIconPath(self) -> str:
        return str(ICONS / "sitekrige.svg")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        """List the raster formats for QGIS 4, whose pairs are tuples or, in some builds, a class."""
        pair = getattr(qgis.core, "QgsProcessingFormatExtensionPair", lambda *parts: parts)
        return [pair("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        for algorithm_class in algorithm_classes():
            self.addAlgorithm(algorithm_class())
