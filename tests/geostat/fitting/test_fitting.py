import numpy as np
import pytest
from examples import scattered, sounded
from fields import exponential_waves, gaussian_field, soundings
from scipy.spatial.distance import cdist

from sitekrige.geostat import InputError, Points, Samples, cross_validate, fit_model, krige
from sitekrige.geostat.fitting.likelihood import Likelihood
from sitekrige.geostat.models.shapes import COVARIANCE_SHAPES, shape_of


def r_of(model):
    return model.sill[0, 1] / np.sqrt(model.sill[0, 0] * model.sill[1, 1])


def test_the_likelihood_equals_the_textbook_formula_and_its_slopes_are_its_derivatives():
    first = scattered(20)
    second = first.take(np.arange(12)).changed(values=np.arange(12.0) % 5)
    likelihood = Likelihood([first, second], [[np.arange(20), np.arange(12)]], map)
    drift = likelihood.drift([np.ones((20, 1)), np.ones((12, 1))])
    sills, metrics = np.array([[[0.2, 0.1], [0.1, 0.3]], [[1, -0.6], [-0.6, 2]]]), np.array([[1 / 900, 0, 1 / 900, 0]])

    def evaluate(sills, metrics):
        return likelihood.evaluate([[shape_of("exponential")]], sills, metrics, drift)

    points, kinds = np.vstack([first.coordinates, second.coordinates]), np.ix_(*[np.repeat([0, 1], [20, 12])] * 2)
    distance = cdist(points, points)
    covariance = sills[0][kinds] * (distance == 0) + sills[1][kinds] * np.exp(-distance / 30)
    columns, values, inverse = drift[0][:, :2], drift[0][:, 2], np.linalg.inv(covariance)
    normal = columns.T @ inverse @ columns
    residuals = values - columns @ np.linalg.solve(normal, columns.T @ inverse @ values)
    result = evaluate(sills, metrics)
    assert 2 * result.value == pytest.approx(
        np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1] + residuals @ inverse @ residuals
    )
    by_sill, by_metric = 1e-7 * np.array([[[1, 2], [2, -1]], [[3, 1], [1, 2]]]), 1e-10 * np.array([[1, 2, -3, 0]])
    predicted = (result.sill_slopes * by_sill).sum() + (result.metric_slopes * by_metric).sum()
    assert evaluate(sills + by_sill, metrics + by_metric).value - result.value == pytest.approx(predicted, rel=1e-3)


@pytest.mark.parametrize("azimuth", [30, 120])
def test_planted_ranges_and_azimuth_are_recovered(azimuth):
    model = fit_model(scattered(500, azimuth, ranges=(15, 5), azimuth=azimuth))
    assert model.azimuth == pytest.approx(azimuth, abs=10)
    distances = [model.correlation_distance(azimuth + turn) for turn in (0, 90)]
    assert distances == pytest.approx([30, 10], rel=0.4)


def test_an_isotropic_field_gets_one_isotropic_structure_and_an_interval_that_holds_the_truth():
    models = [fit_model(scattered(120, seed, ranges=(12, 12))) for seed in range(12)]
    assert sum(max(model.structures[1].ranges) < 1.1 * min(model.structures[1].ranges) for model in models) >= 9
    assert sum(len(model.structures) == 2 and model.variables[0].trend == "constant" for model in models) >= 10
    entries = [model.details["correlation_distances"][0] for model in models]
    assert sum(entry["lower_90"] < 24 < entry["upper_90"] for entry in entries) >= 8


def test_soundings_give_both_distances_the_nugget_and_a_curved_trend():
    samples, _ = sounded(30, np.arange(1, 601) * 0.05, ranges=(100, 100, 1.0), noise=0.3)
    model = fit_model(samples.changed(values=samples.values + 0.02 * (samples.z - 10) ** 2))
    assert model.variables[0].trend == "depth_quadratic"
    assert (model.correlation_distance(0), model.correlation_distance(None)) == pytest.approx((200, 2), rel=0.25)
    assert model.nugget[0, 0] == pytest.approx(0.09, rel=0.4)


def test_a_second_structure_is_found_where_there_is_one():
    random = np.random.default_rng(2)
    points = soundings(random, 20, np.arange(25) * 0.4, (500, 500))
    model = fit_model(
        Samples(points, gaussian_field(random, points, (2000, 2000, 0.5)) + gaussian_field(random, points, (30, 30, 6)))
    )
    layers, offsets = sorted(model.structures[1:], key=lambda structure: structure.ranges[2])
    assert layers.ranges[0] > 10 * offsets.ranges[0] and offsets.ranges[2] > 4 * layers.ranges[2]


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_joint_model_of_35_and_10000_samples_recovers_r_and_pays(dimension):
    random = np.random.default_rng(dimension)
    shared, independent = (exponential_waves(random, np.array([100, 100, 2][:dimension])) for _ in range(2))
    dense = (
        soundings(random, 20, np.arange(500) * 0.04, (500, 500))
        if dimension == 3
        else random.random((10_000, 2)) * 1000
    )
    # The same holes, but never the same depths.
    scarce = dense[random.choice(10_000, 35, replace=False)] + [0, 0, 0.015][:dimension]
    primary = Samples(scarce, -0.9 * shared(scarce) + 0.436 * independent(scarce))
    secondary = Samples(dense, 50 * (shared(dense) + random.normal(0, 0.1, 10_000)))
    model = fit_model(primary, [secondary])
    assert r_of(model) == pytest.approx(-0.9, abs=0.1)
    assert model.correlation_distance(0, 1, 1) == pytest.approx(200, rel=0.4)
    assert cross_validate(primary, model, [secondary]).rmse < 0.7 * cross_validate(primary, fit_model(primary)).rmse


