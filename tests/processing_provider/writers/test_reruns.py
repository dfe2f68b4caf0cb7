"""After a second run onto a loaded file, the map shows the new result.

Every test runs under the emulated rule of Windows that an open file cannot be renamed.
"""

import threading

import numpy as np
import pytest
from examples import scattered
from layers import Log, layer_from, layer_of, model_file, on_site, raster_of, run, saved, table_of
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QSize, Qt
from windows import forbid_renaming_open_files

from sitekrige.geostat import Model, Structure, Variable


@pytest.fixture
def project(qgis, monkeypatch):
    forbid_renaming_open_files(monkeypatch)
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def plane(tmp_path):
    """Parameters for a plane that starts at ``level`` and rises by 10 toward the east, or toward the west."""
    model = model_file(tmp_path, Model([Variable()], [Structure("exponential", 1.0, [200, 200])]))
    places = np.array([(x, y) for x in range(0, 101, 25) for y in range(0, 101, 25)], float)

    def parameters(level, westward=False, field="v", crs="EPSG:32614"):
        values = level + (100 - places[:, 0] if westward else places[:, 0]) / 10
        return {
            "INPUT": layer_of(on_site(places), crs, **{field: values.tolist()}),
            "FIELD": field,
            "MODEL": str(model),
        }

    return parameters


def run_and_load(algorithm, **parameters):
    import processing

    return processing.runAndLoadResults(f"sitekrige:{algorithm}", parameters, feedback=Log())


def picture(layer):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(100, 100))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def is_brighter_in_the_west(layer):
    image = picture(layer)
    return image.pixelColor(10, 50).green() > image.pixelColor(90, 50).green() + 50


def legend(layer):
    return layer.renderer().classificationMin(), layer.renderer().classificationMax()


@pytest.mark.parametrize("again", [run, run_and_load])
def test_a_loaded_raster_shows_the_new_values_and_legend(again, project, plane, tmp_path):
    path = str(tmp_path / "a.tif")
    run_and_load("krige_grid", **plane(0), PIXEL_SIZE=10, OUTPUT=path)
    (layer,) = (each for each in project.mapLayers().values() if each.source() == path)
    gdal.Open(path).BuildOverviews("NEAREST", [2])
    layer.setOpacity(0.8)
    assert not is_brighter_in_the_west(layer) and legend(layer) == pytest.approx((0, 10), abs=1.5)
    again("krige_grid", **plane(500, westward=True, crs="EPSG:32615"), PIXEL_SIZE=5, OUTPUT=path)
    assert [each for each in project.mapLayers().values() if each.source() == path] == [layer]
    assert is_brighter_in_the_west(layer) and legend(layer) == pytest.approx((500, 510), abs=1.5)
    assert (layer.width(), layer.crs().authid()) == (raster_of(path).values.shape[2], "EPSG:32615")
    assert layer.opacity() == 0.8 and not (tmp_path / "a.tif.ovr").exists()
    layer.styleManager().setCurrentStyle("Before the last run")
    assert legend(layer) == pytest.approx((0, 10), abs=1.5)
    project.clear()
    assert QgsRasterLayer(path).dataProvider().bandStatistics(1).minimumValue > 499


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.sqlite", "table"])
def test_loaded_points_show_the_new_features_and_classes(name, project, plane, tmp_path):
    output = f"ogr:dbname='{tmp_path}/a.gpkg' table=\"t\" (geom)" if name == "table" else str(tmp_path / name)
    run_and_load("krige_points", **plane(0), TARGETS=layer_of(on_site([(10, 10), (90, 90)])), OUTPUT=output)
    (layer,) = project.mapLayers().values()
    picture(layer)
    targets = layer_of(on_site([(x, x) for x in (0, 25, 50, 100)]), label=list("abcd"))
    run("krige_points", **plane(500), TARGETS=targets, OUTPUT=output)
    table, classes = table_of(layer), layer.renderer().ranges()
    assert table["label"].tolist() == list("abcd") and layer.featureCount() == 4 and layer.extent().width() == 100
    assert table["estimate"].tolist() == pytest.approx([500, 502.5, 505, 510])
    assert (classes[0].lowerValue(), classes[-1].upperValue()) == pytest.approx((500, 510))
    run("krige_points", **plane(0), TARGETS=layer_of(on_site([(50, 50)])), OUTPUT=output)
    assert layer.renderer().type() == "singleSymbol" and layer.featureCount() == 1


def test_a_layer_is_renamed_unless_the_user_named_it(project, plane, tmp_path):
    path = str(tmp_path / "a.tif")
    run_and_load("krige_grid", **plane(0), PIXEL_SIZE=20, OUTPUT=path)
    (layer,) = (each for each in project.mapLayers().values() if each.source() == path)
    for before, after in (("v estimate", "w estimate"), ("Mine", "Mine")):
        layer.setName(before)
        run("krige_grid", **plane(0, field="w"), PIXEL_SIZE=20, OUTPUT=path)
        assert layer.name() == after


