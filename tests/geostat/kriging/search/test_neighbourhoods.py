"""The fast paths against the plain ones."""

import numpy as np
import pytest
from examples import model_of, scattered, sounded
from fields import exponential_waves

from sitekrige.geostat import (
    Grid,
    InputError,
    Model,
    Neighbourhood,
    Points,
    Profile,
    Samples,
    Structure,
    Variable,
    Volume,
    krige,
)
from sitekrige.geostat.kriging.search import level_memory, strategies
from sitekrige.geostat.kriging.search.nearest import NearestSearch

ALL = Neighbourhood("all")
SOUNDING_MODEL = model_of([200, 200, 1.5], nugget=0.04)


def root_mean_square(values):
    return np.sqrt(np.mean(np.square(values)))


def planted(layout):
    random = np.random.default_rng(0)
    points = random.random((1800, 2)) * 1000
    if layout == "clustered":
        points[50:] = random.uniform(100, 900, (7, 2))[np.arange(1750) % 7] + random.normal(0, 30, (1750, 2))
    if layout == "lines":
        points[:, 1] = 80 + 168 * (np.arange(1800) % 6)
    field = exponential_waves(random, np.array([100, 100]))
    return Samples(points, field(points) + random.normal(0, 0.22, 1800)), field


@pytest.mark.parametrize("layout", ["even", "clustered", "lines"])
def test_tiles_leave_no_edge_and_are_no_worse_than_the_32_nearest(layout):
    samples, field = planted(layout)
    model, grid = model_of([100, 100], 0.95, 0.05), Grid((0, 0, 1000, 1000), 5)
    tiled, exact, nearest = (
        krige(samples, model, grid, neighbourhood=search) for search in (None, ALL, Neighbourhood("nearest"))
    )
    truth = field(grid.coordinates_in((slice(None), slice(None))).reshape(-1, 3)[:, :2]).reshape(grid.shape)
    assert root_mean_square(tiled.estimate - truth) <= 1.001 * root_mean_square(nearest.estimate - truth)
    np.testing.assert_allclose(tiled.std, exact.std, rtol=0.03)
    # An edge is a step along a row or column. The worst is set against the slopes that a hillshade really shows.
    for axis in (0, 1):
        steps = np.abs(np.diff(tiled.estimate - exact.estimate, axis=axis)).mean(axis=1 - axis)
        assert steps.max() < 0.2 * np.abs(np.diff(exact.estimate, axis=axis)).mean()


def test_a_point_gets_the_same_answer_as_the_cell_there():
    samples, model, grid = planted("clustered")[0], model_of([100, 100], 0.95, 0.05), Grid((-200, 0, 1200, 1000), 8)
    cells = krige(samples, model, grid)
    points = krige(samples, model, Points(np.column_stack([grid.eastings, np.full(175, grid.northings[70])])))
    np.testing.assert_allclose([points.estimate, points.std], [cells.estimate[70], cells.std[70]], atol=1e-9)


@pytest.mark.parametrize("shape", ["exponential", "gaussian", "markov"])
@pytest.mark.parametrize("block", [None, [2, 2]])
def test_the_compressed_far_field_changes_nothing(shape, block, monkeypatch):
    samples, grid = scattered(400), Grid((10, 10, 30, 30), 0.25)
    samples = samples.changed(coordinates=np.vstack([[20.125, 20.125, 0], samples.coordinates[1:]]))
    model = model_of([40, 10], nugget=0.01, shape=shape, azimuth=30, trend="linear")
    fields, far_field = [], strategies.far_field
    monkeypatch.setattr(strategies, "far_field", lambda *arguments: fields.append(far_field(*arguments)) or fields[-1])
    fast = krige(samples, model, grid, block=block)
    assert any(field is not None for field in fields)
    monkeypatch.setattr(strategies, "far_field", lambda *arguments: None)
    plain = krige(samples, model, grid, block=block)
    np.testing.assert_allclose([fast.estimate, fast.variance], [plain.estimate, plain.variance], atol=2e-7)


@pytest.mark.parametrize("joint", [False, True])
def test_remembered_levels_change_nothing(joint, monkeypatch):
    dense, _ = sounded(40)
    dense = dense.take((dense.z < 6 + dense.hole_index / 5) & (np.arange(len(dense)) % 997 > 0))
    model, variables = SOUNDING_MODEL, [dense]
    if joint:
        sill = np.array([[1, 0.7], [0.7, 1]])
        model = Model(
            [Variable()] * 2, [Structure("exponential", sill, [200, 200, 1.5]), Structure("nugget", 0.05 * sill)]
        )
        variables = [dense.take(np.flatnonzero(dense.hole_index < 8)[::23]), dense]
    volume = Volume((0, 0, 500, 500), 15, depths=(0, 11, 0.25))
    fast = krige(variables[0], model, volume, variables[1:])
    monkeypatch.setattr(level_memory.LevelMemory, "system", lambda self, pool, level, factor: factor())
    monkeypatch.setattr(level_memory.LevelMemory, "whitened", lambda self, points: None)
    plain = krige(variables[0], model, volume, variables[1:])
    np.testing.assert_allclose([fast.estimate, fast.std], [plain.estimate, plain.std], atol=1e-9)


