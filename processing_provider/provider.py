"""The provider, which finds its algorithms by looking in their folders."""

from __future__ import annotations

import importlib
import pkgutil
from typing import Any

import qgis.core
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import algorithms
from .algorithms.base import ICONS, Algorithm, icon_of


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
        """QGIS 4 asks this instead. Its pairs are tuples, or a class of its own in the builds that have one."""
        pair = getattr(qgis.core, "QgsProcessingFormatExtensionPair", lambda *parts: parts)
        return [pair("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        for entry in pkgutil.walk_packages(algorithms.__path__, f"{algorithms.__name__}."):
            # Base classes stand beside the groups' folders, and are not algorithms themselves.
            if entry.name.count(".") < algorithms.__name__.count(".") + 2:
                continue
            for member in vars(importlib.import_module(entry.name)).values():
                if isinstance(member, type) and issubclass(member, Algorithm) and member.__module__ == entry.name:
                    self.addAlgorithm(member())
