"""How outputs look when QGIS loads them. The ramps are those of the reports."""

from __future__ import annotations

import importlib
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import cm
from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from ..geostat.reports.drawing import ESTIMATE_RAMP, PROBABILITY_RAMP, STD_RAMP, unit_colours
from ..geostat.rounding import readable
from ..language import tr
from .run import Run

Style = Callable[[Any], None]
_OWN_SCALE = "sitekrige/own_scale"
# QGIS calls a post-processor after the algorithm is gone, and loses it unless Python holds a reference.
_POST_PROCESSORS: deque[Any] = deque(maxlen=2000)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style, is_hidden: bool) -> None:
        super().__init__()
        self._style, self._is_hidden = style, is_hidden

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        layer.triggerRepaint()
        if self._is_hidden:
            # Newer QGIS puts the layer in the tree only after this call.
            QTimer.singleShot(0, partial(_hide, layer.id()))


def _hide(identifier: str) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(identifier)
    if node is not None:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)


def layer_title(name: str, words: str) -> str:
    """Such as "qc estimate"."""
    return tr("{0} {1}", name, words)


def style_on_load(
    run: Run, identifier: str, output: str, title: str, style: Style | None, is_hidden: bool = False
) -> None:
    if not run.context.willLoadLayerOnCompletion(identifier):
        return
    details = run.context.layerToLoadOnCompletionDetails(identifier)
    # A name given in the Model Designer stands.
    if details.name in ("", run.algorithm.parameterDefinition(output).description()) if run.declares(output) else True:
        details.name = title
    if style is not None:
        _POST_PROCESSORS.append(_Styler(style, is_hidden))
        details.setPostProcessor(_POST_PROCESSORS[-1])


def _colours(ramp: str, count: int) -> list[Any]:
    return [QColor.fromRgbF(*map(float, colour)) for colour in getattr(cm, ramp)(np.linspace(0, 1, count))]


def raster_style(
    spread: bool = False,
    logarithmic: bool = False,
    probability: bool = False,
    band: int | None = None,
    azimuth: bool = False,
) -> Style:
    """``spread`` is for standard deviations. With a ``band`` each has a scale of its own; without, they share one."""

    def apply(layer: Any) -> None:
        ramp = "twilight" if azimuth else PROBABILITY_RAMP if probability else STD_RAMP if spread else ESTIMATE_RAMP
        bands = [band] if band else np.unique(np.linspace(1, layer.bandCount(), 7).round().astype(int)).tolist()
        limits = (0.0, 360.0) if azimuth else (0.0, 1.0) if probability else _limits(layer, bands)
        layer.setCustomProperty(_OWN_SCALE, ramp if band else "")
        _colour(layer, band or 1, ramp, limits, logarithmic)

    return apply


def show_band(layer: Any, band: int) -> None:
    ramp = layer.customProperty(_OWN_SCALE, "")
    if ramp in (ESTIMATE_RAMP, STD_RAMP):
        opacity = layer.renderer().opacity()
        _colour(layer, band, ramp, _limits(layer, [band]), logarithmic=False)
        layer.renderer().setOpacity(opacity)
    else:
        renderer = layer.renderer().clone()
        (renderer.setInputBand if Qgis.QGIS_VERSION_INT >= 33800 else renderer.setBand)(band)
        layer.setRenderer(renderer)
    layer.triggerRepaint()


def _limits(layer: Any, bands: list[int]) -> tuple[float, float]:
    cuts = np.array([layer.dataProvider().cumulativeCut(band, 0.005, 0.995, sampleSize=60_000) for band in bands])
    cuts = cuts[np.isfinite(cuts).all(axis=1) & (np.abs(cuts) < 1e38).all(axis=1)]
    low, high = (float(cuts.min()), float(cuts.max())) if len(cuts) else (0.0, 1.0)
    return low, max(high, low + 1e-6 * abs(low) + 1e-30)


def _colour(layer: Any, band: int, name: str, limits: tuple[float, float], logarithmic: bool) -> None:
    (low, high), colours = limits, _colours(name, 9)
    spaced = np.geomspace(low, high, 9) if logarithmic and 0 < 3 * low < high else np.linspace(low, high, 9)
    gradient = [QgsGradientStop(index / 8, colour) for index, colour in enumerate(colours)][1:-1]
    ramp = QgsColorRampShader(low, high, QgsGradientColorRamp(colours[0], colours[-1], False, gradient))
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(float(stop), colour, readable(stop)) for stop, colour in zip(spaced, colours)]
    )
    # The continuous legend shows only its two ends, to six decimals.
    legend = ramp.legendSettings()
    legend.setMinimumLabel(readable(low))
    legend.setMaximumLabel(readable(high))
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def field_style(field: str) -> Style:
    """``point_style``, from the layer's own values."""

    def apply(layer: Any) -> None:
        values = layer.uniqueValues(layer.fields().lookupField(field), 5000)
        point_style(field, np.array([own for own in values if isinstance(own, (int, float))], dtype=float))(layer)

    return apply


