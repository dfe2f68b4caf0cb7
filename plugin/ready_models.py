"""The ready-made models are copied among the user's own, where they can be edited and no upgrade undoes that."""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProcessingModelAlgorithm, QgsProcessingUtils, QgsSettings

from ..geostat.data import staged_file
from ..geostat.errors import InputError
from ..language import tr

MODELS = Path(__file__).with_name("models")
_INSTALLED = "sitekrige/installed_models"


def install_models() -> None:
    """Copy the ready-made models to the user's folder. Each is copied once, so a deleted one stays deleted."""
    provider, settings = QgsApplication.processingRegistry().providerById("model"), QgsSettings()
    installed = settings.value(_INSTALLED, "", type=str).split(",")
    wanted = [path for path in sorted(MODELS.glob("*.model3")) if path.stem not in installed]
    if provider is None or not wanted:
        return
    folder = models_folder()
    for path in wanted:
        copy = folder / f"sitekrige_{path.name}"
        if copy.exists() or _copy_model(path, copy):
            installed.append(path.stem)
    settings.setValue(_INSTALLED, ",".join(filter(None, installed)))
    provider.refreshAlgorithms()


def models_folder() -> Path:
    """Find where QGIS keeps the user's models. Its newest builds answer in C++, and the others in Python."""
    if hasattr(QgsProcessingUtils, "modelFolders"):
        return Path(QgsProcessingUtils.modelFolders()[0])
    try:
        return Path(importlib.import_module("processing.modeler.ModelerUtils").ModelerUtils.modelsFolders()[0])
    except (ImportError, AttributeError):
        return Path(QgsApplication.qgisSettingsDirPath(), "processing", "models")


def _copy_model(path: Path, copy: Path) -> bool:
    try:
        with staged_file(copy) as staged:
            is_written = translated_model(path).toFile(str(staged))
            if not is_written:
                raise OSError(tr("{0} is incomplete", copy.name))
    except (InputError, OSError) as error:
        advice = tr("A ready-made model was not installed ({0}). Open {1} in the Model Designer.", error, path)
        QgsMessageLog.logMessage(advice, "SiteKrige", Qgis.MessageLevel.Warning)
        return False
    return True


def translated_model(path: Path) -> Any:
    """Load a Designer model, with its names, help and labels in the user's language."""
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(path))
    model.setName(tr(model.name()))
    model.setHelpContent({key: tr(text) for key, text in model.helpContent().items()})
    for identifier in model.childAlgorithms():
        child = model.childAlgorithm(identifier)
        child.setDescription(child.algorithm().displayName())
        outputs = {tr(name): output for name, output in child.modelOutputs().items()}
        for name, output in outputs.items():
            output.setName(name)
            output.setDescription(name)
        child.setModelOutputs(outputs)
    model.updateDestinationParameters()
    for parameter in model.parameterDefinitions():
        if not parameter.isDestination():
            parameter.setDescription(tr(parameter.description()))
        if parameter.type() == "enum":
            parameter.setOptions([tr(option) for option in parameter.options()])
    return model
