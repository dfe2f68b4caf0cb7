"""Destinations are checked before the work, and layers are written as QGIS's own algorithms write them."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from examples import scattered
from layers import EAST, NORTH, Log, layer_from, layer_of, raster_file, run, saved, table_of
from osgeo import ogr
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from windows import forbid_renaming_open_files, open_files


def points(count=6, name="Peña"):
    places = [(EAST + 10 * number, NORTH + number**2) for number in range(count)]
    return layer_of(places, v=[float(number) for number in range(count)], name=[name] * count)


def trend(destination, source=None, feedback=None):
    return run("fit_trend", feedback, INPUT=source or points(), FIELD="v", OUTPUT=destination)


def table_in(path, table):
    return f"ogr:dbname='{path}' table=\"{table}\" (geom)"


def counts(path):
    package = ogr.Open(str(path))
    return {layer.GetName(): layer.GetFeatureCount() for layer in package}


def appending(destination, **expressions):
    mapping, output = QgsRemappingSinkDefinition(), QgsProcessingOutputLayerDefinition(str(destination))
    mapping.setFieldMap({name: QgsProperty.fromExpression(text) for name, text in expressions.items()})
    output.setRemappingDefinition(mapping)
    return output


def everything_in(folder):
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


def refusal(name, **parameters):
    """Why an algorithm stops, with no input given unless the test gives one: it has not begun to read."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"sitekrige:{name}")
    with pytest.raises(QgsProcessingException) as caught:
        algorithm.processAlgorithm(parameters, QgsProcessingContext(), Log())
    return str(caught.value)


def test_every_output_of_every_algorithm_is_checked_before_the_work(qgis, tmp_path):
    (tmp_path / "file").write_text("old")
    (tmp_path / "folder").mkdir()
    before, checked = everything_in(tmp_path), 0
    for algorithm in QgsApplication.processingRegistry().providerById("sitekrige").algorithms():
        for definition in algorithm.destinationParameterDefinitions():
            name, ending = definition.name(), definition.defaultFileExtension()
            wrong = "a.docx" if ending != "json" else "a.tif"
            assert f"({name})" in refusal(algorithm.name(), **{name: str(tmp_path / "new" / wrong)})
            assert "is a folder" in refusal(algorithm.name(), **{name: str(tmp_path / "folder")})
            assert "Cannot write" in refusal(algorithm.name(), **{name: str(tmp_path / "file" / f"a.{ending}")})
            checked += 1
    assert checked > 100 and everything_in(tmp_path) == before


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [
        ({"OUTPUT_CONTOURS": "{}/a.dxf"}, "cannot be written as a .dxf"),
        ({"OUTPUT_CONTOURS": "{}/a.vrt"}, "cannot be written as a .vrt"),
        ({"OUTPUT_CONTOURS": "{}/a.txt"}, "cannot be written as a .txt"),
        ({"OUTPUT_CONTOURS": "nowhere:a"}, "starts with 'nowhere:'"),
        ({"OUTPUT_CONTOURS": "spatialite:dbname='{}/no/a.sqlite' table=\"t\" (geom)"}, "does not answer"),
        ({"OUTPUT_CONTOURS": table_in("{}/text.gpkg", "t")}, "not a database"),
        ({"OUTPUT": "memory:a"}, "must be a file"),
        ({"OUTPUT": "{}/new/"}, "is a folder"),
        ({"OUTPUT": "{}/" + "a" * 300 + ".tif"}, "Cannot write"),
        ({"PLATE": "{}/a.jpg"}, "must end in .png, .pdf or .svg"),
        ({"OUTPUT": "{}/a.tif", "OUTPUT_STD": "{}/b/../A.TIF"}, "Two outputs"),
        ({"OUTPUT_POINTS": table_in("{}/a.gpkg", "t"), "OUTPUT_CONTOURS": table_in("{}/a.gpkg", "T")}, "Two outputs"),
        ({"OUTPUT_POINTS": table_in("{}/a.gpkg", "t"), "OUTPUT_CONTOURS": "{}/a.gpkg"}, "Two outputs"),
        ({"OUTPUT_POINTS": "{}/a.gpkg", "OUTPUT_CONTOURS": table_in("{}/a.gpkg", "t")}, "Two outputs"),
    ],
)
def test_a_bad_destination_is_refused_with_its_cause(outputs, cause, qgis, tmp_path):
    (tmp_path / "text.gpkg").write_text("not a GeoPackage")
    before = everything_in(tmp_path)
    assert cause in refusal("krige_section", **{name: text.format(tmp_path) for name, text in outputs.items()})
    assert everything_in(tmp_path) == before


