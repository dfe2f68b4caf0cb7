"""What the user picked, detached from the project so that a task can read it like an algorithm's parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayerFeatureSource

from ...processing_provider.algorithms.cokriging.cokrige_section import CokrigeSection
from ...processing_provider.framework import Run


class LayerCopy:
    """The features of a layer as they are now. It outlives the layer, and is safe on another thread."""

    def __init__(self, layer: Any) -> None:
        self._features = QgsVectorLayerFeatureSource(layer)
        self._fields, self._kind, self._crs, self._count = (
            layer.fields(),
            layer.wkbType(),
            layer.crs(),
            layer.featureCount(),
        )

    def fields(self) -> Any:
        return self._fields

    def wkbType(self) -> Any:
        return self._kind

    def sourceCrs(self) -> Any:
        return self._crs

    def featureCount(self) -> int:
        return self._count

    def getFeatures(self, request: Any, flags: Any) -> Any:
        return self._features.getFeatures(request)


@dataclass(frozen=True, eq=False)
class PanelInputs:
    """``parameters`` are those of the kriging algorithms, with layers by id."""

    parameters: dict[str, Any]
    layers: dict[str, LayerCopy]
    transforms: Any

    @staticmethod
    def of(parameters: dict[str, Any]) -> PanelInputs:
        project = QgsProject.instance()
        names: list[str] = [name for name in ("INPUT", "SECONDARY") if name in parameters]
        layers = {name: LayerCopy(project.mapLayer(parameters[name])) for name in names}
        return PanelInputs(parameters, layers, project.transformContext())

    def run(self, feedback: Any) -> Run:
        """Call it on the thread that will use it."""
        context = QgsProcessingContext()
        context.setTransformContext(self.transforms)
        algorithm = CokrigeSection()
        algorithm.initAlgorithm()
        return Run(algorithm, self.parameters, context, feedback, self.layers)
