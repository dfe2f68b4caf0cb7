"""The automatic transform, the layering and the calibration, through the algorithms."""

import json
from pathlib import Path

import numpy as np
import pytest
from fields import dike
from layers import EAST, NORTH, THREE_D, extent_of, layer_of, on_site, raster_file, raster_of, run, table_of
from qgis.core import QgsProcessingException

FIELDS = {"FIELD": "qc", **THREE_D, "GROUND_FIELD": "ground_elevation"}


def layer(table):
    return layer_of(on_site(table[["x", "y"]].to_numpy()), **table.drop(columns=["x", "y"]))


@pytest.fixture(scope="module")
def site(qgis, tmp_path_factory):
    """The parameters of 24 synthetic holes with their fitted model, and the table of 30 more."""
    table, path = dike(holes=54), tmp_path_factory.mktemp("dike") / "model.json"
    is_drilled = table["hole_id"] < "H24"
    parameters = {"INPUT": layer(table[is_drilled]), **FIELDS}
    run("fit_model", **parameters, TRANSFORM=3, OUTPUT=path)
    return {**parameters, "MODEL": str(path)}, table[~is_drilled]


def kriged(parameters, targets, **more):
    return table_of(run("krige_points", **parameters, TARGETS=layer(targets), OUTPUT="memory:", **more)["OUTPUT"])


def test_the_model_file_gives_what_fitting_in_the_run_gives(site):
    parameters, new = site
    document = json.loads(Path(parameters["MODEL"]).read_text(encoding="utf-8"))
    assert (document["version"], document["follows"], document["variables"][0]["transform"]) == (2, "level", "log")
    from_file, fitted = kriged(parameters, new), kriged({**parameters, "MODEL": None}, new, TRANSFORM=3)
    columns = ["estimate", "lower_90", "information"]
    np.testing.assert_allclose(from_file[columns], fitted[columns], rtol=1e-6)


def test_targets_use_their_own_ground_elevation(site):
    parameters, new = site
    errors = [
        np.log(kriged(parameters, targets)["median"] / new["qc"].to_numpy())[(new["elevation"] > -5).to_numpy()]
        for targets in (new, new.assign(ground_elevation=new["ground_elevation"] - 6))
    ]
    assert np.abs(errors[0]).mean() < 0.2 < np.abs(errors[1]).mean()


def test_no_calibration_gives_the_lognormal_of_the_textbook(site):
    parameters, new = site
    textbook, calibrated = kriged(parameters, new[::10], CALIBRATION=1), kriged(parameters, new[::10])
    np.testing.assert_allclose(textbook["lower_90"] * textbook["upper_90"], textbook["median"] ** 2, rtol=1e-6)
    assert not np.allclose(calibrated["lower_90"] * calibrated["upper_90"], calibrated["median"] ** 2, rtol=0.1)


def test_information_is_a_raster_from_zero_to_one(site, tmp_path):
    outputs = {"OUTPUT": tmp_path / "qc.tif", "OUTPUT_INFORMATION": tmp_path / "information.tif"}
    run("krige_volume", **site[0], EXTENT=extent_of(0, 0, 2000, 400), PIXEL_SIZE=50, **outputs)
    information = raster_of(outputs["OUTPUT_INFORMATION"]).values
    assert np.nanmin(information) == 0 and 0.4 < np.nanmax(information) <= 1


def test_the_user_can_say_what_the_layers_follow(qgis, tmp_path):
    parameters = {"INPUT": layer(dike(holes=6)), **FIELDS, "TRANSFORM": 1, "OUTPUT": tmp_path / "model.json"}
    for choice, follows in ((1, "ground"), (2, "level")):
        run("fit_model", **parameters, FOLLOW=choice)
        assert json.loads(parameters["OUTPUT"].read_text(encoding="utf-8"))["follows"] == follows
    with pytest.raises(QgsProcessingException, match="ground elevations or a DEM"):
        run("fit_model", **{**parameters, "GROUND_FIELD": None}, FOLLOW=2)


def test_a_tiny_block_has_the_ground_and_the_estimate_of_its_point(site):
    parameters, new = site
    points, blocks = kriged(parameters, new[::7]), kriged(parameters, new[::7], BLOCK_SIZE=0.01, BLOCK_HEIGHT=0.01)
    np.testing.assert_allclose(blocks["estimate"], points["estimate"], rtol=0.02)


def test_a_dem_that_misses_a_hole_is_warned_of(qgis, tmp_path):
    dem = raster_file(tmp_path / "dem.tif", np.zeros((10, 5)), EAST, NORTH + 400, 40)
    parameters = {"INPUT": layer(dike(holes=6)), **FIELDS, "GROUND_FIELD": None, "DEM": dem}
    results = run("krige_grid", **parameters, TRANSFORM=1, Z_LEVEL=5, OUTPUT=tmp_path / "qc.tif")
    assert "not known at every hole" in results.warnings
