"""Which layer and fields a user most likely means."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsFeatureRequest, QgsWkbTypes

from ...geostat.data.importing import Settings, find_roles, key_of
from ...processing_provider.framework import is_null

_NOT_MEASURED = {"fid", "objectid", "ogcfid", "gid", "alonghole", "topalong", "basealong", "line", "row", "count"}
_ROWS_READ = 200


def likely_fields(layer: Any) -> dict[str, Any]:
    """By the names of the kriging parameters. The variable is the best filled number that is not a position."""
    names = layer.fields().names()
    roles = {role: names[position] for role, (position, _) in find_roles(names, Settings()).items()}
    numbers = [
        field.name()
        for field in layer.fields()
        if field.isNumeric() and field.name() not in roles.values() and key_of(field.name()) not in _NOT_MEASURED
    ]
    rows = list(layer.getFeatures(QgsFeatureRequest().setLimit(_ROWS_READ))) if len(numbers) > 1 else []
    depth = roles.get("depth") or roles.get("z")
    return {
        "FIELD": max(numbers, key=lambda name: sum(not is_null(row[name]) for row in rows), default=""),
        "HOLE_FIELD": roles.get("hole_id", ""),
        "Z_FIELD": depth or (roles.get("elevation", "") if "hole_id" in roles else ""),
        "Z_MODE": int(not depth and "elevation" in roles),
        "GROUND_FIELD": roles.get("ground_elevation", ""),
    }


def likely_layer(layers: Iterable[Any]) -> Any:
    """Of the point layers with something measured, one with depths, and then the largest."""
    points = [
        own
        for own in layers
        if hasattr(own, "geometryType") and own.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    ]
    found = [(own, likely_fields(own)) for own in points]
    usable = [
        (bool(fields["Z_FIELD"]), own.featureCount(), index)
        for index, (own, fields) in enumerate(found)
        if fields["FIELD"]
    ]
    return points[max(usable)[2]] if usable else None
