"""A checkerboard that is too much work is refused, and its tomography can be cancelled."""

import numpy as np
import pytest

from sitekrige.geostat import CancelledError, Grid, InputError, Monitor
from sitekrige.geostat.applications.geophysics.dispersion import Settings
from sitekrige.geostat.applications.geophysics.resolution import checkerboard, ray_shares, tomography


def test_long_paths_over_a_row_of_small_squares_are_refused(monitor):
    # There are fewer cells and paths than their limits, but the paths would cross a billion cells in all.
    ends = np.zeros((45_000, 2, 2))
    ends[:, :, 0] = np.random.default_rng(0).uniform([0, 30_000], [5_000, 35_000], (45_000, 2))
    with pytest.raises(InputError, match="too small for the area"):
        checkerboard(ends, 1.0, 15, 1.0, 0.1, 0, Settings(), monitor)


def test_tomography_recovers_planted_cells_and_hears_a_cancel():
    random = np.random.default_rng(0)
    shares, truth = ray_shares(random.random((200, 2, 2)) * 40, Grid((0, 0, 40, 40), 10)), random.uniform(90, 110, 16)
    velocities = 1 / (shares @ (1 / truth))
    assert tomography(shares, velocities, 0.0) == pytest.approx(truth)

    class Cancelled(Monitor):
        def check(self):
            raise CancelledError

    with pytest.raises(CancelledError):
        tomography(shares, velocities, 0.0, Cancelled())
