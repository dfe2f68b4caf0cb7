"""Speaking to the user through QGIS: its message bar, and the dialogs of its Processing plugin."""

from __future__ import annotations

import html
import importlib
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from ..language import tr


def notify(iface: Any, text: str, level: Any = Qgis.MessageLevel.Warning, seconds: int = 0) -> None:
    """Show plain text in QGIS's message bar. With no ``seconds`` it stays until the user closes it."""
    iface.messageBar().pushMessage("SiteKrige", html.escape(text), level, seconds)


def open_dialog(iface: Any, name: str, parameters: dict[str, Any] | None = None) -> Any:
    """Show the dialog and return it. If QGIS cannot make one, say where the algorithm is found, and return None."""
    identifier = f"sitekrige:{name}"
    try:
        dialog = importlib.import_module("processing").createAlgorithmDialog(identifier, parameters or {})
        # From QGIS 4.2 this is a widget inside a window, and showWidget is how QGIS itself brings it up.
        getattr(dialog, "showWidget", dialog.show)()
    except (ImportError, AttributeError, TypeError) as error:
        QgsMessageLog.logMessage(f"{identifier}: {error!r}", "SiteKrige", Qgis.MessageLevel.Warning)
        advice = tr(
            "QGIS could not open the dialog. Check that the Processing plugin is enabled, and open '{0}' from the "
            "Processing Toolbox.",
            QgsApplication.processingRegistry().algorithmById(identifier).displayName(),
        )
        notify(iface, advice)
        return None
    return dialog
