"""Where to estimate: extent, cells, masks, levels and the ground, with defaults drawn from the data."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCsException

from ...geostat.data import Patched, Surface
from ...geostat.errors import InputError
from ...geostat.rounding import readable, round_down
from ...geostat.targets import AllOf, Grid, InsidePolygon, Mask, NearData, Section, Targets, hull_of
from ...language import tr
from ..framework import Run
from ..framework import declarations as declare
from ..readers import read_line, read_polygon, read_surface
from .ground import dem_parameter
from .site import Site

Extent = tuple[float, float, float, float]


def plan_parameters() -> list[Any]:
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


def line_parameters(required: bool = True) -> list[Any]:
    return [
        declare.layer(
            "LINE", tr("Section line"), tr("Chainage runs from its first vertex."), declare.LINES, required=required
        ),
        *declare.advanced(
            [
                declare.number(
                    "STEP", tr("Step along the line (m)"), tr("The width of a cell. By default 300 to 600 cells.")
                ),
                declare.count("LINE_NUMBER", tr("Which line"), tr("If the layer has several. By default the first.")),
            ]
        ),
    ]


def level_parameters(dem: bool = True) -> list[Any]:
    """Leave out the ``dem`` where the samples' parameters already offer it."""
    return [
        declare.signed_number(
            "Z_FROM",
            tr("From depth or elevation (m)"),
            tr("Where the first level starts. By default the top of the data."),
        ),
        declare.signed_number(
            "Z_TO", tr("To depth or elevation (m)"), tr("Where the last level ends. By default the lowest sample.")
        ),
        declare.number(
            "Z_STEP", tr("Vertical step (m)"), tr("The height of a cell, which is estimated at its centre.")
        ),
        *([dem_parameter()] if dem else []),
    ]


def range_parameters() -> list[Any]:
    return [
        declare.signed_number(
            "Z_FROM", tr("From depth or elevation (m)"), tr("For 3D samples. By default the highest.")
        ),
        declare.signed_number("Z_TO", tr("To depth or elevation (m)"), tr("For 3D samples. By default the lowest.")),
    ]


def range_of(run: Run, site: Site) -> tuple[float, float] | None:
    """The levels that a result spans; None in 2D."""
    start, end, vertical = run.number("Z_FROM"), run.number("Z_TO"), site.samples.vertical
    if vertical is None:
        if start is not None or end is not None:
            raise InputError(tr("Levels need 3D samples. Choose {0}, or clear them.", run.label("Z_FIELD")))
        return None
    z = site.samples.z
    top, base = map(float, (z.min(), z.max()) if vertical == "depth" else (z.max(), z.min()))
    _require_inside(run, start, end, top, base, 1 if vertical == "depth" else -1)
    levels = top if start is None else start, base if end is None else end
    run.monitor.note(tr("Levels: {0} from {1:g} to {2:g} m.", tr(vertical), levels[0], levels[1]))
    warn_if_beyond(run, site, *levels)
    return levels


def _require_inside(run: Run, start: float | None, end: float | None, top: float, base: float, down: int) -> None:
    height = down * ((base if end is None else end) - (top if start is None else start))
    if (start is None) != (end is None) and height < 0:
        raise InputError(
            tr("The one vertical limit given lies beyond all the samples. Give both {0} and Z_TO.", run.label("Z_FROM"))
        )


def warn_if_beyond(run: Run, site: Site, start: float, end: float, step: float = 0.0) -> None:
    z, vertical = site.coordinates[:, 2], tr(site.samples.vertical or "")
    beyond = max(z.min() - min(start, end), max(start, end) - z.max())
    if beyond > max(0.25 * np.ptp(z), 2 * step):
        run.monitor.warn(
            tr(
                "The levels run {0} m past the samples ({1} {2:g} to {3:g} m), where the result is extrapolated. The "
                "limits are read as {1}.",
                readable(float(beyond)),
                vertical,
                z.min(),
                z.max(),
            )
        )


def plan_of(
    run: Run, site: Site, cells_across: int, hull: bool = False, margin: float = 0.05
) -> tuple[Extent, float, Mask | None]:
    """The extent, pixel size and mask. By default there are at least ``cells_across`` cells along the longer side."""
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
    def corners(box: Any) -> np.ndarray:
        return np.array([box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()])

    def miss(extent: np.ndarray, data: np.ndarray) -> float:
        return math.dist((extent[:2] + extent[2:]) / 2, np.nanmean(data, axis=0)) / math.dist(extent[:2], extent[2:])

    frame, box = site.frame, run.get("Extent", "EXTENT", site.frame.crs)
    if box.isNull() or not box.isFinite() or not (box.width() > 0 and box.height() > 0):
        raise InputError(
            tr("{0} has no area. Give west, east, south and north, or leave it empty.", run.label("EXTENT"))
        )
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
            raise InputError(tr("{0} cannot be reprojected. Give it with its CRS.", run.label("EXTENT"))) from None
    return extent


