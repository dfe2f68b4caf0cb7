"""Strata surfaces by their public id: planted stacks, the synthetic site, and Kowloon Bay."""

import numpy as np
import pandas as pd
import pytest
from examples import model_of
from layers import (
    EAST,
    NORTH,
    THREE_D,
    extent_of,
    layer_from,
    layer_of,
    line_of,
    model_file,
    on_site,
    raster_file,
    raster_of,
    run,
    table_of,
)
from matplotlib.image import imread
from qgis.core import QgsProcessingException

from sitekrige.geostat import Samples
from sitekrige.geostat.data.synthetic.site import UNITS, synthetic_site

# On the centres of 10 m cells, so that the rasters can be read at the holes themselves.
HOLES = np.indices((5, 4)).reshape(2, -1).T * 40.0 + 15
GRID = {"EXTENT": extent_of(0, 0, 200, 150), "PIXEL_SIZE": 10}
MORE = {
    "OUTPUT_THICKNESS": "TEMPORARY_OUTPUT",
    "OUTPUT_THICKNESS_STD": "TEMPORARY_OUTPUT",
    "OUTPUT_VOLUMES": "TEMPORARY_OUTPUT",
}


def logs_of(tops, ends=30.0, names="ABC", ground=100.0, holes=HOLES):
    """``tops`` are depths, one row a hole."""
    rows = []
    for hole, (contacts, end, level) in enumerate(
        zip(tops, np.broadcast_to(ends, len(tops)), np.broadcast_to(ground, len(tops)))
    ):
        limits = np.minimum([*contacts, end], end)
        rows += [
            (f"H{hole}", *holes[hole], level, top, base, unit)
            for top, base, unit in zip(limits, limits[1:], names)
            if base > top
        ]
    return pd.DataFrame(rows, columns=["hole_id", "x", "y", "ground_elevation", "top", "base", "unit"])


def as_layer(table, crs=None):
    positions = table[["x", "y"]].to_numpy()
    return layer_of(positions if crs else on_site(positions), crs or "EPSG:32614", **table.drop(columns=["x", "y"]))


def rough_tops(seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.5, (len(HOLES), 2))
    return np.column_stack([0 * HOLES[:, 0], 5 + noise[:, 0], 12 + 0.01 * HOLES[:, 1] + noise[:, 1]])


def test_dipping_planes_come_back_with_their_volumes_contours_and_triangles():
    x, y = HOLES.T
    table = logs_of(np.column_stack([0 * x, 3 + 0.02 * x, 12 + 0.03 * y]), ground=100 + 0.01 * y)
    more = {"OUTPUT_CONTOURS": "TEMPORARY_OUTPUT", "OUTPUT_3D": "TEMPORARY_OUTPUT", **MORE}
    results = run("strata_surfaces", INPUT=as_layer(table), BASE_ELEVATION=70, CONTOUR_INTERVAL=1, **GRID, **more)
    tops = raster_of(results["OUTPUT"])
    x, y = np.array(tops.centres()) - np.reshape([EAST, NORTH], (2, 1, 1))
    expected = 100 + 0.01 * y - np.array([0 * x, 3 + 0.02 * x, 12 + 0.03 * y])
    assert tops.names == ["A", "B", "C"] and "From the top: A, B, C" in results.log
    assert np.abs(tops.values - expected).max() < 1e-3
    thickness = -np.diff(expected, axis=0, append=70)
    assert np.abs(raster_of(results["OUTPUT_THICKNESS"]).values - thickness).max() < 1e-3
    assert table_of(results["OUTPUT_VOLUMES"])["volume"].tolist() == pytest.approx(
        100 * thickness.sum(axis=(1, 2)), rel=1e-4
    )
    contours = table_of(results["OUTPUT_CONTOURS"]).query("unit == 'C'")
    assert np.allclose(contours["elevation"], 88 - 0.02 * (contours["_y"] - NORTH), atol=0.11) and len(contours) == 2
    corners = table_of(results["OUTPUT_3D"])
    assert corners["unit"].tolist() == ["A", "B", "C"] and np.allclose(corners["_z"], expected[:, 0, 0], atol=1e-3)
    stretched = run("strata_surfaces", INPUT=as_layer(table), EXAGGERATION_3D=5, **GRID, **more)["OUTPUT_3D"]
    assert np.allclose(table_of(stretched)["_z"], expected.min() + 5 * (expected[:, 0, 0] - expected.min()), atol=0.01)


