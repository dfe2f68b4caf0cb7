"""The automatic model on synthetic ground that is not Gaussian, under an uneven surface."""

import json
from dataclasses import replace

import numpy as np
import pytest
from fields import dike, exponential_waves, gaussian_field, soundings
from shapely.geometry import box

from sitekrige import geostat
from sitekrige.geostat import InputError, Points, Samples, Section, fit_model, krige


def samples_of(table, z="depth", name="qc"):
    points = table[["x", "y", z]].to_numpy()
    return Samples(points, table["qc"], holes=table["hole_id"], vertical=z, ground=table["ground_elevation"], name=name)


@pytest.fixture(scope="module")
def site():
    """The samples of 24 holes, a model fitted to them, and the table of 60 more holes in the same ground."""
    table = dike(holes=84)
    is_drilled = table["hole_id"] < "H24"
    samples = samples_of(table[is_drilled])
    return samples, fit_model(samples, transform="auto"), table[~is_drilled]


def true_ground(points):
    return 3 * np.sin(points[:, 0] / 45) + 2 * np.cos(points[:, 1] / 60)


OPTIONS = geostat.KrigingOptions(ground=true_ground, threshold=3.0)


def test_the_defaults_find_the_log_the_level_layers_and_a_calibration(site):
    model = site[1]
    assert (model.variables[0].transform, model.follows) == ("log", "level") and model.calibration is not None


def test_new_holes_are_predicted_with_the_right_mean_bounds_and_probability_in_each_soil(site):
    samples, model, new = site
    targets = Points(new[["x", "y", "depth"]])
    result, gaussian = (
        krige(samples, one, targets, options=OPTIONS) for one in (model, replace(model, calibration=None))
    )
    truth, is_clay, is_deep = new["qc"].to_numpy(), new["elevation"] > -4, new["elevation"] < -7
    is_covered = (result.lower <= truth) & (truth <= result.upper)
    assert min(is_covered[is_clay].mean(), is_covered[is_deep].mean()) > 0.82
    assert result.estimate.mean() == pytest.approx(truth.mean(), rel=0.15)
    assert result.probability[is_deep].mean() == pytest.approx(np.mean(truth[is_deep] > 3), abs=0.08)
    width, gaussian_width = (np.median((one.upper - one.lower)[is_clay]) for one in (result, gaussian))
    assert width < gaussian_width / 2
    assert result.estimate.max() < samples.values.max()


def test_samples_are_honoured_and_information_runs_from_one_to_zero(site):
    samples, model, _ = site
    at_samples = krige(samples, model, Points(samples.coordinates))
    np.testing.assert_allclose([at_samples.estimate, at_samples.lower], [samples.values] * 2, rtol=1e-5)
    np.testing.assert_allclose(at_samples.information, 1)
    assert krige(samples, model, Points([[90_000, 0, 5]])).information[0] == 0


def test_depths_and_elevations_give_the_same_ground(site):
    samples, model, new = site
    in_elevation = samples_of(dike(holes=84).iloc[: len(samples)], "elevation")
    by_depth = krige(samples, model, Points(new[["x", "y", "depth"]]), options=OPTIONS)
    targets = Points(new[["x", "y", "elevation"]])
    targets.grounded = True
    by_elevation = krige(in_elevation, model, targets, options=OPTIONS)
    np.testing.assert_allclose(by_elevation.estimate, by_depth.estimate, rtol=1e-3)


def test_layers_that_drape_the_ground_are_followed_from_elevations():
    table = dike(holes=12)
    table["qc"] = np.sin(table["depth"]) + 0.2 * np.random.default_rng(1).normal(size=len(table))
    assert fit_model(samples_of(table, "elevation"), structures=1, shape="exponential").follows == "ground"


def test_level_layers_without_a_ground_are_refused_in_a_fit_and_warned_of_in_kriging(site, monitor):
    samples, model, _ = site
    with pytest.raises(InputError, match="ground must be known"):
        fit_model(samples.changed(ground=None), follow="level")
    krige(samples.changed(ground=None), model, Points([[5, 5, 5]]), monitor=monitor)
    assert monitor.said("ground is not known", warning=True) and monitor.said("calibration is not used", warning=True)


