"""What happens to an output when QGIS loads it: its name, its style, and whether it is switched on."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from ..language import tr
from .run import Run

Style = Callable[[Any], None]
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
