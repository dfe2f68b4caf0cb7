"""Loading and unloading, in desktop QGIS and in qgis_process."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from .libraries import installation_advice, missing_libraries


class SiteKrigePlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._started = False

    def initProcessing(self) -> None:
        if self._started:
            return
        self._started = True
        missing = missing_libraries()
        if missing:
            advice = installation_advice(missing)
            QgsMessageLog.logMessage(advice, "SiteKrige", Qgis.MessageLevel.Critical)
            if self._iface is not None:
                self._iface.messageBar().pushMessage("SiteKrige", advice, Qgis.MessageLevel.Critical, 0)
            return
        from ..processing_provider.provider import SiteKrigeProvider  # noqa: PLC0415 - needs the libraries

        self._provider = SiteKrigeProvider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider, self._started = None, False
