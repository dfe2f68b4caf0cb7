from dataclasses import replace

import numpy as np
import pytest
from examples import model_of, scattered, sounded

from sitekrige.geostat import InputError, Model, Monitor, Points, Structure, Variable, cross_validate, fit_model, krige
from sitekrige.geostat.errors import CancelledError

DEPTHS = np.arange(1, 13) * 0.5


def by_moments(transform="none"):
    """A quick fitter whose model depends on every value that it is given."""

    def fit(variables, monitor):
        values = variables[0].values
        nugget = 0.1 + 0.3 * np.tanh(values.std() / 5)
        structures = [Structure("exponential", 1.0, [200, 200, 1.5]), Structure("nugget", nugget)]
        return Model([Variable(transform=transform)], structures)

    return fit


def test_each_hole_is_predicted_from_all_the_others_with_the_model_of_its_fold():
    samples, _ = sounded(10, DEPTHS)
    fit = by_moments()
    result = cross_validate(samples, fit([samples], None), refit=fit)
    assert result.refitted and not result.fitted_once
    for hole in range(10):
        model = fit([samples.take(samples.hole_index % 5 != hole % 5)], None)
        in_hole = samples.hole_index == hole
        expected = krige(samples.take(~in_hole), model, Points(samples.coordinates[in_hole]))
        np.testing.assert_allclose(result.estimates.estimate[in_hole], expected.estimate, atol=1e-7)
        np.testing.assert_allclose(result.estimates.std[in_hole], expected.std, atol=1e-7)


@pytest.mark.parametrize("transform", ["log", "normal_score"])
def test_refitting_never_sees_the_tested_hole(transform):
    samples, _ = sounded(10, DEPTHS)
    samples, fit = samples.changed(values=np.exp(samples.values)), by_moments(transform)
    in_hole = samples.holes == "H03"
    spoiled = samples.changed(values=np.where(in_hole, 30 * samples.values, samples.values))

    def bounds(given, refit):
        estimates = cross_validate(given, fit([given], None), refit=refit).estimates
        return np.array([estimates.estimate, estimates.lower, estimates.upper])[:, in_hole]

    np.testing.assert_allclose(bounds(spoiled, fit), bounds(samples, fit), rtol=1e-6)
    assert not np.allclose(bounds(spoiled, False), bounds(samples, False), rtol=0.01)


def test_normal_scores_of_the_folds_are_scored_in_those_of_the_whole_site():
    samples, _ = sounded(30, DEPTHS)
    samples, model = samples.changed(values=np.exp(samples.values)), model_of([200, 200, 1.5], transform="normal_score")
    plain, refitted = (cross_validate(samples, model, refit=refit) for refit in (False, lambda *_: model))
    np.testing.assert_array_equal(refitted.scored.measured, plain.scored.measured)
    assert refitted.rmse_transformed == pytest.approx(plain.rmse_transformed, rel=0.03)
    assert refitted.crps == pytest.approx(plain.crps, rel=0.03)


@pytest.mark.parametrize("hide", [False, True])
def test_the_secondary_of_a_fold_is_fitted_unless_it_is_hidden(hide):
    dense, _ = sounded(7, DEPTHS)
    scarce, seen = dense.take(np.flatnonzero(dense.holes != "H06")[::2]), []
    sill = np.array([[1, 0.8], [0.8, 1]])
    model = Model([Variable()] * 2, [Structure("exponential", sill, [200, 200, 1.5]), Structure("nugget", sill / 10)])

    def fit(variables, monitor):
        seen.append([set(samples.holes) for samples in variables])
        return model

    plain, refitted = (cross_validate(scarce, model, [dense], hide_secondary=hide, refit=how) for how in (False, fit))
    np.testing.assert_allclose(refitted.error, plain.error, atol=1e-7)
    assert len(seen) == 5
    assert all(secondary == (primary | {"H06"} if hide else set(dense.holes)) for primary, secondary in seen)


@pytest.mark.parametrize(
    "samples", [sounded(3, DEPTHS)[0], sounded(1, np.arange(40) * 0.25)[0], scattered().take(np.arange(25))], ids=repr
)
def test_few_holes_one_hole_and_points_are_refitted_automatically(samples):
    model, fractions = fit_model(samples), []
    result = cross_validate(samples, model, refit=True, monitor=Monitor(on_progress=fractions.append))
    assert np.isfinite(result.error).all() and result.rmse < 1.6 * samples.values.std()
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)
    assert cross_validate(samples, model).fitted_once
    assert not cross_validate(samples, replace(model, details={})).fitted_once


def test_refitting_refuses_two_holes_and_a_changed_transform_and_can_be_cancelled():
    model, samples = model_of([200, 200, 1.5]), sounded(5, DEPTHS)[0]
    with pytest.raises(InputError, match="at least 3 holes"):
        cross_validate(sounded(2, DEPTHS)[0], model, refit=True)
    with pytest.raises(InputError, match="another transform"):
        cross_validate(samples, model, refit=by_moments("normal_score"))
    fractions = []
    monitor = Monitor(on_progress=fractions.append, is_cancelled=lambda: any(fractions))
    with pytest.raises(CancelledError):
        cross_validate(samples, model, refit=True, monitor=monitor)
    assert max(fractions) < 0.3
