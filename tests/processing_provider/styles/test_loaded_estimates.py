"""Loaded layers show the median under a transform, and fade below and beyond the holes."""

import numpy as np
import pytest
from layers import THREE_D, extent_of, layer_from, layer_of, line_of, model_file, on_site, raster_of, run, table_of
from qgis.core import (
    QgsApplication,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage, QPainter

from sitekrige.geostat import Model, Samples, Structure, Variable

POINTS = np.array([[x, y, z] for x in (0, 40) for y in (0, 40) for z in range(1, 11)], dtype=float)
SAMPLES = Samples(POINTS, np.exp(np.sin(POINTS @ [0.1, 0.03, 1])))


@pytest.fixture
def project(qgis):
    QgsProject.instance().clear()
    yield QgsProject.instance()
    QgsProject.instance().clear()


def inputs(folder, transform):
    model = Model([Variable("v", transform=transform)], [Structure("exponential", 1.0, [200, 200, 3])])
    return {"INPUT": layer_from(SAMPLES), "FIELD": "v", **THREE_D, "MODEL": model_file(folder, model)}


def shown_after(algorithm, project, destination="TEMPORARY_OUTPUT", **parameters):
    """Run with the layers that a dialog makes by default, load them as it does, and list those shown, from the top."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    definition = QgsApplication.processingRegistry().algorithmById(f"sitekrige:{algorithm}")
    for output in definition.destinationParameterDefinitions():
        if output.createByDefault() and output.type() != "fileDestination":
            parameters[output.name()] = QgsProcessingOutputLayerDefinition(destination, project)
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(project)
    parameters["MODEL"] = str(parameters["MODEL"])
    assert definition.run(parameters, context, feedback)[1]
    handleAlgorithmResults(definition, context, feedback, False)
    QgsApplication.processEvents()
    return project.layerTreeRoot().checkedLayers()


def darkest_channel(layers, x, y):
    """Draw the layers on white around a place on the site, and give the least of its red, green and blue."""
    ((east, north),) = on_site([[x, y]])
    settings, image = QgsMapSettings(), QImage(21, 21, QImage.Format.Format_RGB32)
    settings.setLayers(layers)
    settings.setOutputSize(QSize(21, 21))
    settings.setExtent(QgsRectangle(east - 1, north - 1, east + 1, north + 1))
    painter = QPainter(image)
    QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    painter.end()
    return min(image.pixelColor(10, 10).getRgb()[:3])


@pytest.mark.parametrize(("transform", "first", "hidden"), [("log", "median", "mean"), ("none", "estimate", "median")])
def test_a_dialogs_defaults_show_one_raster_under_a_veil(transform, first, hidden, project, tmp_path):
    grid = {"EXTENT": extent_of(0, 0, 200, 40), "PIXEL_SIZE": 5, "Z_LEVEL": 5}
    shown = shown_after("krige_grid", project, **inputs(tmp_path, transform), **grid)
    assert [layer.name() for layer in shown] == ["v veil, below and beyond the holes", f"v {first}"]
    assert project.mapLayersByName(f"v {hidden}")
    assert darkest_channel(shown, 22, 22) < 150 and darkest_channel(shown, 182, 22) > 205


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_points_are_coloured_by_the_median_and_fade_below_the_holes(name, project, tmp_path):
    targets = layer_of(on_site([[5, 5], [20, 20], [35, 35]]), depth=[5.0, 20.0, 2.0])
    (layer,) = shown_after("krige_points", project, str(tmp_path / name), **inputs(tmp_path, "log"), TARGETS=targets)
    assert layer.renderer().classAttribute() == "median"
    assert darkest_channel([layer], 5, 5) < 150 and 205 < darkest_channel([layer], 20, 20) < 255


def test_the_points_of_sections_and_profiles_fade_below_the_toes(tmp_path):
    common = {**inputs(tmp_path, "log"), "Z_FROM": 0, "Z_TO": 20, "Z_STEP": 1}
    section = run("krige_section", **common, LINE=line_of((0, 0), (40, 40)), STEP=8, OUTPUT_POINTS="memory:")
    profiles = run("krige_profile", **common, TARGETS=layer_of(on_site([[5, 5], [20, 20]])), OUTPUT="memory:")
    for table in (table_of(section["OUTPUT_POINTS"]), table_of(profiles["OUTPUT"])):
        assert table["fading"].tolist() == (table["depth"] > 11).astype(float).tolist()


def test_a_script_gets_only_what_it_asks_for_and_a_volumes_report_draws_its_levels(tmp_path, monkeypatch):
    from sitekrige.processing_provider.algorithms import kriging_writer

    volume = {**inputs(tmp_path, "log"), "PIXEL_SIZE": 2, "Z_FROM": 0, "Z_TO": 20, "Z_STEP": 1}
    assert set(run("krige_volume", **volume)) == {"OUTPUT", "OUTPUT_STD"}
    drawn = []
    monkeypatch.setattr(kriging_writer, "add_maps", lambda page, grid, fields, *rest: drawn.extend(fields))
    files = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT_MEDIAN", "OUTPUT_FADING")}
    run("krige_volume", **volume, **files, REPORT=tmp_path / "r.html")
    median, fading = (raster_of(path).values[[3, 10, 17]] for path in files.values())
    np.testing.assert_allclose(drawn[0].values, median, rtol=1e-6)
    np.testing.assert_allclose(drawn[0].fading, fading, atol=1e-6)
    assert fading[0].max() == 0 and fading[2].min() == 1
