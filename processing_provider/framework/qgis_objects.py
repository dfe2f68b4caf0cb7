"""Small helpers over QGIS's own objects, which readers and writers share."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProcessingFeatureSource


def features_of(source: Any, request: Any = None) -> Any:
    """Geometry is checked here, where a fault is counted, and not by Processing, where it would end the run."""
    return source.getFeatures(
        request or QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    )


def crs_text(crs: Any) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)
