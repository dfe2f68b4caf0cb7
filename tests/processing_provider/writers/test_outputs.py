"""Nothing is lost, and what is loaded is styled."""

import resource
import signal

import numpy as np
import pytest
from examples import scattered, sounded
from layers import THREE_D, Log, layer_from, line_of, run, saved, table_of
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else None for path in folder.iterdir()}


class CancelAt(Log):
    def __init__(self, percent):
        super().__init__()
        self.progressChanged.connect(lambda value: self.cancel() if value >= percent else None)


@pytest.mark.parametrize("percent", [1, 40, 96])
def test_a_cancel_leaves_old_outputs_and_nothing_new(percent, tmp_path):
    (tmp_path / "old.tif").write_bytes(b"precious")
    outputs = {
        "OUTPUT": "old.tif",
        "OUTPUT_STD": "std.tif",
        "OUTPUT_CONTOURS": "lines.shp",
        "REPORT": "r.html",
        "OUTPUT_MODEL": "m.json",
    }
    paths = {name: tmp_path / file for name, file in outputs.items()}
    results = run("krige_grid", CancelAt(percent), INPUT=layer_from(scattered()), FIELD="v", **paths)
    assert not results and "Cancelled" in results.log
    assert contents(tmp_path) == {"old.tif": b"precious"}


@pytest.mark.parametrize(
    "algorithm", ["describe", "fit_trend", "correlogram", "fit_model", "cross_validate", "composite", "demo_site"]
)
def test_every_algorithm_reports_progress_and_can_be_cancelled(algorithm, tmp_path):
    parameters = {} if algorithm == "demo_site" else {"INPUT": layer_from(sounded(9)[0]), "FIELD": "v", **THREE_D}
    assert not run(
        algorithm, CancelAt(1), **parameters, OUTPUT=tmp_path / ("a.json" if algorithm == "fit_model" else "a.gpkg")
    )
    assert not contents(tmp_path)


def test_a_late_error_leaves_nothing_of_the_outputs_already_made(tmp_path):
    with pytest.raises(QgsProcessingException, match="contour interval"):
        run(
            "krige_grid",
            INPUT=layer_from(scattered()),
            FIELD="v",
            OUTPUT=tmp_path / "a.tif",
            OUTPUT_CONTOURS=tmp_path / "c.gpkg",
            CONTOUR_INTERVAL=1e-6,
        )
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        ("krige_grid", "a.tif"),
        ("composite", "a.gpkg"),
        ("composite", "a.csv"),
        ("composite", "a.shp"),
        ("demo_site", "a.gpkg"),
    ],
)
def test_a_full_disk_is_an_error_and_the_old_output_stands(algorithm, name, tmp_path):
    (tmp_path / name).write_bytes(b"precious")
    parameters = {
        "krige_grid": lambda: {"INPUT": layer_from(scattered()), "FIELD": "v", "PIXEL_SIZE": 0.2},
        "composite": lambda: {"INPUT": layer_from(sounded(9)[0]), "FIELD": "v", **THREE_D, "LENGTH": 0.01},
        "demo_site": dict,
    }[algorithm]()
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, limits[1]))
    try:
        with pytest.raises(QgsProcessingException, match="disk space"):
            run(algorithm, **parameters, OUTPUT=tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert contents(tmp_path) == {name: b"precious"}


def test_an_output_may_not_overwrite_an_input_or_another_output(tmp_path):
    path = saved(layer_from(scattered()), tmp_path / "site.gpkg")
    for destination in (path, f"ogr:dbname='{path}' table=\"site\" (geom)"):
        with pytest.raises(QgsProcessingException, match="overwrite the input"):
            run("fit_trend", INPUT=path, FIELD="v", OUTPUT=destination)
    assert "residual" not in table_of(path)
    with pytest.raises(QgsProcessingException, match="Two outputs"):
        run("krige_grid", INPUT=path, FIELD="v", OUTPUT=tmp_path / "a.tif", OUTPUT_STD=tmp_path / "a.tif")


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.csv", "a.geojson", "table"])
def test_layers_are_written_in_any_format_and_again_over_themselves(name, tmp_path):
    source = saved(layer_from(scattered()), tmp_path / "site.gpkg")
    destination = f"ogr:dbname='{source}' table=\"residuals\" (geom)" if name == "table" else tmp_path / name
    for _ in range(2):
        table = table_of(run("fit_trend", INPUT=f"{source}|layername=site", FIELD="v", OUTPUT=destination)["OUTPUT"])
        np.testing.assert_allclose(
            table["trend"].astype(float) + table["residual"].astype(float), table_of(f"{source}|layername=site")["v"]
        )
    assert QgsVectorLayer(f"{source}|layername=site").featureCount() == 60


def test_a_formula_in_a_hole_id_stays_text_in_a_csv(tmp_path):
    samples = sounded(2, np.arange(3.0))[0].changed(holes=["=1+1"] * 3 + ["-12"] * 3)
    run("describe", INPUT=layer_from(samples), FIELD="v", **THREE_D, OUTPUT=tmp_path / "a.csv")
    assert table_of(str(tmp_path / "a.csv"))["hole_id"].tolist() == ["(site)", "-12", "'=1+1"]


def test_loaded_outputs_are_named_and_styled(qgis, tmp_path):
    context, project = QgsProcessingContext(), QgsProject.instance()
    context.setProject(project)
    outputs = {
        "OUTPUT": str(tmp_path / "a.tif"),
        "OUTPUT_STD": "TEMPORARY_OUTPUT",
        "OUTPUT_POINTS": "TEMPORARY_OUTPUT",
        "OUTPUT_CONTOURS": str(tmp_path / "c.gpkg"),
    }
    parameters = {
        "INPUT": layer_from(sounded(6, np.arange(9.0))[0]),
        "FIELD": "v",
        **THREE_D,
        "LINE": line_of((0, 0), (500, 500)),
    }
    parameters.update(
        {name: QgsProcessingOutputLayerDefinition(value, project) for name, value in outputs.items()}, STEP=50
    )
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("sitekrige:krige_section")
    results, succeeded = algorithm.run(parameters, context, Log())
    assert succeeded and set(context.layersToLoadOnCompletion()) == {results[name] for name in outputs}
    loaded = {}
    for source, details in context.layersToLoadOnCompletion().items():
        layer = QgsProcessingUtils.mapLayerFromString(source, context)
        details.setOutputLayerName(layer)
        details.postProcessor().postProcessLayer(layer, context, Log())
        loaded[details.name] = layer
    assert {name: layer.renderer().type() for name, layer in loaded.items()} == {
        "v estimate": "singlebandpseudocolor",
        "v standard deviation": "singlebandpseudocolor",
        "v section points": "graduatedSymbol",
        "v contours": "singleSymbol",
    }
    stops = loaded["v estimate"].renderer().shader().rasterShaderFunction().colorRampItemList()
    assert (stops[0].color.name(), stops[-1].color.name()) == ("#440154", "#fde725")
    assert loaded["v contours"].labelsEnabled()
