"""Where to estimate: extent, cells, masks, levels and the ground, with defaults drawn from the data."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCsException

from ..geostat.data.surface import Surface
from ..geostat.errors import InputError
from ..geostat.estimation.ground import ground_surface
from ..geostat.estimation.masks import AllOf, InsidePolygon, NearData, inside_hull
from ..geostat.estimation.targets import Mask
from ..geostat.rounding import readable, round_down
from . import declarations as declare
from .run import Run
from .shapes_in import read_polygon, read_surface
from .site import Site

Extent = tuple[float, float, float, float]


def plan_parameters() -> list[Any]:
    return [
        declare.extent("EXTENT", "Extent", "By default the mask, or else the samples with a small margin."),
        declare.number(
            "PIXEL_SIZE", "Pixel size (m)", "Always in metres. Cells start at the extent's top-left corner."
        ),
        declare.layer(
            "MASK", "Mask", "Cells whose centres lie outside these polygons are left empty.", declare.POLYGONS
        ),
        *declare.advanced(
            [
                declare.flag(
                    "MASK_HULL", "Mask outside the samples' hull", "Leaves out all that would be extrapolated."
                ),
                declare.number("MASK_DISTANCE", "Mask farther from the samples than (m)", "Measured in plan."),
            ]
        ),
    ]


def level_parameters() -> list[Any]:
    return [
        declare.signed_number(
            "Z_FROM", "From depth or elevation (m)", "Where the first level starts. By default the top of the data."
        ),
        declare.signed_number(
            "Z_TO", "To depth or elevation (m)", "Where the last level ends. By default the lowest sample."
        ),
        declare.number("Z_STEP", "Vertical step (m)", "The height of a cell, which is estimated at its centre."),
        *declare.advanced([declare.raster("DEM", "Ground surface (DEM)", "Used in place of the collars' elevations.")]),
    ]


def plan_of(run: Run, site: Site, cells_across: int) -> tuple[Extent, float, Mask | None]:
    """The extent, pixel size and mask. By default there are at least ``cells_across`` cells along the longer side."""
    points = site.coordinates[:, :2]
    polygon = read_polygon(run, "MASK", site.frame) if run.given("MASK") else None
    masks: list[Mask] = [] if polygon is None else [InsidePolygon(polygon)]
    if run.flag("MASK_HULL"):
        masks.append(inside_hull(points))
    if distance := run.length("MASK_DISTANCE"):
        masks.append(NearData(points, distance))
    if run.given("EXTENT"):
        extent = _given_extent(run, site, points)
    elif polygon is not None:
        extent = np.array(polygon.bounds)
    else:
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.05 * (high - low).max() or 10.0
        extent = np.concatenate([low - margin, high + margin])
    size = run.length("PIXEL_SIZE")
    if size is None:
        size = round_down((extent[2:] - extent[:2]).max() / cells_across)
        run.monitor.note(f"Pixel size: {readable(size)} m.")
    if not run.given("EXTENT"):
        extent = np.concatenate([np.floor(extent[:2] / size + 1e-9), np.ceil(extent[2:] / size - 1e-9)]) * size
        run.monitor.note("Extent: easting {0:.10g} to {2:.10g}, northing {1:.10g} to {3:.10g}.".format(*extent))
    west, south, east, north = map(float, extent)
    return (west, south, east, north), size, AllOf(masks) if masks else None


def _given_extent(run: Run, site: Site, points: np.ndarray) -> np.ndarray:
    def corners(box: Any) -> np.ndarray:
        return np.array([box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()])

    def miss(extent: np.ndarray, data: np.ndarray) -> float:
        return math.dist((extent[:2] + extent[2:]) / 2, np.nanmean(data, axis=0)) / math.dist(extent[:2], extent[2:])

    frame, box = site.frame, run.get("Extent", "EXTENT", site.frame.crs)
    if box.isNull() or not box.isFinite() or not (box.width() > 0 and box.height() > 0):
        raise InputError(f"{run.label('EXTENT')} has no area. Give west, east, south and north, or leave it empty.")
    extent = corners(box)
    untouched = box == run.get("Extent", "EXTENT", QgsCoordinateReferenceSystem())
    # An extent typed with no CRS may be in that of the layer, which was reprojected.
    if (
        untouched
        and frame.crs != frame.source_crs
        and miss(extent, site.table.coordinates[:, :2]) < miss(extent, points)
    ):
        try:
            extent = corners(frame.transform_from(frame.source_crs, run.label("EXTENT")).transformBoundingBox(box))
        except QgsCsException:
            raise InputError(f"{run.label('EXTENT')} cannot be reprojected. Give it with its CRS.") from None
    return extent


def warn_if_far(run: Run, site: Site, targets: np.ndarray) -> None:
    """``targets`` are any rows of x, y that bound the output."""
    points = site.coordinates[:, :2]
    gap = np.maximum(
        np.nanmin(targets, axis=0) - points.max(axis=0), points.min(axis=0) - np.nanmax(targets, axis=0)
    ).max()
    if gap > max(np.ptp(points, axis=0).max(), 10.0):
        run.monitor.warn(
            f"The targets lie {readable(float(gap))} m from the nearest edge of the data, so they get only the mean "
            "or an extrapolated trend. Check their position and CRS."
        )


def levels_of(run: Run, site: Site, count: int) -> dict[str, Any]:
    """``depths`` or ``elevations``, as a keyword for a target. By default there are at least ``count`` levels."""
    z, vertical = site.coordinates[:, 2], site.samples.vertical
    start, end, step = run.number("Z_FROM"), run.number("Z_TO"), run.length("Z_STEP")
    top, base = (z.min(), z.max()) if vertical == "depth" else (z.max(), z.min())
    if vertical == "depth" and 0 < top < 0.1 * base:
        top = 0.0
    down = 1 if vertical == "depth" else -1
    if (start is None) != (end is None) and down * (
        (base if end is None else end) - (top if start is None else start)
    ) < 0:
        raise InputError(
            f"The one vertical limit given lies beyond all the samples. Give both {run.label('Z_FROM')} and Z_TO."
        )
    if step is None:
        step = round_down(abs((base if end is None else end) - (top if start is None else start)) / count or 1.0)
    if start is None:
        start = down * math.floor(down * top / step + 1e-9) * step
    if end is None:
        end = start + down * max(math.ceil(down * (base - start) / step - 1e-9), 1) * step
    run.monitor.note(f"Levels: {vertical} from {start:g} to {end:g} m, in steps of {step:g} m.")
    beyond = max(z.min() - min(start, end), max(start, end) - z.max())
    if beyond > max(0.25 * np.ptp(z), 2 * step):
        run.monitor.warn(
            f"The levels run {readable(float(beyond))} m past the samples ({vertical} {z.min():g} to {z.max():g} m), "
            f"where the result is extrapolated. The limits are read as {vertical}s."
        )
    return {f"{vertical}s": (float(start), float(end), step)}


def ground_of(run: Run, site: Site, points: np.ndarray) -> Surface | None:
    """The DEM around ``points`` if there is one, else the surface through the collars, else None."""
    dem = read_surface(run, "DEM", site.frame, points)
    if dem is not None:
        run.monitor.note("The ground surface comes from the DEM.")
        return dem
    ground = ground_surface(site.samples, site.secondary, monitor=run.monitor)
    if ground is not None:
        run.monitor.note("The ground surface is interpolated between the collars.")
    elif site.samples.vertical == "depth":
        run.monitor.note("No ground elevation is known, so the ground is taken as level, at elevation zero.")
    return ground