def test_points_blocks_realizations_and_design_values_agree(site):
    samples, model, _ = site
    lattice = [
        [x, y, z] for x in np.arange(191, 210, 2) for y in np.arange(191, 210, 2) for z in np.arange(9.1, 11, 0.2)
    ]
    points = krige(samples, model, Points(lattice))
    block = krige(samples, model, Points([[200, 200, 10]]), block=(20, 20, 2))
    design = geostat.design_values(samples, model, [box(190, 190, 210, 210)], (9, 11)).iloc[0]
    assert [block.estimate[0], design["estimate"]] == pytest.approx([points.estimate.mean()] * 2, rel=0.03)
    assert design["characteristic"] == pytest.approx(block.lower[0], rel=0.2)
    assert design["std"] == pytest.approx(block.std[0], rel=0.2) and block.std[0] < points.std.mean()
    section = Section([(0, 200), (400, 200)], step=40, depths=(0, 14, 2))
    fields, kriged = geostat.simulate(samples, model, section, realizations=300), krige(samples, model, section)
    assert np.nanmean(fields) == pytest.approx(np.nanmean(kriged.estimate), rel=0.05)
    assert np.mean(fields < kriged.lower) == pytest.approx(0.05, abs=0.015)
    assert np.mean(fields > kriged.median) == pytest.approx(0.5, abs=0.03)


