"""Generalized covariances against radial basis functions, the textbook system and planted fields."""

from functools import partial

import numpy as np
import pytest
from examples import model_of, scattered, sounded
from fields import gaussian_field, intrinsic_field, survey_lines
from scipy import interpolate
from scipy.spatial.distance import cdist

from sitekrige import geostat
from sitekrige.geostat import Grid, InputError, Model, Neighbourhood, Points, Samples, Structure, Variable, krige
from sitekrige.geostat.kriging.drift_and_gradient import Gradient, optimal_drift
from sitekrige.geostat.kriging.kriger import Kriger
from sitekrige.geostat.validation.residual_variograms import residual_bias

TARGETS = np.random.default_rng(5).random((25, 2)) * 120 - 10
COEFFICIENTS = [(0.1, -0.05, 0, 0), (0.1, -0.02, 1e-4, 0), (0.05, -0.02, -2e-5, -1e-8)]
SEARCHES = [Neighbourhood("all"), Neighbourhood("nearest", 20), Neighbourhood(sectors="eighths", per_sector=3)]


def polynomial_model(coefficients, order, **geometry):
    nugget = [Structure("nugget", coefficients[0])] if coefficients[0] else []
    structure = Structure("polynomial", 1.0, coefficients=coefficients[1:], **geometry)
    return Model([Variable(trend=("constant", "linear", "quadratic")[order])], [*nugget, structure])


def monomials(points, order):
    x, y = points.T[:2] / 100
    return np.column_stack([x * 0 + 1, x, y, x * x, x * y, y * y])[:, : (1, 3, 6)[order]]


def textbook(points, values, targets, coefficients, order):
    """The indefinite system, solved as it stands."""

    def covariance(h):
        return coefficients[0] * (h == 0) + sum(factor * h**power for factor, power in zip(coefficients[1:], (1, 3, 5)))

    drift = monomials(points, order)
    matrix = np.block([[covariance(cdist(points, points)), drift], [drift.T, np.zeros((drift.shape[1],) * 2)]])
    right = np.vstack([covariance(cdist(points, targets)), monomials(targets, order).T])
    solved = np.linalg.solve(matrix, right)
    return values @ solved[: len(points)], coefficients[0] - (solved * right).sum(axis=0)


@pytest.mark.skipif(not hasattr(interpolate, "RBFInterpolator"), reason="It came with scipy 1.7.")
@pytest.mark.parametrize(
    ("kernel", "coefficients", "order"),
    [("cubic", (0, 0, 1, 0), 1), ("quintic", (0, 0, 0, -1), 2), ("linear", (0, -1, 0, 0), 0)],
)
def test_a_single_power_is_scipys_radial_basis_interpolator(kernel, coefficients, order):
    samples = scattered(80)
    plan = samples.coordinates[:, :2]
    expected = interpolate.RBFInterpolator(plan, samples.values, kernel=kernel, degree=order)(TARGETS)
    shift = np.array([500_000, 7_200_000])
    moved = Samples(samples.coordinates[:, :2] + shift, samples.values)
    assert krige(moved, polynomial_model(coefficients, order), Points(TARGETS + shift)).estimate == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("order", range(3))
def test_all_data_the_nearest_and_validation_equal_the_textbook_system(order):
    samples, coefficients = scattered(50), COEFFICIENTS[order]
    points, model = samples.coordinates[:, :2], polynomial_model(coefficients, order)
    targets = np.vstack([TARGETS, points[:2]])
    result = krige(samples, model, Points(targets))
    assert np.allclose(
        [result.estimate, result.variance], textbook(points, samples.values, targets, coefficients, order), atol=1e-8
    )
    near = krige(samples, model, Points(targets), neighbourhood=SEARCHES[1])
    hidden = geostat.cross_validate(samples, model).estimates
    for index, target in enumerate(targets):
        nearest = np.argsort(np.hypot(*(points - target).T))[:20]
        expected = textbook(points[nearest], samples.values[nearest], target[None], coefficients, order)
        assert np.allclose([near.estimate[index], near.variance[index]], np.ravel(expected), atol=1e-8)
        others = np.arange(50) != index
        expected = textbook(points[others], samples.values[others], points[[index]], coefficients, order)
        assert np.allclose([hidden.estimate[index], hidden.variance[index]], np.ravel(expected), atol=1e-8)


