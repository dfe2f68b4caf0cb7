"""Layers as people have them."""

import numpy as np
import pyproj
import pytest
from examples import model_of, sounded
from layers import (
    EAST,
    NORTH,
    THREE_D,
    UTM,
    extent_of,
    layer_from,
    layer_of,
    line_of,
    on_site,
    raster_file,
    raster_of,
    run,
    saved,
    table_of,
)
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

from sitekrige import geostat

FIVE = on_site([[0, 0], [900, 100], [100, 800], [700, 900], [450, 400]])
VALUES = [1.0, 4.0, 2.0, 8.0, 3.0]
TARGETS = on_site([[300, 300], [600, 700]])
FEET = "+proj=utm +zone=14 +datum=WGS84 +units=us-ft +no_defs"


@pytest.fixture
def estimates(tmp_path):
    geostat.save_model(model_of([500, 300], azimuth=30), tmp_path / "model.json")

    def krige(layer, targets=None, **parameters):
        parameters = {"FIELD": "v", "MODEL": tmp_path / "model.json", **parameters}
        results = run("krige_points", INPUT=layer, TARGETS=targets or layer_of(TARGETS), **parameters)
        return table_of(results["OUTPUT"])["estimate"].tolist(), results

    return krige


def projected(points, crs):
    return np.column_stack(pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform(*np.array(points).T))


def in_crs(points, crs, **columns):
    layer = layer_of(projected(points, crs), **columns)
    layer.setCrs(type(layer.crs())(crs if crs.startswith("EPSG") else f"PROJ:{crs}"))
    return layer


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", FEET])
def test_degrees_mercator_and_feet_give_the_result_of_utm(crs, estimates):
    expected, _ = estimates(layer_of(FIVE, v=VALUES))
    found, results = estimates(in_crs(FIVE, crs, v=VALUES), in_crs(TARGETS, crs))
    assert found == pytest.approx(expected, abs=1e-6)
    assert "reprojected to UTM zone 14N" in results.log
    np.testing.assert_allclose(table_of(results["OUTPUT"])[["_x", "_y"]], projected(TARGETS, crs))
    assert estimates(layer_of(FIVE, v=VALUES), in_crs(TARGETS, crs))[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("suffix", ["", " [EPSG:4326]"])
def test_a_map_of_degrees_has_pixels_in_metres_and_takes_an_extent_in_degrees(suffix):
    (west, south), (east, north) = projected(on_site([[0, 0], [1000, 1000]]), "EPSG:4326")
    results = run(
        "krige_grid",
        INPUT=in_crs(FIVE, "EPSG:4326", v=VALUES),
        FIELD="v",
        PIXEL_SIZE=50,
        EXTENT=f"{west},{east},{south},{north}{suffix}",
    )
    raster = raster_of(results["OUTPUT"])
    assert (raster.crs, raster.placement) == (UTM, pytest.approx((EAST, 50, 0, NORTH + 1000, 0, -50), abs=1))


def test_a_line_mask_dem_and_secondary_in_other_crss_are_reprojected(tmp_path):
    samples = sounded(6, np.arange(8.0))[0]
    sill = [[1, 0.8], [0.8, 1]]
    geostat.save_model(
        geostat.Model([geostat.Variable()] * 2, [geostat.Structure("exponential", sill, [200, 200, 2])]),
        tmp_path / "m.json",
    )
    common = {
        "INPUT": layer_from(samples.take(np.arange(20))),
        "FIELD": "v",
        **THREE_D,
        "MODEL": tmp_path / "m.json",
        "SECONDARY_FIELD": "w",
    }
    results = []
    for crs in (UTM, "EPSG:3857"):
        text = ", ".join(f"{x} {y}" for x, y in projected(on_site([[0, 0], [410, 33], [27, 390], [0, 0]]), crs))
        secondary = in_crs(on_site(samples.coordinates), crs, w=samples.values, depth=samples.z)
        west, north = projected(on_site([[-200, 700]]), crs)[0]
        east = projected([[EAST, NORTH]], crs)[0, 0]
        dem = raster_file(
            tmp_path / f"{crs[5:]}.tif",
            np.tile(10 + (west + 5 + 10 * np.arange(90) - east) / 1e5, (100, 1)),
            west,
            north,
            10,
            crs[5:],
        )
        line, mask = (
            layer_of([f"LineString ({text})"], crs, "LineString"),
            layer_of([f"Polygon (({text}))"], crs, "Polygon"),
        )
        section = raster_of(
            run("cokrige_section", **common, SECONDARY=secondary, LINE=line, DEM=dem, STEP=20, Z_STEP=1)["OUTPUT"]
        )
        grid = raster_of(
            run(
                "cokrige_grid",
                **common,
                SECONDARY=secondary,
                MASK=mask,
                EXTENT=extent_of(0, 0, 500, 500),
                PIXEL_SIZE=25,
            )["OUTPUT"]
        )
        results.append([section.placement, section.values, grid.values])
    for first, second in zip(*results):
        np.testing.assert_allclose(first, second, atol=2e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: layer_of(FIVE, None, v=VALUES), "has no CRS"),
        (lambda: layer_of(projected(FIVE, "EPSG:4326"), UTM, v=VALUES), "look like degrees"),
        (lambda: layer_of(FIVE, "EPSG:4326", v=VALUES), "not longitude and latitude"),
        (lambda: layer_of(FIVE, v=[None] * 5), "no usable sample"),
        (lambda: layer_of(FIVE, v=[2.0] * 5), "is constant"),
        (lambda: layer_of(FIVE, v=[1.0, 2.0, None, None, None]), "has 2 usable.*at least 5"),
        (lambda: layer_of(FIVE, w=VALUES), "no field 'v'"),
        (lambda: layer_of([], v=[]), "no features"),
    ],
)
def test_unusable_input_gets_its_cause_and_no_traceback(make, message):
    with pytest.raises(QgsProcessingException, match=message) as caught:
        run("krige_grid", INPUT=make(), FIELD="v")
    assert "Traceback" not in str(caught.value)


