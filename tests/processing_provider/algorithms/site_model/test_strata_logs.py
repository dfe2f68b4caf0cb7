"""Strata surfaces on awkward logs: short holes, lenses, repeats, unlisted units, few holes and other datums."""

import numpy as np
import pandas as pd
import pytest
from layers import EAST, NORTH, extent_of, layer_of, on_site, raster_file, raster_of, run, table_of

# On the centres of 10 m cells, so that the rasters can be read at the holes themselves.
HOLES = np.indices((4, 3)).reshape(2, -1).T * 30.0 + 15
GRID = {"EXTENT": extent_of(0, 0, 120, 100), "PIXEL_SIZE": 10}
JITTER = np.random.default_rng(0).normal(0, 0.3, (len(HOLES), 2)).round(2)


def table_from(logs, ground=100.0, holes=HOLES):
    """Each log is a list of a unit and the depth of its base."""
    rows = []
    for hole, (log, level) in enumerate(zip(logs, np.broadcast_to(ground, len(logs)))):
        tops = [0.0, *(base for _, base in log)]
        rows += [(f"H{hole}", *holes[hole], level, top, float(base), unit) for top, (unit, base) in zip(tops, log)]
    return pd.DataFrame(rows, columns=["hole_id", "x", "y", "ground_elevation", "top", "base", "unit"])


def strata(table, **parameters):
    layer = layer_of(on_site(table[["x", "y"]].to_numpy()), "EPSG:32614", **table.drop(columns=["x", "y"]))
    return run("strata_surfaces", INPUT=layer, OUTPUT_THICKNESS="TEMPORARY_OUTPUT", **GRID, **parameters)


def at_holes(results, output="OUTPUT", holes=HOLES):
    raster = raster_of(results[output])
    return dict(zip(raster.names, raster.at(on_site(holes))))


def fill_clay_rock():
    return [[("fill", 2 + first), ("clay", 10 + second), ("rock", 15)] for first, second in JITTER]


def test_dry_holes_take_the_rock_down_as_a_valley_and_not_as_needles():
    logs = [[("clay", 10), ("rock", 14)] if x < 60 else [("clay", 25)] for x, _ in HOLES]
    results = strata(table_from(logs))
    dry, between = HOLES[:, 0] > 60, [[95, 25], [85, 65]]
    assert (at_holes(results)["rock"][dry] < 75).all() and (at_holes(results, "OUTPUT_STD")["rock"][dry] > 2).all()
    assert (at_holes(results, holes=between)["rock"] < 76).all()


def test_a_trial_pit_on_a_mound_leaves_the_rock_under_it_alone():
    logs, ground = fill_clay_rock(), 100 + JITTER[::-1, 0] / 10
    logs[4], ground[4] = [("fill", 4.5)], 104
    assert at_holes(strata(table_from(logs, ground)))["rock"][4] == pytest.approx(90, abs=0.6)


def test_a_short_hole_that_stops_in_rock_is_read_as_a_boulder_only_where_others_logged_boulders():
    logs = fill_clay_rock()
    logs[4] = [("fill", 2), ("clay", 3), ("rock", 3.3)]
    results = strata(table_from(logs))
    assert at_holes(results)["rock"][4] == pytest.approx(97) and "peaks there: H4" in results.warnings
    logs[9] = [("fill", 2), ("clay", 4), ("rock", 4.4), ("clay", 10), ("rock", 15)]
    results = strata(table_from(logs))
    assert at_holes(results)["rock"][4] == pytest.approx(90, abs=0.6) and "top of the unit: H4" in results.warnings


def test_a_lens_counts_for_its_own_unit_and_not_for_the_one_around_it():
    logs = [[("fill", 2 + first), ("clay", 20)] for first, _ in JITTER]
    logs[4] = [("fill", 2), ("clay", 6), ("sand", 6.5), ("clay", 20)]
    results = strata(table_from(logs), BASE_ELEVATION=80)
    thickness = at_holes(results, "OUTPUT_THICKNESS")
    assert thickness["sand"] == pytest.approx(0.5 * (np.arange(12) == 4), abs=1e-3)
    assert thickness["clay"][4] == pytest.approx(17.5, abs=1e-3) and "The lenses are of sand" in results.warnings
    assert np.allclose(raster_of(results["OUTPUT_THICKNESS"]).values.sum(axis=0), 20, atol=1e-3)


@pytest.mark.parametrize("units", [None, "sand,clay", "sand,clay,sand"])
def test_a_unit_that_repeats_in_every_hole_gets_a_second_band(units):
    logs = [[("sand", 3 + first), ("clay", 6 + second), ("sand", 20)] for first, second in JITTER]
    tops = at_holes(strata(table_from(logs), UNITS=units))
    assert list(tops) == ["sand", "clay", "sand (2)"]
    assert np.allclose([tops["clay"], tops["sand (2)"]], ([97, 94] - JITTER).T, atol=1e-3)


@pytest.mark.parametrize("units", ["fill,peat,rock", "fill,peat", "peat,rock"])
def test_an_unlisted_unit_adds_nothing_to_the_peat_above_it(units):
    logs = [
        [("fill", 2 + first), ("peat", 2.6 + first), ("till", 15 + second), ("rock", 19)] for first, second in JITTER
    ]
    del logs[0][1]
    results = strata(table_from(logs), UNITS=units)
    assert at_holes(results, "OUTPUT_THICKNESS")["peat"] == pytest.approx([0, *[0.6] * 11], abs=1e-3)
    band = units.split(",").index("peat")
    assert raster_of(results["OUTPUT_THICKNESS"]).values[band].max() < 0.7 and "till" in results.warnings
    assert raster_of(results["OUTPUT"]).values[band].min() > 96