def test_an_input_is_recognised_under_another_name_and_by_its_parts(qgis, tmp_path):
    source, ground = saved(points(), tmp_path / "a.shp"), raster_file(tmp_path / "dem.tif", np.ones((2, 2)), 0, 0, 1)
    (tmp_path / "link.tif").symlink_to(ground)
    assert "overwrite the input" in refusal("fit_trend", INPUT=str(tmp_path / "a.dbf"), OUTPUT=source)
    assert "overwrite the input" in refusal("fit_trend", INPUT=source, OUTPUT=appending(source))
    algorithm = QgsApplication.processingRegistry().algorithmById("sitekrige:krige_section")
    name = next(each.name() for each in algorithm.parameterDefinitions() if each.type() == "raster")
    assert "overwrite the input" in refusal("krige_section", **{name: ground}, OUTPUT=str(tmp_path / "link.tif"))


def test_a_read_only_file_is_refused(qgis, tmp_path, monkeypatch):
    """The denial is emulated, because the tests may run as root."""
    (tmp_path / "a.tif").write_text("old")
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    assert "read-only" in refusal("krige_grid", OUTPUT=str(tmp_path / "a.tif"))


def test_a_file_open_elsewhere_under_emulated_windows_is_refused_before_the_work(qgis, tmp_path, monkeypatch):
    path = saved(points(), tmp_path / "a.shp")
    forbid_renaming_open_files(monkeypatch)
    with (tmp_path / "a.dbf").open():
        assert "Close it" in refusal("fit_trend", OUTPUT=path)


def test_a_database_that_is_being_written_to_is_refused_before_the_work(qgis, tmp_path, monkeypatch):
    path = saved(points(), tmp_path / "a.gpkg")
    monkeypatch.setenv("SQLITE_BUSY_TIMEOUT", "10")
    for lock in ("IMMEDIATE", "EXCLUSIVE"):
        with closing(sqlite3.connect(path)) as other:
            other.execute(f"BEGIN {lock}")
            assert "being written to" in refusal("fit_trend", OUTPUT=path)


def test_a_table_is_written_through_another_provider_but_not_over_the_input(tmp_path):
    path = tmp_path / "a.sqlite"
    ogr.GetDriverByName("SQLite").CreateDataSource(str(path), ["SPATIALITE=YES", "INIT_WITH_EPSG=NO"])
    address = f"dbname='{path}' table=\"t\" (geom)"
    trend(f"spatialite:{address}")
    assert counts(path) == {"t": 6}
    source = QgsVectorLayer(address, "t", "spatialite")
    assert "overwrite the input" in refusal("fit_trend", INPUT=source, OUTPUT=f"spatialite:{address}")


@pytest.mark.parametrize("name", ["b.sqlite", "b.gpkg"])
@pytest.mark.parametrize("source", ["a.sqlite", "a.gpkg"])
def test_the_inputs_key_does_not_shift_the_other_fields(source, name, tmp_path):
    source = saved(points(), tmp_path / source)
    for _ in range(2):
        table = table_of(trend(tmp_path / name, source)["OUTPUT"])
        assert table["name"].tolist() == ["Peña"] * 6
        np.testing.assert_allclose(table["trend"] + table["residual"], range(6), atol=1e-9)


