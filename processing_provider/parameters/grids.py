"""The extent, cells and mask of a map or a volume, with defaults drawn from the data."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCsException

from ...geostat.data import Surface
from ...geostat.errors import InputError
from ...geostat.rounding import readable, round_down
from ...geostat.targets import AllOf, Grid, InsidePolygon, Mask, NearData, hull_of
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from ..readers import read_polygon, read_surface
from .site import Site
from .target_ground import note_air

Extent = tuple[float, float, float, float]


def grid_parameters() -> list[Any]:
    """Declare the extent, the pixel size and the masks."""
    return [
        declare.extent("EXTENT", tr("Extent"), tr("By default the mask, or else the samples with a small margin.")),
        declare.number(
            "PIXEL_SIZE", tr("Pixel size (m)"), tr("Always in metres. Cells start at the extent's top-left corner.")
        ),
        declare.layer(
            "MASK", tr("Mask"), tr("Cells whose centres lie outside these polygons are left empty."), declare.POLYGONS
        ),
        *declare.advanced(
            [
                declare.flag(
                    "MASK_HULL", tr("Mask outside the samples' hull"), tr("Leaves out all that would be extrapolated.")
                ),
                declare.number("MASK_DISTANCE", tr("Mask farther from the samples than (m)"), tr("Measured in plan.")),
            ]
        ),
    ]


def slice_parameter() -> Any:
    return declare.signed_number(
        "Z_LEVEL", tr("Level of the slice (m)"), tr("For 3D samples. By default their median level.")
    )


def extent_and_cells_of(
    run: Run, site: Site, cells_across: int, hull: bool = False, margin: float = 0.05
) -> tuple[Extent, float, Mask | None]:
    """Choose the extent, the pixel size and the mask.

    By default there are at least ``cells_across`` cells along the longer side, and the extent passes the samples by
    ``margin``, a share of that side. ``hull`` masks what lies outside their hull, whatever the user chose.
    """
    points = site.coordinates[:, :2]
    polygon = read_polygon(run, "MASK", site.frame) if run.given("MASK") else None
    masks: list[Mask] = [] if polygon is None else [InsidePolygon(polygon)]
    if hull or run.flag("MASK_HULL"):
        masks.append(InsidePolygon(hull_of(points).buffer(1e-6)))
    if distance := run.length("MASK_DISTANCE"):
        masks.append(NearData(points, distance))
    if run.given("EXTENT"):
        extent = _given_extent(run, site, points)
    elif polygon is not None:
        extent = np.array(polygon.bounds)
    else:
        low, high = points.min(axis=0), points.max(axis=0)
        margin = max(margin * (high - low).max(), 1e-6) if (high > low).any() else 10.0
        extent = np.concatenate([low - margin, high + margin])
    size = run.length("PIXEL_SIZE")
    if size is None:
        size = round_down((extent[2:] - extent[:2]).max() / cells_across)
        run.monitor.note(tr("Pixel size: {0} m.", readable(size)))
    if not run.given("EXTENT"):
        extent = np.concatenate([np.floor(extent[:2] / size + 1e-9), np.ceil(extent[2:] / size - 1e-9)]) * size
        run.monitor.note(tr("Extent: easting {0:.10g} to {2:.10g}, northing {1:.10g} to {3:.10g}.", *extent))
    west, south, east, north = map(float, extent)
    return (west, south, east, north), size, AllOf(masks) if masks else None


def _given_extent(run: Run, site: Site, points: np.ndarray) -> np.ndarray:
    """Read the user's extent as west, south, east and north in the working CRS."""

    def corners(box: Any) -> np.ndarray:
        return np.array([box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()])

    def miss(extent: np.ndarray, data: np.ndarray) -> float:
        """Measure how far the extent's centre lies from the data's, in diagonals of the extent."""
        return math.dist((extent[:2] + extent[2:]) / 2, np.nanmean(data, axis=0)) / math.dist(extent[:2], extent[2:])

    frame = site.frame
    box = run.get("Extent", "EXTENT", frame.crs)
    if box.isNull() or not box.isFinite() or not (box.width() > 0 and box.height() > 0):
        raise InputError(
            tr("{0} has no area. Give west, east, south and north, or leave it empty.", run.label("EXTENT"))
        )
    extent = corners(box)
    was_reprojected = box != run.get("Extent", "EXTENT", QgsCoordinateReferenceSystem())
    # An extent typed with no CRS may be in that of the layer, which was reprojected.
    may_be_the_layers = not was_reprojected and frame.crs != frame.source_crs
    if may_be_the_layers and miss(extent, site.table.coordinates[:, :2]) < miss(extent, points):
        try:
            extent = corners(frame.transform_from(frame.source_crs, run.label("EXTENT")).transformBoundingBox(box))
        except QgsCsException:
            raise InputError(tr("{0} cannot be reprojected. Give it with its CRS.", run.label("EXTENT"))) from None
    return extent


def grid_of(run: Run, site: Site, cells_across: int = 200, hull: bool = False) -> tuple[Grid, str]:
    """Build the grid of a map. For 3D samples it is a slice, whose name comes with it; in 2D the name is empty."""
    extent, size, mask = extent_and_cells_of(run, site, cells_across, hull)
    level = run.number("Z_LEVEL")
    vertical = site.samples.vertical
    if vertical and level is None:
        level = float(f"{np.median(site.samples.z):.1f}")
        run.monitor.warn(
            tr("The samples are 3D and no level was given, so the map is a slice at {0} {1:g} m.", tr(vertical), level)
        )
    if site.domain is None and vertical == "elevation" and level is not None:
        # With no samples, only a DEM can say where the ground is.
        dem = read_surface(run, "DEM", site.frame, np.reshape(extent, (2, 2)))
        if dem is not None:
            underground = partial(_is_underground, dem, level)
            mask = AllOf([underground] if mask is None else [mask, underground])
    grid = Grid(extent, size, z=level, mask=mask)
    note_air(run, site, grid)
    return grid, f"{vertical} {level:g} m" if vertical else ""


def _is_underground(ground: Surface, level: float, points: np.ndarray) -> np.ndarray:
    """Tell at which points a level is not above the ground. Where the ground is unknown, it is not."""
    return ~(ground(points) < level)