@pytest.mark.parametrize("order", range(3))
@pytest.mark.parametrize(("count", "search"), [(60, SEARCHES[0]), (60, SEARCHES[1]), (60, SEARCHES[2]), (1400, None)])
def test_polynomials_up_to_the_order_come_back_exactly(order, count, search):
    points, terms = np.random.default_rng(0).random((count, 2)) * 100, [3, -2, 5, 7, -4, 2][: (1, 3, 6)[order]]
    # The second part is zero at the targets' corner of the site, and keeps the site-wide trend from doing the work.
    values = monomials(points, order) @ terms + 50 * (count > 100) * (points[:, 0] > 90)
    model, targets = polynomial_model(COEFFICIENTS[order], order), TARGETS / (1 + 3 * (count > 100)) + 3
    estimate = krige(Samples(points, values), model, Points(targets), neighbourhood=search).estimate
    assert estimate == pytest.approx(monomials(targets, order) @ terms, abs=1e-8)


def test_tiles_stay_close_to_all_data():
    random = np.random.default_rng(0)
    points = random.random((1200, 2)) * 100
    samples, model = (
        Samples(points, intrinsic_field(random, points, COEFFICIENTS[1], 1)),
        polynomial_model(COEFFICIENTS[1], 1),
    )
    tiled, whole = (
        krige(samples, model, Grid((0, 0, 100, 100), 4), neighbourhood=search) for search in (None, SEARCHES[0])
    )
    assert np.abs((tiled.estimate - whole.estimate) / whole.std).max() < 0.25
    assert np.abs(tiled.std / whole.std - 1).max() < 0.02


def test_a_linear_variogram_serves_a_volume_of_soundings():
    samples = sounded(12, np.arange(200) * 0.05)[0]
    samples = samples.changed(values=samples.values + 2 * samples.z)
    model = Model([Variable(trend="linear")], [Structure("linear", 0.5, [200, 200, 1.5]), Structure("nugget", 0.04)])
    volume = geostat.Volume((0, 0, 500, 500), 50, depths=(0, 10, 1))
    automatic, whole = (krige(samples, model, volume, neighbourhood=search) for search in (None, SEARCHES[0]))
    assert np.sqrt(np.mean(((automatic.estimate - whole.estimate) / whole.std) ** 2)) < 0.15


def test_neighbours_in_a_line_leave_a_target_empty_unless_it_is_on_the_line(monitor):
    x, y = np.meshgrid([0.0, 50, 100], np.arange(100.0))
    samples, model = (
        Samples(np.column_stack([x.ravel(), y.ravel()]), (x + np.sin(y / 9)).ravel()),
        polynomial_model((0, 0, 1, 0), 1),
    )
    targets = Points([[0, 50.5], [5, 50.5]])
    near = krige(samples, model, targets, neighbourhood=Neighbourhood("nearest", 10), monitor=monitor).estimate
    assert (
        near[0] == pytest.approx(np.sin(50.5 / 9), abs=1e-4)
        and np.isnan(near[1])
        and monitor.said("1 target left empty")
    )
    assert krige(samples, model, targets, neighbourhood=SEARCHES[2]).estimate[1] == pytest.approx(
        5 + np.sin(50.5 / 9), abs=0.3
    )


def test_near_twins_under_a_cubic_are_stabilised_aloud(monitor):
    samples = scattered(40, noise=0)
    points = np.vstack([samples.coordinates[:, :2], samples.coordinates[0, :2] + [0.001, 0]])
    twins = Samples(points, np.append(samples.values, samples.values[0] + 1))
    estimate = krige(twins, polynomial_model((0, 0, 1e-3, 0), 1), Grid((0, 0, 100, 100), 5), monitor=monitor).estimate
    assert np.abs(estimate - 5).max() < 6 and monitor.said("stabilised", warning=True)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Structure("power", 1.0, exponent=2), "between 0 and 2"),
        (lambda: Structure("exponential", 1.0, [5], exponent=1), "belongs to the type 'power'"),
        (lambda: Structure("polynomial", 1.0, coefficients=[1, 0, 0]), "not a generalized covariance"),
        (lambda: Structure("polynomial", 1.0, coefficients=[-1, -0.1, 0]), "not a generalized covariance"),
        (lambda: Structure("polynomial", 1.0, coefficients=[-1, -3.34, -1]), "not a generalized covariance"),
        (lambda: Structure("polynomial", 1.0, [1, 1, 1], coefficients=[-1, -3.3, -1]), "in 3D"),
        (lambda: polynomial_model((0, 0, 1, 0), 0), "the trend 'linear'"),
        (lambda: Model([Variable(mean=1)], [Structure("linear", 1.0)]), "no mean"),
        (
            lambda: krige(scattered(), polynomial_model((0, 0, 1, 0), 1), Points(TARGETS), method="residual"),
            "to be filtered",
        ),
        (
            lambda: krige(
                Samples(np.outer(range(9), [1, 2]), range(9)), polynomial_model((0, 0, 1, 0), 1), Points(TARGETS)
            ),
            "in a line",
        ),
        (
            lambda: geostat.simulate(scattered(), polynomial_model((0, -1, 0, 0), 0), Grid((0, 0, 9, 9), 3)),
            "no variance",
        ),
    ],
)
def test_what_is_not_valid_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_the_limit_on_c2_is_where_the_increments_stop_being_positive():
    points = np.indices((26, 26)).reshape(2, -1).T * 0.6
    increments, h = np.linalg.svd(monomials(points * 20, 2))[0][:, 6:], cdist(points, points)
    least = [
        np.linalg.eigvalsh(increments.T @ (-h + third * (h / 3) ** 3 * 3 - 3 * (h / 3) ** 5) @ increments)[0]
        for third in (-3.33, -3.6)
    ]
    assert least[0] > 0 > least[1] and Structure("polynomial", 1.0, coefficients=[-1, -3.33, -1]).order == 2