def test_results_are_kept_if_a_file_is_opened_during_the_run_under_emulated_windows(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("old")
    forbid_renaming_open_files(monkeypatch)
    log, handles = Log(), []
    log.progressChanged.connect(lambda value: handles.append((tmp_path / "a.csv").open()))
    with pytest.raises(QgsProcessingException, match=r"Close it.*finished results are in") as caught:
        trend(tmp_path / "a.csv", feedback=log)
    for handle in handles:
        handle.close()
    (kept,) = tmp_path.glob("sitekrige-*/a.csv")
    assert str(kept.parent) in str(caught.value) and len(table_of(str(kept))) == 6
    assert (tmp_path / "a.csv").read_text() == "old" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("name", ["a.json", "a.geojsonl", "A.SHP", "a.fgb", "a.sqlite", "a.tab", "a.xlsx", "a"])
def test_the_result_names_the_file_that_was_written(name, tmp_path):
    for count in (9, 6):
        assert len(table_of(trend(tmp_path / name, points(count))["OUTPUT"])) == count


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.xlsx"])
def test_a_run_leaves_no_file_open(name, tmp_path):
    for output in (tmp_path / name, tmp_path / name, appending(tmp_path / name, v="v")):
        trend(output)
        assert not [path for path in open_files() if tmp_path in path.parents]


def test_a_table_written_as_a_shapefile_opens(tmp_path):
    assert len(table_of(run("describe", INPUT=points(), FIELD="v", OUTPUT=tmp_path / "a.shp")["OUTPUT"])) == 1


@pytest.mark.parametrize(("name", "part"), [("a.shp", "a.dbf"), ("a.csv", "a.csv")])
@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-8"])
def test_the_chosen_encoding_is_written(name, part, encoding, tmp_path):
    output = QgsProcessingOutputLayerDefinition(str(tmp_path / name))
    output.createOptions = {"fileEncoding": encoding}
    trend(output)
    assert (tmp_path / part).read_bytes().count("Peña".encode(encoding)) == 6


@pytest.mark.parametrize("name", ["a.gpkg", "a.sqlite", "a.shp", "a.geojson", "a.csv", "a.xlsx"])
def test_appended_features_take_the_fields_and_crs_of_their_layer(name, tmp_path):
    path = saved(layer_of([(-99.5, 19.0)] * 2, crs="EPSG:4326", label=["old"] * 2, twice=[-1.5] * 2), tmp_path / name)
    table = table_of(trend(appending(path, label="name", twice="2 * (trend + residual)"))["OUTPUT"])
    assert table["label"].tolist() == ["old"] * 2 + ["Peña"] * 6 and "residual" not in table
    np.testing.assert_allclose(table["twice"].astype(float), [-1.5, -1.5, 0, 2, 4, 6, 8, 10], atol=1e-9)
    if name not in ("a.csv", "a.xlsx"):
        # The site is on its UTM zone's central meridian.
        np.testing.assert_allclose(table["_x"], [-99.5] * 2 + [-99.0] * 6, atol=1e-3)


@pytest.mark.parametrize("form", [table_in("{}", "second"), "{}|layername=second", "{}|layerid=1"])
def test_features_are_appended_to_the_table_that_is_named(form, tmp_path):
    path = tmp_path / "a.gpkg"
    for table in ("first", "second"):
        trend(table_in(path, table))
    assert len(table_of(trend(appending(form.format(path), v="v", fid="1"))["OUTPUT"])) == 12
    assert counts(path) == {"first": 6, "second": 12}


def test_appending_needs_a_layer(qgis, tmp_path):
    assert "does not exist" in refusal("fit_trend", OUTPUT=appending(tmp_path / "a.gpkg"))


def test_an_append_that_breaks_a_constraint_adds_nothing(tmp_path):
    path = saved(points(2), tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE UNIQUE INDEX once ON a (v)")
    with pytest.raises(QgsProcessingException, match=r"UNIQUE.*finished results are in"):
        trend(appending(path, v="5 - v"))
    assert counts(path) == {"a": 2}


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_a_cancelled_append_adds_nothing(name, tmp_path):
    path = saved(points(2), tmp_path / name)
    before, log = everything_in(tmp_path), Log()
    log.progressChanged.connect(lambda value: log.cancel() if value >= 100 else None)
    assert not trend(appending(path, v="v"), feedback=log)
    assert everything_in(tmp_path) == before


def test_a_failure_of_one_output_leaves_the_old_table_of_another(tmp_path, monkeypatch):
    path, report = tmp_path / "a.gpkg", tmp_path / "r.html"
    trend(table_in(path, "t"), points(9))
    forbid_renaming_open_files(monkeypatch)
    log, handles = Log(), []
    log.progressChanged.connect(lambda value: handles.append(report.open("a")))
    with pytest.raises(QgsProcessingException, match="Close it"):
        run("fit_trend", log, INPUT=points(), FIELD="v", OUTPUT=table_in(path, "t"), REPORT=report)
    for handle in handles:
        handle.close()
    assert counts(path) == {"t": 9}


@pytest.mark.parametrize("name", ["new/a.gpkg", "a.sqlite"])
def test_two_outputs_go_to_tables_of_one_file_and_again(name, qgis, tmp_path):
    path = tmp_path / name
    algorithm = QgsApplication.processingRegistry().algorithmById("sitekrige:describe")
    names = [each.name() for each in algorithm.destinationParameterDefinitions() if each.type() == "sink"]
    outputs = {name: table_in(path, name.lower()) for name in names}
    expected = run("describe", INPUT=layer_from(scattered()), FIELD="v", **dict.fromkeys(names, "memory:"))
    for _ in range(2):
        results = run("describe", INPUT=layer_from(scattered()), FIELD="v", **outputs)
        assert [len(table_of(results[name])) for name in names] == [len(table_of(expected[name])) for name in names]


def test_a_geopackage_of_several_layers_keeps_the_others(tmp_path):
    path = tmp_path / "site.gpkg"
    for table in ("collars", "logs"):
        trend(table_in(path, table))
    for count in (9, 7):
        results = trend(path, points(count))
        assert "holds other layers" in results.warnings and len(table_of(results["OUTPUT"])) == count
        assert counts(path) == {"collars": 6, "logs": 6, "site": count}


def test_a_geopackage_of_one_layer_is_replaced(tmp_path):
    path = tmp_path / "a.gpkg"
    trend(table_in(path, "old"))
    results = trend(path, points(9))
    assert counts(path) == {"a": 9} and results["OUTPUT"] == str(path) and "its layer 'old'" in results.log


@pytest.mark.parametrize("name", ["a.sqlite", "a.gpkg"])
def test_a_table_with_no_geometry_is_replaced_among_others(name, tmp_path):
    path = tmp_path / name
    trend(table_in(path, "points"))
    for _ in range(2):
        results = run("describe", INPUT=points(), FIELD="v", OUTPUT=f"ogr:dbname='{path}' table=\"summary\"")
        assert len(table_of(results["OUTPUT"])) == 1 and len(table_of(f"{path}|layername=points")) == 6


def test_a_damaged_geopackage_is_replaced_with_its_companions(tmp_path):
    path = Path(saved(points(3000), tmp_path / "a.gpkg"))
    content = path.read_bytes()
    path.write_bytes(content[: len(content) // 2] + b"\xff" * (len(content) - len(content) // 2))
    for ending in ("-wal", "-shm", "-journal"):
        Path(f"{path}{ending}").write_text("stale")
    trend(path)
    assert list(tmp_path.iterdir()) == [path] and counts(path) == {"a": 6}


def test_a_sound_geopackage_is_left_with_no_stale_companion(tmp_path):
    path = Path(saved(points(3), tmp_path / "a.gpkg"))
    for ending in ("-wal", "-shm", "-journal"):
        Path(f"{path}{ending}").write_text("stale")
        trend(path)
        assert list(tmp_path.iterdir()) == [path] and counts(path) == {"a": 6}


def test_a_geopackage_with_an_open_write_ahead_log_stays_sound(tmp_path):
    path = trend(tmp_path / "a.gpkg")["OUTPUT"]
    loaded = QgsVectorLayer(path)
    assert loaded.dataProvider().createAttributeIndex(1) and len(table_of(loaded)) == 6
    assert Path(f"{path}-wal").exists()
    trend(path, points(300))
    (tmp_path / "copy.gpkg").write_bytes(Path(path).read_bytes())
    assert len(table_of(path)) == 300 and counts(tmp_path / "copy.gpkg") == {"a": 300}
    del loaded
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("SELECT count(*) FROM rtree_a_geom").fetchall() == [(300,)]
