"""SiteKrige: geostatistical site characterization for QGIS. Scripts use ``sitekrige.geostat``."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    # Imported here so that the engine can be used where QGIS is absent.
    from .plugin.life_cycle import SiteKrigePlugin  # noqa: PLC0415

    return SiteKrigePlugin(iface)
