import statistics

import numpy as np
import pytest
from examples import scattered, sounded

from sitekrige.geostat import Samples, correlate, describe, fit_trend


def test_statistics_match_the_standard_library_for_the_site_and_each_hole():
    values = [2, 3, 3, 4, 5, 4, 3, 40]
    result = describe(Samples([[0, 0, z] for z in range(8)], values, holes=list("AAAABBBB")))
    expected = [statistics.mean(values), statistics.median(values), statistics.mode(values), statistics.stdev(values)]
    assert [result.site[name] for name in ("mean", "median", "mode", "std")] == pytest.approx(expected)
    assert result.holes["mean"].tolist() == [3, 13]
    assert np.flatnonzero(result.outliers).tolist() == [7]


def test_a_planted_trend_comes_back_in_map_coordinates():
    points = sounded(8, np.arange(10.0))[0].coordinates + np.array([500_000, 2_150_000, 0])
    trend = fit_trend(Samples(points, points @ [0.01, -0.02, 2] + 7))
    assert trend.coefficients == pytest.approx({"intercept": 7, "x": 0.01, "y": -0.02, "z": 2}, rel=1e-6)
    assert trend.r_squared == pytest.approx(1)


def test_a_quadratic_on_a_small_site_far_from_the_origin_keeps_its_digits():
    x, y, _ = scattered().coordinates.T
    trend = fit_trend(Samples(np.column_stack([x + 5e5, y + 7.2e6]), 3 * x * x - x * y + 2 * y), "quadratic")
    assert np.abs(trend.residuals).max() < 1e-6
    assert (trend.coefficients["x²"], trend.coefficients["xy"]) == pytest.approx((3, -1), rel=1e-8)


def test_terms_that_the_data_cannot_fix_are_dropped_with_a_note(monitor):
    along = np.arange(10.0)
    line = fit_trend(Samples(np.column_stack([3 * along, 4 * along]), 5 * along), "linear", monitor=monitor)
    assert (line.coefficients["x"], line.coefficients["y"]) == pytest.approx((0.6, 0.8))
    assert monitor.said("in a line")
    hole = fit_trend(Samples(np.outer(along, [0, 0, 1]), 2 * along + 1), "linear", monitor=monitor)
    assert hole.coefficients == pytest.approx({"intercept": 1, "z": 2})
    assert monitor.said("single hole")


def test_variables_that_share_holes_but_not_depths_are_paired_to_the_nearest():
    dense, _ = sounded(6, np.arange(100) * 0.1)
    rows = np.arange(5, 600, 20)
    scarce = Samples(dense.coordinates[rows] + [0, 0, 0.03], 3 * dense.values[rows] - 1, holes=dense.holes[rows])
    result = correlate(scarce, dense)
    assert result.site == pytest.approx({"pairs": 30, "r": 1, "slope": 3, "intercept": -1})
    assert (result.sampling, result.cokriging_pays, len(result.holes)) == ("partly shared", True, 6)
    assert correlate(scarce, dense, vertical_tolerance=0.01).site["pairs"] == 0


def test_identical_and_disjoint_sampling_are_told_apart_and_neither_pays():
    samples = scattered()
    same = correlate(samples, samples.changed(values=-samples.values))
    assert (same.sampling, same.cokriging_pays, same.site["r"]) == ("identical", False, pytest.approx(-1))
    apart = correlate(samples, samples.changed(coordinates=samples.coordinates + 1000))
    assert (apart.sampling, apart.cokriging_pays) == ("disjoint", False)
    assert "no cross model" in apart.advice