def test_a_missing_unit_has_no_thickness_there_and_contacts_have_no_deviation():
    tops = rough_tops()
    absent = HOLES[:, 0] > 120
    tops[absent, 2] = tops[absent, 1]
    results = run("strata_surfaces", INPUT=as_layer(logs_of(tops)), UNITS="a, B,C", **GRID, **MORE)
    surfaces, thickness = raster_of(results["OUTPUT"]), raster_of(results["OUTPUT_THICKNESS"])
    assert np.abs(surfaces.at(on_site(HOLES)) - (100 - tops.T)).max() < 1e-4
    assert (thickness.at(on_site(HOLES[absent]))[1] == 0).all() and (thickness.values[1, 2:-2, 14:18] == 0).all()
    assert (np.diff(surfaces.values, axis=0) <= 0).all() and np.isnan(thickness.values[2]).all()
    std = raster_of(results["OUTPUT_STD"])
    assert std.at(on_site(HOLES[~absent])).max() < 1e-3 and std.at(on_site([[35, 35]]))[1:].min() > 0.2


def test_a_hole_that_ends_in_a_unit_is_a_bound_and_not_a_contact():
    tops, ends = rough_tops(), np.full(len(HOLES), 30.0)
    # One hole stops early, and says nothing of C. The other goes far into B without finding C.
    ends[5], ends[14], tops[14, 2] = 7.0, 16.0, 25.0
    results = run("strata_surfaces", INPUT=as_layer(logs_of(tops, ends)), **GRID)
    depth, std = (raster_of(results[name]).at(on_site(HOLES[[5, 14]]))[2] for name in ("OUTPUT", "OUTPUT_STD"))
    assert 100 - depth[0] == pytest.approx(12.5, abs=1) and std[0] > 0.3
    assert 16 < 100 - depth[1] < 18 and std[1] > 0


def test_row_order_split_intervals_and_elevations_change_nothing():
    table = logs_of(rough_tops(), ground=100 + np.arange(len(HOLES)) % 3)
    first = raster_of(run("strata_surfaces", INPUT=as_layer(table), **GRID)["OUTPUT"]).values
    middle = (table["top"] + table["base"]) / 2
    split = pd.concat([table.assign(base=middle), table.assign(top=middle)]).sample(frac=1, random_state=0)
    levels = split.assign(
        upper=split["ground_elevation"] - split["top"], lower=split["ground_elevation"] - split["base"]
    )
    layer = as_layer(levels.drop(columns=["top", "base", "ground_elevation"]))
    again = run("strata_surfaces", INPUT=layer, TOP_FIELD="upper", BASE_FIELD="lower", Z_MODE=1, **GRID)
    assert np.abs(raster_of(again["OUTPUT"]).values - first).max() < 2e-3


def test_unlisted_units_lenses_gaps_and_a_dem_are_handled_aloud(tmp_path):
    tops = rough_tops()
    table = logs_of(tops).drop(columns="ground_elevation")
    lens = table.iloc[[2]].assign(top=20.0, base=20.5, unit="A")
    table.loc[2, "base"], table.loc[4, "base"] = 20.0, 9.0
    table = pd.concat([table, lens, table.iloc[[2]].assign(top=20.5, base=30.0)])
    dem = raster_file(tmp_path / "dem.tif", np.full((20, 25), 50.0), EAST - 20, NORTH + 170, 10)
    results = run("strata_surfaces", INPUT=as_layer(table), DEM=dem, **GRID)
    at_holes = raster_of(results["OUTPUT"]).at(on_site(HOLES))
    assert "lenses in the unit around them: H0" in results.warnings
    assert np.abs(np.delete(at_holes - (50 - tops.T), 1, axis=1)).max() < 1e-4
    assert 50 - tops[1, 2] <= at_holes[2, 1] <= 41
    part = run("strata_surfaces", INPUT=as_layer(logs_of(tops)), UNITS="B,C", **GRID)
    assert "not listed" in part.warnings
    assert np.abs(raster_of(part["OUTPUT"]).at(on_site(HOLES)) - (100 - tops.T[1:])).max() < 1e-4


