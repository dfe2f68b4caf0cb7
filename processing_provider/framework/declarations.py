"""Short ways to declare parameters. Every one takes its help text, and is optional unless it says otherwise."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...language import tr

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector
MODEL_FILES = tr("Model files (*.json)")


def _helped(parameter: Any, help_text: str) -> Any:
    parameter.setHelp(help_text)
    return parameter


def advanced(parameters: Iterable[Any]) -> list[Any]:
    """They are also made optional, or a model that was saved before one was added would count as invalid."""
    marked, flag = list(parameters), QgsProcessingParameterDefinition.Flag
    for parameter in marked:
        parameter.setFlags(parameter.flags() | flag.FlagAdvanced | flag.FlagOptional)
    return marked


def relabelled(parameters: Iterable[Any], **words: tuple[str, str]) -> list[Any]:
    """Common parameters, with another label and help for those that are named."""
    changed = list(parameters)
    for parameter in changed:
        if parameter.name() in words:
            parameter.setDescription(words[parameter.name()][0])
            parameter.setHelp(words[parameter.name()][1])
    return changed


def is_advanced(parameter: Any) -> bool:
    return bool(parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced)


def layer(name: str, label: str, help_text: str, kind: Any = POINTS, required: bool = False) -> Any:
    return _helped(QgsProcessingParameterFeatureSource(name, label, [kind], optional=not required), help_text)


def raster(name: str, label: str, help_text: str) -> Any:
    return _helped(QgsProcessingParameterRasterLayer(name, label, optional=True), help_text)


def field(
    name: str,
    label: str,
    help_text: str,
    parent: str = "INPUT",
    required: bool = False,
    many: bool = False,
    usual: str | None = None,
) -> Any:
    """Any type of field is offered, because numbers often arrive as text.

    A dialog starts at the ``usual`` field if the layer has it. Scripts get no such default.
    """
    parameter = QgsProcessingParameterField(name, label, None, parent, allowMultiple=many, optional=not required)
    if usual:
        parameter.setGuiDefaultValueOverride(usual)
    return _helped(parameter, help_text)


def number(
    name: str,
    label: str,
    help_text: str,
    default: float | None = None,
    limits: tuple[float, float] = (0, 1e12),
    whole: bool = False,
) -> Any:
    kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
    highest = min(limits[1], 2e9) if whole else limits[1]
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, limits[0], highest)
    if default is not None and not whole:
        parameter.setMetadata({"widget_wrapper": {"decimals": 2 if default >= 1 or limits[0] < 0 else 4}})
    return _helped(parameter, help_text)


def signed_number(name: str, label: str, help_text: str) -> Any:
    kind = QgsProcessingParameterNumber.Type.Double
    return _helped(QgsProcessingParameterNumber(name, label, kind, optional=True), help_text)


def count(name: str, label: str, help_text: str, default: int | None = None, most: float = 2e9) -> Any:
    return number(name, label, help_text, default, (1, most), whole=True)


def choice(name: str, label: str, help_text: str, options: Sequence[str]) -> Any:
    return _helped(QgsProcessingParameterEnum(name, label, list(options), defaultValue=0), help_text)


def flag(name: str, label: str, help_text: str) -> Any:
    return _helped(QgsProcessingParameterBoolean(name, label, defaultValue=False), help_text)


def text(name: str, label: str, help_text: str, default: str | None = None) -> Any:
    return _helped(QgsProcessingParameterString(name, label, default, optional=True), help_text)


def extent(name: str, label: str, help_text: str) -> Any:
    return _helped(QgsProcessingParameterExtent(name, label, optional=True), help_text)


def crs(name: str, label: str, help_text: str) -> Any:
    return _helped(QgsProcessingParameterCrs(name, label, optional=True), help_text)


def files(name: str, label: str, help_text: str) -> Any:
    """Required."""
    return _helped(QgsProcessingParameterMultipleLayers(name, label, QgsProcessing.SourceType.TypeFile), help_text)


def any_file(name: str, label: str, help_text: str) -> Any:
    return _helped(QgsProcessingParameterFile(name, label, optional=True), help_text)


def model_file(name: str, label: str, help_text: str) -> Any:
    return _helped(
        QgsProcessingParameterFile(name, label, optional=True, fileFilter=tr("{0};;All files (*.*)", MODEL_FILES)),
        help_text,
    )


def layer_output(name: str, label: str, help_text: str, kind: Any = POINTS, usual: bool = True) -> Any:
    return _helped(
        QgsProcessingParameterFeatureSink(name, label, kind, optional=True, createByDefault=usual), help_text
    )


def raster_output(name: str, label: str, help_text: str, usual: bool = True) -> Any:
    return _helped(
        QgsProcessingParameterRasterDestination(name, label, optional=True, createByDefault=usual), help_text
    )


def file_output(name: str, label: str, help_text: str, files: str, usual: bool = True) -> Any:
    return _helped(
        QgsProcessingParameterFileDestination(name, label, files, optional=True, createByDefault=usual), help_text
    )


def report_output(help_text: str, usual: bool = True) -> Any:
    return file_output(
        "REPORT",
        tr("Report"),
        tr("One HTML file, with its figures inside. {0}", help_text),
        tr("HTML files (*.html)"),
        usual,
    )


def number_results(**labels: str) -> list[Any]:
    return [QgsProcessingOutputNumber(name, label) for name, label in labels.items()]


def text_result(name: str, label: str) -> Any:
    return QgsProcessingOutputString(name, label)
