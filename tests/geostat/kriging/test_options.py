"""One options object stands for the released keywords, and every way to an estimate gives the same warnings."""

import numpy as np
import pytest
from examples import model_of, scattered, sounded

from sitekrige.geostat import (
    Grid,
    InputError,
    KrigingOptions,
    Model,
    Monitor,
    Neighbourhood,
    Samples,
    Structure,
    Variable,
    cross_validate,
    krige,
    simulate,
)

GRID = Grid((0, 0, 100, 100), 20)
MODEL = model_of([30], nugget=0.1)
SHARED = [{"neighbourhood": Neighbourhood("nearest", 5)}, {"method": "simple"}, {"faults": [[[50, -10], [45, 110]]]}]


def table_of(estimates):
    return np.array([values for values in vars(estimates).values() if values is not None])


def warnings_of(function, *arguments, **keywords):
    warnings = []
    function(*arguments, **keywords, monitor=Monitor(on_warning=warnings.append))
    return " ".join(warnings)


@pytest.mark.parametrize("choice", [*SHARED, {"block": (10, 10)}, {"filter_nugget": True}, {"threshold": 5.0}], ids=str)
def test_options_equal_the_keywords_of_krige(choice):
    by_keyword, by_options, by_default = (
        table_of(krige(scattered(), MODEL, GRID, **keywords))
        for keywords in (choice, {"options": KrigingOptions(**choice)}, {})
    )
    assert np.array_equal(by_options, by_keyword) and not np.array_equal(by_options, by_default)


@pytest.mark.parametrize("choice", [*SHARED, {"exclusion_radius": 15.0}], ids=str)
def test_options_equal_the_keywords_of_cross_validate(choice):
    by_keyword, by_options, by_default = (
        cross_validate(scattered(), MODEL, **keywords).rmse
        for keywords in (choice, {"options": KrigingOptions(**choice)}, {})
    )
    assert by_options == by_keyword != by_default


def test_options_carry_the_drift_and_hide_the_secondary():
    samples = scattered()
    drifting = Variable(external_drift=True)
    model = Model([drifting, Variable()], [Structure("exponential", [[1, 0.8], [0.8, 1]], [30])])
    choice = {"drift": lambda points: points[:, 0], "hide_secondary": True}
    hidden = cross_validate(samples, model, [samples], options=KrigingOptions(**choice))
    assert hidden.rmse == cross_validate(samples, model, [samples], **choice).rmse
    assert hidden.rmse > cross_validate(samples, model, [samples], drift=choice["drift"]).rmse


def test_a_keyword_replaces_its_own_option_and_no_other():
    mixed = krige(scattered(), MODEL, GRID, threshold=5.0, options=KrigingOptions(block=(10, 10), threshold=9.0))
    assert np.array_equal(table_of(mixed), table_of(krige(scattered(), MODEL, GRID, block=(10, 10), threshold=5.0)))


@pytest.mark.parametrize(
    ("choice", "message"), [({"method": "ordinary"}, "Unknown method"), ({"threshold": np.nan}, "finite number")]
)
def test_bad_options_are_refused(choice, message):
    with pytest.raises(InputError, match=message):
        KrigingOptions(**choice)


def test_validation_and_simulation_warn_of_negative_estimates_as_kriging_does():
    # A smooth model undershoots beside a spike.
    points = scattered().coordinates[:, :2]
    spike = Samples(points, np.where(np.arange(len(points)) == 0, 10.0, 0.0))
    model = model_of([30], nugget=0.01, shape="gaussian")
    assert "came out negative" in warnings_of(krige, spike, model, GRID)
    assert "came out negative" in warnings_of(cross_validate, spike, model)
    assert "came out negative" in warnings_of(simulate, spike, model, GRID, realizations=2)


@pytest.mark.parametrize(("depth", "is_warned"), [(3, False), (40, True)])
def test_simulation_warns_of_targets_below_the_holes(depth, is_warned):
    samples, _ = sounded(5, np.arange(1.0, 7))
    grid = Grid((0, 0, 500, 500), 100, z=depth)
    warnings = warnings_of(simulate, samples, model_of([200, 200, 1.5]), grid, realizations=2)
    assert ("below or above all the samples" in warnings) == is_warned
