"""Small helpers over QGIS's own objects, which readers and writers share."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProcessingFeatureSource


def features_of(source: Any, request: Any = None) -> Any:
    """Iterate over features without Processing's check of geometry, which would end the run at the first fault."""
    return source.getFeatures(
        request or QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    )


def crs_text(crs: Any) -> str:
    """Write a CRS as the well-known text that GDAL reads best."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)
