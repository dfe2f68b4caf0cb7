"""Whether a coordinate system measures true metres at a site, and which one to use if it does not."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...language import tr
from ..errors import InputError
from ..monitor import Monitor

SCALE_TOLERANCE = 0.01
ToDegrees = Callable[[float, float], "tuple[float, float]"]


def choose_metric_crs(
    points: np.ndarray, *, crs_name: str, geographic: bool, to_degrees: ToDegrees, monitor: Monitor
) -> str | None:
    """Choose the UTM zone to work in, or None if the points' CRS is in metres and true to scale within 1 %.

    ``to_degrees`` gives WGS 84 longitude and latitude, or NaN where it cannot. It is a parameter because
    scripts use pyproj, which is not safe in QGIS's worker threads.
    """
    if geographic and (np.abs(points[:, 0]).max() > 360 or np.abs(points[:, 1]).max() > 90):
        raise InputError(
            tr(
                "The CRS is {0}, in degrees, but the coordinates reach {1:,.0f}: they are not longitude and latitude. "
                "Assign the projected CRS that they were surveyed in, or swap x and y.",
                crs_name,
                np.abs(points).max(),
            )
        )
    x, y = np.median(points, axis=0)
    if geographic and abs(to_degrees(x, y)[1]) <= 90:
        reason = tr("is in degrees")
    else:
        _refuse_degrees(points, crs_name, monitor)
        scales = [_ground_distance(to_degrees(x, y), to_degrees(x + dx, y + dy)) for dx, dy in ((1, 0), (0, 1))]
        if not np.isfinite(scales).all():
            raise InputError(
                tr(
                    "The coordinates, around {0:,.0f}, {1:,.0f}, cannot be placed on the Earth in {2}. Assign the CRS "
                    "that they were surveyed in.",
                    x,
                    y,
                    crs_name,
                )
            )
        worst = max(scales, key=lambda scale: abs(scale - 1))
        if abs(worst - 1) <= SCALE_TOLERANCE:
            return None
        reason = tr("has units of {0:.3f} m on the ground here", worst)
    longitude, latitude = to_degrees(x, y)
    zone = int((longitude + 180) // 6) % 60 + 1
    crs = f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"
    monitor.note(
        tr(
            "{0} {1}, so the data were reprojected to UTM zone {2}{3} ({4}). Lengths are metres, and rasters are "
            "written in that CRS. Depths and elevations are not converted.",
            crs_name,
            reason,
            zone,
            "N" if latitude >= 0 else "S",
            crs,
        )
    )
    return crs


def _refuse_degrees(points: np.ndarray, crs_name: str, monitor: Monitor) -> None:
    """Refuse, or warn of, coordinates that look like degrees though their CRS is projected."""
    span = np.ptp(points, axis=0).max()
    centre = np.abs(points.mean(axis=0))
    # A local grid starts near its origin; a site given in degrees is tiny and far from it.
    if span == 0 or np.abs(points[:, 0]).max() > 180 or np.abs(points[:, 1]).max() > 90 or centre.max() < 5 * span:
        return
    text = tr(
        "The coordinates look like degrees of longitude and latitude (around {0:.4f}, {1:.4f}), but the CRS is {2}, "
        "which is projected. Assign a geographic CRS such as EPSG:4326.",
        points[0, 0],
        points[0, 1],
        crs_name,
    )
    if span < 2:
        raise InputError(text)
    monitor.warn(text)


def _ground_distance(start: tuple[float, float], end: tuple[float, float]) -> float:
    """Measure the metres between two nearby positions on the WGS 84 ellipsoid."""
    if not np.isfinite([start, end]).all():
        return math.nan
    latitude = math.radians(start[1])
    squared_eccentricity = 0.00669438
    term = 1 - squared_eccentricity * math.sin(latitude) ** 2
    east = math.radians((end[0] - start[0] + 180) % 360 - 180) * math.cos(latitude) / math.sqrt(term)
    north = math.radians(end[1] - start[1]) * (1 - squared_eccentricity) / term**1.5
    return 6378137 * math.hypot(east, north)


def pyproj_crs(crs: Any) -> tuple[Any, ToDegrees]:
    """Look a CRS up for a script. Return it as pyproj has it, and its way to longitude and latitude."""
    import pyproj  # noqa: PLC0415 - never loaded inside QGIS, where it can crash worker threads

    try:
        found = pyproj.CRS.from_user_input(crs)
        return found, pyproj.Transformer.from_crs(found, "EPSG:4326", always_xy=True).transform
    except pyproj.exceptions.ProjError as error:
        raise InputError(tr("{0!r} is not a usable CRS. Give a code such as 'EPSG:32614', or none.", crs)) from error


def to_metres(points: np.ndarray, crs: Any, monitor: Monitor) -> tuple[np.ndarray, str]:
    """Reproject a script's x, y to UTM, unless they are in true metres already. Return them and their CRS."""
    import pyproj  # noqa: PLC0415 - as above

    source, to_degrees = pyproj_crs(crs)
    placed = points[np.isfinite(points).all(axis=1)]
    target = choose_metric_crs(
        placed, crs_name=source.name, geographic=source.is_geographic, to_degrees=to_degrees, monitor=monitor
    )
    if target is None:
        return points, source.to_string()
    return np.column_stack(pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*points.T)), target
