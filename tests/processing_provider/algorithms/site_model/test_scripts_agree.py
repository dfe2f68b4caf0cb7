"""Each engineering function for scripts gives what its algorithm gives, on sloping ground."""

import numpy as np
import pandas as pd
import pytest
from examples import model_of
from layers import EAST, NORTH, Log, boxes_of, layer_of, line_of, model_file, on_site, raster_of, run, table_of
from matplotlib.image import imread
from shapely.geometry import box

from sitekrige import geostat

COLLARS = np.array([(0, 0), (50, 5), (100, 0), (0, 60), (55, 60), (100, 65)], dtype=float)
MODEL = model_of([60, 60, 2], 400, 10)


def site(vertical, has_ground=True):
    """The same readings as samples, and as an algorithm's parameters."""
    depth = np.tile(np.arange(0.5, 12), len(COLLARS))
    plan = on_site(np.repeat(COLLARS, 12, axis=0))
    ground = 100 + 0.1 * (plan[:, 0] - EAST)
    values = 60 + 25 * depth + np.random.default_rng(0).normal(0, 10, len(depth))
    holes = [f"H{number}" for number in range(len(COLLARS)) for _ in range(12)]
    z = depth if vertical == "depth" else ground - depth
    known_ground = {"ground": ground} if has_ground else {}
    samples = geostat.Samples(
        np.column_stack([plan, z]), values, holes=holes, vertical=vertical, name="vs", **known_ground
    )
    parameters = {"INPUT": layer_of(plan, vs=values, hole_id=holes, level=z, **known_ground), "FIELD": "vs"}
    parameters.update(HOLE_FIELD="hole_id", Z_FIELD="level", Z_MODE=0 if vertical == "depth" else 1)
    return samples, {**parameters, "GROUND_FIELD": "ground" if has_ground else None}


def warnings_of(monitor):
    return [text for text, is_warning in monitor.messages if is_warning]


@pytest.mark.parametrize(
    "vertical, has_ground, levels, side",
    [("depth", True, (-1, 10), "low"), ("elevation", True, (112, 98), "high"), ("elevation", False, (112, 98), "low")],
)
def test_design_values(vertical, has_ground, levels, side, tmp_path):
    samples, parameters = site(vertical, has_ground)
    corners = np.array([(20, 20, 30, 30), (80, 300, 85, 305)])
    log, monitor = Log(), geostat.Monitor()
    parameters.update(Z_FROM=levels[0], Z_TO=levels[1], CONFIDENCE=90, SIDE=["low", "high"].index(side))
    results = run("design_value", log, FOOTPRINTS=boxes_of(*corners), MODEL=model_file(tmp_path, MODEL), **parameters)
    footprints = [box(*sides) for sides in corners + [EAST, NORTH] * 2]
    table = geostat.design_values(samples, MODEL, footprints, levels, confidence=0.9, side=side, monitor=monitor)
    table = table.drop(columns="name")
    expected = table_of(results["OUTPUT"])[table.columns].fillna({"caution": ""})
    pd.testing.assert_frame_equal(table, expected, check_dtype=False)
    assert table["depth_from"][0] == 0 and "beyond the holes" in table["caution"][1]
    doubts = [text for text in warnings_of(monitor) if "footprint" in text]
    assert doubts and doubts == [text for text in log.warnings if "footprint" in text]


@pytest.mark.parametrize("vertical, has_ground", [("depth", True), ("elevation", True), ("elevation", False)])
def test_site_periods(vertical, has_ground):
    samples, parameters = site(vertical, has_ground)
    log, monitor = Log(), geostat.Monitor()
    expected = table_of(run("site_period", log, DEPTH=20, BEDROCK_VS=340, **parameters)["OUTPUT"])
    table = geostat.site_periods(samples, depth=20, bedrock_vs=340, monitor=monitor)
    expected = expected.rename(columns={"_x": "x", "_y": "y"})[table.columns]
    pd.testing.assert_frame_equal(table, expected, check_dtype=False)
    assert log.warnings and warnings_of(monitor) == log.warnings


def test_strata():
    rows = []
    for number, (x, y) in enumerate(on_site(COLLARS[:5])):
        ground = np.nan if number == 1 else 100 + 0.1 * (x - EAST)
        for top, base, unit in ((0, 2 + number, "clay"), (2 + number, 15, "sand")):
            rows.append((x, y, f"H{number}", ground, float(top), float(base), unit))
    logs = pd.DataFrame(rows, columns=["x", "y", "hole_id", "ground_elevation", "top", "base", "unit"])
    layer = layer_of(logs[["x", "y"]].to_numpy(), **{name: logs[name].to_numpy() for name in logs.columns[2:]})
    names = ("OUTPUT", "OUTPUT_STD", "OUTPUT_THICKNESS", "OUTPUT_THICKNESS_STD")
    outputs = dict.fromkeys([*names, "OUTPUT_VOLUMES"], "TEMPORARY_OUTPUT")
    results = run("strata_surfaces", INPUT=layer, PIXEL_SIZE=10, BASE_ELEVATION=90, **outputs)
    tops = raster_of(results["OUTPUT"])
    west, north = tops.placement[0], tops.placement[3]
    height, width = 10 * np.array(tops.values.shape[1:])
    before = logs.copy()
    strata = geostat.map_strata(logs, geostat.Grid((west, north - height, west + width, north), 10), base_elevation=90)
    pd.testing.assert_frame_equal(logs, before)
    assert strata.units == tops.names == ["clay", "sand"]
    for name, values in zip(names, vars(strata.maps).values()):
        np.testing.assert_allclose(values, raster_of(results[name]).values, atol=1e-4)
    expected = table_of(results["OUTPUT_VOLUMES"])[strata.volumes.columns]
    pd.testing.assert_frame_equal(strata.volumes, expected, check_dtype=False)


def test_section_plate(tmp_path):
    samples, parameters = site("depth")
    line = [(0, 10), (100, 50)]
    parameters.update(STEP=2, Z_FROM=0, Z_TO=12, Z_STEP=0.5, MODEL=model_file(tmp_path, MODEL))
    run("krige_section", LINE=line_of(*line), PLATE=tmp_path / "algorithm.png", **parameters)
    section = geostat.Section(on_site(line), 2, depths=(0, 12, 0.5), ground=geostat.ground_surface(samples))
    geostat.save_section_plate(section, geostat.krige(samples, MODEL, section), samples, tmp_path / "script.png")
    # The notes under the section describe the model, which the script's plate is not given.
    drawn, expected = (imread(tmp_path / name)[:1330] for name in ("script.png", "algorithm.png"))
    assert expected.std() > 0.1 and np.abs(drawn - expected).max() < 0.02
