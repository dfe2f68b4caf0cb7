"""The checkerboard test: what a set of paths can recover, by straight-ray tomography and by midpoint kriging."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import LinearOperator, lsqr

from ....language import tr
from ...errors import InputError
from ...monitor import Monitor
from ...targets import Grid
from .dispersion import Paths, Period, Settings, distinct_paths, fit_periods, krige_periods

_MOST_CELLS, _MOST_PATHS = 40_000, 50_000
_MOST_CROSSINGS = 20_000_000


@dataclass(frozen=True, eq=False)
class Checkerboard:
    """The planted pattern, and what each method recovered of it.

    Maps on the ``grid``, in percent of the background. Scores are over the cells that both methods resolve.
    """

    grid: Grid
    ends: np.ndarray
    truth: np.ndarray
    tomography: np.ndarray
    kriging: np.ndarray
    period: Period | None

    def correlation(self, recovered: np.ndarray) -> float:
        """Correlate a recovered map with the planted one."""
        both = np.isfinite(self.tomography + self.kriging)
        if both.sum() < 3 or not (self.truth[both].std() and recovered[both].std()):
            return np.nan
        return float(np.corrcoef(self.truth[both], recovered[both])[0, 1])


def all_pairs(ends: np.ndarray) -> np.ndarray:
    """Give the paths between every two of the stations at the ends of some paths."""
    stations = np.unique(ends.reshape(-1, 2).round(3), axis=0)
    if len(stations) ** 2 > 2 * _MOST_PATHS:
        raise InputError(tr("{0:,} stations make too many pairs. Test the measured paths instead.", len(stations)))
    return distinct_paths(stations[np.transpose(np.triu_indices(len(stations), 1))])[0]


def _cells_of(points: np.ndarray, grid: Grid) -> np.ndarray:
    rows, columns = (grid.north - points[..., 1]) // grid.pixel_size, (points[..., 0] - grid.west) // grid.pixel_size
    return np.ravel_multi_index((rows.astype(np.int64), columns.astype(np.int64)), grid.shape, mode="clip")


def ray_shares(ends: np.ndarray, grid: Grid) -> csr_matrix:
    """The share of each straight ray's length in each cell."""
    edges = [
        grid.west + grid.pixel_size * np.arange(grid.shape[1] + 1),
        grid.north - grid.pixel_size * np.arange(grid.shape[0] + 1),
    ]
    cells, shares = [], []
    for start, end in ends:
        crossings = [(lines - first) / (last - first) for lines, first, last in zip(edges, start, end) if last != first]
        steps = np.unique(np.clip(np.concatenate([[0, 1], *crossings]), 0, 1))
        cells.append(_cells_of(start + np.outer((steps[1:] + steps[:-1]) / 2, end - start), grid))
        shares.append(np.diff(steps))
    starts = np.append(0, np.cumsum([len(crossed) for crossed in cells]))
    return csr_matrix((np.concatenate(shares), np.concatenate(cells), starts), shape=(len(ends), grid.size))


def tomography(
    shares: csr_matrix, velocities: np.ndarray, damping: float, monitor: Monitor | None = None
) -> np.ndarray:
    """Damped least squares on slowness, about its mean. NaN in cells that no ray crosses."""
    mean = np.mean(1 / velocities)
    check = (monitor or Monitor()).check

    def along_rays(slowness: np.ndarray) -> np.ndarray:
        # The solver has no callback, and may take thousands of rounds.
        check()
        return shares @ slowness

    rays = LinearOperator(shares.shape, along_rays, shares.T.dot, dtype=float)
    slowness = mean + lsqr(rays, 1 / velocities - mean, damp=damping, atol=1e-12, btol=1e-12, iter_lim=20_000)[0]
    return 1 / np.where((np.ravel(shares.sum(axis=0)) > 1e-9) & (slowness > 0), slowness, np.nan)


def checkerboard(
    ends: np.ndarray,
    square: float,
    contrast: float,
    cell: float,
    damping: float,
    noise: float,
    settings: Settings,
    monitor: Monitor,
) -> Checkerboard:
    """Plant a checkerboard of velocity under the paths, and recover it by tomography and by kriging.

    ``square`` is the pattern's side and ``cell`` the tomography's. ``contrast`` and ``noise`` are in percent.
    """
    low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    finest = min(square, cell)
    cell_count, crossings = np.prod((high - low) / finest + 1), np.abs(ends[:, 1] - ends[:, 0]).sum() / finest
    if cell_count > _MOST_CELLS or len(ends) > _MOST_PATHS or crossings > _MOST_CROSSINGS:
        raise InputError(
            tr("The squares or cells are too small for the area, or the paths too many. Make them larger.")
        )
    extent = (*low, *high)
    board, cells = Grid(extent, square), Grid(extent, cell)
    grid = Grid(extent, square / np.clip(round(100 * square / (high - low).max()), 4, 100))
    pattern = 100 + contrast * (-1.0) ** np.indices(board.shape).sum(axis=0).ravel()
    velocities = 1 / (ray_shares(ends, board) @ (1 / pattern))
    velocities *= np.exp(noise / 100 * np.random.RandomState(0).normal(size=len(ends)))
    monitor.progress(0.2)
    recovered = tomography(ray_shares(ends, cells), velocities, damping, monitor)
    periods = fit_periods(Paths(ends, np.ones(1), velocities[None]), settings, tr("velocity"), monitor)
    kriged = krige_periods(periods, grid, settings.fewest, monitor.part(0.4, 1))[0, 0]
    points = grid.cells()
    return Checkerboard(
        grid, ends, pattern[_cells_of(points, board)], recovered[_cells_of(points, cells)], kriged, periods[0]
    )
