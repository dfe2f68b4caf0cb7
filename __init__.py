"""SiteKrige: geostatistical site characterization for QGIS. Scripts use ``sitekrige.geostat``."""

from __future__ import annotations

import sys
from typing import Any

# QGIS forgets only some of a plugin's modules when it unloads it. After an upgrade the rest would be the old code.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: Any) -> Any:
    # Imported here so that the engine can be used where QGIS is absent.
    from .plugin.life_cycle import SiteKrigePlugin  # noqa: PLC0415

    return SiteKrigePlugin(iface)
