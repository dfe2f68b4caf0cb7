"""How a run finds its ground, by public id, on a synthetic slope."""

import numpy as np
import pytest
from examples import model_of
from layers import EAST, NORTH, extent_of, layer_of, model_file, on_site, raster_file, raster_of, run, table_of

from sitekrige.geostat import Model, Structure, Variable

COLLARS = np.array([(x, y) for x in (0.0, 30, 60, 90) for y in (0.0, 40)])


def columns_of(lean=0.0, depths=None):
    """Holes in a slope of 30 %, where v is ten times the depth below the ground above."""
    depths = np.arange(0.5, 20) if depths is None else depths
    holes, down = np.repeat(np.arange(8), len(depths)), np.tile(depths, 8)
    plan, ground = COLLARS[holes] + np.outer(down, [lean, 0]), 100 + 0.3 * COLLARS[holes, 0]
    return on_site(plan), {
        "hole_id": [f"H{hole}" for hole in holes],
        "depth": down,
        "elevation": ground - down,
        "ground_elevation": ground,
        "v": 10 * down * (1 + 0.3 * lean),
    }


def layer_with(*names, **options):
    plan, columns = columns_of(**options)
    return layer_of(plan, **{name: columns[name] for name in names or columns})


def estimates(folder, samples, targets, vertical, algorithm="krige_points", **parameters):
    parameters.setdefault("MODEL", model_file(folder, model_of([60, 60, 3], 100, trend="depth"), "typed.json"))
    mode = {"Z_FIELD": vertical, "Z_MODE": int(vertical == "elevation")}
    results = run(algorithm, INPUT=samples, FIELD="v", TARGETS=targets, **mode, **parameters, REPORT=None)
    return table_of(results["OUTPUT"])["estimate"].to_numpy(float), results


def sloping_dem(folder, shift=0.0, cells=20):
    heights = np.tile(100 + shift + 0.3 * (10 * np.arange(cells) - 25), (12, 1))
    return raster_file(folder / "dem.tif", heights, EAST - 30, NORTH + 80, 10)


@pytest.mark.parametrize(
    ("other", "words"), [("ground_elevation", "'ground_elevation'"), ("depth", "'depth'"), ("hole_id", "first sample")]
)
def test_a_ground_that_was_not_chosen_is_found(other, words, tmp_path):
    targets = layer_of(on_site([[45, 20]] * 2), elevation=[113.6, 113.4])
    values, results = estimates(tmp_path, layer_with("elevation", "v", other), targets, "elevation")
    assert np.isnan(values).tolist() == [True, False]
    assert words in results.log and "1 target above the ground" in results.warnings


def test_a_dem_in_another_datum_is_tied_to_the_collars_which_also_fill_its_gaps(tmp_path):
    targets = layer_of(on_site([[15, 20], [15, 20], [80, 20], [80, 20]]), elevation=[104.6, 104.4, 124.1, 123.9])
    given = {"DEM": sloping_dem(tmp_path, 30, cells=8), "GROUND_FIELD": "ground_elevation"}
    values, results = estimates(tmp_path, layer_with(), targets, "elevation", **given)
    assert np.isnan(values).tolist() == [True, False, True, False] and "DEM lies about 30 m above" in results.warnings


def test_a_dem_below_the_samples_is_warned_of_and_hides_none_of_them(tmp_path):
    given = {"DEM": sloping_dem(tmp_path, -3), "Z_FROM": 101, "Z_TO": 95, "Z_STEP": 1}
    targets = layer_of(on_site([[0, 0], [0, 20]]))
    values, results = estimates(tmp_path, layer_with(), targets, "elevation", "krige_profile", **given)
    assert np.isfinite(values.reshape(2, 6)).sum(axis=1).tolist() == [5, 2] and "3 m below" in results.warnings


def test_a_dem_bounds_a_simulation_without_samples(tmp_path):
    region = {"EXTENT": extent_of(0, 0, 40, 10), "PIXEL_SIZE": 10, "Z_MODE": 1, "Z_LEVEL": 106}
    model = model_file(tmp_path, model_of([30, 30, 3], mean=0))
    results = run("simulate_grid", MODEL=model, DEM=sloping_dem(tmp_path), **region, REPORT=None)
    assert np.isnan(raster_of(results["OUTPUT"]).values[0, 0]).tolist() == [True, True, False, False]


