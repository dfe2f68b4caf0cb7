"""Where to estimate. Every kind of target yields windows of coordinates, so one ``predict`` serves them all."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...language import tr
from ..data import Surface, as_coordinates
from ..errors import InputError
from ..rounding import readable, round_down

# Takes rows of easting, northing; says which to estimate.
Mask = Callable[[np.ndarray], np.ndarray]
# Indexes an array of a target's shape.
Window = Any

MOST_CELLS = 1_000_000_000
MOST_PLAN_CELLS = 100_000_000
MOST_SECTION_CELLS = 20_000_000
MOST_LEVELS = 10_000
# Metres. A target this little above the ground is on it.
ON_GROUND = 1e-4


class Targets:
    """``shape`` is the results'; ``columns`` counts the cells of a level in plan; ``vertical`` is what z means.

    Targets that are ``grounded`` have a ground of their own, and already leave out what lies above it.
    """

    shape: tuple[int, ...]
    columns: int
    has_z: bool = True
    vertical: str | None = None
    grounded: bool = False
    window_shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def cells(self) -> np.ndarray:
        return self.coordinates_in(tuple(slice(0, size) for size in self.shape))

    def windows(self) -> Sequence[Window]:
        starts = [range(0, size, step) for size, step in zip(self.shape, self.window_shape)]
        return [
            tuple(
                slice(start, min(start + step, size))
                for start, step, size in zip(corner, self.window_shape, self.shape)
            )
            for corner in product(*starts)
        ]

    def coordinates_in(self, window: Window) -> np.ndarray:
        """An array of the window's shape by 3, with NaN where nothing is to be estimated."""
        raise NotImplementedError

    def hidden_groups(self, window: Window) -> np.ndarray | None:
        """For validation, the group of samples that each target of the window must not see."""
        return None

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The targets in batches: rows of x, y (NaN where masked), and the levels that stand at each."""
        raise NotImplementedError


class Levels:
    """Vertical cells from ``start`` toward ``end``; the last may overrun it."""

    def __init__(self, depths: Sequence[float] | None, elevations: Sequence[float] | None) -> None:
        cells = elevations if depths is None else depths
        if cells is None or len(cells) != 3 or (depths is not None and elevations is not None):
            raise InputError(tr("Give either depths or elevations, as (from, to, step)."))
        self.vertical = "elevation" if depths is None else "depth"
        self.start, self.end, self.step = map(float, cells)
        height = abs(self.end - self.start)
        if not (0 < self.step < math.inf and 0 < height < math.inf):
            raise InputError(
                tr(
                    "Vertical cells from {0:g} to {1:g} in steps of {2:g} m make no level. Give two different limits "
                    "and a step above zero.",
                    self.start,
                    self.end,
                    self.step,
                )
            )
        if height / self.step > MOST_LEVELS:
            raise InputError(
                tr(
                    "A step of {0:g} m makes {1:,.0f} levels, and the limit is {2:,}. Try {3} m.",
                    self.step,
                    height / self.step,
                    MOST_LEVELS,
                    readable(round_down(height / 100)),
                )
            )
        steps = np.arange(_cell_count(height, self.step)) + 0.5
        self.centres = self.start + math.copysign(self.step, self.end - self.start) * steps


def _cell_count(length: float, size: float) -> int:
    return max(1, math.ceil(length / size - 1e-6))


class Points(Targets):
    """Any locations, as rows of x, y or x, y, z. z means what it does for the samples."""

    def __init__(self, coordinates: Any) -> None:
        self.coordinates = as_coordinates(coordinates)
        self.has_z = np.shape(coordinates)[-1] == 3
        self.shape = (len(self.coordinates),)
        self.columns = 1

    def windows(self) -> Sequence[Window]:
        order = np.arange(self.size)
        if self.size > 8192:
            order = cKDTree(np.nan_to_num(self.coordinates), leafsize=256, balanced_tree=False).indices
        return [order[start : start + 8192] for start in range(0, self.size, 8192)]

    def coordinates_in(self, window: Window) -> np.ndarray:
        return self.coordinates[window]


class Grid(Targets):
    """Square cells from the top-left corner of ``extent`` (west, south, east, north), estimated at their centres.

    Results have one row a northing, north first. For 3D samples, ``z`` is the level of the slice.
    """

    def __init__(
        self, extent: Sequence[float], pixel_size: float, *, z: float | None = None, mask: Mask | None = None
    ) -> None:
        self.west, south, east, self.north = map(float, extent)
        width, height = east - self.west, self.north - south
        if not (0 <= width < math.inf and 0 <= height < math.inf and 0 < pixel_size < math.inf):
            raise InputError(
                tr("The extent must be west, south, east, north, and the pixel size above zero. Correct them.")
            )
        cells = max(width / pixel_size, 1) * max(height / pixel_size, 1)
        if cells > MOST_PLAN_CELLS:
            raise InputError(
                tr(
                    "A pixel size of {0:g} m over {1} × {2} m makes {3:,.0f} cells, and the limit is {4:,}. The size "
                    "is in metres, never degrees: try {5} m.",
                    pixel_size,
                    readable(width),
                    readable(height),
                    cells,
                    MOST_PLAN_CELLS,
                    readable(round_down(max(width, height) / 500)),
                )
            )
        self.pixel_size = float(pixel_size)
        self.shape = (_cell_count(height, pixel_size), _cell_count(width, pixel_size))
        self.eastings = self.west + (np.arange(self.shape[1]) + 0.5) * pixel_size
        self.northings = self.north - (np.arange(self.shape[0]) + 0.5) * pixel_size
        self.columns, self.has_z = self.size, z is not None
        self._z, self._mask = z or 0.0, mask
        self.window_shape = (128, 128)

    @property
    def corners(self) -> np.ndarray:
        height, width = np.array(self.shape) * self.pixel_size
        return np.array([[self.west, self.north - height], [self.west + width, self.north]])

    def coordinates_in(self, window: Window) -> np.ndarray:
        eastings, northings = self.eastings[window[1]], self.northings[window[0]]
        cells = np.empty((len(northings), len(eastings), 3))
        cells[..., 0], cells[..., 1], cells[..., 2] = eastings, northings[:, None], self._z
        if self._mask is not None:
            cells[~self._mask(cells.reshape(-1, 3)[:, :2]).reshape(cells.shape[:2])] = np.nan
        return cells

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for window in self.windows():
            yield self.coordinates_in(window).reshape(-1, 3)[:, :2], np.array([self._z])


class Volume(Targets):
    """A ``grid`` at each level, indexed level, row, column. In elevation, cells above ``ground`` are empty."""

    def __init__(
        self,
        extent: Sequence[float],
        pixel_size: float,
        *,
        depths: Sequence[float] | None = None,
        elevations: Sequence[float] | None = None,
        ground: Surface | None = None,
        mask: Mask | None = None,
    ) -> None:
        self.grid = Grid(extent, pixel_size, mask=mask)
        self.layers = Levels(depths, elevations)
        self.levels, self.vertical, self._ground = self.layers.centres, self.layers.vertical, ground
        self.grounded = ground is not None and self.vertical == "elevation"
        self.shape, self.columns = (len(self.levels), *self.grid.shape), self.grid.size
        if self.size > MOST_CELLS:
            raise InputError(
                tr(
                    "The volume has {0:,} cells, and the limit is {1:,}. Try a pixel size of {2} m, or a longer "
                    "vertical step.",
                    self.size,
                    MOST_CELLS,
                    readable(round_down(pixel_size * math.sqrt(self.size / 2000000.0))),
                )
            )
        self.window_shape = (96, 64, 64) if self.columns > 4096 else (96, *self.grid.shape)

    def coordinates_in(self, window: Window) -> np.ndarray:
        plan, levels = self.grid.coordinates_in(window[1:]), self.levels[window[0]]
        cells = np.repeat(plan[None], len(levels), axis=0)
        cells[..., 2] = levels[:, None, None]
        if self._ground is not None and self.vertical == "elevation":
            cells[cells[..., 2] > ground_at(self._ground, plan) + ON_GROUND] = np.nan
        return cells

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return ((plan, self.levels) for plan, _ in self.grid.verticals())


def ground_at(ground: Surface, points: np.ndarray) -> np.ndarray:
    """The ground elevation under an array of points of any shape, NaN where a point is."""
    elevations = np.full(points.shape[:-1], np.nan)
    known = np.isfinite(points[..., 0])
    if known.any():
        elevations[known] = ground(points[known][:, :2])
    return elevations


class Profile(Targets):
    """Virtual boreholes at ``positions`` (rows of x, y). Results have one row a position and one column a level.

    The ``ground`` is a surface, or an elevation for each position. In elevation, points above it are empty.
    """

    def __init__(
        self,
        positions: Any,
        *,
        depths: Sequence[float] | None = None,
        elevations: Sequence[float] | None = None,
        ground: Surface | np.ndarray | None = None,
    ) -> None:
        self.positions = as_coordinates(positions)[:, :2]
        levels = Levels(depths, elevations)
        self.levels, self.vertical = levels.centres, levels.vertical
        self.ground = ground_at(ground, self.positions) if callable(ground) else ground
        self.grounded = ground is not None and self.vertical == "elevation"
        self.shape, self.columns = (len(self.positions), len(self.levels)), len(self.positions)
        if self.size > MOST_SECTION_CELLS:
            raise InputError(
                tr(
                    "The profiles have {0:,} points, and the limit is {1:,}. Use a longer step, or krige a volume.",
                    self.size,
                    MOST_SECTION_CELLS,
                )
            )
        self.window_shape = (256, 128)

    def coordinates_in(self, window: Window) -> np.ndarray:
        positions, levels = self.positions[window[0]], self.levels[window[1]]
        cells = np.empty((len(positions), len(levels), 3))
        cells[..., :2], cells[..., 2] = positions[:, None], levels
        if self.ground is not None and self.vertical == "elevation":
            cells[cells[..., 2] > self.ground[window[0], None] + ON_GROUND] = np.nan
        return cells

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        yield self.positions, self.levels


class Section(Targets):
    """A vertical sheet along a polyline: a shapely line, or rows of x, y. Results have the top row first.

    Columns stand at ``chainages`` and rows at ``elevations``. With ``depths`` and a ``ground`` surface the sheet hangs
    from the ground; with no ground, elevation is minus the depth. Cells above the ground are empty.
    """

    def __init__(
        self,
        line: Any,
        step: float,
        *,
        depths: Sequence[float] | None = None,
        elevations: Sequence[float] | None = None,
        ground: Surface | None = None,
    ) -> None:
        vertices = as_coordinates(list(getattr(line, "coords", line)))[:, :2]
        self.vertices = vertices[np.append(True, np.hypot(*np.diff(vertices, axis=0).T) > 1e-9)]
        self.stations = np.append(0, np.cumsum(np.hypot(*np.diff(self.vertices, axis=0).T)))
        self.length, self.step = float(self.stations[-1]), float(step)
        if not (0 < self.length < math.inf and 0 < step < math.inf):
            raise InputError(tr("A section needs a line with some length, and a step above zero. Correct them."))
        self.layers = Levels(depths, elevations)
        self.vertical, self.z_step = self.layers.vertical, self.layers.step
        self._require_size(self.length / step * len(self.layers.centres))
        self.chainages = (np.arange(_cell_count(self.length, step)) + 0.5) * step
        self.positions = self.along(self.chainages)
        self.ground = None if ground is None else ground(self.positions)
        if self.ground is not None and not np.isfinite(self.ground).any():
            raise InputError(tr("The ground surface does not cover the section line. Use a DEM that does, or none."))
        self.grounded = ground is not None
        self.elevations = self._rows()
        self.shape, self.columns = (len(self.elevations), len(self.chainages)), 1
        self.window_shape = (32, 1024)

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        yield self.positions, self.layers.centres

    def _require_size(self, cells: float) -> None:
        if cells > MOST_SECTION_CELLS:
            raise InputError(
                tr(
                    "The section has {0:,.0f} cells, and the limit is {1:,}. Steps are in metres, never degrees: try "
                    "{2} m along the line, and check the ground levels.",
                    cells,
                    MOST_SECTION_CELLS,
                    readable(round_down(self.length / 400)),
                )
            )

    def along(self, chainages: np.ndarray) -> np.ndarray:
        """The last cell may overrun the line, and then continues its last leg."""
        leg = np.clip(np.searchsorted(self.stations, chainages) - 1, 0, len(self.vertices) - 2)
        share = (chainages - self.stations[leg]) / np.diff(self.stations)[leg]
        return self.vertices[leg] + share[:, None] * np.diff(self.vertices, axis=0)[leg]

    def _rows(self) -> np.ndarray:
        centres = self.layers.centres
        if self.vertical == "elevation":
            return np.sort(centres)[::-1]
        highest, lowest = (0.0, 0.0) if self.ground is None else (np.nanmax(self.ground), np.nanmin(self.ground))
        count = len(centres) + math.ceil((highest - lowest) / self.z_step - 1e-6)
        self._require_size(count * len(self.chainages))
        return highest - centres.min() - np.arange(count) * self.z_step

    def coordinates_in(self, window: Window) -> np.ndarray:
        elevations = self.elevations[window[0], None]
        ground = None if self.ground is None else self.ground[window[1]]
        cells = np.empty((len(elevations), len(self.chainages[window[1]]), 3))
        cells[..., :2] = self.positions[window[1]]
        if self.vertical == "elevation":
            cells[..., 2] = elevations
            if ground is not None:
                cells[elevations > ground + ON_GROUND] = np.nan
            return cells
        depth = cells[..., 2] = (0.0 if ground is None else ground) - elevations + np.zeros(cells.shape[:2])
        top, base = self.layers.centres.min() - self.z_step / 2, self.layers.centres.max() + self.z_step / 2
        cells[~((depth > top) & (depth <= base) & ((depth >= 0) | (ground is None)))] = np.nan
        return cells