@pytest.mark.parametrize("block", [None, [10, 10, 2]])
def test_composites_give_nearly_the_estimate_and_the_variance_of_the_readings(block, monitor):
    samples, _ = sounded(8, np.arange(1, 401) * 0.02)
    targets = Points(np.random.default_rng(1).random((200, 3)) * [500, 500, 8])
    automatic = krige(samples, SOUNDING_MODEL, targets, block=block, monitor=monitor)
    exact = krige(samples, SOUNDING_MODEL, targets, block=block, neighbourhood=ALL)
    assert monitor.said("composited")
    assert root_mean_square((automatic.estimate - exact.estimate) / exact.std) < 0.2
    # Averaging can only lose information, and the variance must own up to it.
    assert 1 <= np.mean(automatic.variance / exact.variance) < 1.06


@pytest.mark.parametrize("holes", [25, 120])
def test_slabs_are_calibrated_and_beat_the_32_nearest(holes):
    samples, field = sounded(holes, np.arange(1, 401) * 0.05)
    points = np.random.default_rng(1).random((3000, 3)) * [500, 500, 20]
    automatic = krige(samples, SOUNDING_MODEL, Points(points), filter_nugget=True)
    nearest = krige(samples, SOUNDING_MODEL, Points(points), neighbourhood=Neighbourhood("nearest"), filter_nugget=True)
    assert root_mean_square(automatic.estimate - field(points)) < 0.92 * root_mean_square(
        nearest.estimate - field(points)
    )
    # The nearest readings need no approximation, so they show how rough this one realization happens to be.
    ours, control = (
        root_mean_square((result.estimate - field(points)) / result.std) for result in (automatic, nearest)
    )
    assert ours == pytest.approx(control, rel=0.05)


def test_slabs_leave_no_step_down_a_profile():
    samples, _ = sounded(100, np.arange(1, 201) * 0.05, ranges=(80, 80, 1.5))
    profiles = Profile([[250, -40], [-30, 100], [540, 300]], depths=(0, 10, 0.005))
    slopes = np.abs(np.diff(krige(samples, model_of([80, 80, 1.5], nugget=0.04), profiles).estimate))
    assert np.abs(np.diff(slopes)).max() < 0.2 * slopes.max()


def test_unevenly_spaced_samples_are_honoured_where_tiles_and_slabs_overlap():
    samples, _ = sounded(110, np.sort(np.random.default_rng(0).random(14)) ** 3 * 60)
    result = krige(samples, SOUNDING_MODEL, Points(samples.coordinates))
    np.testing.assert_allclose([result.estimate, result.std], [samples.values, np.zeros(len(samples))], atol=1e-6)


def test_scattered_3d_samples_and_inclined_holes_come_close_to_all_data():
    random = np.random.default_rng(0)
    field, along = exponential_waves(random, np.array([200, 200, 1.5])), np.arange(300) * 0.1
    inclined = np.concatenate([[*start, 0] + np.outer(along, [0.8, 0, 0.6]) for start in random.random((6, 2)) * 500])
    targets = Points(random.random((200, 3)) * [500, 500, 18])
    for points, holes in ((random.random((1500, 3)) * [500, 500, 18], None), (inclined, np.arange(1800) // 300)):
        samples = Samples(points, field(points), holes=holes)
        automatic, exact = (krige(samples, SOUNDING_MODEL, targets, neighbourhood=search) for search in (None, ALL))
        assert root_mean_square((automatic.estimate - exact.estimate) / exact.std) < 0.2


def test_both_of_two_soundings_inform_a_target_near_midway():
    depths = np.arange(1, 1001) * 0.02
    samples = Samples([[x, 0, z] for x in (0, 30) for z in depths], np.repeat([0.0, 10.0], 1000))
    profile = Profile([[14, 0]], depths=(5, 15, 1))
    for search in (Neighbourhood(), Neighbourhood(max_points=24), Neighbourhood("nearest", 24, max_per_hole=12)):
        assert np.abs(krige(samples, SOUNDING_MODEL, profile, neighbourhood=search).estimate - 4.67).max() < 0.5


def test_a_dense_secondary_does_not_crowd_out_the_primary():
    dense = planted("even")[0]
    scarce = scattered(150)
    scarce = scarce.changed(coordinates=scarce.coordinates * 10)
    joint = Model([Variable()] * 2, [Structure("exponential", np.eye(2), [300, 300])])
    targets = Points(scarce.coordinates[:40, :2] + 9)
    result = krige(scarce, joint, targets, [dense])
    np.testing.assert_allclose(result.estimate, krige(scarce, model_of([300, 300]), targets).estimate, atol=0.03)


@pytest.mark.parametrize("hole_size", [1, 4, 50])
@pytest.mark.parametrize("per_hole", [None, 3])
@pytest.mark.parametrize("hide", [False, True])
def test_the_search_finds_what_sorting_every_distance_finds(hole_size, per_hole, hide):
    random = np.random.default_rng(hole_size)
    holes = np.arange(400) // hole_size
    points = random.random((400, 3)) * 10 + random.random((400, 3))[holes] * 100
    targets, hidden = points[::7] + 0.5, holes[::7] if hide else None
    found = NearestSearch(points, holes, holes, 10, per_hole, 40.0).find(targets, hidden, 10)
    for row, target in enumerate(targets):
        distances, expected = np.linalg.norm(points - target, axis=1), []
        for index in np.argsort(distances):
            full = per_hole and np.sum(holes[expected] == holes[index]) >= per_hole
            if (
                distances[index] <= 40
                and len(expected) < 10
                and not full
                and not (hide and holes[index] == hidden[row])
            ):
                expected.append(index)
        assert found[row][found[row] >= 0].tolist() == expected


def test_too_many_samples_for_one_system_are_refused():
    with pytest.raises(InputError, match="up to 10,000"):
        krige(sounded(21)[0], SOUNDING_MODEL, Points([[0, 0, 0]]), neighbourhood=ALL)