def test_a_thin_unlisted_seam_is_left_out_where_it_was_logged():
    logs = fill_clay_rock()
    logs[4] = [("fill", 2), ("clay", 9.8), ("gravel", 10), ("rock", 15)]
    expected = np.where(np.arange(12) == 4, 7.8, 8 + JITTER[:, 1] - JITTER[:, 0])
    thickness = at_holes(strata(table_from(logs), UNITS="fill,clay,rock"), "OUTPUT_THICKNESS")
    assert thickness["clay"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_few_holes_that_agree_do_not_make_a_top_certain(count):
    table = table_from([[("clay", 12), ("rock", 15)]] * count)
    results = strata(table)
    assert np.allclose(raster_of(results["OUTPUT"]).values[1], 88, atol=1e-3) and "Fewer than 6" in results.warnings
    near, far = at_holes(results, "OUTPUT_STD", [HOLES[0], [115, 95]])["rock"]
    assert near < 0.1 and far > 2.5
    assert "deviation of 4 m" in results.warnings
    assert 0.5 < at_holes(strata(table, ASSUMED_STD=0.5), "OUTPUT_STD", [[115, 95]])["rock"] < 2


def test_volumes_within_the_hull_stand_beside_those_of_the_rectangle_and_lead_the_report(tmp_path):
    table = table_from([[("clay", 5), ("rock", 9)]] * 12)
    clay = table_of(
        strata(table, OUTPUT_VOLUMES="TEMPORARY_OUTPUT", REPORT=tmp_path / "r.html")["OUTPUT_VOLUMES"]
    ).iloc[0]
    # Ten by seven cells have their centres on or within the outer holes.
    assert [clay["volume"], clay["hull_volume"], clay["hull_area"]] == pytest.approx([60_000, 35_000, 7000], rel=1e-4)
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert report.index("35,000") < report.index("60,000")


@pytest.mark.parametrize("missing_collar", [False, True])
def test_a_dem_on_another_datum_leaves_the_thicknesses_as_logged(tmp_path, missing_collar):
    ground = np.where((np.arange(12) == 4) & missing_collar, np.nan, 100)
    dem = raster_file(tmp_path / "dem.tif", np.full((20, 20), 130.0), EAST - 20, NORTH + 150, 10)
    results = strata(table_from([[("clay", 5), ("sand", 20)]] * 12, ground), DEM=dem)
    assert np.allclose(raster_of(results["OUTPUT"]).values, np.reshape([100, 95], (2, 1, 1)), atol=1e-3)
    assert "DEM" in results.warnings


def random_site(seed, slope):
    """Holes of uneven depth, with a unit that comes and goes and a lens."""
    random, logs = np.random.default_rng(seed), []
    for hole in range(len(HOLES)):
        lengths = np.maximum(random.normal([2, 0.5, 4, 0.5, 4, 6], [0.5, 1, 1, 0, 1, 0]), 0).round(2)
        lengths[3] *= hole % 5 == 0
        bases = np.minimum(np.cumsum(lengths), 30 if hole % 3 else random.uniform(3, 12)).round(2)
        names = ("fill", "peat", "clay", "peat", "clay", "rock")
        logs.append([(name, base) for name, base, step in zip(names, bases, np.diff(bases, prepend=0)) if step > 0])
    return table_from(logs, 100 + slope * HOLES[:, 0], HOLES + random.uniform(-8, 8, HOLES.shape))


def rasters(results):
    return np.array([raster_of(results[name]).values for name in ("OUTPUT", "OUTPUT_STD", "OUTPUT_THICKNESS")])


@pytest.mark.parametrize(("seed", "slope"), [(0, 0), (1, 0.1)])
def test_the_result_depends_on_neither_row_order_nor_datum_nor_the_use_of_elevations(seed, slope):
    table = random_site(seed, slope)
    expected = rasters(strata(table))
    assert np.allclose(rasters(strata(table.sample(frac=1, random_state=seed))), expected, atol=1e-3, equal_nan=True)
    levels = table.assign(top=table["ground_elevation"] - table["top"], base=table["ground_elevation"] - table["base"])
    assert np.allclose(rasters(strata(levels, Z_MODE=1)), expected, atol=1e-3, equal_nan=True)
    expected[0] -= 137.3
    lowered = table.assign(ground_elevation=table["ground_elevation"] - 137.3)
    assert np.allclose(rasters(strata(lowered)), expected, atol=0.01, equal_nan=True)


@pytest.mark.parametrize("seed", [2, 3])
def test_no_top_is_above_the_ground_even_in_a_gully(seed, tmp_path):
    east = np.arange(-15.0, 140, 10)
    ground = np.tile(100 - 12.0 * (east == 55) - 12.0 * (east == 65), (16, 1))
    dem = raster_file(tmp_path / "dem.tif", ground, EAST - 20, NORTH + 130, 10)
    table = random_site(seed, 0).drop(columns="ground_elevation")
    tops = raster_of(strata(table, DEM=dem)["OUTPUT"]).values
    assert (tops <= ground[0, 2:14] + 1e-3).all() and (np.diff(tops, axis=0) <= 0).all()
