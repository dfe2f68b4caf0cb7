import numpy as np
import pytest
from examples import model_of, scattered, sounded
from scipy.spatial.distance import cdist

from sitekrige.geostat import Grid, InputError, Model, Neighbourhood, Points, Samples, Structure, Variable, krige

TARGETS = np.random.default_rng(9).random((25, 2)) * 100
SEARCHES = [
    Neighbourhood(),
    Neighbourhood("all"),
    Neighbourhood("nearest", 8),
    Neighbourhood("nearest", 12, max_per_hole=2, ellipse=True),
]


def assert_same(first, second, tolerance=1e-8):
    np.testing.assert_allclose([first.estimate, first.variance], [second.estimate, second.variance], atol=tolerance)


def test_the_variance_subtracts_the_lagrange_multiplier():
    samples = scattered(12)
    points = samples.coordinates[:, :2]
    matrix = np.block([[np.exp(-cdist(points, points) / 30), np.ones((12, 1))], [np.ones((1, 12)), np.zeros((1, 1))]])
    right = np.vstack([np.exp(-cdist(points, TARGETS) / 30), np.ones(25)])
    solution = np.linalg.solve(matrix, right)
    result = krige(samples, model_of([30]), Points(TARGETS))
    np.testing.assert_allclose(result.estimate, samples.values @ solution[:12])
    np.testing.assert_allclose(result.variance, 1 - (solution[:12] * right[:12]).sum(axis=0) - solution[12])


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("transform", ["none", "log", "normal_score"])
def test_samples_are_honoured_with_zero_variance_despite_a_nugget(search, transform):
    samples, _ = sounded(5)
    samples = samples.changed(values=np.exp(samples.values))
    rows = np.arange(0, 2500, 37)
    model = model_of([200, 200, 1.5], nugget=0.5, transform=transform)
    result = krige(samples, model, Points(samples.coordinates[rows]), neighbourhood=search)
    np.testing.assert_allclose(result.estimate, samples.values[rows], rtol=1e-7)
    assert not result.std.any()


def test_a_filtered_nugget_is_measurement_error():
    samples = scattered()
    targets = Points(np.vstack([TARGETS, samples.coordinates[:5, :2]]))
    filtered = krige(samples, model_of([30], nugget=0.25), targets, filter_nugget=True)
    assert_same(filtered, krige(samples, model_of([30], measurement_error=0.5), targets))
    assert filtered.std.min() > 0.2


@pytest.mark.parametrize("method", ["residual", "simple"])
def test_residual_kriging_is_least_squares_then_kriging_with_the_trend_put_back(method):
    samples = scattered()
    columns = np.column_stack([np.ones(60), samples.coordinates[:, :2]])
    coefficients = np.linalg.lstsq(columns, samples.values, rcond=None)[0]
    residuals = samples.changed(values=samples.values - columns @ coefficients)
    by_hand = krige(residuals, model_of([30], mean=0.0 if method == "simple" else None), Points(TARGETS))
    result = krige(samples, model_of([30], trend="linear"), Points(TARGETS), method=method)
    np.testing.assert_allclose(result.estimate, by_hand.estimate + coefficients[0] + TARGETS @ coefficients[1:])
    np.testing.assert_allclose(result.std, by_hand.std)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("method", ["model", "residual"])
@pytest.mark.parametrize("trend", ["linear", "depth"])
def test_a_trend_with_depth_is_reproduced_on_every_path(search, method, trend):
    points = sounded(6, np.arange(1, 301) * 0.02)[0].coordinates
    targets = np.random.default_rng(0).random((40, 3)) * [500, 500, 8]
    model = model_of([20, 20, 2], trend=trend)
    result = krige(Samples(points, 2 * points[:, 2]), model, Points(targets), neighbourhood=search, method=method)
    np.testing.assert_allclose(result.estimate, 2 * targets[:, 2], atol=1e-7)
    assert np.isfinite(result.std).all()


@pytest.mark.parametrize("search", SEARCHES[:3])
def test_a_quadratic_trend_keeps_its_digits_far_from_the_origin(search):
    points, origin = scattered().coordinates[:, :2], np.array([5e5, 7.2e6])
    samples = Samples(points + origin, points[:, 0] ** 2 - points.prod(axis=1))
    result = krige(samples, model_of([30], trend="quadratic"), Points(TARGETS + origin), neighbourhood=search)
    np.testing.assert_allclose(result.estimate, TARGETS[:, 0] ** 2 - TARGETS.prod(axis=1), atol=1e-5)