def point_style(field: str, values: np.ndarray, diverging: bool = False) -> Style:
    """Classes of equal count; about zero, if ``diverging``."""
    known = values[np.isfinite(values)]
    known = np.concatenate([known, -known]) if diverging else known
    edges = np.unique(np.quantile(known, np.linspace(0, 1, 8))).tolist() if len(known) else []

    def apply(layer: Any) -> None:
        if len(edges) < 2:
            return
        classes = []
        for low, high, colour in zip(
            edges, edges[1:], _colours("RdBu_r" if diverging else ESTIMATE_RAMP, len(edges) - 1)
        ):
            kind = (
                QgsFillSymbol if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry else QgsMarkerSymbol
            )
            symbol = kind.createSimple(
                {"color": colour.name(), "size": "2.2", "outline_color": "#5b616a", "outline_width": "0.1"}
            )
            classes.append(QgsRendererRange(low, high, symbol, tr("{0} to {1}", readable(low), readable(high))))
        layer.setRenderer(QgsGraduatedSymbolRenderer(field, classes))

    return apply


def _label(layer: Any, field: str, along_line: bool) -> None:
    text = QgsTextFormat()
    text.setFont(QApplication.font())
    text.setSize(7.5)
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.6)
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.setFormat(text)
    if along_line:
        settings.placement = QgsPalLayerSettings.Placement.Line
    else:
        settings.dist = 1.2
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def line_style(label_field: str, colour: str = "#22262b", width: float = 0.15) -> Style:
    def apply(layer: Any) -> None:
        layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": colour, "width": str(width)})))
        _label(layer, label_field, along_line=True)

    return apply


def collar_style(layer: Any, label_field: str = "hole_id", colour: str = "white", size: float = 1.8) -> None:
    symbol = QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_color": "#22262b"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    _label(layer, label_field, along_line=False)


def unit_style(names: Sequence[str], shown: int | None = None, label_field: str | None = None) -> Style:
    """Features coloured by their unit, as on the plates. With ``shown``, only that unit starts out visible."""

    def apply(layer: Any) -> None:
        categories = []
        for index, (name, colour) in enumerate(unit_colours(names).items()):
            symbol = QgsSymbol.defaultSymbol(layer.geometryType())
            symbol.setColor(QColor("#22262b" if label_field else colour))
            categories.append(QgsRendererCategory(name, symbol, name, shown in (None, index)))
        layer.setRenderer(QgsCategorizedSymbolRenderer("unit", categories))
        if label_field:
            _label(layer, label_field, along_line=True)

    return apply


def stack_style(names: Sequence[str]) -> Style:
    """Surfaces for the 3D view, at their own elevations."""

    def apply(layer: Any) -> None:
        unit_style(names)(layer)
        for index, category in enumerate(layer.renderer().categories()):
            plain = category.symbol().clone()
            plain.symbolLayer(0).setStrokeStyle(Qt.PenStyle.NoPen)
            layer.renderer().updateCategorySymbol(index, plain)
        try:
            views = importlib.import_module("qgis._3d")
        except ImportError:
            return
        root = views.QgsRuleBased3DRenderer.Rule(None)
        for name, colour in unit_colours(names).items():
            material, symbol = views.QgsPhongMaterialSettings(), views.QgsPolygon3DSymbol()
            material.setDiffuse(QColor(colour))
            material.setAmbient(QColor(colour).darker(160))
            material.setSpecular(QColor("black"))
            (symbol.setMaterialSettings if hasattr(symbol, "setMaterialSettings") else symbol.setMaterial)(material)
            symbol.setAltitudeClamping(_absolute(views))
            symbol.setAddBackFaces(True)
            rule = QgsExpression.createFieldEqualityExpression("unit", name)
            root.appendChild(views.QgsRuleBased3DRenderer.Rule(symbol, rule, name))
        layer.setRenderer3D(views.QgsRuleBased3DRenderer(root))

    return apply


def _absolute(views: Any) -> Any:
    if Qgis.QGIS_VERSION_INT >= 32600:
        return Qgis.AltitudeClamping.Absolute
    return views.Qgs3DTypes.AltitudeClamping.AltClampAbsolute
