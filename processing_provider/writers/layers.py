"""Tables and points, as features for a sink."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...geostat.data import Estimates, unit_field
from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...language import tr
from ..framework import features_of

# One array or list a field.
Columns = Mapping[str, Any]
_BATCH = 2000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True, eq=False)
class LayerContent:
    """``rows`` yields a geometry, or None, and a list of attributes, about ``count`` times."""

    fields: Any
    shape: Any
    crs: Any
    rows: Iterable[tuple[Any, list[Any]]]
    count: int
    repeats_ids: bool = False


def new_field(name: str, kind: str) -> Any:
    """``kind`` is numpy's letter for a type."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = {"f": QMetaType.Type.Double, "i": QMetaType.Type.Int, "text": QMetaType.Type.QString}
    else:
        types = {"f": QVariant.Double, "i": QVariant.Int, "text": QVariant.String}
    return QgsField(name, types.get(kind, types["text"]))


def estimate_columns(
    estimates: Estimates, selection: Any = slice(None), unit: str | None = None
) -> dict[str, np.ndarray]:
    names = {
        "estimate": "estimate",
        "variance": "variance",
        "std": "std",
        "median": "median",
        "lower_90": "lower",
        "upper_90": "upper",
        **({} if estimates.probability is None else {"probability": "probability"}),
    }
    columns = {field: getattr(estimates, name)[selection] for field, name in names.items()}
    if unit:
        for field in ("estimate", "median", "lower_90", "upper_90"):
            columns[unit_field(field)] = np.full(len(columns[field]), unit, dtype=object)
    return columns


def _fields_and_rows(columns: Columns) -> tuple[list[Any], Iterator[list[Any]]]:
    """QGIS 3.22 silently refuses numpy's numbers, so they become Python's; NaN becomes NULL."""
    arrays = [np.asarray(column) for column in columns.values()]

    def rows() -> Iterator[list[Any]]:
        for start in range(0, len(arrays[0]), 10_000):
            for row in zip(*(array[start : start + 10_000].tolist() for array in arrays)):
                yield [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row]

    return [new_field(name, array.dtype.kind) for name, array in zip(columns, arrays)], rows()


def _as_fields(fields: Iterable[Any]) -> Any:
    result = QgsFields()
    for field in fields:
        result.append(field)
    return result


def table_layer(columns: Columns) -> LayerContent:
    fields, rows = _fields_and_rows(columns)
    return LayerContent(
        _as_fields(fields),
        QgsWkbTypes.Type.NoGeometry,
        QgsCoordinateReferenceSystem(),
        ((None, row) for row in rows),
        len(next(iter(columns.values()))),
    )


def _points(points: np.ndarray) -> Iterator[Any]:
    return (QgsGeometry(QgsPoint(*point.tolist())) if math.isfinite(point[0]) else None for point in points)


def geometry_from(binary: bytes) -> Any:
    geometry = QgsGeometry()
    geometry.fromWkb(binary)
    return geometry


def triangle_geometry(corners: np.ndarray) -> Any:
    """A 3D multipolygon, from an array of triangle, corner and x, y, z."""
    layout = [("order", "u1"), ("code", "<u4"), ("rings", "<u4"), ("count", "<u4"), ("ring", "<f8", (4, 3))]
    records = np.empty(len(corners), np.dtype(layout))
    records["order"], records["code"], records["rings"], records["count"] = 1, 1003, 1, 4
    records["ring"] = corners[:, [0, 1, 2, 0]]
    return geometry_from(struct.pack("<BII", 1, 1006, len(corners)) + records.tobytes())


def shape_layer(geometries: Iterable[Any], shape: Any, crs: Any, columns: Columns) -> LayerContent:
    fields, rows = _fields_and_rows(columns)
    return LayerContent(_as_fields(fields), shape, crs, zip(geometries, rows), len(next(iter(columns.values()))))


def point_layer(points: np.ndarray, crs: Any, columns: Columns) -> LayerContent:
    shape = QgsWkbTypes.Type.PointZ if points.shape[1] == 3 else QgsWkbTypes.Type.Point
    return shape_layer(_points(points), shape, crs, columns)


def placed_layer(points: np.ndarray | None, crs: Any, columns: Columns) -> LayerContent:
    """Points, or a plain table if there are none."""
    return table_layer(columns) if points is None else point_layer(points, crs, columns)