def warn_if_far(run: Run, site: Site, targets: np.ndarray) -> None:
    """``targets`` are any rows of x, y that bound the output."""
    points = site.coordinates[:, :2]
    gap = np.maximum(
        np.nanmin(targets, axis=0) - points.max(axis=0), points.min(axis=0) - np.nanmax(targets, axis=0)
    ).max()
    if gap > max(np.ptp(points, axis=0).max(), 10.0):
        run.monitor.warn(
            tr(
                "The targets lie {0} m from the nearest edge of the data, so they get only the mean or an extrapolated "
                "trend. Check their position and CRS.",
                readable(float(gap)),
            )
        )


def levels_of(run: Run, site: Site, count: int) -> dict[str, Any]:
    """``depths`` or ``elevations``, as a keyword for a target. By default there are at least ``count`` levels."""
    z, vertical = site.coordinates[:, 2], site.samples.vertical
    start, end, step = run.number("Z_FROM"), run.number("Z_TO"), run.length("Z_STEP")
    top, base = (z.min(), z.max()) if vertical == "depth" else (z.max(), z.min())
    if vertical == "depth" and 0 < top < 0.1 * base:
        top = 0.0
    down = 1 if vertical == "depth" else -1
    _require_inside(run, start, end, top, base, down)
    if step is None:
        step = round_down(abs((base if end is None else end) - (top if start is None else start)) / count or 1.0)
    if start is None:
        start = down * math.floor(down * top / step + 1e-9) * step
    if end is None:
        end = start + down * max(math.ceil(down * (base - start) / step - 1e-9), 1) * step
    run.monitor.note(
        tr("Levels: {0} from {1:g} to {2:g} m, in steps of {3:g} m.", tr(vertical or ""), start, end, step)
    )
    warn_if_beyond(run, site, start, end, step)
    return {f"{vertical}s": (float(start), float(end), step)}


def ground_of(run: Run, site: Site, points: np.ndarray) -> Surface | None:
    """The ground surface for targets around ``points``. A site that stands in for samples has only the DEM."""
    if site.samples.vertical == "elevation" and site.domain is not None and site.domain.air is not None:
        return site.domain.air.floor
    ground = site.ground if site.domain is not None else read_surface(run, "DEM", site.frame, points)
    if ground is None and site.samples.vertical == "depth":
        run.monitor.note(tr("No ground elevation is known, so the ground is taken as level, at elevation zero."))
    return ground


def note_air(run: Run, site: Site, targets: Targets) -> None:
    """Say how many cells are left empty because they lie above the ground, and whether the DEM reaches them all."""
    air = None if site.domain is None else site.domain.air
    if air is not None and (count := air.count(targets)):
        run.monitor.note(tr("Left empty above the ground: {0:,} of {1:,} cells.", count, targets.size))
    if run.given("DEM") and site.ground is not None:
        dem = site.ground.main if isinstance(site.ground, Patched) else site.ground
        if any(np.isnan(dem(plan[np.isfinite(plan[:, 0])])).any() for plan, _ in targets.verticals()):
            run.monitor.warn(
                tr("The DEM does not cover all the targets. Beyond it, the ground is interpolated between the holes.")
                if isinstance(site.ground, Patched)
                else tr("The DEM does not cover all the targets. Beyond it, the ground is unknown.")
            )


def section_of(run: Run, site: Site, vertices: np.ndarray | None = None) -> Section:
    vertices = read_line(run, site.frame) if vertices is None else vertices
    step = step_along(run, vertices)
    # Holes drilled from a tunnel have ground above their collars, which a section hung from those would cut off.
    underground = site.domain is not None and site.domain.air is None
    ground = None if underground else ground_of(run, site, np.vstack([vertices - step, vertices + step]))
    section = Section(vertices, step, ground=ground, **levels_of(run, site, count=120))
    if section.ground is not None and not np.isfinite(section.ground).all():
        run.monitor.warn(tr("The DEM does not cover the whole line. The section has no ground surface there."))
    note_air(run, site, section)
    return section


def step_along(run: Run, vertices: np.ndarray, count: int = 300) -> float:
    step = run.length("STEP")
    if step is None:
        step = round_down(np.hypot(*np.diff(vertices, axis=0).T).sum() / count or 1.0)
        run.monitor.note(tr("Step along the line: {0} m.", readable(step)))
    return step


def grid_of(run: Run, site: Site, cells_across: int = 200, hull: bool = False) -> tuple[Grid, str]:
    """A map, or for 3D samples a slice with its name."""
    extent, size, mask = plan_of(run, site, cells_across, hull)
    level, vertical = run.number("Z_LEVEL"), site.samples.vertical
    if vertical and level is None:
        level = float(f"{np.median(site.samples.z):.1f}")
        run.monitor.warn(
            tr("The samples are 3D and no level was given, so the map is a slice at {0} {1:g} m.", tr(vertical), level)
        )
    if site.domain is None and vertical == "elevation" and level is not None:
        # With no samples, only a DEM can say where the ground is.
        dem = read_surface(run, "DEM", site.frame, np.reshape(extent, (2, 2)))
        mask = mask if dem is None else AllOf([*filter(None, [mask]), partial(_reaches, dem, level)])
    grid = Grid(extent, size, z=level, mask=mask)
    note_air(run, site, grid)
    return grid, f"{vertical} {level:g} m" if vertical else ""


def _reaches(ground: Surface, level: float, points: np.ndarray) -> np.ndarray:
    return ~(ground(points) < level)
