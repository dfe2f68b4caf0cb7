"""What every kind of target has in common. Each yields windows of coordinates, so one ``predict`` serves them all."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ...language import tr
from ..data import Surface
from ..errors import InputError
from ..rounding import readable, round_down

# Takes rows of easting, northing; says which to estimate.
Mask = Callable[[np.ndarray], np.ndarray]
# Indexes an array of a target's shape.
Window = Any

MOST_LEVELS = 10_000
# Metres. A target this little above the ground is on it.
ON_GROUND = 1e-4


class Targets:
    """The places at which to estimate. Each kind is a subclass.

    ``shape`` is that of the results, ``columns`` counts the cells of one level, and ``vertical`` says whether z is a
    depth or an elevation. Targets that are ``grounded`` have a ground surface, and already leave out what lies above
    it.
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
        """Give x, y, z of every target at once, as an array of their shape by 3."""
        return self.coordinates_in(tuple(slice(0, size) for size in self.shape))

    def windows(self) -> Sequence[Window]:
        """Cut the targets into windows, each of which is one job for a thread."""
        slices_by_axis = [
            [slice(start, min(start + step, size)) for start in range(0, size, step)]
            for size, step in zip(self.shape, self.window_shape)
        ]
        return list(product(*slices_by_axis))

    def coordinates_in(self, window: Window) -> np.ndarray:
        """Give x, y, z as an array of the window's shape by 3, with NaN where nothing is to be estimated."""
        raise NotImplementedError

    def hidden_groups(self, window: Window) -> np.ndarray | None:
        """Name the group of samples that each target of the window must not see. Only validation has any."""
        return None

    def verticals(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the targets in batches: rows of x, y (NaN where masked), and the levels that stand at each."""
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
        steps = np.arange(cell_count(height, self.step)) + 0.5
        self.centres = self.start + math.copysign(self.step, self.end - self.start) * steps


def cell_count(length: float, size: float) -> int:
    """Count the cells that cover a length. The last may overrun it."""
    return max(1, math.ceil(length / size - 1e-6))


def ground_at(ground: Surface, points: np.ndarray) -> np.ndarray:
    """Give the ground elevation under an array of points of any shape, and NaN for a point that is NaN."""
    elevations = np.full(points.shape[:-1], np.nan)
    known = np.isfinite(points[..., 0])
    if known.any():
        elevations[known] = ground(points[known][:, :2])
    return elevations
