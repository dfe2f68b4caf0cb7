"""Which libraries are missing, and how to get them on this system."""

from __future__ import annotations

import importlib
import sys

from ..language import tr

# Module to import, and the name of its package.
_REQUIRED = {
    "numpy": "numpy",
    "scipy.linalg": "scipy",
    "pandas": "pandas",
    "shapely.geometry": "shapely",
    "matplotlib": "matplotlib",
    "osgeo.gdal": "gdal",
}


def missing_libraries() -> list[str]:
    """List the required packages that are absent or broken."""
    return [package for module, package in _REQUIRED.items() if not _can_import(module)]


def _can_import(module: str) -> bool:
    try:
        importlib.import_module(module)
    # A library built for another numpy fails with a ValueError or an AttributeError.
    except (ImportError, OSError, ValueError, AttributeError):
        return False
    return True


def installation_advice(missing: list[str], platform: str = sys.platform) -> str:
    """Write the one message that names the missing packages and says how to install them."""
    packages = " ".join(f"python3-{name}" for name in missing)
    if platform == "win32":
        remedy = tr("Run the OSGeo4W Setup, choose Advanced Install and select {0}", packages)
    elif platform == "darwin":
        remedy = tr("Install the official QGIS package for macOS, which includes them")
    else:
        remedy = tr(
            "Install them with the system's package manager; on Debian or Ubuntu: sudo apt install {0}", packages
        )
    return tr(
        "SiteKrige cannot start without {0}. {1} (do not use pip: a second numpy breaks QGIS). Then restart QGIS.",
        ", ".join(missing),
        remedy,
    )
