"""What happens to an output when QGIS loads it: its name, its style, and whether it is switched on."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import (
    QgsFeatureRenderer,
    QgsLayerTree,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ...language import tr
from ..framework import Run
from ..styles import Style, Veil

# QGIS calls a post-processor after the algorithm is gone, and loses it unless Python holds a reference.
_POST_PROCESSORS: deque[Any] = deque(maxlen=2000)
_GIVEN_TITLE = "sitekrige/title"


@dataclass(frozen=True)
class Look:
    """The name and style of an output's layer."""

    title: str
    style: Style | None

    def renew(self, layer: Any, previous_style: Any) -> None:
        """Fit a layer to the new content of its file. It keeps its opacity, and a name that the user gave it."""
        if self.style is not None or layer.customProperty(_GIVEN_TITLE):
            _keep_style(layer, previous_style)
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
                # The old classes must go even if there are no new ones, or they would hide the features.
                layer.setRenderer(QgsFeatureRenderer.defaultRenderer(layer.geometryType()))
        if self.title and layer.name() == layer.customProperty(_GIVEN_TITLE):
            layer.setName(self.title)
            layer.setCustomProperty(_GIVEN_TITLE, self.title)
        if self.style is not None:
            _restyle(layer, self.style)


def _keep_style(layer: Any, style: Any) -> None:
    """Save the old style among the layer's named styles, because the user may have worked on it."""
    name = tr("Before the last run")
    styles = layer.styleManager()
    if styles.currentStyle() != name:
        styles.removeStyle(name)
        styles.addStyle(name, style)


def _restyle(layer: Any, style: Style) -> None:
    opacity = layer.opacity()
    style(layer)
    if opacity < 1:
        layer.setOpacity(opacity)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, title: str, style: Style, is_hidden: bool) -> None:
        super().__init__()
        self._title, self._style, self._is_hidden = title, style, is_hidden

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        _restyle(layer, self._style)
        is_veil = isinstance(self._style, Veil)
        if (is_veil or isinstance(layer, QgsVectorLayer)) and not layer.customProperty(_GIVEN_TITLE):
            QTimer.singleShot(0, partial(_lift_above_rasters, layer.id(), set(context.layersToLoadOnCompletion())))
        layer.setCustomProperty(_GIVEN_TITLE, self._title)
        layer.triggerRepaint()
        if self._is_hidden and not is_veil:
            # Newer QGIS puts the layer in the tree only after this call.
            QTimer.singleShot(0, partial(_hide, layer.id()))


def _hide(identifier: str) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(identifier)
    if node is not None:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)


def _lift_above_rasters(identifier: str, loaded_sources: set[str]) -> None:
    """Move a vector layer or a veil above its run's rasters. QGIS stacks outputs by file name, which can bury them."""
    node = QgsProject.instance().layerTreeRoot().findLayer(identifier)
    if node is None:
        return
    group = node.parent()
    for position, sibling in enumerate(group.children()):
        layer = sibling.layer() if QgsLayerTree.isLayer(sibling) else None
        if layer is node.layer():
            return
        if isinstance(layer, QgsRasterLayer) and layer.source() in loaded_sources:
            group.insertChildNode(position, node.clone())
            group.removeChildNode(node)
            return


def layer_title(name: str, words: str) -> str:
    """Join a variable's name and a quantity in the language's order, such as "qc estimate"."""
    return tr("{0} {1}", name, words)


def style_on_load(
    run: Run, identifier: str, output: str, title: str, style: Style | None, is_hidden: bool = False
) -> None:
    """Give an output a title and a style for when QGIS loads it, if it is to be loaded."""
    if not run.context.willLoadLayerOnCompletion(identifier):
        return
    details = run.context.layerToLoadOnCompletionDetails(identifier)
    # A name given in the Model Designer stands.
    if not run.declares(output) or details.name in ("", run.algorithm.parameterDefinition(output).description()):
        details.name = title
    if style is not None:
        _POST_PROCESSORS.append(_Styler(title, style, is_hidden))
        details.setPostProcessor(_POST_PROCESSORS[-1])