def test_nulls_voids_duplicates_and_missing_geometry_are_counted(estimates):
    expected, _ = estimates(layer_of(FIVE, v=VALUES))
    points = [*FIVE, FIVE[0], *on_site([[5, 5], [6, 6], [7, 7]]), None]
    found, results = estimates(layer_of(points, v=[0.0, *VALUES[1:], 2.0, None, float("nan"), -9999.0, 5.0]))
    assert found == pytest.approx(expected)
    assert all(
        text in results.log for text in ("3 rows with no value", "1 row with no position", "-9999", "2 coincident")
    )


def test_text_integers_and_multipoints_are_converted(estimates):
    expected, _ = estimates(layer_of(FIVE, v=VALUES))
    assert estimates(layer_of(FIVE, v=[int(value) for value in VALUES]))[0] == expected
    assert estimates(layer_of(FIVE, v=[f" {value}" for value in VALUES]))[0] == expected
    shapes = [f"MultiPoint (({x} {y}))" for x, y in FIVE] + [f"MultiPoint (({EAST} {NORTH}), ({EAST + 9} {NORTH}))"]
    found, results = estimates(layer_of(shapes, kind="MultiPoint", v=[*VALUES, 50.0]))
    assert found == expected and "1 feature with several points" in results.warnings


@pytest.mark.parametrize("kind", ["gpkg", "shp", "text", "selection", "filter"])
def test_files_selections_and_filters_are_inputs(kind, estimates, tmp_path):
    expected, _ = estimates(layer_of(FIVE, v=VALUES))
    layer = layer_of([*FIVE, TARGETS[0]], v=[*VALUES, 99.0])
    if kind == "selection":
        QgsProject.instance().addMapLayer(layer)
        layer.selectByExpression("v < 50")
        source = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    elif kind == "filter":
        source = saved(layer, tmp_path / "a.gpkg") + "|subset=v < 50"
    elif kind == "text":
        (tmp_path / "a.csv").write_text("x,y,v\n" + "".join(f"{x},{y},{v}\n" for (x, y), v in zip(FIVE, VALUES)))
        source = QgsVectorLayer(f"{(tmp_path / 'a.csv').as_uri()}?xField=x&yField=y&crs={UTM}", "a", "delimitedtext")
    else:
        source = saved(layer_of(FIVE, v=VALUES), tmp_path / f"a.{kind}")
    assert estimates(source)[0] == pytest.approx(expected)
    QgsProject.instance().clear()


def test_a_pixel_size_in_degrees_is_refused_before_any_fit():
    with pytest.raises(QgsProcessingException, match=r"never degrees: try 1 m"):
        run("krige_grid", INPUT=layer_of(FIVE[:2], v=VALUES[:2]), FIELD="v", PIXEL_SIZE=0.0001)


def test_a_section_of_2d_samples_is_refused():
    with pytest.raises(QgsProcessingException, match="needs 3D samples"):
        run("krige_section", INPUT=layer_of(FIVE, v=VALUES), FIELD="v", LINE=line_of((0, 0), (9, 9)))
