"""The variogram in all directions, and its fit by least squares."""

from dataclasses import replace

import numpy as np
import pytest

from sitekrige.geostat import Samples
from sitekrige.geostat.exploration.correlograms import variogram
from sitekrige.geostat.fitting.least_squares import fit_variogram


def test_pairs_weigh_the_product_of_their_weights_and_an_edge_goes_up():
    samples = Samples([[0, 0], [10, 0], [25, 0]], [0, 2, 6])
    curve = variogram(samples, 30, 1, np.array([1.0, 2.0, 3.0]))
    assert curve.pairs.tolist() == [1, 2]
    assert curve.lag == pytest.approx([10, (6 * 15 + 3 * 25) / 9])
    assert curve.semivariance == pytest.approx([2, (6 * 8 + 3 * 18) / 9])


def test_planted_ranges_and_sills_are_found_with_free_or_listed_sills():
    curve = variogram(Samples([[x, 0] for x in range(40)], np.arange(40)), 1, 30)
    curve = replace(curve, semivariance=0.5 + 2 * -np.expm1(-curve.lag / 3) + -np.expm1(-curve.lag / 12))
    for sills in (None, np.array([[1, 1, 1], [0.5, 2, 1]])):
        trials = fit_variogram(curve, "exponential", np.array([1.0, 3, 6, 12]), 2, sills)
        best = np.unravel_index(trials.misfits.argmin(), trials.misfits.shape)
        assert trials.ranges[best[0]].tolist() == [3, 12] and trials.sills[best] == pytest.approx([0.5, 2, 1])
