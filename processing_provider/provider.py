"""The provider, which finds its algorithms by looking in their folders."""

from __future__ import annotations

import importlib
import pkgutil

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import algorithms
from .algorithm import ICONS, Algorithm, icon_of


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

    def loadAlgorithms(self) -> None:
        for entry in pkgutil.walk_packages(algorithms.__path__, f"{algorithms.__name__}."):
            for member in vars(importlib.import_module(entry.name)).values():
                if isinstance(member, type) and issubclass(member, Algorithm) and member.__module__ == entry.name:
                    self.addAlgorithm(member())
