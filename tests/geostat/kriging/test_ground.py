"""The ground surface, the DEM, inclined holes and holes without ids, against planted truth."""

import numpy as np
import pytest
from examples import model_of

from sitekrige.geostat import Grid, Monitor, Points, Samples, Volume, ground_surface, krige, simulate
from sitekrige.geostat.applications.ground.depths import below_ground_above
from sitekrige.geostat.applications.ground.hole_tops import surface_over_holes
from sitekrige.geostat.data.collars import collar_positions
from sitekrige.geostat.data.hole_tracing import are_holes, traced_holes
from sitekrige.geostat.kriging.dem import checked_dem
from sitekrige.geostat.targets.air import Air

COLLARS = np.array([(x, y) for x in (0.0, 30, 60, 90) for y in (0.0, 40, 80)])
BETWEEN = np.array([[15.0, 20], [45, 60], [75, 10]])


def slope(points):
    return 100 + 0.3 * points[:, 0]


def hills(points):
    return 20 + 0.05 * points[:, 0] + 3 * np.sin(points[:, 0] * np.pi / 30) + 0.04 * points[:, 1]


def drilled(depths, vertical="depth", lean=0.0, ground=slope):
    """Holes from the collars that run ``lean`` metres east for each metre down."""
    holes = np.repeat(np.arange(len(COLLARS)), len(depths))
    down, levels = np.tile(depths, len(COLLARS)), ground(COLLARS)[holes]
    points = np.column_stack(
        [COLLARS[holes] + np.outer(down, [lean, 0]), down if vertical == "depth" else levels - down]
    )
    return Samples(points, np.sin(down + holes), holes=100 + holes, vertical=vertical, ground=levels)


def warnings_of(monitor):
    return " ".join(text for text, is_warning in monitor.messages if is_warning)


@pytest.mark.parametrize(
    ("dem", "words"),
    [
        (lambda points: hills(points) + 30, "about 30 m above"),
        (lambda points: hills(points) - 2.3, "about 2.3 m below"),
        (lambda points: hills(points) / 0.3048, "3.28 times"),
        (lambda points: hills(points) * 0.3048, "0.305 times"),
        (lambda points: hills(points) + 0.2, ""),
    ],
)
def test_a_dem_in_another_datum_or_unit_keeps_its_shape_and_meets_the_collars(dem, words):
    monitor = Monitor()
    surface = checked_dem(dem, COLLARS, hills(COLLARS), monitor)
    assert surface(BETWEEN) == pytest.approx(hills(BETWEEN))
    assert words in warnings_of(monitor) and bool(words) == ("DEM" in warnings_of(monitor))


def test_the_sea_and_one_stray_collar_are_told_apart():
    monitor, bed = Monitor(), -5 - 0.1 * COLLARS[:, 0]
    surface = checked_dem(lambda points: np.zeros(len(points)), COLLARS, bed, monitor)
    assert surface(BETWEEN) == pytest.approx(-5 - 0.1 * BETWEEN[:, 0]) and "water" in warnings_of(monitor)
    monitor, levels = Monitor(), hills(COLLARS) + np.append([6, np.nan], np.zeros(10))
    assert checked_dem(hills, COLLARS, levels, monitor)(COLLARS[[0, 5]]) == pytest.approx(levels[[0, 5]])
    assert "up to 6 m from 1 of the 11" in warnings_of(monitor)


def test_a_slope_continues_a_little_beyond_the_collars_and_then_levels_off():
    surface = ground_surface(drilled(np.arange(3.0)))
    assert surface(np.array([[110.0, 40], [5000, 40]])) == pytest.approx([133, 140.5])


def test_depth_is_from_the_ground_above_even_where_the_first_sample_is_deep():
    samples = drilled(np.arange(8.0, 30), lean=0.8)
    assert collar_positions(samples) == pytest.approx(COLLARS)
    monitor = Monitor()
    moved = below_ground_above(samples, ground_surface(samples), monitor)
    assert moved.z == pytest.approx(samples.z * (1 + 0.8 * 0.3))
    assert moved.ground - moved.z == pytest.approx(samples.ground - samples.z)
    # Such samples already have the ground above each, and must not be moved again.
    assert below_ground_above(moved, ground_surface(moved, monitor=monitor), monitor).z == pytest.approx(moved.z)
    assert not warnings_of(monitor)


def test_the_tops_of_the_holes_give_the_ground_but_not_that_of_a_hole_which_starts_deep():
    samples = drilled(np.arange(0.5, 20), "elevation")
    late = samples.take((samples.hole_index != 4) | (samples.ground - samples.z > 9))
    assert surface_over_holes([late], Monitor())(COLLARS) == pytest.approx(slope(COLLARS))
    hollow = drilled(np.arange(0.5, 20), "elevation", ground=lambda points: slope(points) - 9 * (np.arange(12) == 4))
    assert surface_over_holes([hollow], Monitor())(COLLARS[4:5]) == pytest.approx(100)
    cloud = Samples(np.random.default_rng(0).random((50, 3)), np.zeros(50), vertical="elevation")
    assert surface_over_holes([cloud], Monitor()) is None


def test_a_sample_is_never_in_the_air():
    samples = drilled(np.arange(0.5, 20), "elevation")
    air = Air(lambda points: slope(points) - 3, [samples])
    assert not air.holds(samples.coordinates).any()
    assert air.holds(np.array([[0, 0, 99.6], [0, 0, 99], [0, 20, 99], [0, 20, 96]])).tolist() == [1, 0, 1, 0]


def test_scripts_get_nothing_above_a_ground_that_the_samples_know():
    samples, model = drilled(np.arange(0.5, 6), "elevation"), model_of([50, 50, 3])
    points = Points([[10, 10, 103.1], [10, 10, 102.9]])
    assert np.isnan(krige(samples, model, points).estimate).tolist() == [True, False]
    assert np.isfinite(krige(samples.changed(ground=None), model, points).estimate).all()
    assert np.isnan(simulate(samples, model, Grid((0, 0, 20, 10), 10, z=103))[0, 0]).tolist() == [True, False]
    filled = Volume((0, 0, 20, 10), 10, elevations=(110, 108, 1), ground=lambda points: slope(points) + 20)
    assert np.isfinite(krige(samples, model, filled).estimate).all()


@pytest.mark.parametrize("vertical", ["depth", "elevation"])
@pytest.mark.parametrize(("lean", "step", "decimals"), [(0.02, 0.2, 6), (0.05, 0.02, 1), (1.0, 1.5, 3)])
def test_holes_are_traced_through_drift_rounding_and_gaps(vertical, lean, step, decimals):
    depths = np.arange(step, 20, step)
    named = drilled(depths[(depths < 8) | (depths > 11)], vertical, lean)
    named = named.take(np.random.default_rng(0).permutation(len(named)))
    plain = Samples(
        np.column_stack([named.coordinates[:, :2].round(decimals), named.z]), named.values, vertical=vertical
    )
    holes = traced_holes(plain)
    assert len(set(zip(holes, named.hole_index))) == holes.max() + 1 == 12
    assert are_holes(plain, named.hole_index) and not are_holes(plain, named.hole_index // 2)


def test_scattered_points_and_vertical_holes_are_not_joined():
    for seed, height in enumerate([2, 20, 100, 100, 300]):
        points = np.random.default_rng(seed).random((300, 3)) * [100, 100, height]
        assert traced_holes(Samples(points, np.zeros(300))) is None
    assert traced_holes(drilled(np.arange(3.0), "elevation").changed(holes=None)) is None