@pytest.mark.parametrize("search", SEARCHES[1:])
def test_results_follow_row_order_shifts_rotation_and_units(search):
    samples, model = scattered(), model_of([40, 15], nugget=0.1, azimuth=20, trend="linear")
    expected = krige(samples, model, Points(TARGETS), neighbourhood=search)
    cosine, sine = np.cos(np.radians(50)), np.sin(np.radians(50))

    def moved(points):
        return 3 * points[:, :2] @ [[cosine, -sine], [sine, cosine]] + [5e5, 7.2e6]

    order = np.random.default_rng(0).permutation(60)
    other = Samples(moved(samples.coordinates)[order], 1000 * samples.values[order] - 7)
    result = krige(
        other, model_of([120, 45], 1e6, 1e5, azimuth=70, trend="linear"), Points(moved(TARGETS)), neighbourhood=search
    )
    np.testing.assert_allclose(
        [result.estimate, result.std], [1000 * expected.estimate - 7, 1000 * expected.std], rtol=1e-7
    )


@pytest.mark.parametrize("length", [1, 4, 20])
def test_a_block_far_from_the_data_has_the_closed_form_variance_reduction(length):
    model = model_of([50, 50, 1], mean=0.0)
    result = krige(Samples([[0, 0, 0], [1, 0, 0]], [1, 2]), model, Points([[1e4, 0, length]]), block=[0, 0, length])
    assert result.variance[0] == pytest.approx(2 / length**2 * (length - 1 + np.exp(-length)), rel=0.1)


def test_a_lognormal_block_is_the_average_of_the_variable_and_not_its_geometric_mean():
    samples = scattered(30)
    samples, model = samples.changed(values=np.exp(samples.values)), model_of([30], 0.8, 0.3, transform="log")
    points = krige(samples, model, Grid((0, 0, 100, 100), 1)).estimate.reshape(10, 10, 10, 10).mean(axis=(1, 3))
    blocks = krige(samples, model, Grid((0, 0, 100, 100), 10), block=[10, 10]).estimate
    assert np.median(np.abs(blocks / points - 1)) < 0.02


def test_cokriging_with_identical_sampling_and_proportional_models_is_kriging():
    samples, sill = scattered(), np.array([[1, 0.8], [0.8, 4]])
    joint = Model([Variable(), Variable()], [Structure("exponential", sill, [30]), Structure("nugget", 0.1 * sill)])
    other = samples.changed(values=samples.values[::-1])
    assert_same(
        krige(samples, joint, Points(TARGETS), [other]), krige(samples, model_of([30], nugget=0.1), Points(TARGETS))
    )


def test_a_singular_joint_model_is_solved():
    dense = scattered(30)
    joint = Model([Variable(), Variable()], [Structure("exponential", [[1, 2], [2, 4]], [30])])
    result = krige(dense.take(np.arange(10)), joint, Points(TARGETS), [dense.changed(values=2 * dense.values)])
    assert_same(result, krige(dense, model_of([30]), Points(TARGETS)), 1e-5)


def test_near_duplicates_under_a_gaussian_model_are_stabilised_aloud(monitor):
    samples = Samples([[0, 0], [0.01, 0], [10, 0], [0, 10]], [10, 12, 11, 9])
    assert 9 < krige(samples, model_of([30, 30], shape="gaussian"), Points([[5, 0]]), monitor=monitor).estimate[0] < 12
    assert monitor.said("stabilised", warning=True)


def test_negative_estimates_of_a_non_negative_variable_name_the_remedy(monitor):
    samples = Samples([[0, 0], [10, 0], [20, 0], [30, 0]], [0, 0, 0, 50])
    krige(samples, model_of([15, 15], shape="gaussian"), Points([[15, 0]]), monitor=monitor)
    assert monitor.said("normal-score transform", warning=True)


def test_a_range_far_below_the_spacing_warns_of_a_flat_map(monitor):
    samples = Samples([[0, 0], [100, 0], [0, 100], [100, 100]], [1, 2, 3, 4])
    assert krige(samples, model_of([1, 1]), Points([[50, 50]]), monitor=monitor).estimate[0] == pytest.approx(2.5)
    assert monitor.said("flat", warning=True)


def test_a_target_away_from_the_only_hole_draws_a_warning(monitor):
    krige(sounded(1, np.arange(20.0))[0], model_of([2]), Points([[-5, -5, 3]]), monitor=monitor)
    assert monitor.said("away from the only hole", warning=True)


def test_an_output_with_nothing_in_it_is_an_error():
    with pytest.raises(InputError, match="Widen the radius"):
        krige(scattered(), model_of([30]), Points([[900, 900]]), neighbourhood=Neighbourhood("nearest", radius=10))
