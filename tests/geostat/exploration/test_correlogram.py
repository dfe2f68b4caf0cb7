import tracemalloc

import numpy as np
import pytest
from examples import scattered, sounded
from fields import exponential_waves

from sitekrige.geostat import InputError, Lags, Samples, correlogram
from sitekrige.geostat.exploration.curves import area_rule


def by_brute_force(first, second, chosen, separation, lower, upper):
    heads, tails = (part.values - part.values.mean() for part in (first, second))
    row, column = np.nonzero(chosen & (separation > lower) & (separation <= upper))
    return len(row), np.mean(heads[row] * tails[column]), np.mean((heads[row] - tails[column]) ** 2) / 2


def test_3d_curves_equal_a_count_of_all_pairs():
    samples, _ = sounded(9, np.arange(30) * 0.5)
    result = correlogram(
        samples, trend="constant", azimuths=[60], bandwidth=40, lags=Lags(100, 70), vertical_lags=Lags(1.0)
    )
    east, north, down = (samples.coordinates - samples.coordinates[:, None]).transpose(2, 0, 1)
    same_hole, once = samples.holes == samples.holes[:, None], np.triu(np.ones(east.shape, bool), 1)
    plan, across = np.hypot(east, north), np.abs(east * 0.5 - north * np.sqrt(0.75))
    in_sector = (across <= 40) & (across <= plan * np.sin(np.radians(22.5)))
    for curve, chosen, separation, limits in (
        (result.find("vertical")[0], same_hole, down, (1.5, 2.5)),
        (result.find("horizontal")[0], once & ~same_hole & (down == 0), plan, (130, 270)),
        (result.find("azimuth")[0], once & ~same_hole & (down == 0) & in_sector, plan, (130, 270)),
    ):
        expected = by_brute_force(samples, samples, chosen, separation, *limits)
        found = np.column_stack([curve.pairs, curve.covariance, curve.semivariance])
        assert np.isclose(found, expected).all(axis=1).any()
        np.testing.assert_allclose(curve.correlation, curve.covariance / samples.values.var())


def test_the_cross_correlogram_starts_at_r_and_counts_lag_zero():
    dense, _ = sounded(5, np.arange(30) * 0.5)
    scarce = dense.take(np.arange(0, 150, 3))
    scarce = scarce.changed(values=-scarce.values)
    (curve,) = correlogram(scarce, [dense], trend="constant", vertical_lags=Lags(0.5)).find("vertical", (0, 1))
    down = np.abs(dense.z - scarce.z[:, None])
    for index, limits in enumerate([(-1, 0.25), (0.25, 0.75)]):
        expected = by_brute_force(scarce, dense, dense.holes == scarce.holes[:, None], down, *limits)
        assert (curve.pairs[index], curve.covariance[index]) == pytest.approx(expected[:2])
    assert (curve.lag[0], curve.start) == pytest.approx((0, -1), abs=1e-9)


def test_the_area_rule_gives_each_models_delta():
    lag, pairs = np.arange(1, 400) * 0.1, np.full(399, 50)
    assert area_rule(lag, np.exp(-lag / 3), pairs)[:2] == (pytest.approx(6, rel=1e-3), "at least")
    assert area_rule(lag, 1 - lag / 7.05, pairs)[:2] == (pytest.approx(7.05), "measured")
    assert area_rule(lag, np.zeros(399), pairs)[1] == "at most"


@pytest.mark.parametrize("azimuth", [30, 110, 160])
def test_stripes_are_found_at_their_azimuth(azimuth):
    points = np.random.default_rng(1).random((900, 2)) * 100
    across = points @ [np.cos(np.radians(azimuth)), -np.sin(np.radians(azimuth))]
    ellipse = correlogram(Samples(points, np.sin(across / 5))).ellipse
    assert ellipse.azimuth == pytest.approx(azimuth, abs=6)
    assert ellipse.major > 2 * ellipse.minor


def test_fifty_soundings_give_their_planted_delta_in_little_memory():
    samples, _ = sounded(50, np.arange(1000) * 0.04, ranges=(40, 40, 0.5), noise=0)
    tracemalloc.start()
    result = correlogram(samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert result.find("vertical")[0].distance == pytest.approx(1.0, rel=0.2)


def test_many_points_use_every_short_pair_and_a_subset_of_the_long(monitor):
    random = np.random.default_rng(0)
    points = random.random((12_000, 2)) * 1000
    samples = Samples(points, exponential_waves(random, np.array([20, 20]))(points))
    (curve,) = correlogram(samples, azimuths=(), lags=Lags(10, maximum=300), monitor=monitor).find("horizontal")
    assert curve.pairs[1] == pytest.approx(12_000**2 / 2 * np.pi * (15**2 - 5**2) / 1e6, rel=0.03)
    np.testing.assert_allclose(curve.correlation, np.exp(-curve.lag / 20), atol=0.06)
    assert monitor.said("subset")


def test_a_lag_in_the_wrong_units_is_refused():
    with pytest.raises(InputError, match="limit is 2,000"):
        correlogram(scattered(), lags=Lags(0.0001))