def test_a_unit_that_one_hole_reaches_is_mapped_with_a_warning():
    ends = np.where(np.arange(len(HOLES)) == 7, 30.0, 9.0)
    results = run("strata_surfaces", INPUT=as_layer(logs_of(rough_tops(), ends)), **GRID)
    at_holes = raster_of(results["OUTPUT"]).at(on_site(HOLES))[2]
    assert "Fewer than 6 holes reach the top of 'C'" in results.warnings
    assert at_holes[7] == pytest.approx(100 - rough_tops()[7, 2], abs=1e-3) and at_holes.max() <= 91


@pytest.mark.parametrize(
    ("change", "parameters", "words"),
    [
        (lambda table: table, {"UNITS": "A,X"}, "'X' is in no log"),
        (lambda table: table.drop(columns="unit"), {}, "no field is called 'unit'"),
        (lambda table: table, {"Z_MODE": 1}, "base above their top"),
    ],
)
def test_bad_logs_are_refused_by_name(change, parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("strata_surfaces", INPUT=as_layer(change(logs_of(rough_tops()))), **parameters)


def test_the_synthetic_sites_seven_surfaces_lie_within_their_stated_uncertainty():
    site = synthetic_site()
    results = run("strata_surfaces", INPUT=as_layer(site.tables["strata"], "EPSG:32614"), PIXEL_SIZE=25, **MORE)
    tops = raster_of(results["OUTPUT"])
    points = np.reshape(tops.centres(), (2, -1)).T
    truth = (site.ground.elevation(points) - site.ground.tops(points).T).reshape(tops.values.shape)
    assert tops.names == list(UNITS)
    scores = ((tops.values - truth) / raster_of(results["OUTPUT_STD"]).values)[1:]
    inside = np.mean(np.abs(scores) < 1.645, axis=(1, 2))
    assert 0.85 < inside.mean() < 0.95 and inside.min() > 0.78
    errors = raster_of(results["OUTPUT_THICKNESS"]).values[:-1] + np.diff(truth, axis=0)
    assert 0.83 < np.mean(np.abs(errors / raster_of(results["OUTPUT_THICKNESS_STD"]).values[:-1]) < 1.645) < 0.96
    volumes = table_of(results["OUTPUT_VOLUMES"]).iloc[:-1]
    assert (np.abs(errors.sum(axis=(1, 2)) * 625) < 3 * volumes["volume_std"]).all()


def test_kowloon_never_crosses_and_honours_every_log(real_data, monitor):
    from sitekrige.geostat.applications.strata.stack import Strata
    from sitekrige.geostat.data.logs.intervals import logs_from

    folder, units = real_data / "kowloon_bay_boreholes", ["Q", "QHH", "QCK", "L"]
    table = pd.read_csv(folder / "strata.csv").merge(pd.read_csv(folder / "collars.csv"), on="hole_id")
    table = table[["hole_id", "x", "y", "ground_elevation", "top", "base", "unit"]]
    results = run("strata_surfaces", INPUT=as_layer(table, "EPSG:2326"), UNITS=",".join(units))
    tops = raster_of(results["OUTPUT"])
    assert np.isfinite(tops.values).all() and (np.diff(tops.values, axis=0) <= 0).all()
    plan, ground = table[["x", "y"]].to_numpy(), table["ground_elevation"].to_numpy()
    upper, lower = ground - table["top"].to_numpy(), ground - table["base"].to_numpy()
    logs = logs_from(plan, table["hole_id"].to_numpy(), upper, lower, table["unit"].to_numpy(), ground, monitor)
    rank, rows = table["unit"].map(units.index).to_numpy(), np.arange(len(table))
    in_order = table.assign(rank=rank).groupby("hole_id")["rank"].transform(lambda ranks: ranks.is_monotonic_increasing)
    for surfaces, share, tolerance in (
        (Strata(logs, units, None, None, monitor).tops(plan), 100, 0.012),
        (tops.at(plan), 90, 0.3),
    ):
        surfaces = np.vstack([surfaces, np.full(len(table), -np.inf)])
        outside = np.maximum(upper - surfaces[rank, rows], surfaces[rank + 1, rows] - lower)
        assert np.percentile(outside[in_order.to_numpy(dtype=bool)], share) < tolerance


@pytest.fixture(scope="module")
def dipping(tmp_path_factory):
    """A layer 3 m thick that dips 8 %, and is stiff in its upper half."""
    folder, x = tmp_path_factory.mktemp("dipping"), HOLES[:, 0]
    logs = as_layer(logs_of(np.column_stack([0 * x, 4 + 0.08 * x, 7 + 0.08 * x])))
    strata = run("strata_surfaces", INPUT=logs, OUTPUT=folder / "tops.tif", **GRID)["OUTPUT"]
    points = np.column_stack([np.repeat(HOLES, 100, axis=0), np.tile(0.125 + 0.25 * np.arange(100), len(HOLES))])
    values = layered(points[:, 0], points[:, 2]) + np.random.default_rng(0).normal(0, 0.1, len(points))
    samples = layer_from(Samples(points, values), ground_elevation=np.full(len(points), 100.0))
    return {"INPUT": samples, "FIELD": "v", **THREE_D, "GROUND_FIELD": "ground_elevation", "STRATA": strata}, logs


def layered(x, depth):
    below = depth - 4 - 0.08 * x
    return np.where((below >= 0) & (below < 3), 20 - 4 * below, 1.0)


@pytest.mark.parametrize("flatten", [1, 2, 3])
def test_flattening_follows_a_thin_dipping_layer_within_its_unit(dipping, flatten):
    line = {"LINE": line_of((15, 75), (175, 75)), "STEP": 4, "Z_FROM": 0, "Z_TO": 25, "Z_STEP": 0.25}
    section = raster_of(run("krige_section", **dipping[0], **line, UNIT="B", FLATTEN=flatten)["OUTPUT"])
    chainage, elevation = section.centres()
    truth = layered(15 + chainage, 100 - elevation)
    assert (np.isfinite(section.values[0]) == (truth > 1)).all()
    assert np.nanmax(np.abs(section.values[0] - truth)) < 0.25


def test_flattening_the_whole_ground_follows_a_layer_that_is_otherwise_smeared(dipping, tmp_path):
    common = {**dipping[0], "MODEL": model_file(tmp_path, model_of([200, 200, 1], 20)), "PIXEL_SIZE": 10}
    errors = []
    for flattening in ({}, {"FLATTEN": 1, "FLATTEN_UNIT": "2"}):
        level_map = raster_of(run("krige_grid", **common, **flattening, Z_LEVEL=10.5, MASK_HULL=True)["OUTPUT"])
        errors.append(np.nanmax(np.abs(level_map.values[0] - layered(level_map.centres()[0] - EAST, 10.5))))
    assert errors[1] < 1.5 and errors[0] > 8


def test_a_depth_range_limits_samples_and_cells(dipping):
    results = run("krige_volume", **dipping[0], SAMPLES_TO=4, Z_FROM=0, Z_TO=8, Z_STEP=1, PIXEL_SIZE=50)
    values = raster_of(results["OUTPUT"]).values
    assert "320 of 2,000 samples" in results.log
    assert np.abs(values[:4] - 1).max() < 0.1 and np.isnan(values[4:]).all()
    assert run("describe", **dipping[0], UNIT="b")["MEAN"] == pytest.approx(14, abs=0.2)


def test_the_plate_draws_the_strata_with_their_logs(dipping, tmp_path):
    parameters, logs = dipping
    line = line_of((15, 55), (175, 55))
    model = model_file(tmp_path, model_of([200, 200, 1], 20))
    run("krige_section", **parameters, LINE=line, LOGS=logs, MODEL=model, PLATE=tmp_path / "both.png")
    run("strata_surfaces", INPUT=logs, LINE=line, PLATE=tmp_path / "alone.png", REPORT=tmp_path / "strata.html", **GRID)
    for name in ("both", "alone"):
        pixels = (imread(tmp_path / f"{name}.png")[..., :3] * 255).round()
        # The full colour of the second unit is used only in its logs and in the key.
        assert (pixels[:, :2000] == [0x8F, 0xB8, 0xD6]).all(axis=2).sum() > 500
    assert (tmp_path / "strata.html").read_text(encoding="utf-8").count("<img") == 4


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"UNIT": "sand"}, "Name one of: A, B, C"),
        ({"UNIT": "B", "STRATA": None}, "need 'Strata surfaces'"),
        ({"UNIT": "C", "FLATTEN": 2}, "lowest unit"),
        ({"SAMPLES_FROM": 90}, "No sample of 'v' lies in"),
        ({"UNIT": "B", "Z_FIELD": None}, "need 3D samples"),
    ],
)
def test_a_domain_that_cannot_be_is_refused(dipping, parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("fit_model", **{**dipping[0], **parameters})
