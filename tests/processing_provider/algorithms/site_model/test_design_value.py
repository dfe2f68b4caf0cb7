"""Design values keep to the ground, and say what they rest on."""

import numpy as np
import pytest
from examples import model_of
from layers import EAST, NORTH, THREE_D, boxes_of, layer_of, model_file, on_site, raster_file, run, table_of
from qgis.core import QgsProcessingException

COLLARS = [(x, y) for x in (0, 50, 100) for y in (0, 60)]
IN_ELEVATION = {"HOLE_FIELD": "hole_id", "Z_FIELD": "elevation", "Z_MODE": 1, "GROUND_FIELD": "ground"}


def holes(value, slope=0.0, collars=COLLARS, depths=None):
    """Vertical holes under ground that rises to the east. ``value`` is a function of x, depth and elevation."""
    depths = np.arange(0.25, 20, 0.5) if depths is None else depths
    plan, depth = np.repeat(collars, len(depths), axis=0).astype(float), np.tile(depths, len(collars))
    ground = 100 + slope * plan[:, 0]
    scatter = 1 + 0.02 * np.random.default_rng(0).normal(size=len(depth))
    values = value(plan[:, 0], depth, ground - depth) * scatter
    names = [f"H{number}" for number in range(len(collars)) for _ in depths]
    return layer_of(on_site(plan), v=values, hole_id=names, depth=depth, elevation=ground - depth, ground=ground)


def design(samples, *boxes, **parameters):
    results = run("design_value", INPUT=samples, FIELD="v", FOOTPRINTS=boxes_of(*boxes), **parameters)
    return table_of(results["OUTPUT"]), results


@pytest.fixture
def model(tmp_path):
    return model_file(tmp_path, model_of([300, 300, 1], 100, 1))


def test_the_air_over_a_slope_is_not_averaged(model):
    samples = holes(lambda x, depth, elevation: np.where(elevation > 103, 200, 40), slope=0.2)
    table, _ = design(samples, (0, 20, 10, 40), Z_FROM=115, Z_TO=90, MODEL=model, **IN_ELEVATION)
    assert table["estimate"][0] == pytest.approx(40, abs=4)
    assert (table["depth_from"][0], table["depth_to"][0]) == (0, pytest.approx(12, abs=0.3))
    with pytest.raises(QgsProcessingException, match="below the surface"):
        design(samples, (0, 20, 10, 40), Z_FROM=115, Z_TO=105, MODEL=model, **IN_ELEVATION)


@pytest.mark.parametrize("transform", ["none", "log"])
def test_depth_and_elevation_agree_and_a_change_of_unit_scales_the_result(transform, tmp_path):
    def results(unit, **levels):
        sill = 0.1 if transform == "log" else 100 * unit**2
        model = model_file(tmp_path, model_of([40, 40, 1], sill, sill / 10, transform=transform))
        samples = holes(lambda x, depth, elevation: unit * (40 + 10 * np.sin(depth + x)))
        table, _ = design(samples, (20, 20, 30, 35), MODEL=model, **levels)
        return table.loc[0, ["estimate", "std", "characteristic"]].to_numpy(float) / unit

    in_depth = results(1, Z_FROM=-1, Z_TO=6, **THREE_D)
    assert results(1, Z_FROM=101, Z_TO=94, **IN_ELEVATION) == pytest.approx(in_depth, rel=0.01)
    assert results(1000, Z_FROM=-1, Z_TO=6, **THREE_D) == pytest.approx(in_depth, rel=1e-4)


def test_a_thin_dipping_unit_is_averaged_from_its_top_to_its_base(tmp_path):
    eastings = np.tile(np.arange(-19, 121, 2.0), (50, 1))
    surface = raster_file(tmp_path / "top.tif", 97 - 0.1 * eastings, EAST - 20, NORTH + 80, 2)
    samples = holes(lambda x, depth, elevation: 50 + 40 * (depth - 3 - 0.1 * x), depths=np.arange(0.05, 14, 0.1))
    model = model_file(tmp_path, model_of([50, 50, 3], 25, 4, trend="depth"))
    within = {"STRATA": surface, "UNIT": "1", "FLATTEN": 1, "GROUND_FIELD": "ground", "SAMPLES_TO": 14}
    table, _ = design(samples, (98, 20, 102, 24), MODEL=model, Z_FROM=0, Z_TO=40, **within, **THREE_D)
    # The unit is 1 ± 0.2 m thick there: the mean depth below its top is (1 + 0.04 / 3) / 2.
    assert table["estimate"][0] == pytest.approx(50 + 40 * 0.5067, abs=0.7)
    assert table.loc[0, ["depth_from", "depth_to"]].tolist() == pytest.approx([12.8, 14], abs=0.05)


def test_it_gives_the_nearest_hole_and_flags_what_is_doubtful(model):
    samples = holes(lambda x, depth, elevation: np.where(depth < 3, 5, 100))
    boxes = (53, 4, 58, 9), (1500, 0, 1510, 10)
    table, results = design(samples, *boxes, MODEL=model, REPORT="TEMPORARY_OUTPUT", **THREE_D)
    assert table["nearest_hole"].tolist() == ["H2", "H4"]
    assert table["hole_distance"].tolist() == pytest.approx([5, 1400])
    assert table["caution"].tolist() == ["mixed ground", "beyond the holes"]
    assert table["slice_min"][0] < 15 and table["slice_max"][0] > 95
    for words in ("No depths were given", "Beyond the holes: 1 footprint (2)", "Mixed ground"):
        assert words in results.warnings
    table, results = design(samples, boxes[0], MODEL=model, Z_FROM=5, Z_TO=10, **THREE_D)
    assert table["caution"].tolist() == [""] and not results.warnings
    table, _ = design(samples, boxes[0], MODEL=model, Z_FROM=15, Z_TO=30, **THREE_D)
    assert table["caution"].tolist() == ["unsampled levels"]


def test_one_hole_states_its_assumption_and_takes_the_users_own(tmp_path):
    samples = holes(lambda x, depth, elevation: 50 + 5 * np.sin(7 * depth), collars=[(0, 0)])
    common = {"Z_FROM": 2, "Z_TO": 8, **THREE_D}
    assumed, results = design(samples, (200, 0, 201, 1), **common)
    assert "With 1 hole" in results.warnings and assumed["std"][0] > 3.5 * np.sqrt(2)
    typed, results = design(samples, (200, 0, 201, 1), BETWEEN_HOLES=30, **common)
    assert "With 1 hole" not in results.warnings and typed["std"][0] == pytest.approx(30 * np.sqrt(2), rel=0.03)
    saved = run("fit_model", INPUT=samples, FIELD="v", OUTPUT=tmp_path / "fitted.json", **THREE_D)["OUTPUT"]
    again, results = design(samples, (200, 0, 201, 1), MODEL=saved, **common)
    assert "With 1 hole" in results.warnings and again["std"][0] == pytest.approx(assumed["std"][0])
    _, results = design(samples, (200, 0, 201, 1), MODEL=model_file(tmp_path, model_of([1], 12)), **common)
    assert "no horizontal range" in results.warnings


def test_too_much_work_is_refused_before_it_starts(tmp_path):
    model = model_file(tmp_path, model_of([10, 10, 0.3], 0.1, transform="log"))
    with pytest.raises(QgsProcessingException, match="would take too long"):
        design(holes(lambda x, depth, elevation: 40 + depth), *[(0, 0, 50, 50)] * 3000, MODEL=model, **THREE_D)
