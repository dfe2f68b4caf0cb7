"""Targets in regular cells: a map, and a volume of such maps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...language import tr
from ..data import Surface
from ..errors import InputError
from ..rounding import readable, round_down
from .base import ON_GROUND, Levels, Mask, Targets, Window, cell_count, ground_at

MOST_CELLS = 1_000_000_000
MOST_PLAN_CELLS = 100_000_000


class Grid(Targets):
    """Estimate a map, at the centres of square cells. Results have one row a northing, north first.

    Parameters
    ----------
    extent
        West, south, east and north, in metres. The cells start from its top-left corner.
    pixel_size
        The side of a cell, in metres.
    z
        For 3D samples, the depth or elevation of the slice, in metres.
    mask
        A function that takes rows of x, y and says which to estimate. The other cells are left empty.

    Examples
    --------
    >>> grid = Grid((0, 0, 30, 20), 10)
    >>> grid.shape, grid.northings.tolist()
    ((2, 3), [15.0, 5.0])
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
        self.shape = (cell_count(height, pixel_size), cell_count(width, pixel_size))
        self.eastings = self.west + (np.arange(self.shape[1]) + 0.5) * pixel_size
        self.northings = self.north - (np.arange(self.shape[0]) + 0.5) * pixel_size
        self.columns = self.size
        self.has_z = z is not None
        self._z, self._mask = z or 0.0, mask
        self.window_shape = (128, 128)

    @property
    def corners(self) -> np.ndarray:
        """The south-west and north-east corners of the cells, as rows of x, y."""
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
    """Estimate a block of ground, as a grid at each level. Results are indexed by level, row and column.

    Parameters
    ----------
    extent, pixel_size, mask
        The cells in plan, in metres, as for ``Grid``.
    depths, elevations
        The vertical cells as (from, to, step), in metres. Give the one that matches the samples' z.
    ground
        The ground elevation, as a function of rows of x, y. With ``elevations``, cells above it are left empty.

    Examples
    --------
    >>> volume = Volume((0, 0, 30, 20), 10, depths=(0, 4, 1))
    >>> volume.shape, volume.levels.tolist()
    ((4, 2, 3), [0.5, 1.5, 2.5, 3.5])
    """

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
        self.levels, self.vertical = self.layers.centres, self.layers.vertical
        self._ground = ground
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
        if self._ground is not None and self.grounded:
            cells[cells[..., 2] > ground_at(self._ground, plan) + ON_GROUND] = np.nan
        return cells

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return ((plan, self.levels) for plan, _ in self.grid.verticals())