def test_layers_stay_on_their_tables_when_one_is_replaced(project, tmp_path):
    path, source = tmp_path / "a.gpkg", layer_from(scattered())
    first, second = (f"ogr:dbname='{path}' table=\"{table}\" (geom)" for table in ("first", "second"))
    run("fit_trend", INPUT=source, FIELD="v", OUTPUT=first)
    run("fit_trend", INPUT=source, FIELD="v", OUTPUT=second)
    endings = ("", "|layername=first|subset=fid < 4", "|layerid=1", "|layername=second")
    layers = [project.addMapLayer(QgsVectorLayer(f"{path}{ending}", "layer")) for ending in endings]
    assert [len(table_of(layer)) for layer in layers] == [60, 3, 60, 60]
    fewer = layer_of(on_site([(x, x * x) for x in range(9)]), w=[float(x) for x in range(9)])
    run("fit_trend", INPUT=fewer, FIELD="w", OUTPUT=first)
    assert [len(table_of(layer)) for layer in layers] == [9, 3, 60, 60] and table_of(layers[1])["w"].tolist() == [
        0,
        1,
        2,
    ]


def test_a_layer_that_is_being_edited_is_not_written_over(project, tmp_path):
    parameters = {"INPUT": layer_from(scattered()), "FIELD": "v", "OUTPUT": str(tmp_path / "a.gpkg")}
    layer = project.addMapLayer(QgsVectorLayer(run("fit_trend", **parameters)["OUTPUT"], "residuals"))
    layer.startEditing()
    layer.deleteFeature(1)
    with pytest.raises(QgsProcessingException, match="'residuals' is being edited"):
        run("fit_trend", **parameters)
    assert layer.isModified() and layer.rollBack()


def test_a_refused_run_leaves_the_layer_as_it_was(project, plane, tmp_path):
    path = str(tmp_path / "a.tif")
    run_and_load("krige_grid", **plane(0), PIXEL_SIZE=10, OUTPUT=path)
    (layer,) = (each for each in project.mapLayers().values() if each.source() == path)
    before = picture(layer)
    with (tmp_path / "a.tif").open(), pytest.raises(QgsProcessingException, match="Close it"):
        run("krige_grid", **plane(500), OUTPUT=path)
    assert layer.isValid() and picture(layer) == before


def test_a_run_in_the_background_touches_the_layer_only_on_the_main_thread(project, plane, tmp_path):
    path = str(tmp_path / "a.tif")
    run_and_load("krige_grid", **plane(0), PIXEL_SIZE=10, OUTPUT=path)
    (layer,) = (each for each in project.mapLayers().values() if each.source() == path)
    threads, loop, context, log = set(), QEventLoop(), QgsProcessingContext(), Log()
    for signal in (layer.dataSourceChanged, layer.rendererChanged):
        signal.connect(lambda: threads.add(threading.current_thread()), Qt.ConnectionType.DirectConnection)
    context.setProject(project)
    parameters = {**plane(500, True), "PIXEL_SIZE": 10, "OUTPUT": QgsProcessingOutputLayerDefinition(path)}
    algorithm = QgsApplication.processingRegistry().algorithmById("sitekrige:krige_grid")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert threads == {threading.main_thread()}
    assert is_brighter_in_the_west(layer) and legend(layer) == pytest.approx((500, 510), abs=1.5)


def test_a_script_that_blocks_the_main_thread_does_not_hang_the_run(project, tmp_path, monkeypatch):
    monkeypatch.setattr("sitekrige.processing_provider.writers.open_layers._PATIENCE_SECONDS", 0.05)
    path = run("fit_trend", INPUT=layer_from(scattered()), FIELD="v", OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
    layer = project.addMapLayer(QgsVectorLayer(path, "residuals"))
    source = saved(layer_from(scattered(20)), tmp_path / "input.gpkg")

    def work():
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("sitekrige:fit_trend")
        algorithm.run({"INPUT": source, "FIELD": "v", "OUTPUT": path}, QgsProcessingContext(), Log())

    worker = threading.Thread(target=work)
    worker.start()
    worker.join()
    QgsApplication.processEvents()
    assert layer.featureCount() == 20


def test_a_loaded_demo_takes_the_new_site_and_keeps_a_table_that_was_added(project, tmp_path):
    path = str(tmp_path / "demo.gpkg")
    run_and_load("demo_fractures", OUTPUT=path)
    before = {layer: table_of(layer) for layer in project.mapLayers().values()}
    run("fit_trend", INPUT=layer_from(scattered()), FIELD="v", OUTPUT=f"{path}|layername=mine")
    assert "kept: mine" in run("demo_fractures", OUTPUT=path, SEED=2).log
    assert before and all(table_of(layer).equals(table_of(layer.source())) for layer in before)
    assert not all(table_of(layer).equals(table) for layer, table in before.items())
    assert len(table_of(f"{path}|layername=mine")) == 60