def test_a_model_file_keeps_everything_and_follows_a_change_of_unit(site, tmp_path):
    samples, model, new = site
    in_mpa = replace(model, variables=[replace(model.variables[0], unit="MPa")])
    geostat.save_model(in_mpa, tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 2
    loaded, targets = geostat.load_model(tmp_path / "model.json"), Points(new[["x", "y", "depth"]][::20])
    assert loaded == in_mpa
    in_kpa = krige(samples.changed(values=1000 * samples.values, unit="kPa"), loaded, targets)
    np.testing.assert_allclose(in_kpa.upper, 1000 * krige(samples, model, targets).upper, rtol=1e-6)


@pytest.mark.parametrize("fault", [{"errors": [1, 2]}, {"margins": "wide"}, {"levels": None}, {"extra": 1}])
def test_a_damaged_calibration_is_refused(site, tmp_path, fault):
    path = tmp_path / "model.json"
    geostat.save_model(site[1], path)
    document = json.loads(path.read_text())
    path.write_text(json.dumps({**document, "calibration": {**document["calibration"], **fault}}))
    with pytest.raises(InputError, match="'calibration' is damaged"):
        geostat.load_model(path)


def test_a_file_of_version_1_keeps_keys_that_version_2_uses_as_notes(tmp_path):
    entries = {"variables": [{"name": "v"}], "structures": [{"type": "exponential", "sill": [[1]], "ranges": [9]}]}
    path = tmp_path / "model.json"
    path.write_text(json.dumps({"format": "sitekrige-model", "version": 1, **entries, "calibration": "May"}))
    geostat.save_model(geostat.load_model(path), path)
    assert geostat.load_model(path).calibration is None and json.loads(path.read_text())["calibration"] == "May"


def test_another_site_gets_the_gaussian_and_a_warning(site, monitor):
    other, targets = samples_of(dike(seed=5, holes=10)), Points([[200, 200, 9]])
    result = krige(other, site[1], targets, monitor=monitor)
    assert monitor.said("calibrated on other samples", warning=True)
    assert result.upper == krige(other, replace(site[1], calibration=None), targets).upper


def test_few_holes_keep_gaussian_errors_but_not_an_inflated_mean():
    table = dike(holes=66)
    field = exponential_waves(np.random.default_rng(2), (30, 30, 1))(table[["x", "y", "depth"]].to_numpy())
    table["qc"] = np.where(field > 0, 20, 0.5) * np.exp(0.2 * field)
    samples, new = samples_of(table[table["hole_id"] < "H06"]), table[table["hole_id"] >= "H06"]
    model, targets = fit_model(samples, transform="log"), Points(new[["x", "y", "depth"]])
    result, gaussian = (
        krige(samples, one, targets, options=OPTIONS) for one in (model, replace(model, calibration=None))
    )
    assert np.median(result.lower / gaussian.lower) == pytest.approx(1, abs=0.01)
    misses = [abs(np.log(one.estimate.mean() / new["qc"].mean())) for one in (result, gaussian)]
    assert misses[0] < misses[1] / 2 and np.mean(new["qc"] > result.upper) < 0.1


def test_two_holes_and_gaussian_ground_stay_gaussian():
    assert fit_model(samples_of(dike(holes=2)), transform="log").calibration is None
    random = np.random.default_rng(3)
    points = soundings(random, 25, np.arange(12.0), (300, 300))
    assert fit_model(Samples(points, gaussian_field(random, points, (60, 60, 1.5))), structures=1).calibration is None


@pytest.mark.parametrize("transform", ["none", "log"])
def test_a_trend_levels_off_below_the_holes_and_the_uncertainty_grows(transform):
    random = np.random.default_rng(4)
    points = soundings(random, 6, np.arange(1.0, 21), (100, 100))
    values = (10 + 4 * points[:, 2]) * np.exp(0.1 * gaussian_field(random, points, (30, 30, 1)))
    samples, targets = Samples(points, values), Points([[50, 50, depth] for depth in (20, 40, 80)])
    model = fit_model(samples, transform=transform)
    result = krige(samples, model, targets)
    assert result.estimate[1:] == pytest.approx([90, 90], rel=0.15) and result.std[1] > 2 * result.std[0]
    typed = geostat.Model([geostat.Variable(trend="depth")], [geostat.Structure("exponential", 9.0, [30, 30, 1])])
    assert krige(samples, typed, targets).estimate[2] == pytest.approx(330, rel=0.1)


def test_a_scarce_primary_takes_a_slope_with_depth_from_its_secondary():
    random = np.random.default_rng(6)
    points = soundings(random, 8, np.arange(0.5, 20, 0.5), (300, 300))
    secondary = 0.1 * points[:, 2] + gaussian_field(random, points, (80, 80, 3))
    rows = random.choice(len(points), 10, replace=False)
    primary = Samples(points[rows], secondary[rows] + 0.3 * random.normal(size=10), name="vs")
    model = fit_model(primary, [Samples(points, secondary, name="qc")], structures=1, shape="exponential")
    assert model.variables[0].trend == "depth"


def test_anisotropy_grows_gradually_with_the_evidence():
    random = np.random.default_rng(8)
    points = random.random((80, 2)) * 100
    plain, stretched = gaussian_field(random, points, (15, 15)), gaussian_field(random, points, (90, 8))
    ratios = []
    for share in np.linspace(0, 1, 13):
        samples = Samples(points, np.sqrt(1 - share) * plain + np.sqrt(share) * stretched)
        ranges = fit_model(samples, trend="constant", shape="exponential", structures=1).structures[1].ranges
        ratios.append(ranges[0] / ranges[1])
    assert min(ratios) < 1.1 and max(ratios) > 3 and any(1.01 < ratio < 1.6 for ratio in ratios)


@pytest.mark.parametrize(
    ("values_from", "expected"),
    [
        (lambda normals: 50 + 5 * normals, "none"),
        (lambda normals: normals, "none"),
        (np.exp, "log"),
        (lambda normals: np.maximum(np.exp(normals) - 0.5, 0), "normal_score"),
        (lambda normals: np.clip(20 + 10 * normals, 1, 39), "normal_score"),
    ],
)
def test_the_automatic_transform_suits_the_values(values_from, expected):
    random = np.random.default_rng(9)
    samples = Samples(random.random((50, 2)) * 100, values_from(random.normal(size=50)))
    model = fit_model(samples, transform="auto", trend="constant", shape="exponential", structures=1)
    assert model.variables[0].transform == expected


def test_a_calibration_keeps_soft_ground_that_only_the_secondary_has_met():
    random = np.random.default_rng(1)
    points = soundings(random, 20, np.arange(0.75, 15, 1.5), (200, 200))
    is_lens = (points[:, 2] > 7) & (points[:, 2] < 10)
    secondary = np.exp(np.where(is_lens, 0, 2) + random.normal(0, 0.4, len(points)))
    truth = 20 * secondary * np.exp(random.normal(size=len(points)) * np.where(points[:, 2] < 7, 0.3, 0.04))
    primary, others = Samples(points[~is_lens], truth[~is_lens]), [Samples(points, secondary, name="qc")]
    model = fit_model(primary, others, transform="log", structures=1, shape="exponential")
    result = krige(primary, model, Points(points[is_lens]), others)
    assert model.calibration is not None and np.mean(result.lower < truth[is_lens]) > 0.85


def test_no_prediction_passes_zero_or_a_pile_of_refusals():
    table = dike()
    table["qc"] = np.clip(np.round(table["qc"] * table["depth"] / 2), 0, 50)
    samples = samples_of(table)
    model = fit_model(samples, structures=1, shape="exponential")
    result = krige(samples, model, Section([(0, 200), (400, 200)], step=10, depths=(0, 20, 0.5)), threshold=50)
    assert np.nanmin(result.lower) > -1e-6 and np.nanmax(result.upper) < 50 + 1e-6
    assert np.nanmax(result.probability) < 0.002