def test_targets_use_their_own_ground(tmp_path):
    plan, given = on_site([[45, 20]] * 3), {"GROUND_FIELD": "ground_elevation"}
    targets = layer_of(plan, elevation=[115.0, 112.0, 115.0], ground_elevation=[116.0, 111.0, None])
    assert np.isnan(estimates(tmp_path, layer_with(), targets, "elevation", **given)[0]).tolist() == [False, True, True]
    levels = {"Z_FROM": 116, "Z_TO": 110, "Z_STEP": 1}
    values = estimates(tmp_path, layer_with(), targets, "elevation", "krige_profile", **given, **levels)[0]
    assert np.isfinite(values.reshape(3, 6)).sum(axis=1).tolist() == [6, 1, 4]


@pytest.mark.parametrize("source", ["chosen", "found", "dem"])
def test_depth_under_inclined_holes_is_from_the_ground_above(source, tmp_path):
    samples = layer_with("hole_id", "depth", "v", *([] if source == "dem" else ["ground_elevation"]), lean=0.8)
    given = {"chosen": {"GROUND_FIELD": "ground_elevation"}, "found": {}, "dem": {"DEM": sloping_dem(tmp_path)}}[source]
    targets = layer_of(on_site([[50, 0], [100, 20]]), depth=[15.0, 20.0])
    assert estimates(tmp_path, samples, targets, "depth", HOLE_FIELD="hole_id", **given)[0] == pytest.approx([150, 200])


def test_an_inclined_secondary_is_moved_too_and_an_unknown_slope_is_warned_of(tmp_path):
    plan, columns = columns_of(lean=0.8)
    secondary = layer_of(plan, hole_id=columns["hole_id"], depth=columns["depth"], w=np.sin(columns["v"] / 20))
    plan, columns = columns_of()
    primary = layer_of(plan, **{**columns, "v": np.sin(columns["v"] / 20)})
    twins = Model([Variable(mean=0)] * 2, [Structure("exponential", [[1, 0.999], [0.999, 1]], [10, 10, 3])])
    given = {"SECONDARY": secondary, "SECONDARY_FIELD": "w", "MODEL": model_file(tmp_path, twins)}
    target = layer_of(on_site([[30 + 0.8 * 15.5, 0]]), depth=[15.5 * 1.24])
    common = {"HOLE_FIELD": "hole_id", "GROUND_FIELD": "ground_elevation"}
    value = estimates(tmp_path, primary, target, "depth", "cokrige_points", **given, **common)[0]
    assert value == pytest.approx(np.sin(15.5 * 1.24 / 2), abs=0.02)
    assert (
        "taken as level"
        in estimates(tmp_path, layer_with("hole_id", "depth", "v", lean=0.8), target, "depth")[1].warnings
    )


@pytest.mark.parametrize("vertical", ["depth", "elevation"])
@pytest.mark.parametrize("depths", [np.arange(0.5, 20), -np.arange(0.5, 20)], ids=["downward", "upward"])
def test_the_samples_of_inclined_holes_come_back_as_their_own_targets(vertical, depths, tmp_path):
    samples = layer_with(lean=0.8, depths=depths)
    values, results = estimates(
        tmp_path, samples, samples, vertical, HOLE_FIELD="hole_id", GROUND_FIELD="ground_elevation"
    )
    assert values == pytest.approx(table_of(samples)["v"].to_numpy(), abs=1e-4)
    assert ("tunnel" in results.warnings) == (depths[0] < 0)


def test_soundings_that_drift_are_validated_as_whole_holes(tmp_path):
    plan, columns = columns_of(lean=0.02)
    values = np.repeat(np.random.default_rng(0).normal(size=8), 20)
    common = {"FIELD": "v", "Z_FIELD": "depth", "MODEL": model_file(tmp_path, model_of([10, 10, 2])), "REPORT": None}
    named = layer_of(plan, hole_id=columns["hole_id"], depth=columns["depth"], v=values)
    expected = run("cross_validate", INPUT=named, HOLE_FIELD="hole_id", **common)["RMSE"]
    for layer in (named, layer_of(plan, depth=columns["depth"], v=values)):
        results = run("cross_validate", INPUT=layer, **common)
        assert results["RMSE"] == pytest.approx(expected) and "in 8 holes" in results.log
