"""A stack of strata on a grid: its maps, volumes and triangles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....language import tr
from ...data import RasterSurface
from ...errors import InputError
from ...monitor import Monitor
from ...rounding import listed, readable
from ...targets import Grid, InsidePolygon, Tick, hull_of, run_windows
from .stack import Strata, StrataMaps

_MOST_VALUES = 30_000_000
_CELLS_AT_ONCE = 1500
_TRIANGLES_ACROSS = 70
# Thinner than this, in metres, a unit counts as absent.
_THINNEST = 0.005


@dataclass(frozen=True, eq=False)
class StrataGrid:
    """The maps and volumes of some strata on a grid.

    ``mapped_area`` is in m², and ``hull_area`` is the part of it within the convex hull of the holes.
    """

    strata: Strata
    grid: Grid
    maps: StrataMaps
    volumes: pd.DataFrame
    mapped_area: float
    hull_area: float

    @property
    def units(self) -> list[str]:
        return self.strata.units


def strata_grid(strata: Strata, grid: Grid, monitor: Monitor) -> StrataGrid:
    """Map the strata on a grid, and work out their volumes over it and among the holes."""
    count = len(strata.units)
    if grid.size * count > _MOST_VALUES:
        raise InputError(
            tr(
                "{0} units of {1:,} cells make more than the limit of {2:,} values. Use larger cells.",
                count,
                grid.size,
                _MOST_VALUES,
            )
        )
    cells = grid.cells().reshape(-1, 3)[:, :2]
    inside = np.flatnonzero(np.isfinite(cells[:, 0]))
    values = np.full((4, count, grid.size), np.nan, dtype=np.float32)
    windows = [inside[start : start + _CELLS_AT_ONCE] for start in range(0, len(inside), _CELLS_AT_ONCE)]

    def job(window: np.ndarray, tick: Tick) -> StrataMaps:
        tick(len(window))
        return strata.maps(cells[window])

    for window, maps in run_windows(job, windows, max(len(inside), 1), monitor.part(0, 0.8), None, None):
        values[:, :, window] = list(vars(maps).values())
    mapped = np.isfinite(values[0, 0])
    if not mapped.any():
        raise InputError(tr("The output would be empty: every cell is masked or off the DEM. Check the extent."))
    cell_area = grid.pixel_size**2
    in_hull = mapped & _in_hull(strata, cells)
    mapped_area, hull_area = mapped.sum() * cell_area, in_hull.sum() * cell_area
    thickness = values[2]
    whole = _volumes(strata, cells[mapped], thickness[:, mapped], cell_area)
    hull = whole if (in_hull == mapped).all() else _volumes(strata, cells[in_hull], thickness[:, in_hull], cell_area)
    volumes = pd.concat([pd.DataFrame({"unit": strata.units}), whole, hull.add_prefix("hull_")], axis=1)
    monitor.note(tr("Volumes are in m³, over the {0} m² that were mapped.", readable(mapped_area)))
    if in_hull.any():
        monitor.note(tr("The fields that start with hull_ keep to the {0} m² among the holes.", readable(hull_area)))
    else:
        monitor.warn(tr("The holes enclose no mapped cell, so every volume is extrapolated."))
    patchy = volumes["unit"][volumes["expected_volume"] > 1.1 * volumes["volume"]]
    if len(patchy):
        monitor.warn(
            tr(
                "These units come and go, and are likely to have pockets where the map shows none, so use their "
                "expected volume for quantities: {0}.",
                listed(list(patchy)),
            )
        )
    maps = StrataMaps(*values.reshape(4, count, *grid.shape))
    result = StrataGrid(strata, grid, maps, volumes, mapped_area, hull_area)
    _say_misfit(result, monitor)
    return result


def _in_hull(strata: Strata, cells: np.ndarray) -> np.ndarray:
    """Which cells have their centres within the convex hull of the holes."""
    try:
        hull = hull_of(strata.collars.coordinates)
    except InputError:
        return np.zeros(len(cells), dtype=bool)
    return InsidePolygon(hull.buffer(1e-6))(np.nan_to_num(cells))


def _volumes(strata: Strata, cells: np.ndarray, thickness: np.ndarray, cell_area: float) -> pd.DataFrame:
    """Tabulate each unit's volume over the given cells. All are unknown if there is no cell."""
    names = ["volume", "expected_volume", "volume_std", "area", "mean_thickness"]
    if not len(cells):
        return pd.DataFrame(np.nan, index=range(len(thickness)), columns=names)
    thickness = thickness.astype(float)
    volume = thickness.sum(axis=1) * cell_area
    errors = strata.mean_thickness_errors(cells) * len(cells) * cell_area
    area = np.where(np.isnan(volume), np.nan, (thickness > _THINNEST).sum(axis=1) * cell_area)
    columns = volume, volume + errors.mean(axis=1), errors.std(axis=1), area, thickness.mean(axis=1)
    return pd.DataFrame(dict(zip(names, columns)))


def _say_misfit(result: StrataGrid, monitor: Monitor) -> None:
    """Say how far the rasters miss the logged tops, as they hold the surfaces only at the centres of cells."""
    grid, contacts = result.grid, result.strata.contacts
    misses = []
    for top, positions, low, high in zip(result.maps.top, contacts.positions, contacts.low, contacts.high):
        at_holes = RasterSurface(top, grid.west, grid.north, grid.pixel_size, grid.pixel_size)(positions)
        misses.append(np.maximum(np.maximum(low - at_holes, at_holes - high), 0)[np.isfinite(at_holes + low)])
    known = np.concatenate(misses)
    if len(known):
        monitor.note(
            tr(
                "Read between the centres of their cells, the rasters miss the logged tops by {0} m typically, and {1} "
                "m at most. Smaller cells follow close holes better.",
                readable(np.median(known), 2),
                readable(known.max(), 2),
            )
        )


def triangles(result: StrataGrid, unit: int) -> np.ndarray:
    """The top of a unit where it is present, thinned for display: triangle, corner, and x, y, z."""
    grid = result.grid
    step = -(-max(grid.shape) // _TRIANGLES_ACROSS)
    rows, columns = (np.unique(np.append(np.arange(0, size, step), size - 1)) for size in grid.shape)
    picked = np.ix_(rows, columns)
    absent = result.maps.thickness[unit][picked] <= _THINNEST
    if unit + 1 < len(result.maps.top):
        # Where a unit is only a lens, it has a thickness but no top of its maps.
        absent |= result.maps.top[unit][picked] - result.maps.top[unit + 1][picked] <= _THINNEST
    nodes = np.dstack(
        [*np.meshgrid(grid.eastings[columns], grid.northings[rows]), result.maps.top[unit][picked], absent]
    )
    north_west, north_east, south_west, south_east = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]
    halves = [(north_west, south_west, south_east), (north_west, south_east, north_east)]
    corners = np.concatenate([np.stack(half, axis=2).reshape(-1, 3, 4) for half in halves])
    return corners[np.isfinite(corners).all(axis=(1, 2)) & ~corners[..., 3].all(axis=1), :, :3]
