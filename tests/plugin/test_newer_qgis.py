"""What QGIS 4 changes, emulated on the QGIS that is installed. None of it has run in QGIS 4 itself."""

import sys
from collections import namedtuple
from pathlib import Path
from types import SimpleNamespace

import pytest
from qgis import core
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QDialog, QWidget


def test_only_geotiff_is_offered_in_either_kind_of_pair(qgis, monkeypatch):
    provider = core.QgsApplication.processingRegistry().providerById("sitekrige")
    assert provider.supportedOutputRasterLayerFormatAndExtensions() == [("GTiff", "tif"), ("GTiff", "tiff")]
    monkeypatch.setattr(core, "QgsProcessingFormatExtensionPair", namedtuple("Pair", "format extension"), raising=False)
    assert [pair.extension for pair in provider.supportedOutputRasterLayerFormatAndExtensions()] == ["tif", "tiff"]


@pytest.mark.parametrize("kind", ["dialog", "widget", "none", "missing"])
def test_a_dialog_opens_or_the_toolbox_is_named(kind, qgis, monkeypatch):
    import processing

    from sitekrige.ui.dialogs import open_dialog

    bar, window = QgsMessageBar(), QDialog()
    widget = QWidget(window)
    widget.showWidget = window.show
    made = {"dialog": window, "widget": widget}.get(kind)
    monkeypatch.setattr(processing, "createAlgorithmDialog", lambda name, parameters: made)
    if kind == "missing":
        monkeypatch.delattr(processing, "createAlgorithmDialog")
    assert open_dialog(SimpleNamespace(messageBar=lambda: bar), "import_boreholes") is made
    assert window.isVisible() if made else "Processing Toolbox" in bar.currentItem().text()
    window.close()


def test_the_models_folder_is_found_with_or_without_the_python_module(qgis, monkeypatch, tmp_path):
    from processing.modeler.ModelerUtils import ModelerUtils

    from sitekrige.plugin import ready_models

    usual = Path(ModelerUtils.modelsFolders()[0])
    assert ready_models.models_folder() == usual
    monkeypatch.setitem(sys.modules, "processing.modeler.ModelerUtils", None)
    assert ready_models.models_folder() == usual
    monkeypatch.setattr(ready_models, "QgsProcessingUtils", SimpleNamespace(modelFolders=lambda: [str(tmp_path)]))
    assert ready_models.models_folder() == tmp_path
