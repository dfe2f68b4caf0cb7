"""The Model tab: the model over its correlograms, the controls that adjust it, and its validation."""

from __future__ import annotations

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
    """Fits a model, and lets the user adjust, load and save it.

    ``unsettled`` is emitted as soon as the model changes or goes, and ``settled`` once there is one and the controls
    have come to rest. An adjusted model is calibrated before that, if the one that it came from was meant to be.
    """

    unsettled = pyqtSignal()
    settled = pyqtSignal()
    reported = pyqtSignal(str, list)

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self.data: work.Data | None = None
        self.fit: work.Fit | None = None
        self.model: Model | None = None
        self._error_as_fitted: float | None = None
        self.plots = StructurePlots()
        self.controls = ModelControls()
        self.description = plain_label()
        self.score = plain_label()
        self._settle_timer = delayed(self, 350, self._settle)
        self.controls.changed.connect(self._adjust)
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        self.buttons = {
            "fit": QPushButton(tr("Fit again")),
            "load": QPushButton(tr("Load…")),
            "save": QPushButton(tr("Save…")),
        }
        self.buttons["fit"].clicked.connect(lambda: self.start(self.data))
        self.buttons["load"].clicked.connect(self._load)
        self.buttons["save"].clicked.connect(self._save)
        for button in self.buttons.values():
            row.addWidget(button)
        self.refit_button = QPushButton(tr("Refit the model in folds"))
        self.refit_button.setToolTip(
            tr("A slower, fairer validation of the automatic fit. It does not change the model.")
        )
        self.refit_button.clicked.connect(self._refit)
        for widget in (self.plots, self.controls, self.score, self.refit_button):
            layout.addWidget(widget)
        layout.addLayout(row)
        layout.addWidget(self.description)
        layout.addStretch()
        self.start(None)

    def start(self, data: work.Data | None) -> None:
        """Forget the model, and fit one to the data if there are any."""
        self.data, self.fit, self.model = data, None, None
        self._tasks.cancel("fit")
        self._settle_timer.stop()
        self.reported.emit("fit", [])
        self._show()
        if data is not None:
            self._tasks.start("fit", tr("Fitting the model"), partial(work.fit, data, None), self._take_fit)

    def _take_fit(self, fit: work.Fit) -> None:
        self.fit, self.model, self._error_as_fitted = fit, fit.model, None
        self.controls.start_at(adjustment_of(fit.model, self._dimension()))
        self.reported.emit("fit", fit.messages)
        self._settle_timer.stop()
        self._show()
        self._settle()

    def _dimension(self) -> int:
        return joint_dimension(self.data.site.variables) if self.data else 2

    def _adjust(self) -> None:
        if self.fit is not None:
            self.model = self.fit.model
            if self.controls.is_changed:
                self.model = adjusted(self.model, self._dimension(), self.controls.adjustment)
            self._show()
            self._settle_timer.start()

    def _show(self) -> None:
        """Show a new model, or none, and drop whatever was worked out for the last."""
        model = self.model
        self._tasks.cancel("calibrate", "score")
        self.reported.emit("calibrate", [])
        self.plots.show_model(model, self.fit.curves if self.fit else None)
        self.controls.setVisible(model is not None and model.order is None)
        self.description.setText(
            "\n".join(model_in_words(model)) if model else tr("The model appears here once it is fitted.")
        )
        self.score.setText(tr("Validation: to come.") if model else "")
        self.refit_button.setEnabled(False)
        self.buttons["fit"].setEnabled(self.data is not None)
        self.buttons["load"].setEnabled(self.data is not None)
        self.buttons["save"].setEnabled(False)
        self.unsettled.emit()

    def _settle(self) -> None:
        if self.data is None or self.fit is None or self.model is None:
            return
        if self.fit.recalibrates and self.model is not self.fit.model:
            job = partial(work.calibrate, self.data, self.model)
            self._tasks.start("calibrate", tr("Calibrating"), job, self._take_calibrated)
        else:
            self._put_to_use()

    def _take_calibrated(self, calibrated: tuple[Model, work.Messages]) -> None:
        self.model, messages = calibrated
        self.reported.emit("calibrate", messages)
        self._put_to_use()

    def _put_to_use(self) -> None:
        if self.data is not None and self.model is not None:
            self.buttons["save"].setEnabled(True)
            self.settled.emit()
            self._tasks.start("score", tr("Validating"), partial(work.score, self.data, self.model), self._show_score)

    def _show_score(self, score: tuple[str, float]) -> None:
        text, error = score
        if self.fit is not None and self.model is self.fit.model:
            self._error_as_fitted = error
            # A fold can repeat only the automatic fit, and not a file's model or the user's changes.
            self.refit_button.setEnabled(not self.fit.is_from_file)
        elif self._error_as_fitted:
            text += " " + tr("Your changes move the error by {0:+.1%}.", error / self._error_as_fitted - 1)
        self.score.setText(tr("Validation: {0}", text))

    def _refit(self) -> None:
        if self.data is not None and self.model is not None:
            job = partial(work.refitted_verdict, self.data, self.model)
            self._tasks.start("score", tr("Validating"), job, self._show_refitted)

    def _show_refitted(self, text: str) -> None:
        self.score.setText(tr("Validation, refitted in folds: {0}", text))
        self.refit_button.setEnabled(False)

    def _load(self) -> None:
        path = QFileDialog.getOpenFileName(self, tr("Load…"), QgsProject.instance().homePath(), MODEL_FILES)[0]
        if path and self.data is not None:
            self._tasks.start("fit", tr("Loading the model"), partial(work.fit, self.data, path), self._take_fit)

    def _save(self) -> None:
        model = self.model
        path = model and chosen_file(self, tr("Save…"), model.variables[0].name, MODEL_FILES)
        try:
            if model and path:
                save_model(model, path)
        except (InputError, OSError) as error:
            self._tasks.failed.emit(str(error))