def _kept_fields(source: Any, added: list[Any], monitor: Monitor) -> Any:
    """The source's fields and then the new ones. The new keep their names, which scripts rely on."""
    kept = [QgsField(field) for field in source.fields()]
    new_names = {field.name().lower() for field in added}
    taken = new_names | {field.name().lower() for field in kept}
    for field in kept:
        name = field.name()
        if name.lower() in new_names:
            renamed = next(own for number in range(1, 999) if (own := f"in{number}_{name}").lower() not in taken)
            taken.add(renamed.lower())
            field.setName(renamed)
            monitor.note(
                tr("The input's field '{0}' is called '{1}' in the output, which has its own '{0}'.", name, renamed)
            )
    return _as_fields(kept + added)


def extended_layer(
    source: Any, ids: np.ndarray, columns: Columns, monitor: Monitor, only_those: bool = False
) -> LayerContent:
    """The source's features in their order, with ``columns`` for those in ``ids`` and NULL for the others."""
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    fields, position = _fields_and_rows(arrays)[0], dict(zip(ids.tolist(), range(len(ids))))

    def features() -> Iterator[tuple[Any, list[Any]]]:
        remaining = features_of(source)
        while batch := list(islice(remaining, _BATCH)):
            known = [position[feature.id()] for feature in batch if feature.id() in position]
            rows = _fields_and_rows({name: array[known] for name, array in arrays.items()})[1]
            for feature in batch:
                if feature.id() in position:
                    yield feature.geometry(), feature.attributes() + next(rows)
                elif not only_those:
                    yield feature.geometry(), feature.attributes() + [None] * len(fields)

    kept = _kept_fields(source, fields, monitor)
    return LayerContent(kept, source.wkbType(), source.sourceCrs(), features(), len(ids), _repeats_ids(source))


def _repeats_ids(source: Any) -> bool:
    """A GeoPackage takes a field called fid as its key, and refuses one whose values repeat."""
    index = source.fields().lookupField("fid")
    return index >= 0 and len(source.uniqueValues(index)) != source.featureCount()


def repeated_layer(
    source: Any, ids: np.ndarray, points: np.ndarray, columns: Columns, monitor: Monitor
) -> LayerContent:
    """New 3D points, each with the attributes of the source's feature in ``ids``."""
    fields, rows = _fields_and_rows(columns)
    attributes = {feature.id(): feature.attributes() for feature in features_of(source)}
    features = ((point, attributes[own] + row) for own, point, row in zip(ids.tolist(), _points(points), rows))
    return LayerContent(
        _kept_fields(source, fields, monitor), QgsWkbTypes.Type.PointZ, source.sourceCrs(), features, len(points), True
    )


def write_features(sink: Any, content: LayerContent, destination: str, monitor: Monitor, cancellable: bool) -> int:
    """Gives the number written."""
    rows, done, guarded = iter(content.rows), 0, 0
    is_csv = destination.lower().endswith(".csv")
    while batch := list(islice(rows, _BATCH)):
        if cancellable:
            monitor.progress(done / max(content.count, 1))
        done += len(batch)
        features = []
        for geometry, attributes in batch:
            for index, cell in enumerate(attributes if is_csv else ()):
                if isinstance(cell, str) and _is_formula(cell):
                    attributes[index] = "'" + cell
                    guarded += 1
            feature = QgsFeature(content.fields)
            feature.setAttributes(attributes)
            if geometry is not None:
                feature.setGeometry(geometry)
            features.append(feature)
        if not sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            raise InputError(
                tr(
                    "{0} could not be written: {1}. Free some disk space, or choose another format.",
                    destination,
                    sink.lastError(),
                )
            )
    if not sink.flushBuffer():
        raise InputError(
            tr(
                "{0} could not be written: {1}. Free some disk space, or choose another format.",
                destination,
                sink.lastError(),
            )
        )
    if guarded:
        monitor.note(
            tr(
                "{0:,} text values in the CSV were given a leading apostrophe, so that a spreadsheet does not run "
                "them.",
                guarded,
            )
        )
    return done


def _is_formula(text: str) -> bool:
    return text.startswith(_FORMULA_STARTS) and any(character not in "0123456789+-. " for character in text)


def level_columns(
    z: np.ndarray, vertical: str | None, ground: np.ndarray | None
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Depth and elevation, NULL where the ground does not link them; and a Z for the geometry, which is never NULL."""
    other = (np.full(len(z), np.nan) if ground is None else ground) - z
    if vertical == "elevation":
        return {"depth": other, "elevation": z}, z
    return {"depth": z, "elevation": other}, np.where(np.isfinite(other), other, -z)
