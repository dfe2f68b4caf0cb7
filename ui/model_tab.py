"""The model over its correlograms, the controls that bend it, and its score."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ..geostat.errors import InputError
from ..geostat.models import Model, adjusted, adjustment_of, joint_dimension, model_in_words, save_model
from ..language import tr
from ..processing_provider.framework import MODEL_FILES
from .result_view import chosen_file
from .widgets import ModelControls, StructurePlots, delayed, plain_label
from .work import Tasks
from .work import computations as work


class ModelTab(QWidget):
    """``unsettled`` comes as soon as the model is in doubt, and ``settled`` once there is one and the controls rest."""

    unsettled = pyqtSignal()
    settled = pyqtSignal()
    said = pyqtSignal(str, list)

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self.data: work.Data | None = None
        self.fit: work.Fit | None = None
        self.model: Model | None = None
        self._first_error: float | None = None
        self.plots, self.controls, self.words, self.score = (
            StructurePlots(),
            ModelControls(),
            plain_label(),
            plain_label(),
        )
        self._rested = delayed(self, 350, self._settle)
        self.controls.changed.connect(self._adjust)
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        self.buttons = {}
        actions: dict[str, tuple[str, Callable[[], None]]] = {
            "fit": (tr("Fit again"), lambda: self.start(self.data)),
            "load": (tr("Load…"), self._load),
            "save": (tr("Save…"), self._save),
        }
        for name, (label, action) in actions.items():
            self.buttons[name] = QPushButton(label)
            self.buttons[name].clicked.connect(lambda checked=False, action=action: action())
            row.addWidget(self.buttons[name])
        for widget in (self.plots, self.controls, self.score):
            layout.addWidget(widget)
        layout.addLayout(row)
        layout.addWidget(self.words)
        layout.addStretch()
        self.start(None)

    def start(self, data: work.Data | None) -> None:
        """Forget the model, and fit one to the data if there are any."""
        self.data, self.fit, self.model = data, None, None
        self._tasks.cancel("fit", "score")
        self._rested.stop()
        self.said.emit("fit", [])
        self._show()
        if data is not None:
            self._tasks.start("fit", tr("Fitting the model"), partial(work.fit, data, None), self._take)

    def _take(self, fit: work.Fit) -> None:
        self.fit, self.model, self._first_error = fit, fit.model, None
        self.controls.start_at(adjustment_of(fit.model, self._dimension()))
        self.said.emit("fit", fit.messages)
        self._show()
        self._settle()

    def _dimension(self) -> int:
        return joint_dimension(self.data.site.variables) if self.data else 2

    def _adjust(self) -> None:
        if self.fit is not None:
            self.model = adjusted(self.fit.model, self._dimension(), self.controls.adjustment)
            self._tasks.cancel("score")
            self._show()
            self._rested.start()

    def _show(self) -> None:
        model = self.model
        self.plots.show_model(model, self.fit.curves if self.fit else None)
        self.controls.setVisible(model is not None and model.order is None)
        self.words.setText(
            "\n".join(model_in_words(model)) if model else tr("The model appears here once it is fitted.")
        )
        self.score.setText(tr("Validation: to come.") if model else "")
        for name, button in self.buttons.items():
            button.setEnabled((model if name == "save" else self.data) is not None)
        self.unsettled.emit()

    def _settle(self) -> None:
        if self.data is not None and self.model is not None:
            self.settled.emit()
            self._tasks.start("score", tr("Validating"), partial(work.score, self.data, self.model), self._scored)

    def _scored(self, score: tuple[str, float]) -> None:
        text, error = score
        if self.fit is not None and self.model is self.fit.model:
            self._first_error = error
        elif self._first_error:
            text += " " + tr("Your changes move the error by {0:+.1%}.", error / self._first_error - 1)
        self.score.setText(tr("Validation: {0}", text))

    def _load(self) -> None:
        path = QFileDialog.getOpenFileName(self, tr("Load…"), QgsProject.instance().homePath(), MODEL_FILES)[0]
        if path and self.data is not None:
            self._tasks.start("fit", tr("Loading the model"), partial(work.fit, self.data, path), self._take)

    def _save(self) -> None:
        model = self.model
        path = model and chosen_file(self, tr("Save…"), model.variables[0].name, MODEL_FILES)
        try:
            if model and path:
                save_model(model, path)
        except (InputError, OSError) as error:
            self._tasks.failed.emit(str(error))
