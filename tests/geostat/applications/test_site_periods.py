"""The bounds and classes of Vs30, against closed forms and planted ground."""

import numpy as np
import pytest
from scipy.stats import norm

from sitekrige import geostat
from sitekrige.geostat.applications.shear_waves import correlation_length_of

DEPTHS = np.arange(30) + 0.5


def one_hole(velocities):
    return geostat.Samples([(0, 0, depth) for depth in DEPTHS], np.broadcast_to(velocities, 30))


def correlated(random, count, positions, length):
    """Draw rows of unit Gaussians with an exponential correlation."""
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    return random.normal(size=(count, len(positions))) @ np.linalg.cholesky(np.exp(-distances / length)).T


def test_a_fully_correlated_lognormal_column_has_its_closed_form():
    median, sigma = 200, 0.4
    mean = median * np.exp(sigma**2 / 2)
    row = geostat.site_periods(one_hole(mean), depth=30, std=np.full(30, mean * np.sqrt(np.expm1(sigma**2)))).iloc[0]
    low, high = median * np.exp(sigma * norm.ppf([0.05, 0.95]))
    assert (row.vs30, row.vs30_estimate) == pytest.approx([median * np.exp(-(sigma**2) / 2)] * 2)
    assert (row.vs30_lower, row.vs30_upper) == pytest.approx((low, high), rel=1e-4)
    assert (row.period_lower, row.period_upper) == pytest.approx((120 / high, 120 / low), rel=1e-4)
    below = norm.cdf(np.log(np.array([180, 360, 760, 1500, np.inf]) / median) / sigma)
    assert list(row[["p_e", "p_d", "p_c", "p_b", "p_a"]]) == pytest.approx(np.diff(below, prepend=0))
    assert row.site_class == "D"


def test_partly_correlated_errors_give_the_bounds_of_simulated_columns():
    medians, sigmas = 100 + 8 * DEPTHS, np.linspace(0.4, 0.2, 30)
    columns = medians * np.exp(sigmas * correlated(np.random.default_rng(0), 40_000, DEPTHS[:, None], 6))
    times = (1 / columns).sum(axis=1)
    row = geostat.site_periods(one_hole(columns.mean(axis=0)), std=columns.std(axis=0), correlation_length=6).iloc[0]
    assert row.vs30_estimate == pytest.approx(30 / times.mean(), rel=0.003)
    assert (row.vs30_lower, row.vs30_upper) == pytest.approx(np.percentile(30 / times, [5, 95]), rel=0.015)
    assert row.p_e == pytest.approx(np.mean(30 / times < 180), abs=0.02)
    assert correlation_length_of(columns, 1) == pytest.approx(6, rel=0.15)


@pytest.mark.parametrize(("velocity", "letter"), [(179, "E"), (180, "D"), (500, "C"), (800, "B"), (1600, "A")])
def test_a_hole_with_no_gap_is_certain(velocity, letter):
    row = geostat.site_periods(one_hole(velocity)).iloc[0]
    assert list(row[["vs30_estimate", "vs30_lower", "vs30_upper"]]) == pytest.approx([velocity] * 3)
    assert row.site_class == letter and row[f"p_{letter.lower()}"] == 1


def test_bounds_hold_planted_ground_below_short_holes_and_between_them():
    in_holes, between, ratios, soft = [], [], [], []
    for seed in range(30):
        random = np.random.default_rng(seed)
        places = random.random((120, 2)) * 2000
        layers = (
            correlated(random, 30, places, 400).T @ np.linalg.cholesky(np.exp(-abs(DEPTHS[:, None] - DEPTHS) / 4)).T
        )
        velocities = (130 + 6 * DEPTHS) * np.exp(0.25 * layers + 0.2 * correlated(random, 1, places, 600).T)
        truth = 30 / (1 / velocities).sum(axis=1)
        ends = [30] * 5 + random.integers(10, 25, 15).tolist()
        rows = np.array(
            [(*places[h], DEPTHS[k], velocities[h, k], h) for h, end in enumerate(ends) for k in range(end)]
        )
        samples = geostat.Samples(rows[:, :3], rows[:, 3], holes=[f"H{hole:02.0f}" for hole in rows[:, 4]])
        holes = geostat.site_periods(samples, depth=30)[5:]
        mapped = geostat.site_periods(samples, depth=30, at=geostat.Points(places[20:]))
        in_holes += list((holes.vs30_lower < truth[5:20]) & (truth[5:20] < holes.vs30_upper))
        between += list((mapped.vs30_lower < truth[20:]) & (truth[20:] < mapped.vs30_upper))
        ratios += list(mapped.vs30_estimate / truth[20:])
        soft += list(mapped.p_e - (truth[20:] < 180))
    assert 0.83 < np.mean(in_holes) < 0.97 and 0.85 < np.mean(between) < 0.95
    assert np.mean(ratios) == pytest.approx(1, abs=0.04) and abs(np.mean(soft)) < 0.06


def test_bad_deviations_and_too_few_holes_are_refused():
    for arguments, words in (
        ({"std": [1, 2]}, "needs a standard deviation"),
        ({"std": np.full(30, -1)}, "needs a standard deviation"),
        ({"correlation_length": 0}, "above zero"),
        ({"at": geostat.Points([[1, 1]])}, "3 places or more"),
    ):
        with pytest.raises(geostat.InputError, match=words):
            geostat.site_periods(one_hole(200), **arguments)
