"""How rasters look. The ramps are those of the reports."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import cm
from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ...geostat.reports.drawing import ESTIMATE_RAMP, PROBABILITY_RAMP, STD_RAMP
from ...geostat.rounding import readable

Style = Callable[[Any], None]

_OWN_SCALE = "sitekrige/own_scale"


def ramp_colours(ramp: str, count: int) -> list[Any]:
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
    cuts = np.array([_cut(layer.dataProvider(), band) for band in bands])
    cuts = cuts[np.isfinite(cuts).all(axis=1) & (np.abs(cuts) < 1e38).all(axis=1)]
    low, high = (float(cuts.min()), float(cuts.max())) if cuts.any() else (0.0, 1.0)
    return low, max(high, low + 1e-6 * abs(low))


def _cut(provider: Any, band: int) -> tuple[float, float]:
    statistics = provider.bandStatistics(band, sampleSize=60_000)
    # A constant band has no histogram to cut.
    if statistics.minimumValue >= statistics.maximumValue:
        return statistics.minimumValue, statistics.maximumValue
    low, high = provider.cumulativeCut(band, 0.005, 0.995, sampleSize=60_000)
    return low, high


def _colour(layer: Any, band: int, name: str, limits: tuple[float, float], logarithmic: bool) -> None:
    (low, high), colours = limits, ramp_colours(name, 9)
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