@pytest.mark.parametrize(
    "model",
    [
        polynomial_model((0, 0, 1, 0), 1),
        polynomial_model(COEFFICIENTS[2], 2),
        model_of([30], 0.05, 0.01, transform="log", trend="linear"),
    ],
)
def test_gradients_match_finite_differences(model, monitor):
    samples = scattered(60)
    slopes = Gradient(Kriger([samples], model, monitor))(
        np.column_stack([TARGETS, np.zeros(25)]), 1, lambda count: None
    )
    for slope, step in zip(slopes, np.eye(2) * 1e-3):
        ahead, behind = (krige(samples, model, Points(TARGETS + sign * step)).median for sign in (1, -1))
        assert slope == pytest.approx((ahead - behind) / 2e-3, abs=2e-5)


def test_the_optimal_drift_is_generalized_least_squares(monitor):
    samples = scattered(40)
    points, drift = samples.coordinates[:, :2], monomials(samples.coordinates, 1)
    inverse = np.linalg.inv(np.exp(-cdist(points, points) / 30))
    expected = monomials(TARGETS, 1) @ np.linalg.solve(drift.T @ inverse @ drift, drift.T @ inverse @ samples.values)
    function = optimal_drift(Kriger([samples], model_of([30], trend="linear"), monitor), monitor)
    assert function(np.column_stack([TARGETS, np.zeros(25)]), 1, lambda count: None)[0] == pytest.approx(expected)
    # Along a line, the best slope under a linear variogram is the one from end to end.
    line = Samples(np.outer(np.arange(20), [1, 0]), samples.values[:20])
    function = optimal_drift(
        Kriger([line], Model([Variable(trend="linear")], [Structure("linear", 1.0)]), monitor), monitor
    )
    assert function(line.coordinates[[0, -1]], 1, lambda count: None)[0] == pytest.approx(line.values[[0, -1]])


def test_identification_gives_honest_variances_at_held_out_points():
    random, found = np.random.default_rng(1), []
    for order in (0, 1, 2) * 4:
        points = random.random((330, 2)) * 100
        values = intrinsic_field(random, points, COEFFICIENTS[order], order) + monomials(points, order) @ random.normal(
            0, 30, (1, 3, 6)[order]
        )
        samples, targets = Samples(points[:180], values[:180]), Points(points[180:])
        identified, true = (
            krige(samples, model, targets)
            for model in (geostat.identify_irf(samples), polynomial_model(COEFFICIENTS[order], order))
        )
        errors = identified.estimate - values[180:]
        found.append(
            [
                np.mean(errors**2 / identified.variance),
                np.mean(errors**2) / np.mean((true.estimate - values[180:]) ** 2),
            ]
        )
    msse, excess = np.array(found).T
    assert 0.8 < msse.mean() < 1.3 and msse.min() > 0.5 and msse.max() < 2 and excess.mean() < 1.15


