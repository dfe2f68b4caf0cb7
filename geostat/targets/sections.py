"""Targets that stand upright: virtual boreholes, and sections along a line."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...language import tr
from ..data import Surface, as_coordinates
from ..errors import InputError
from ..rounding import readable, round_down
from .base import ON_GROUND, Levels, Targets, Window, cell_count, ground_at

MOST_SECTION_CELLS = 20_000_000


class Profile(Targets):
    """Estimate down virtual boreholes. Results have one row a position and one column a level.

    Parameters
    ----------
    positions
        Rows of x, y, in metres.
    depths, elevations
        The vertical cells as (from, to, step), in metres. Give the one that matches the samples' z.
    ground
        The ground elevation, as a function of rows of x, y or as a value for each position. With ``elevations``,
        points above it are left empty.

    Examples
    --------
    >>> profile = Profile([[0, 0], [50, 20]], elevations=(10, 4, 2))
    >>> profile.shape, profile.levels.tolist()
    ((2, 3), [9.0, 7.0, 5.0])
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
        if self.ground is not None and self.grounded:
            cells[cells[..., 2] > self.ground[window[0], None] + ON_GROUND] = np.nan
        return cells

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        yield self.positions, self.levels


class Section(Targets):
    """Estimate a vertical sheet along a line. Results have the top row first.

    The columns stand at the section's ``chainages`` (distances along the line), and the rows at its ``elevations``.

    Parameters
    ----------
    line
        A shapely line, or rows of x, y in metres.
    step
        The width of a column, in metres.
    depths, elevations
        The vertical cells as (from, to, step), in metres. Give the one that matches the samples' z.
    ground
        The ground elevation, as a function of rows of x, y. Cells above it are left empty. With ``depths`` the sheet
        hangs from the ground; if there is none, elevation is minus the depth.

    Examples
    --------
    >>> section = Section([[0, 0], [30, 0]], 10, depths=(0, 2, 1))
    >>> section.chainages.tolist(), section.elevations.tolist()
    ([5.0, 15.0, 25.0], [-0.5, -1.5])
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
        self.chainages = (np.arange(cell_count(self.length, step)) + 0.5) * step
        self.positions = self.along(self.chainages)
        self.ground = None if ground is None else ground(self.positions)
        if self.ground is not None and not np.isfinite(self.ground).any():
            raise InputError(tr("The ground surface does not cover the section line. Use a DEM that does, or none."))
        self.grounded = ground is not None
        self.elevations = self._row_elevations()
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
        """Give x, y at distances along the line. Beyond its end, the last leg is continued."""
        leg = np.clip(np.searchsorted(self.stations, chainages) - 1, 0, len(self.vertices) - 2)
        share = (chainages - self.stations[leg]) / np.diff(self.stations)[leg]
        return self.vertices[leg] + share[:, None] * np.diff(self.vertices, axis=0)[leg]

    def _row_elevations(self) -> np.ndarray:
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
