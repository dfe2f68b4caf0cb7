from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import model_of, scattered, sounded
from scipy.stats import norm

from sitekrige.geostat import Monitor, Samples, cross_validate, fit_model
from sitekrige.geostat.models import GAUSSIAN_SLICES
from sitekrige.geostat.validation import log_verdict, verdict
from sitekrige.geostat.validation.scores import normal_deviates

DEPTHS = np.arange(1, 21) * 0.5
TRUE_MODEL = model_of([200, 200, 1.5], nugget=0.04)
NOISE_MODEL = model_of([1, 1, 0.01])


def noise(holes=40, seed=0):
    samples, _ = sounded(holes, DEPTHS)
    return samples.changed(values=np.random.default_rng(seed).normal(size=len(samples)))


def is_warning(result):
    monitor = Monitor()
    log_verdict(result, monitor)
    assert [text for text, _ in monitor.messages] == [verdict(result)]
    return monitor.messages[0][1]


def test_crps_matches_the_gaussian_closed_form():
    result = cross_validate(sounded(20, DEPTHS)[0], TRUE_MODEL)
    std, z = result.estimates.std, result.error / result.estimates.std
    expected = std * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi))
    np.testing.assert_allclose(result.scored.crps, expected, rtol=0.02)
    assert result.crps == pytest.approx(expected.mean(), rel=0.005)


def test_skill_mean_ratio_and_worst_coverage_match_pandas():
    logs, _ = sounded(12, np.arange(1, 6) * 4.0)
    samples = logs.changed(values=np.exp(logs.values + 0.1 * logs.z))
    result = cross_validate(samples, model_of([200, 200, 1.5], nugget=0.04, transform="log", trend="depth"))
    table = pd.DataFrame({"depth": samples.z, "value": samples.values, **vars(result.estimates)})
    table["log"] = np.log(table["value"])
    # The average profile is smoothed by a Gaussian whose standard deviation is half the readings' spacing.
    pairs = table.assign(hole=samples.holes)[["hole", "depth", "log"]].reset_index()
    pairs = pairs.merge(pairs, how="cross").query("hole_x != hole_y")
    weights = np.exp(-0.5 * ((pairs["depth_x"] - pairs["depth_y"]) / 2) ** 2)
    profile = (weights * pairs["log_y"]).groupby(pairs["index_x"]).sum() / weights.groupby(pairs["index_x"]).sum()
    skill = 1 - ((np.log(table["median"]) - table["log"]) ** 2).mean() / ((profile - table["log"]) ** 2).mean()
    assert result.skill == pytest.approx(skill, abs=1e-4)
    assert result.mean_ratio == pytest.approx(table["estimate"].mean() / table["value"].mean())
    inside = table["value"].between(table["lower"], table["upper"]).groupby(table["depth"]).mean()
    assert result.worst_coverage == pytest.approx(inside.min()) and inside.min() < inside.mean()
    assert [fifth.coverage_90 for fifth in result.fifths()] == pytest.approx(inside.tolist())


def test_skill_in_plan_is_over_the_mean_of_the_other_points():
    samples = scattered()
    result = cross_validate(samples, model_of([30], nugget=0.01))
    others = (samples.values.sum() - samples.values) / (len(samples) - 1)
    assert result.skill == pytest.approx(1 - np.mean(result.error**2) / np.mean((others - samples.values) ** 2))
    assert "smaller than those of the plain mean" in verdict(result) and "depth" not in verdict(result)


def test_deviates_are_read_from_a_skewed_distribution():
    scores = np.array([-2.0, -0.3, 1.0, 2.2])
    slices = np.tile(np.exp(0.5 * GAUSSIAN_SLICES), (4, 1))
    np.testing.assert_allclose(normal_deviates(slices, np.exp(0.5 * scores)), scores, atol=0.01)


def test_the_true_model_is_about_right_and_no_warning():
    result = cross_validate(sounded(40, DEPTHS)[0], TRUE_MODEL)
    gain = 100 * (1 - np.sqrt(1 - result.skill))
    assert verdict(result).startswith(f"The model's errors are {gain:.0f} % smaller than those of the site's average")
    assert verdict(result).endswith("about right at every depth.") and not is_warning(result)


@pytest.mark.parametrize("holes", [4, 20])
def test_kriging_adds_nothing_to_pure_noise(holes):
    samples = noise(holes)
    result = cross_validate(samples, fit_model(samples))
    assert verdict(result).startswith("Kriging adds nothing") and is_warning(result)
    assert "Refit the model in folds" in verdict(result)
    assert "Refit" not in verdict(replace(result, fitted_once=False))


@pytest.mark.parametrize(("factor", "fault"), [(1.8, "too narrow"), (0.2, "too wide")])
def test_intervals_that_fail_at_one_depth_are_found_though_right_overall(factor, fault):
    samples = noise()
    planted = samples.changed(values=samples.values * np.where((samples.z > 4) & (samples.z <= 6), factor, 1))
    result = cross_validate(planted, NOISE_MODEL)
    assert 0.83 < result.coverage_90 < 0.95
    assert f"and are {fault} at depths of 4.5 to 6 m (" in verdict(result) and "about right" not in verdict(result)
    turned = Samples(planted.coordinates * [1, 1, -1], planted.values, holes=planted.holes, vertical="elevation")
    assert f"{fault} at elevations of -6 to -4.5 m" in verdict(cross_validate(turned, NOISE_MODEL))


def test_one_odd_hole_among_few_is_put_down_to_chance_however_many_readings_it_has():
    samples, _ = sounded(4, np.arange(1, 201) * 0.05)
    values = np.random.default_rng(1).normal(size=800) * np.where(samples.holes == "H01", 3, 1)
    result = cross_validate(samples.changed(values=values), NOISE_MODEL)
    assert result.coverage_90 < 0.83
    assert "look too narrow, which may be chance" in verdict(result) and "about right" not in verdict(result)


def test_a_mean_that_is_off_is_reported_overall_or_by_depth():
    samples = noise()
    too_skewed = cross_validate(
        samples.changed(values=np.exp(0.5 * samples.values)), model_of([1, 1, 0.01], transform="log")
    )
    # A variance of 1 in place of 0.25 raises a lognormal mean by exp(0.375).
    assert too_skewed.mean_ratio == pytest.approx(np.exp(0.375), rel=0.03)
    assert f"estimates are {100 * (too_skewed.mean_ratio - 1):.0f} % too high on average" in verdict(too_skewed)
    soft_top = samples.changed(values=samples.values + np.where(samples.z <= 2, 6, 10))
    assert "% too high at depths of 0.5 to 2 m" in verdict(cross_validate(soft_top, NOISE_MODEL))


def test_soft_ground_that_a_gaussian_hides_is_reported():
    samples = noise()
    is_soft = np.random.default_rng(5).random(len(samples)) < 0.45
    two_soils = samples.changed(values=np.where(is_soft, 1 + 0.05 * samples.values, 10 + samples.values))
    result = cross_validate(two_soils, model_of([1, 1, 0.01], sill=two_soils.values.var()))
    assert "misses low values, such as soft ground" in verdict(result)
