import numpy as np
import pytest
from examples import model_of, scattered, sounded

from sitekrige.geostat import (
    InputError,
    Model,
    Neighbourhood,
    Points,
    Samples,
    Structure,
    Variable,
    cross_validate,
    krige,
)

SILL = np.array([[1, 0.8], [0.8, 1]])
JOINT = Model(
    [Variable(trend="depth"), Variable()],
    [Structure("exponential", SILL, [200, 200, 1.5]), Structure("nugget", SILL / 10)],
)


@pytest.mark.parametrize(
    "search", [Neighbourhood("all"), Neighbourhood("nearest", 20), Neighbourhood("nearest", 20, max_per_hole=5)]
)
@pytest.mark.parametrize("hide", [False, True])
def test_validation_equals_kriging_again_without_the_hole(search, hide):
    dense, _ = sounded(7, np.sort(np.random.default_rng(0).random(40)) * 12)
    scarce = dense.take(np.arange(0, 200, 2))
    scarce = scarce.changed(values=scarce.values**2)
    result = cross_validate(scarce, JOINT, [dense], hide_secondary=hide, neighbourhood=search)
    for name in scarce.hole_names:
        in_hole = scarce.holes == name
        others = dense.take((dense.holes != name) | (not hide))
        expected = krige(
            scarce.take(~in_hole), JOINT, Points(scarce.coordinates[in_hole]), [others], neighbourhood=search
        )
        np.testing.assert_allclose(
            [result.estimates.estimate[in_hole], result.estimates.std[in_hole]],
            [expected.estimate, expected.std],
            atol=1e-7,
        )


def test_dense_soundings_are_scored_as_given_and_nothing_leaks_from_the_hidden_hole():
    samples, _ = sounded(30, np.arange(1, 501) * 0.04)
    model = model_of([200, 200, 1.5], nugget=0.04, mean=0.0)
    result = cross_validate(samples, model)
    assert len(result.error) == 15_000
    assert (result.msse, result.coverage_90) == (pytest.approx(1, abs=0.15), pytest.approx(0.9, abs=0.03))
    in_hole = samples.holes == "H03"
    spoiled = cross_validate(samples.changed(values=samples.values + 100 * in_hole), model)
    np.testing.assert_allclose(spoiled.estimates.estimate[in_hole], result.estimates.estimate[in_hole], atol=1e-6)


def test_tiled_validation_of_points_agrees_with_all_data():
    samples, model = scattered(1300, ranges=(10, 10), noise=0.2), model_of([10, 10], nugget=0.04)
    tiled, exact = cross_validate(samples, model), cross_validate(samples, model, neighbourhood=Neighbourhood("all"))
    np.testing.assert_allclose(tiled.estimates.estimate, exact.estimates.estimate, atol=0.05)
    assert tiled.rmse == pytest.approx(exact.rmse, rel=0.003)


def test_figures_are_in_the_datas_units_and_follow_the_rows():
    logs = scattered()
    plain = cross_validate(logs, model_of([30], nugget=0.01))
    result = cross_validate(logs.changed(values=np.exp(logs.values)), model_of([30], nugget=0.01, transform="log"))
    assert (result.rmse_transformed, result.msse, result.coverage_90) == pytest.approx(
        (plain.rmse, plain.msse, plain.coverage_90)
    )
    errors = np.exp(plain.estimates.estimate + plain.estimates.variance / 2) - np.exp(logs.values)
    assert (result.rmse, result.mean_error) == pytest.approx((np.sqrt(np.mean(errors**2)), errors.mean()))


def test_holes_that_share_a_location_are_hidden_together():
    samples, _ = sounded(6, np.arange(10.0))
    twin = np.append(np.arange(60), np.arange(10))
    doubled = samples.take(twin).changed(holes=[*samples.holes, *["twin"] * 10])
    model = model_of([200, 200, 1.5])
    np.testing.assert_allclose(
        cross_validate(doubled, model).error, cross_validate(samples, model).error[twin], atol=1e-9
    )


def test_a_trend_that_the_other_holes_cannot_fix_is_refused():
    samples = Samples([[x, y, z] for x, y in ((0, 0), (90, 0), (0, 90)) for z in range(6)], np.arange(18) % 5)
    with pytest.raises(InputError, match="too few to fix the trend"):
        cross_validate(samples, model_of([200, 200, 1.5], trend="linear"))
