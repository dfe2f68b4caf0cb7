"""Loading and unloading, in desktop QGIS and in qgis_process."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from ..language import use_catalogue
from .libraries import installation_advice, missing_libraries


class SiteKrigePlugin:
    """The object that QGIS loads. It registers the algorithms, and in the desktop adds the menu.

    The rest of the plugin is imported late, because it needs the libraries and the language has to be set first.
    """

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self.desktop: Any = None
        self._started = False
        use_catalogue(Path(__file__).with_name("translations") / f"{QgsApplication.locale()[:2]}.po")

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
        from ..processing_provider.provider import SiteKrigeProvider  # noqa: PLC0415

        self._provider = SiteKrigeProvider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None and self._provider is not None and self.desktop is None:
            from .desktop import Desktop  # noqa: PLC0415

            self.desktop = Desktop(self._iface)

    def unload(self) -> None:
        if self.desktop is not None:
            self.desktop.dispose()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider, self.desktop, self._started = None, None, False
