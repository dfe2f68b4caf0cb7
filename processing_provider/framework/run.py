"""One run of an algorithm: its parameter values, with None for what was left empty, and its log."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, TypeVar

from qgis.core import Qgis, QgsProperty
from qgis.PyQt.QtCore import QVariant

from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...language import tr

Choice = TypeVar("Choice")
# Rough seconds, used only to pace the progress bar: to read or write one feature, to fit a model, to draw a report.
READING, WRITING, FITTING, DRAWING = 8e-6, 2.5e-5, 4.0, 2.0


def is_null(value: Any) -> bool:
    """NULL is a QVariant under Qt 5, and None under Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


class Run:
    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: Any,
        feedback: Any,
        sources: dict[str, Any] | None = None,
    ) -> None:
        """``sources`` stand in for layer parameters, where the project must not be touched."""
        self._sources = sources or {}
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self._progress = self._seconds_left = 0.0
        self.monitor = Monitor(
            on_note=feedback.pushInfo,
            on_warning=feedback.pushWarning,
            on_progress=lambda fraction: feedback.setProgress(100 * fraction),
            is_cancelled=feedback.isCanceled,
        )

    def expect(self, seconds: float) -> None:
        """Announce roughly how long the whole run will take, to pace the progress bar."""
        self._seconds_left = seconds

    def stage(self, seconds: float) -> Monitor:
        """A monitor for the next stage, which takes its share of what is left of the progress bar."""
        start = self._progress
        self._progress += (1 - start) * seconds / max(self._seconds_left, seconds, 1e-9)
        self._seconds_left -= seconds
        return self.monitor.part(start, self._progress)

    def declares(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def label(self, name: str) -> str:
        return f"'{self.algorithm.parameterDefinition(name).description()}' ({name})"

    def given(self, name: str) -> bool:
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return self.declares(name) and not is_null(value) and not (isinstance(value, (str, list)) and not value)

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """The result of QGIS's ``parameterAs<kind>``."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def number(self, name: str) -> float | None:
        if not self.given(name):
            return self.algorithm.parameterDefinition(name).defaultValue() if self._has_default(name) else None
        value = self.get("Double", name)
        if not math.isfinite(value):
            raise InputError(tr("{0} is {1}. Give a finite number.", self.label(name), value))
        return value

    def _has_default(self, name: str) -> bool:
        return self.declares(name) and not is_null(self.algorithm.parameterDefinition(name).defaultValue())

    def length(self, name: str) -> float | None:
        value = self.number(name)
        if value is not None and value <= 0:
            raise InputError(tr("{0} is {1:g}. Give a value above zero, or leave it empty.", self.label(name), value))
        return value

    def integer(self, name: str) -> int | None:
        value = self.number(name)
        return None if value is None else round(value)

    def flag(self, name: str) -> bool:
        return self.declares(name) and self.get("Boolean", name)

    def choice(self, name: str, options: Sequence[Choice]) -> Choice:
        return options[self.get("Enum", name) if self.given(name) else 0]

    def text(self, name: str) -> str | None:
        return self.get("String", name) if self.given(name) else None

    def numbers(self, name: str, example: str, limits: tuple[float, float], most: int = 36) -> list[float]:
        """A typed list. ``example`` is also the default."""
        text = self.text(name) or example
        try:
            numbers = [float(word) for word in re.split(r"[,;\s°%]+", text) if word]
        except ValueError:
            numbers = []
        if not 0 < len(numbers) <= most or not all(limits[0] <= number <= limits[1] for number in numbers):
            raise InputError(
                tr(
                    "{0} is '{1}'. List up to {2} numbers in the range of the parameter, such as {3}.",
                    self.label(name),
                    text,
                    most,
                    example,
                )
            )
        return numbers

    def field(self, name: str, layer: str, *usual: str) -> str | None:
        """The chosen field, or else the first that the layer has of its ``usual`` names."""
        if self.given(name):
            return self.text(name)
        present = {own.lower(): own for own in self.source(layer).fields().names()}
        found = next((present[own.lower()] for own in usual if own.lower() in present), None)
        if found and self.declares(name):
            self.monitor.note(
                tr("{0}: the field '{1}'.", self.algorithm.parameterDefinition(name).description(), found)
            )
        return found

    def needed_field(self, name: str, layer: str, *usual: str) -> str:
        found = self.field(name, layer, *usual)
        if found is None:
            raise InputError(
                tr("{0} is empty, and no field is called '{1}'. Choose the field.", self.label(name), usual[0])
            )
        return found

    def field_names(self, name: str) -> list[str]:
        return self.get("Strings" if Qgis.QGIS_VERSION_INT >= 33200 else "Fields", name) if self.given(name) else []

    def source(self, name: str) -> Any:
        source = self._sources.get(name) or self.get("Source", name)
        if source is None:
            raise InputError(tr("{0} could not be opened. Choose a layer that exists.", self.label(name)))
        return source
