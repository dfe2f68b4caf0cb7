"""One run of an algorithm: its parameter values, with None for what was left empty, and its log."""

from __future__ import annotations

import inspect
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
READING_SECONDS, WRITING_SECONDS, FITTING_SECONDS, DRAWING_SECONDS = 8e-6, 2.5e-5, 4.0, 2.0


def is_null(value: Any) -> bool:
    """Tell whether a value is NULL, which is a QVariant under Qt 5 and None under Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


class UndeclaredParameterError(LookupError):
    """The code asked for a parameter that is not declared. The fault is the programmer's, and usually a misspelling."""


def _calling_module() -> str | None:
    """Name the nearest module up the call stack that is not this one."""
    caller = inspect.currentframe()
    while caller is not None and caller.f_globals["__name__"] == __name__:
        caller = caller.f_back
    return None if caller is None else caller.f_globals["__name__"]


class Run:
    """Reads the parameters of one run, and holds its ``monitor`` for the log and the progress bar.

    An algorithm's own file may read only the parameters that it declares. Code that several algorithms share may also
    read one that only others declare, and finds it empty. Any other name raises ``UndeclaredParameterError``.
    ``sources`` stand in for layer parameters, where the project must not be touched.
    """

    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: Any,
        feedback: Any,
        sources: dict[str, Any] | None = None,
    ) -> None:
        self._sources = sources or {}
        self.algorithm, self.context = algorithm, context
        self.parameters = {name: value for name, value in parameters.items() if self.declares(name)}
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
        """Make a monitor for the next stage, which takes its share of what is left of the progress bar."""
        start = self._progress
        self._progress += (1 - start) * seconds / max(self._seconds_left, seconds, 1e-9)
        self._seconds_left -= seconds
        return self.monitor.part(start, self._progress)

    def declares(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def _definition(self, name: str) -> Any:
        """Find a parameter's definition, or None if shared code asks for one that only other algorithms have."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None and (
            name not in self.algorithm.names_in_provider() or _calling_module() == type(self.algorithm).__module__
        ):
            raise UndeclaredParameterError(self.algorithm.name(), name)
        return definition

    def label(self, name: str) -> str:
        """Name a parameter for a message, as both the dialog and a script call it."""
        return f"'{self._definition(name).description()}' ({name})"

    def given(self, name: str) -> bool:
        """Tell whether the user gave the parameter a value. A default does not count."""
        if self._definition(name) is None:
            return False
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        is_empty = isinstance(value, (str, list)) and not value
        return not (is_null(value) or is_empty)

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """Read a parameter with QGIS's ``parameterAs<kind>``, for kinds that have no method here."""
        self._definition(name)
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def number(self, name: str) -> float | None:
        """Read a finite number, or else the parameter's default, which may be None."""
        if not self.given(name):
            default = self._definition(name).defaultValue() if self.declares(name) else None
            return None if is_null(default) else default
        value = self.get("Double", name)
        if not math.isfinite(value):
            raise InputError(tr("{0} is {1}. Give a finite number.", self.label(name), value))
        return value

    def length(self, name: str) -> float | None:
        """Read a number that must be above zero, if it is given."""
        value = self.number(name)
        if value is not None and value <= 0:
            raise InputError(tr("{0} is {1:g}. Give a value above zero, or leave it empty.", self.label(name), value))
        return value

    def integer(self, name: str) -> int | None:
        value = self.number(name)
        return None if value is None else round(value)

    def flag(self, name: str) -> bool:
        return self._definition(name) is not None and self.get("Boolean", name)

    def choice(self, name: str, options: Sequence[Choice]) -> Choice:
        """Read a list of options as the entry of ``options`` at the chosen position. The default is the first.

        Name the options even when there are two: ``run.choice("SUPPORT", ("point", "block")) == "block"``.
        """
        return options[self.get("Enum", name) if self.given(name) else 0]

    def text(self, name: str) -> str | None:
        return self.get("String", name) if self.given(name) else None

    def numbers(self, name: str, example: str, limits: tuple[float, float], most: int = 36) -> list[float]:
        """Read a typed list of numbers within ``limits``. The ``example`` is also the default."""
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
        """Read the chosen field, or else find one of the ``usual`` names in the layer, and say so in the log."""
        if self.given(name):
            return self.text(name)
        found = self.field_called(layer, *usual)
        if found and self.declares(name):
            self.monitor.note(tr("{0}: the field '{1}'.", self._definition(name).description(), found))
        return found

    def field_called(self, layer: str, *names: str) -> str | None:
        """Find the first of the ``names`` that is a field of the layer, in any case, and give it as it is spelt."""
        spellings = {field.lower(): field for field in self.source(layer).fields().names()}
        return next((spellings[name.lower()] for name in names if name.lower() in spellings), None)

    def has_field(self, layer: str, name: str) -> bool:
        return self.source(layer).fields().lookupField(name) >= 0

    def needed_field(self, name: str, layer: str, *usual: str) -> str:
        """Find a field as ``field`` does, and refuse to go on without one."""
        found = self.field(name, layer, *usual)
        if found is None:
            raise InputError(
                tr("{0} is empty, and no field is called '{1}'. Choose the field.", self.label(name), usual[0])
            )
        return found

    def field_names(self, name: str) -> list[str]:
        """Read a choice of several fields."""
        return self.get("Strings" if Qgis.QGIS_VERSION_INT >= 33200 else "Fields", name) if self.given(name) else []

    def source(self, name: str) -> Any:
        """Open the features of a layer parameter, under any selection or filter."""
        source = self._sources.get(name) or self.get("Source", name)
        if source is None:
            raise InputError(tr("{0} could not be opened. Choose a layer that exists.", self.label(name)))
        return source


def fitting_seconds(run: Run) -> float:
    """Guess how long the run will spend on fitting a model, which is no time if it has a model file."""
    return 0.0 if run.given("MODEL") else FITTING_SECONDS
