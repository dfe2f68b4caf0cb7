"""How outputs look when QGIS loads them. The ramps are those of the reports."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import cm
from qgis.core import (
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from ..geostat.reports.drawing import ESTIMATE_RAMP, STD_RAMP
from ..geostat.rounding import readable
from .run import Run

Style = Callable[[Any], None]
# QGIS calls a post-processor after the algorithm is gone, and loses it unless Python holds a reference.
_POST_PROCESSORS: deque[Any] = deque(maxlen=2000)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        layer.triggerRepaint()


def style_on_load(run: Run, identifier: str, output: str, title: str, style: Style | None) -> None:
    if not run.context.willLoadLayerOnCompletion(identifier):
        return
    details = run.context.layerToLoadOnCompletionDetails(identifier)
    # A name given in the Model Designer stands.
    if details.name in ("", run.algorithm.parameterDefinition(output).description()) if run.declares(output) else True:
        details.name = title
    if style is not None:
        _POST_PROCESSORS.append(_Styler(style))
        details.setPostProcessor(_POST_PROCESSORS[-1])


def _colours(ramp: str, count: int) -> list[Any]:
    return [QColor.fromRgbF(*map(float, colour)) for colour in getattr(cm, ramp)(np.linspace(0, 1, count))]


def raster_style(spread: bool = False, logarithmic: bool = False) -> Style:
    """``spread`` is for standard deviations. A volume shows its first band, on a scale that suits them all."""

    def apply(layer: Any) -> None:
        provider = layer.dataProvider()
        bands = np.unique(np.linspace(1, layer.bandCount(), 7).round().astype(int)).tolist()
        cuts = np.array([provider.cumulativeCut(band, 0.005, 0.995, sampleSize=60_000) for band in bands])
        cuts = cuts[np.isfinite(cuts).all(axis=1) & (np.abs(cuts) < 1e38).all(axis=1)]
        low, high = (float(cuts.min()), float(cuts.max())) if len(cuts) else (0.0, 1.0)
        high = max(high, low + 1e-6 * abs(low) + 1e-30)
        colours = _colours(STD_RAMP if spread else ESTIMATE_RAMP, 9)
        spaced = np.geomspace(low, high, 9) if logarithmic and 0 < 3 * low < high else np.linspace(low, high, 9)
        stops = [float(stop) for stop in spaced]
        gradient = [QgsGradientStop(index / 8, colour) for index, colour in enumerate(colours)][1:-1]
        ramp = QgsColorRampShader(low, high, QgsGradientColorRamp(colours[0], colours[-1], False, gradient))
        ramp.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(stop, colour, readable(stop)) for stop, colour in zip(stops, colours)]
        )
        # The continuous legend shows only its two ends, to six decimals.
        legend = ramp.legendSettings()
        legend.setMinimumLabel(readable(low))
        legend.setMaximumLabel(readable(high))
        shader = QgsRasterShader()
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(provider, 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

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
            symbol = QgsMarkerSymbol.createSimple(
                {"color": colour.name(), "size": "2.2", "outline_color": "#5b616a", "outline_width": "0.1"}
            )
            classes.append(QgsRendererRange(low, high, symbol, f"{readable(low)} to {readable(high)}"))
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
        layer.renderer().setSymbol(QgsLineSymbol.createSimple({"color": colour, "width": str(width)}))
        _label(layer, label_field, along_line=True)

    return apply


def collar_style(layer: Any) -> None:
    layer.renderer().setSymbol(
        QgsMarkerSymbol.createSimple({"color": "white", "size": "1.8", "outline_color": "#22262b"})
    )
    _label(layer, "hole_id", along_line=False)