def test_a_secondary_that_is_exactly_twice_the_primary_is_fitted_and_solved():
    dense = scattered(40)
    primary, secondary = dense.take(np.arange(15)), dense.changed(values=2 * dense.values)
    result = krige(primary, fit_model(primary, [secondary]), Points(dense.coordinates[15:, :2]), [secondary])
    np.testing.assert_allclose(result.estimate, dense.values[15:], atol=0.02)


def test_variables_that_are_never_near_each_other_have_no_cross_model():
    first, second = scattered(40, 0, (5, 5)), scattered(40, 1, (5, 5))
    with pytest.raises(InputError, match="No cross model"):
        fit_model(first, [second.changed(coordinates=second.coordinates + 5000)])


def test_the_fit_is_deterministic_and_follows_row_order_shifts_units_and_rotation():
    samples = scattered(90, 3, ranges=(40, 10), azimuth=20)
    model = fit_model(samples)
    assert fit_model(samples.take(np.random.default_rng(0).permutation(90))) == model
    cosine, sine = np.cos(np.radians(50)), np.sin(np.radians(50))
    turned = 10 * samples.coordinates[:, :2] @ [[cosine, -sine], [sine, cosine]] + [5e5, 7e6]
    other = fit_model(Samples(turned, 1000 * samples.values - 40))
    assert other.azimuth == pytest.approx(model.azimuth + 50, abs=1.5)
    assert other.correlation_distance(other.azimuth) == pytest.approx(
        10 * model.correlation_distance(model.azimuth), rel=0.05
    )
    assert other.sill[0, 0] == pytest.approx(1e6 * model.sill[0, 0], rel=0.05)


@pytest.mark.parametrize("shape", COVARIANCE_SHAPES)
@pytest.mark.parametrize("holes", [1, 10])
def test_every_shape_can_be_fitted_and_beats_the_mean(shape, holes):
    samples, _ = sounded(holes, np.arange(100 if holes == 1 else 12) * 0.3, ranges=(300, 300, 1.5))
    model = fit_model(samples, shape=shape, separable=holes > 1)
    assert {shape} == {name for part in model.structures[1:] for name in part.factors or [part.type]}
    assert cross_validate(samples, model).rmse < 0.85 * samples.values.std()


def test_a_zonal_structure_takes_up_layering_that_crosses_the_site():
    samples, _ = sounded(10, np.arange(30) * 0.5, ranges=(20, 20, 1))
    layering = 2 * exponential_waves(np.random.default_rng(5), np.array([1.0]))(samples.z[:, None])
    model = fit_model(samples.changed(values=samples.values + layering), structures=1, zonal=True, trend="constant")
    assert model.structures[2].ranges[:2] == (np.inf, np.inf)
    assert model.structures[2].sill[0][0] > 0.5 * model.sill[0, 0]


def test_an_exact_trend_is_found_and_reproduced():
    points = sounded(6, np.arange(10.0))[0].coordinates
    samples = Samples(points, 2 * points[:, 2])
    result = krige(samples, fit_model(samples), Points([[250, 250, 4.4], [0, 0, 12]]))
    np.testing.assert_allclose(result.estimate, [8.8, 24], atol=1e-6)
    assert result.std.max() < 1e-3


def test_plain_words_for_sparse_holes_and_skewed_data(monitor):
    samples, _ = sounded(12, np.arange(30) * 0.5, ranges=(3, 3, 1))
    fit_model(samples.changed(values=np.exp(1.3 * samples.values)), monitor=monitor)
    assert monitor.said("too far apart", warning=True)
    assert monitor.said("Consider the log transform", warning=True)


def test_a_known_measurement_error_comes_out_of_the_nugget():
    samples = scattered(200, noise=0.5)
    plain, known = fit_model(samples), fit_model(samples, measurement_error=0.3)
    assert known.nugget[0, 0] == pytest.approx(plain.nugget[0, 0] - 0.09)
    assert known.variables[0].measurement_error == 0.3


@pytest.mark.parametrize("seed", range(24))
def test_awkward_layouts_give_a_finite_result_or_a_clear_error(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(5, 40))
    points = np.round(random.random((count, 3)) * random.choice([0, 1, 3, 1000], 3), int(random.integers(0, 3)))
    values = random.choice([0, 1, 5.0], count) if seed % 3 else np.exp(random.normal(0, 2, count))
    samples = Samples(points[:, : 2 + seed % 2], values)
    try:
        model = fit_model(
            samples, transform=("none", "log", "normal_score")[seed % 3], trend=("auto", "quadratic")[seed % 4 == 0]
        )
    except InputError as error:
        assert "Too few" in str(error) or "constant" in str(error)
        return
    result = krige(samples, model, Points(points[:, : 2 + seed % 2] + 0.1))
    assert np.isfinite([result.estimate, result.std]).all()
