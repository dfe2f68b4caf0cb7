"""Realizations against kriging's moments and the model's own correlogram."""

import tracemalloc

import numpy as np
import pytest
from examples import model_of, scattered, sounded

from sitekrige.geostat import Grid, InputError, Model, Points, Samples, Section, Structure, Variable, krige, simulate
from sitekrige.geostat.simulation import memory, realizations, unconditional, waves

GRID = Grid((0, 0, 100, 100), 5)


def assert_moments_match(fields, kriged):
    count, known = len(fields), kriged.std > 1e-3
    scores = ((fields.mean(axis=0) - kriged.estimate) / np.where(known, kriged.std, 1))[known] * np.sqrt(count)
    ratios = fields.var(axis=0, ddof=1)[known] / kriged.variance[known]
    assert 0.8 < np.sqrt(np.mean(scores**2)) < 1.2
    assert ratios.mean() == pytest.approx(1, abs=0.04)
    assert np.abs(ratios - 1).max() < 6.5 * np.sqrt(2 / count)


@pytest.mark.parametrize(
    "structure",
    [
        Structure("exponential", 2.0, [20, 8], 30),
        Structure("gaussian", 2.0, [15]),
        Structure("markov", 2.0, [6]),
        Structure("spherical", 2.0, [40, 20], 120),
        Structure("cubic", 2.0, [35]),
        Structure("matern", 2.0, [10], smoothness=0.8),
        Structure("cosine_exponential", 2.0, [10]),
        Structure("separable", 2.0, [30, 20], 45, factors=["triangular", "exponential"]),
        Structure("exponential", 2.0, [None, 12], 60),
    ],
    ids=lambda structure: structure.label,
)
def test_unconditional_fields_have_the_models_correlogram(structure):
    model = Model([Variable(mean=3.0)], [structure, Structure("nugget", 0.3)])
    fields = simulate(None, model, Grid((0, 0, 200, 200), 5), realizations=60).astype(float)
    assert fields.mean() == pytest.approx(3, abs=0.2)
    for down, across in ((0, 1), (1, 0), (1, 1), (0, 3), (4, 2), (0, 9)):
        differences = fields[:, down:, across:] - fields[:, : 40 - down, : 40 - across]
        expected = 2.3 - model.covariance(np.array([[5.0 * across, -5.0 * down, 0]]))[0]
        assert np.mean(differences**2) / 2 == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize(
    ("count", "options"), [(40, {"nugget": 0.2}), (40, {"trend": "linear", "measurement_error": 0.4}), (1300, {})]
)
def test_conditional_fields_have_krigings_mean_and_variance(count, options):
    samples, model = scattered(count), model_of([30, 15], azimuth=40, **options)
    assert_moments_match(simulate(samples, model, GRID, realizations=200), krige(samples, model, GRID))


def test_a_section_through_composited_soundings_has_krigings_moments_and_honours_the_readings():
    samples = sounded(14, 0.025 + np.arange(200) * 0.05)[0]
    model, start = model_of([200, 200, 0.3], nugget=0.05, trend="depth"), samples.collars[0]
    section = Section([start - [20, 0], start + [380, 0]], 40, depths=(0, 10, 0.25))
    fields, kriged = simulate(samples, model, section, realizations=150), krige(samples, model, section)
    assert_moments_match(fields, kriged)
    assert np.abs(fields[:, :, 0] - samples.values[samples.hole_index == 0][2::5]).max() < 1e-5


@pytest.mark.parametrize("transform", ["none", "log", "normal_score"])
def test_every_realization_honours_the_data(transform):
    random = np.random.default_rng(0)
    rows, columns = np.divmod(random.permutation(400)[:30], 20)
    samples = Samples(np.column_stack([GRID.eastings[columns], GRID.northings[rows]]), random.lognormal(size=30))
    fields = simulate(samples, model_of([25], nugget=0.3, transform=transform), GRID, realizations=5)
    assert np.allclose(fields[:, rows, columns], samples.values, rtol=1e-5)
    assert fields.std(axis=0).mean() > 0.3 and (transform == "none" or fields.min() >= 0)


def test_lognormal_fields_have_the_back_transformed_mean():
    samples, model = scattered(), model_of([30], 0.05, transform="log")
    fields, kriged = simulate(samples, model, GRID, realizations=200), krige(samples, model, GRID)
    assert np.mean(fields.mean(axis=0) / kriged.estimate) == pytest.approx(1, abs=0.004)
    assert np.mean(fields < kriged.lower) == pytest.approx(0.05, abs=0.006)


