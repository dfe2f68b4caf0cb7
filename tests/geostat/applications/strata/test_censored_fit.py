"""The censored fit against planted truth."""

import numpy as np
import pytest
from fields import gaussian_field

from sitekrige.geostat import Samples
from sitekrige.geostat.applications.strata.censored_fit import SurfaceForm, fit_censored
from sitekrige.geostat.kriging.bounds import Bounds


def test_the_deviation_comes_back_when_the_deeper_half_is_only_bounded(monitor):
    random, fitted, of_values_alone = np.random.default_rng(0), [], []
    for _ in range(8):
        positions = random.uniform(0, 300, (60, 2))
        depths = 20 + 6 * gaussian_field(random, positions, (20, 20))
        dry = depths > 20
        bounds = Bounds(positions[dry], np.full(dry.sum(), 20.0), np.full(dry.sum(), np.inf))
        model = fit_censored(Samples(positions[~dry], depths[~dry]), bounds, SurfaceForm(20, 35), 0.0, monitor)
        fitted.append(np.sqrt(model.sill[0, 0]))
        of_values_alone.append(depths[~dry].std())
    assert np.mean(fitted) == pytest.approx(6, rel=0.2) and np.mean(of_values_alone) < 4
