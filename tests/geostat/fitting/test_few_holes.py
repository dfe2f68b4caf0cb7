"""The variation between holes that a fit to a few of them assumes."""

import math

import numpy as np
import pytest
from fields import gaussian_field, soundings
from scipy.special import ndtr

from sitekrige.geostat import InputError, Model, Points, Samples, fit_model, krige, load_model, save_model

DEPTHS = np.arange(0.3, 12, 0.6)


def site(holes, seed=0, between=1.0):
    """Holes 100 m or so apart, with thin layers of unit variance and an offset for each hole."""
    random = np.random.default_rng(seed)
    points = soundings(random, holes, DEPTHS, (300, 300))
    offsets = np.repeat(random.normal(0, between, holes), len(DEPTHS))
    return Samples(points, 20 + gaussian_field(random, points, (5, 5, 0.3)) + offsets)


def assumed(model):
    return model.details["between_holes"]["std"][0]


@pytest.mark.parametrize("holes", [1, 2, 3])
def test_the_average_of_a_new_hole_is_rarely_below_its_bound(holes, monitor):
    rates = {None: [], 0.0: []}
    for seed in range(14):
        for typed, found in rates.items():
            options = {"shape": "exponential", "trend": "constant", "structures": 1, "between_holes": typed}
            model = fit_model(site(holes, seed), monitor=monitor.quiet(), **options)
            result = krige(site(holes, seed), model, Points([[900, 900, 6]]), block=(0, 0, 6), monitor=monitor)
            # A new hole's average over 6 m has the variance 1 + 0.095, whatever the holes showed.
            found.append(ndtr((result.lower[0] - 20) / math.sqrt(1.095)))
    assert np.mean(rates[None]) <= 0.08 < np.mean(rates[0.0])


def test_one_hole_gets_horizontal_ranges_and_keeps_its_results_down_the_hole(monitor):
    samples = site(1)
    model = fit_model(samples, monitor=monitor)
    assert monitor.said("One hole cannot show", warning=True) and monitor.said("BETWEEN_HOLES", warning=True)
    assert model.correlation_distance(0) == pytest.approx(20)
    targets = Points(samples.coordinates + [0, 0, 0.3])
    with_offsets = krige(samples, model, targets, monitor=monitor)
    without = krige(samples, Model(model.variables, model.structures[:-1]), targets, monitor=monitor)
    assert with_offsets.estimate == pytest.approx(without.estimate) and with_offsets.std == pytest.approx(without.std)


def test_typed_figures_replace_the_assumed_ones_and_survive_the_file(tmp_path, monitor):
    model = fit_model(site(2), between_holes=3.0, horizontal_delta=50.0, monitor=monitor)
    assert model.structures[-1].sill == ((pytest.approx(9.0),),)
    assert model.structures[-1].distances == (50, 50, math.inf)
    assert not monitor.said("To be cautious")
    save_model(model, tmp_path / "model.json")
    assert load_model(tmp_path / "model.json") == model
    with pytest.raises(InputError, match="between holes"):
        fit_model(site(2), between_holes=-1.0)


def test_the_assumption_scales_with_the_unit_and_ignores_shifts_and_row_order(monitor):
    samples = site(3, between=0.3)
    order = np.random.default_rng(0).permutation(len(samples))
    moved = Samples(samples.coordinates[order] + [5e5, 7e6, 0], 1000 * samples.values[order] + 3)
    first, second = (assumed(fit_model(part, monitor=monitor)) for part in (samples, moved))
    assert first > 0 and second == pytest.approx(1000 * first, rel=0.01)


def test_holes_side_by_side_count_for_less_than_holes_far_apart(monitor):
    samples = site(6, between=0.0)
    close = samples.changed(coordinates=samples.coordinates * [0.005, 0.005, 1])
    assert assumed(fit_model(close, monitor=monitor)) > assumed(fit_model(samples, monitor=monitor))


def test_many_holes_speak_for_themselves(monitor):
    model = fit_model(site(18), shape="exponential", structures=1, anisotropy=False, monitor=monitor)
    assert "between_holes" not in model.details and len(model.structures) == 2