def test_a_realization_depends_on_the_seed_and_not_on_count_threads_or_row_order():
    samples, model = scattered(), model_of([30], nugget=0.1)
    first = simulate(samples, model, GRID, realizations=4, seed=7, threads=1)
    shuffled = samples.take(np.random.default_rng(0).permutation(len(samples)))
    assert np.allclose(simulate(shuffled, model, GRID, realizations=2, seed=7, threads=3), first[:2], atol=1e-5)
    assert np.abs(simulate(samples, model, GRID, realizations=1, seed=8) - first[:1]).mean() > 0.2


def test_unconditional_fields_follow_the_samples_trend_and_leave_masked_cells_empty():
    samples = scattered()
    samples = samples.changed(values=samples.values + samples.coordinates[:, 0])
    grid = Grid((0, 0, 100, 100), 5, mask=lambda points: points[:, 1] < 50)
    fields = simulate(samples, model_of([5], trend="linear"), grid, realizations=30, conditional=False)
    assert np.isnan(fields[:, :10]).all()
    assert np.abs(fields[:, 10:].mean(axis=(0, 1)) - 5 - grid.eastings).max() < 1.5


def test_what_cannot_be_simulated_is_refused():
    for samples, targets, count, words in (
        (None, GRID, 1, "must give the mean"),
        (scattered(), Points([[0, 0]]), 1, "on a grid or a section"),
        (scattered(), Grid((0, 0, 100, 100), 0.05), 100, "Ask for fewer"),
    ):
        with pytest.raises(InputError, match=words):
            simulate(samples, model_of([30]), targets, realizations=count)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_what_would_not_fit_in_memory_is_refused_before_any_large_array():
    def refused():
        with pytest.raises(InputError, match="25,000,000 cells at most, and this one has 100,000,000"):
            simulate(scattered(), model_of([30]), Grid((0, 0, 10_000, 10_000), 1), realizations=2)
        with pytest.raises(InputError, match="99 quantiles of 4,000,000 cells"):
            memory.require_room(Grid((0, 0, 2000, 2000), 1), 2, quantiles=99)

    assert peak_bytes(refused) < 5e6


def test_too_many_realizations_for_the_samples_are_refused_with_the_number_that_fit(monkeypatch):
    monkeypatch.setattr(memory, "_MOST_DOUBLES", 600)
    with pytest.raises(InputError, match=r"60 samples\. Ask for 10 or fewer"):
        simulate(scattered(60), model_of([30]), GRID, realizations=11)


@pytest.mark.parametrize("extent", [(0, 0, 1500, 1500), (0, 0, 20_000, 2)], ids=["square", "long"])
def test_memory_is_in_proportion_to_the_cells(extent):
    model, grid = model_of([30], nugget=0.1, mean=0.0), Grid(extent, 1)
    assert peak_bytes(lambda: simulate(None, model, grid, realizations=1, threads=1)) < 70e6 + 32 * grid.size


def test_realizations_do_not_depend_on_the_size_of_the_batches(monkeypatch):
    grid = Grid((0, 0, 100, 100), 5, mask=lambda points: points[:, 1] < 70)
    samples = Samples([[12.5, 12.5], [62.5, 57.5], [40, 41], [90, 5]], [1, 3, 2, 2.5])
    whole = simulate(samples, model_of([30], nugget=0.2), grid, realizations=3)
    monkeypatch.setattr(unconditional, "_CELLS_AT_ONCE", 33)
    monkeypatch.setattr(realizations, "VALUES_AT_ONCE", 70)
    monkeypatch.setattr(waves, "_SIDE", 7)
    batched = simulate(samples, model_of([30], nugget=0.2), grid, realizations=3)
    assert np.allclose(batched, whole, atol=1e-5, equal_nan=True)


def test_a_seed_keeps_the_realizations_of_the_first_release():
    samples = Samples([[12.5, 12.5], [62.5, 57.5], [40, 41], [90, 5]], [1, 3, 2, 2.5])
    fields = simulate(samples, model_of([30], nugget=0.2), GRID, realizations=2, seed=5)
    released = [1.40486, 2.46255, 0.88187, 2.0796, 3.57432, 2.62345]
    assert fields[:, [0, 9, 19], [0, 11, 19]].ravel() == pytest.approx(released, abs=1e-4)
