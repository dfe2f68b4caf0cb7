"""Lines and polygons, such as sections, faults and masks, brought into the working CRS."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCsException, QgsGeometry
from shapely import wkb

from ...geostat.errors import InputError
from ...language import tr
from ..framework import Run, features_of
from .working_crs import WorkingCrs


def _read_geometries(run: Run, name: str, frame: WorkingCrs) -> dict[int, Any]:
    """Read a layer's geometries by feature id, leaving out the empty ones."""
    source, label = run.source(name), run.label(name)
    transform = frame.transform_from(source.sourceCrs(), label)
    found = {}
    for feature in features_of(source):
        geometry = feature.geometry()
        if not geometry.isEmpty():
            geometry.convertToStraightSegment()
            try:
                geometry.transform(transform)
            except QgsCsException:
                raise InputError(
                    tr("{0} cannot be reprojected to the samples' CRS. Check its own CRS.", label)
                ) from None
            found[feature.id()] = geometry
    if not found:
        raise InputError(tr("{0} has no geometry. Check any filter or selection.", label))
    return found


def vertices_of(geometry: Any) -> np.ndarray:
    return np.array([(vertex.x(), vertex.y()) for vertex in geometry.vertices()])


def read_line(run: Run, frame: WorkingCrs) -> np.ndarray:
    """Read the chosen section line, as rows of x, y."""
    lines = list(_read_geometries(run, "LINE", frame).values())
    number = run.integer("LINE_NUMBER") or 1
    if number > len(lines):
        raise InputError(
            tr("{0} is {1}, but the layer has {2}. Lower it.", run.label("LINE_NUMBER"), number, len(lines))
        )
    if len(lines) > 1 and not run.given("LINE_NUMBER"):
        run.monitor.warn(
            tr("The line layer has {0} lines, and the first was used. Select one, or give its number.", len(lines))
        )
    line = lines[number - 1]
    if line.constGet().partCount() > 1:
        line = line.mergeLines()
    if line.isEmpty() or line.constGet().partCount() > 1 or line.constGet().dimension() != 1:
        raise InputError(tr("The section line is not one continuous line. Join its parts, or draw it again."))
    return vertices_of(line)


def read_faults(run: Run, frame: WorkingCrs) -> list[np.ndarray]:
    """Read each part of each fault, as rows of x, y."""
    if not run.given("FAULTS"):
        return []
    parts = [part for line in _read_geometries(run, "FAULTS", frame).values() for part in line.asGeometryCollection()]
    if any(part.constGet().dimension() != 1 for part in parts):
        raise InputError(tr("{0} is not a line layer. Convert it to lines.", run.label("FAULTS")))
    run.monitor.note(tr("No sample informs a place across a fault. There are {0:,}.", len(parts)))
    return [vertices_of(part) for part in parts]


def read_polygon(run: Run, name: str, frame: WorkingCrs) -> Any:
    """Read the union of a layer's polygons, as a shapely geometry."""
    polygons = [geometry.makeValid() for geometry in _read_geometries(run, name, frame).values()]
    union = _as_shapely(QgsGeometry.unaryUnion(polygons))
    if union is None:
        raise InputError(tr("{0} has no area. Choose a polygon layer.", run.label(name)))
    return union


def read_polygons(run: Run, name: str, frame: WorkingCrs) -> dict[int, Any]:
    """Read shapely polygons by feature id, leaving out those with no area."""
    geometries = _read_geometries(run, name, frame)
    polygons = {feature_id: _as_shapely(geometry.makeValid()) for feature_id, geometry in geometries.items()}
    return {feature_id: polygon for feature_id, polygon in polygons.items() if polygon is not None}


def _as_shapely(geometry: Any) -> Any:
    if not geometry.area() > 0:
        return None
    geometry.get().dropZValue()
    geometry.get().dropMValue()
    return wkb.loads(geometry.asWkb().data()).buffer(0)
