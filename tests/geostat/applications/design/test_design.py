"""Spatial averages against closed forms, simulation and planted truth; and the siting of new holes."""

import numpy as np
import pytest
from examples import model_of, scattered
from fields import exponential_waves, gaussian_field
from shapely import affinity
from shapely.geometry import Polygon, box

from sitekrige.geostat import Grid, Model, Points, Samples, Structure, Variable, krige, simulate
from sitekrige.geostat.applications.design.averages import design_value
from sitekrige.geostat.applications.design.siting import suggest_boreholes
from sitekrige.geostat.kriging.kriger import Kriger

FAR = Samples([[9000, 0, 1], [9000, 500, 1]], [1, 2])


def reduction(length, delta):
    """Vanmarcke's, for the exponential model."""
    return delta**2 / (2 * length**2) * (2 * length / delta - 1 + np.exp(-2 * length / delta))


@pytest.mark.parametrize(
    ("sides", "azimuth"), [((0.01, 0.01, 10), 0), ((30, 12, 4), 0), ((30, 12, 4), 25), ((200, 1, 0), 70)]
)
def test_far_from_the_data_the_variance_is_the_closed_form(sides, azimuth, monitor):
    structure = Structure("separable", 4.0, [20, 15, 1], azimuth, factors=["exponential"] * 3)
    kriger = Kriger([FAR], Model([Variable(mean=10.0)], [structure]), monitor)
    footprint = affinity.rotate(box(0, 0, sides[1], sides[0]), -azimuth)
    result = design_value(kriger, footprint, (2, 2 + sides[2]), 0.05, None, monitor)
    expected = np.prod([reduction(side, delta) for side, delta in zip(sides, (40, 30, 2)) if side])
    assert result.variance_reduction == pytest.approx(expected, rel=0.02)
    assert result.std == pytest.approx(2 * np.sqrt(expected), rel=0.01)
    assert result.characteristic == pytest.approx(10 - 1.6449 * result.std, abs=1e-3)


@pytest.mark.parametrize("transform", ["none", "log", "normal_score"])
def test_it_agrees_with_the_averages_of_realizations(transform, monitor):
    samples = scattered(25)
    samples = samples if transform == "none" else samples.changed(values=np.exp(samples.values - 5))
    model, shape = (
        model_of([30], 0.8, 0.1, transform=transform),
        Polygon([(20, 20), (60, 20), (60, 40), (40, 40), (40, 60), (20, 60)]),
    )
    grid = Grid((20, 20, 60, 60), 1, mask=lambda points: (points < 40).any(axis=1))
    averages = np.nanmean(simulate(samples, model, grid, realizations=600), axis=(1, 2))
    result = design_value(Kriger([samples], model, monitor), shape, None, 0.05, None, monitor)
    assert result.mean == pytest.approx(averages.mean(), abs=0.13 * result.std)
    assert result.std == pytest.approx(averages.std(), rel=0.1)
    assert np.mean(averages < result.characteristic) == pytest.approx(0.05, abs=0.025)


@pytest.mark.parametrize("transform", ["none", "log"])
def test_one_true_average_in_twenty_falls_below_the_characteristic_value(transform, monitor):
    random, back, below = np.random.default_rng(1), np.exp if transform == "log" else np.asarray, []
    inside, holes = 50 + np.indices((20, 20)).reshape(2, -1).T + 0.5, random.random((25, 2)) * 100
    model = model_of([25], 0.25, transform=transform)
    for field in back(0.5 * gaussian_field(random, np.vstack([holes, inside]), (25, 25), count=400)):
        kriger = Kriger([Samples(holes, field[: len(holes)])], model, monitor.quiet())
        result = design_value(kriger, box(50, 50, 70, 70), None, 0.05, None, monitor)
        below.append((field[len(holes) :].mean() - result.characteristic) / result.std)
    below = np.array(below)
    assert np.mean(below < 0) == pytest.approx(0.05, abs=2.5 * np.sqrt(0.0475 / len(below)))
    assert below.std() == pytest.approx(1, abs=0.15)


def test_many_samples_give_block_krigings_answer(monitor):
    random = np.random.default_rng(0)
    points = random.random((2600, 2)) * 500
    samples, model = Samples(points, exponential_waves(random, np.array([40, 40]))(points)), model_of([40], nugget=0.1)
    result = design_value(Kriger([samples], model, monitor), box(200, 200, 230, 230), None, 0.05, None, monitor)
    block = krige(samples, model, Points([[215, 215]]), block=(30, 30))
    assert result.mean == pytest.approx(block.estimate[0], abs=0.02)


def average_variance(samples, model, added, z=None):
    points = np.vstack([samples.coordinates[:, : 2 + (z is not None)], added])
    grids = [Grid((0, 0, 100, 100), 2.5, z=level) for level in z or [None]]
    return np.mean([krige(Samples(points, np.arange(len(points))), model, grid).variance for grid in grids])


def test_suggested_gains_are_what_kriging_then_gives_and_beat_other_layouts(monitor):
    samples, model, random = scattered(12), model_of([35], nugget=0.1), np.random.default_rng(0)
    result = suggest_boreholes(Kriger([samples], model, monitor), box(0, 0, 100, 100), 4, None, monitor)
    actual = [average_variance(samples, model, result.positions[:count]) for count in range(5)]
    assert result.variances == pytest.approx(actual, rel=0.005)
    assert (np.diff(result.gains) <= 1e-9).all()
    rivals = [random.random((4, 2)) * 100 for _ in range(15)] + [
        result.positions + random.normal(0, 6, (4, 2)) for _ in range(15)
    ]
    assert actual[-1] < min(average_variance(samples, model, rival) for rival in rivals)


def test_one_hole_goes_to_the_middle_of_a_gap_and_stays_in_the_area(monitor):
    nodes = np.indices((5, 5)).reshape(2, -1).T * 25.0
    plan = nodes[np.abs(nodes - [75, 25]).max(axis=1) > 1]
    points = np.column_stack([np.repeat(plan, 5, axis=0), np.tile([1.0, 3, 5, 7, 9], len(plan))])
    samples, model = Samples(points, np.arange(len(points))), model_of([40, 40, 2])
    kriger = Kriger([samples], model, monitor)
    result = suggest_boreholes(kriger, box(0, 0, 100, 100), 1, (0, 10), monitor)
    assert np.hypot(*(result.positions[0] - [75, 25])) < 5
    added, z = np.column_stack([np.repeat(result.positions, 5, axis=0), [1, 3, 5, 7, 9]]), [1, 3, 5, 7, 9]
    gain = average_variance(samples, model, added[:0], z) - average_variance(samples, model, added, z)
    assert result.gains[0] == pytest.approx(gain, rel=0.05)
    ring = box(0, 0, 100, 100).difference(box(55, 5, 95, 45))
    assert np.abs(suggest_boreholes(kriger, ring, 3, (0, 10), monitor).positions - [75, 25]).max(axis=1).min() >= 20
