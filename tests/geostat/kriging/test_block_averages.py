"""A block is the mean of its points: under a transform, at the ground and in a thin unit."""

import numpy as np
import pytest
from examples import model_of, scattered
from fields import gaussian_field, soundings

from sitekrige.geostat import Grid, Points, Samples, fit_model, krige, simulate
from sitekrige.geostat.targets.domain import Domain, Within


def layered(seed):
    """A stiff layer from 4 to 6 m, ten times stronger than the rest."""
    random = np.random.default_rng(seed)
    points = soundings(random, 6, np.arange(0.25, 10, 0.5), (60, 60))
    strength = np.where(np.abs(points[:, 2] - 5) < 1, 10, 1)
    return Samples(points, strength * np.exp(0.2 * gaussian_field(random, points, (20, 20, 1))))


def lattice(centre, sides, counts=(6, 6, 60)):
    steps = [((np.arange(count) + 0.5) / count - 0.5) * side for side, count in zip(sides, counts)]
    return centre + np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 3)


@pytest.mark.parametrize("transform", ["none", "log", "normal_score"])
@pytest.mark.parametrize("seed", range(3))
def test_a_block_is_the_mean_of_its_points(transform, seed, monitor):
    random = np.random.default_rng(seed)
    samples, model = layered(seed), model_of([40, 40, 1.5], 0.8, 0.05, transform=transform, trend="depth")
    centre, sides = random.uniform([10, 10, 3], [50, 50, 7]), random.uniform([2, 2, 1], [15, 15, 5])
    block = krige(samples, model, Points([centre]), block=sides, monitor=monitor)
    points = krige(samples, model, Points(lattice(centre, sides)), monitor=monitor)
    # With no transform a block keeps gstat's few Gauss points, which step over some of a sharp layer.
    assert block.estimate[0] == pytest.approx(points.estimate.mean(), rel=0.04 if transform == "none" else 0.015)
    assert block.lower[0] < block.median[0] < block.upper[0] and block.std[0] < points.std.mean()


@pytest.mark.parametrize("transform", ["none", "log"])
def test_a_block_keeps_to_its_unit(transform, monitor):
    samples, model = layered(0), model_of([40, 40, 1.5], 0.8, transform=transform)
    surfaces = {"top": 95.5, "base": 94.5, "ground": 100.0}
    flat = {name: lambda plan, level=level: np.full(len(plan), level) for name, level in surfaces.items()}
    target = Within(Points([[30, 30, 5]]), Domain(bounded=True, **flat))
    block = krige(samples, model, target, block=(4, 4, 8), monitor=monitor)
    points = krige(samples, model, Points(lattice([30, 30, 5], (4, 4, 1))), monitor=monitor)
    assert block.estimate[0] == pytest.approx(points.estimate.mean(), rel=0.005)
    assert block.std[0] == pytest.approx(krige(samples, model, Points([[30, 30, 5]]), block=(4, 4, 1)).std[0], rel=0.3)


def test_a_block_leaves_out_the_air(monitor):
    points = soundings(np.random.default_rng(0), 4, np.arange(0.25, 10, 0.5), (60, 60))
    samples, model = Samples(points, 10 * points[:, 2]), model_of([40, 40, 1.5], trend="depth")
    assert krige(samples, model, Points([[30, 30, 0.5]]), block=(4, 4, 5)).estimate[0] == pytest.approx(15)


def test_the_interval_of_a_block_under_a_log_holds_its_realizations(monitor):
    samples = scattered(25)
    samples, model = samples.changed(values=np.exp(samples.values - 5)), model_of([30], 0.8, 0.1, transform="log")
    averages = simulate(samples, model, Grid((20, 20, 60, 60), 2), realizations=500).mean(axis=(1, 2))
    block = krige(samples, model, Points([[40, 40]]), block=(40, 40))
    assert np.mean((averages > block.lower[0]) & (averages < block.upper[0])) == pytest.approx(0.9, abs=0.04)


def test_a_fitted_curve_levels_off_below_the_holes_and_says_so(monitor):
    points = soundings(np.random.default_rng(1), 5, np.arange(0.5, 20), (100, 100))
    noise = np.random.default_rng(1).normal(0, 0.1, len(points))
    samples = Samples(points, 10 - 9 * np.exp(-points[:, 2] / 5) + noise)
    model = fit_model(samples, trend="depth_quadratic", structures=1, shape="spherical", monitor=monitor.quiet())
    krige(samples, model, Points([[50, 50, 0], [50, 50, 20]]), monitor=monitor)
    assert not monitor.said("No hole has met")
    deep = krige(samples, model, Points([[50, 50, 60], [50, 50, 90]]), monitor=monitor)
    assert monitor.said("2 targets below or above all the samples", warning=True)
    assert deep.estimate[0] == pytest.approx(deep.estimate[1], abs=0.2) and 7 < deep.estimate[1] < 11
