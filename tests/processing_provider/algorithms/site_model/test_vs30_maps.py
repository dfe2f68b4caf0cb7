"""Maps of Vs30 with bounds and classes, from holes and from volumes."""

import numpy as np
import pytest
from examples import model_of
from layers import EAST, NORTH, extent_of, layer_of, model_file, on_site, raster_of, run, table_of
from qgis.core import QgsProcessingException

from sitekrige import geostat

DEPTHS = np.arange(15) * 2 + 1.0
COLLARS = np.array([(x, y) for x in (50, 250, 450) for y in (50, 250, 450)])
MAPS = dict.fromkeys(("OUTPUT_VS30", "OUTPUT_PERIOD", "OUTPUT_CLASS"), "TEMPORARY_OUTPUT")


def holes_layer(collars=COLLARS, **options):
    """Uniform holes, whose velocity grows from 130 m/s in the west to 290 m/s in the east."""
    plan = np.repeat(collars, len(DEPTHS), axis=0)
    return layer_of(on_site(plan), depth=np.tile(DEPTHS, len(collars)), vs=110 + 0.4 * plan[:, 0], **options)


def test_holes_give_maps_that_honour_them_and_that_scripts_repeat(tmp_path):
    cells = {"EXTENT": extent_of(0, 0, 1500, 500), "PIXEL_SIZE": 100}
    results = run("site_period", INPUT=holes_layer(), DEPTH=30, REPORT=tmp_path / "report.html", **cells, **MAPS)
    vs30, classes = raster_of(results["OUTPUT_VS30"]), raster_of(results["OUTPUT_CLASS"])
    assert list(vs30.names) == ["vs30", "vs30_gap", "vs30_lower", "vs30_upper", "information"]
    estimate, _, lower, upper, information = vs30.values
    assert estimate[2, [0, 2, 4]] == pytest.approx([130, 210, 290], rel=0.01)
    assert raster_of(results["OUTPUT_PERIOD"]).values[0] == pytest.approx(120 / estimate, rel=1e-4)
    assert (upper / lower)[2, -1] > 1.5 * (upper / lower)[2, 2] and information[2, -1] < 0.5 < information[2, 2]
    assert classes.values.sum(axis=0) == pytest.approx(1, abs=1e-5)
    assert classes.values[0, 2, [0, 4]] == pytest.approx([1, 0], abs=0.01)
    assert "Circles are the holes" in (tmp_path / "report.html").read_text(encoding="utf-8")
    plan = np.repeat(COLLARS, len(DEPTHS), axis=0)
    samples = geostat.Samples(np.column_stack([on_site(plan), np.tile(DEPTHS, 9)]), 110 + 0.4 * plan[:, 0])
    table = geostat.site_periods(samples, depth=30, at=geostat.Grid((EAST, NORTH, EAST + 1500, NORTH + 500), 100))
    assert table["vs30_lower"].to_numpy() == pytest.approx(lower.ravel(), rel=1e-5)


def test_holes_that_give_no_map_still_give_their_points():
    results = run("site_period", INPUT=holes_layer(COLLARS[:2]), **MAPS)
    assert "No map was made" in results.warnings and table_of(results["OUTPUT"])["site_class"].tolist() == ["E", "E"]


def test_bare_rock_and_equal_holes_give_finite_maps():
    for collars, bedrock in ((COLLARS, 250), (COLLARS[:3], None)):
        results = run("site_period", INPUT=holes_layer(collars), BEDROCK_VS=bedrock, PIXEL_SIZE=100, **MAPS)
        assert all(np.isfinite(raster_of(results[name]).values).all() for name in MAPS)


def test_kriged_velocities_are_averaged_as_slowness(tmp_path):
    model = model_file(tmp_path, model_of([10, 10, 5], sill=0.16, transform="log", mean=float(np.log(200))))
    common = {"INPUT": holes_layer(), "FIELD": "vs", "Z_FIELD": "depth", "MODEL": model, "Z_FROM": 0, "Z_TO": 30}
    far = {"EXTENT": extent_of(600, 0, 800, 200), "PIXEL_SIZE": 100, "Z_STEP": 2}
    volume = run("krige_volume", **common, **far, OUTPUT=tmp_path / "vs.tif", OUTPUT_STD=tmp_path / "spread.tif")
    bare = run("site_period", VOLUME=volume["OUTPUT"], REPORT=tmp_path / "bare.html")
    assert "Vs30 is too high" in bare.warnings
    assert raster_of(bare["OUTPUT_VS30"]).values[0] == pytest.approx(200 * np.exp(0.08), rel=1e-3)
    expected = 200 * np.exp([-0.08, -1.6449 * 0.4, 1.6449 * 0.4])
    shown = {"INPUT": holes_layer(), "REPORT": tmp_path / "report.html"}
    given = run("site_period", VOLUME=volume["OUTPUT"], VOLUME_STD=volume["OUTPUT_STD"], **shown)
    (tmp_path / "vs_std.tif").write_bytes((tmp_path / "spread.tif").read_bytes())
    for results in (given, run("site_period", VOLUME=volume["OUTPUT"])):
        assert raster_of(results["OUTPUT_VS30"]).values[[0, 2, 3], 0, 0] == pytest.approx(expected, rel=1e-3)
        assert "too high" not in results.warnings
    with pytest.raises(QgsProcessingException, match="is not the standard deviation"):
        run("site_period", VOLUME=volume["OUTPUT"], VOLUME_STD=volume["OUTPUT"])
    profile = run("krige_profile", **common, TARGETS=layer_of(on_site([[700, 50]])))["OUTPUT"]
    row = table_of(run("site_period", INPUT=profile, FIELD="estimate")["OUTPUT"]).iloc[0]
    assert list(row[["vs30", "vs30_lower", "vs30_upper"]]) == pytest.approx(expected, rel=1e-3)