def test_identification_follows_units_and_shifts_and_keeps_the_best_seen():
    random = np.random.default_rng(2)
    points = random.random((150, 2)) * 100
    values = intrinsic_field(random, points, (0, 0, 1e-4, 0), 1)
    model, order = geostat.identify_irf(Samples(points, values)), random.permutation(150)
    other = geostat.identify_irf(Samples((1000 * points + [500_000, 7_000_000])[order], 7 * values[order] + 3))
    first = krige(Samples(points, values), model, Points(TARGETS))
    second = krige(Samples(1000 * points, 7 * values), other, Points(1000 * TARGETS))
    assert np.allclose([second.estimate, second.std], [7 * first.estimate, 7 * first.std], rtol=1e-4, atol=1e-6)
    rows = model.details["identification"]["candidates"]
    assert model.order >= 1 and next(row for row in rows if row["chosen"])["mse"] <= 1.03 * min(
        row["mse"] for row in rows
    )


def test_an_exclusion_radius_stops_survey_lines_flattering_a_model(monitor):
    random = np.random.default_rng(0)
    lines, between = survey_lines(random), random.random((200, 2)) * 100
    field = gaussian_field(random, np.vstack([lines, between]), (25, 25))
    samples, model = Samples(lines, field[: len(lines)]), model_of([25])
    truth = np.sqrt(np.mean((krige(samples, model, Points(between)).estimate - field[len(lines) :]) ** 2))
    plain = geostat.cross_validate(samples, model, monitor=monitor)
    assert plain.rmse < 0.65 * truth and monitor.said("lie along lines", warning=True)
    apart = geostat.cross_validate(samples, model, exclusion_radius=5, neighbourhood=Neighbourhood("nearest", 300))
    assert apart.rmse == pytest.approx(truth, rel=0.25)
    kept = samples.take(np.hypot(*(lines - lines[100]).T) > 5)
    assert apart.estimates.estimate[100] == pytest.approx(krige(kept, model, Points(lines[[100]])).estimate[0])
    assert geostat.identify_irf(samples).details["identification"]["exclusion_radius"] == pytest.approx(4.2, rel=0.05)


@pytest.mark.parametrize(
    "model", [model_of([60], nugget=0.1), model_of([60], trend="quadratic"), polynomial_model(COEFFICIENTS[1], 1)]
)
def test_no_sample_informs_a_cell_across_a_fault(model):
    samples, fault, grid = scattered(150), [(40, -10), (55, 52.5), (35, 110)], Grid((0, 0, 100, 100), 5)

    def is_east(points):
        return points[..., 0] > np.interp(points[..., 1], *np.array(fault).T[::-1])

    thrown = samples.changed(values=samples.values + 1000 * is_east(samples.coordinates))
    before, after = (krige(data, model, grid, faults=[fault]).estimate for data in (samples, thrown))
    assert np.abs(after - before - 1000 * is_east(grid.cells())).max() < 1e-6


def test_a_fault_ends_where_it_ends_and_an_empty_block_stays_empty(monitor):
    samples, model = Samples([[0, 0], [10, 0], [10, 9]], [1, 2, 4]), model_of([30])
    ring = [(20, 20), (30, 20), (30, 30), (20, 30), (20, 20)]
    targets = Points([[4, 0], [4, 20], [25, 25]])
    estimate = krige(samples, model, targets, faults=[[(5, -5), (5, 5)], ring], monitor=monitor).estimate
    assert estimate[:2] == pytest.approx([1, krige(samples, model, targets).estimate[1]]) and np.isnan(estimate[2])


@pytest.mark.parametrize(
    "model", [model_of([30, 15], nugget=0.2, azimuth=30), Model([Variable()], [Structure("linear", 0.1)])]
)
def test_the_bias_of_a_residual_variogram_equals_the_projected_covariance(model, monitor):
    samples, curves_of = scattered(80), partial(geostat.correlogram, lags=geostat.Lags(10, maximum=80), azimuths=[0])
    bias = residual_bias(samples, "none", "quadratic", model, curves_of, monitor)
    separations = samples.coordinates[:, None] - samples.coordinates
    covariance, drift = model.covariance(separations.reshape(-1, 3)).reshape(80, 80), monomials(samples.coordinates, 2)
    projection = np.eye(80) - drift @ np.linalg.pinv(drift)
    change = projection @ covariance @ projection - covariance
    pairs, h = (np.diag(change)[:, None] + np.diag(change)) / 2 - change, np.linalg.norm(separations, axis=2)
    expected = [pairs[(h > max(lag - 5, 0)) & (h <= lag + 5)].mean() for lag in range(0, 90, 10)]
    assert bias.shifts[0] == pytest.approx(expected, abs=1e-9) and bias.shifts[0][-1] < -0.2
