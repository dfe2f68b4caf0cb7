"""Sliders and boxes for the distances, the azimuth and the nugget."""

from __future__ import annotations

import math
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QGridLayout, QLabel, QSlider, QWidget

from ...geostat.models import Adjustment
from ...language import tr
from .basic import signals_blocked

_STEPS = 360


class _Control:
    """A slider and a box for one number, from zero to ``highest``.

    With no ``highest`` it is a distance, which slides on a log scale from a tenth of its start to ten times that.
    """

    def __init__(self, label: str, help_text: str, suffix: str, highest: float | None) -> None:
        self.label, self.slider, self.box = QLabel(label), QSlider(Qt.Orientation.Horizontal), QDoubleSpinBox()
        self._highest = highest
        self._start = self._rounded_start = 1.0
        self.slider.setRange(0, _STEPS)
        self.box.setSuffix(suffix)
        self.box.setKeyboardTracking(False)
        for widget in self.widgets:
            widget.setToolTip(help_text)
        self.slider.valueChanged.connect(self._follow_slider)
        self.box.valueChanged.connect(self._follow_box)

    @property
    def widgets(self) -> tuple[Any, ...]:
        return self.label, self.slider, self.box

    @property
    def value(self) -> float:
        """The number in the box, or the unrounded starting value until the user changes it."""
        return self.box.value() if self.is_changed else self._start

    @property
    def is_changed(self) -> bool:
        return bool(self.box.value() != self._rounded_start)

    def start_at(self, value: float) -> None:
        """Set the value and the range about it. NaN hides the control."""
        self._start = value
        for widget in self.widgets:
            widget.setVisible(not math.isnan(value))
        with signals_blocked(self.box):
            if self._highest is not None:
                self.box.setDecimals(0)
                self.box.setRange(0, self._highest)
            elif value > 0:
                magnitude = math.floor(math.log10(value))
                decimals = max(2 - magnitude, 0)
                self.box.setDecimals(decimals)
                self.box.setRange(10.0**-decimals, 1e3 * value)
                self.box.setSingleStep(10.0 ** (magnitude - 1))
            self.box.setValue(0 if math.isnan(value) else value)
        self._rounded_start = self.box.value()
        self._follow_box()

    def _follow_slider(self, step: int) -> None:
        share = step / _STEPS
        self.box.setValue(self._highest * share if self._highest else self._start * 100 ** (share - 0.5))

    def _follow_box(self) -> None:
        if not math.isnan(self._start) and not self.slider.isSliderDown():
            share = self.value / self._highest if self._highest else 0.5 + math.log(self.value / self._start, 100)
            with signals_blocked(self.slider):
                self.slider.setValue(round(share * _STEPS))


class ModelControls(QWidget):
    """The controls with which a user adjusts a fitted model."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        distance = tr("The correlation distance: ground closer together than this is noticeably alike.")
        self.controls = {
            "major": _Control(tr("δ along"), distance, " m", None),
            "minor": _Control(tr("δ across"), distance, " m", None),
            "vertical": _Control(tr("δ vertical"), distance, " m", None),
            "azimuth": _Control(tr("Azimuth"), tr("Of the major axis, clockwise."), "°", 180),
            "nugget": _Control(
                tr("Nugget"),
                tr("The share of the variance that even the closest samples do not have in common."),
                " %",
                99,
            ),
        }
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(2)
        for row, control in enumerate(self.controls.values()):
            for column, widget in enumerate(control.widgets):
                layout.addWidget(widget, row, column)
            control.box.valueChanged.connect(lambda value: self.changed.emit())

    def start_at(self, start: Adjustment) -> None:
        """Show a model's values, and hide the controls that do not apply to it."""
        azimuth = start.azimuth if math.isfinite(start.major) else math.nan
        shown = {**vars(start), "nugget": 100 * start.nugget, "azimuth": azimuth}
        for name, control in self.controls.items():
            control.start_at(shown[name])

    @property
    def is_changed(self) -> bool:
        """Whether any control differs from where it started."""
        return any(control.is_changed for control in self.controls.values())

    @property
    def adjustment(self) -> Adjustment:
        major, minor, vertical, azimuth, nugget = (control.value for control in self.controls.values())
        return Adjustment(major, minor, vertical, 0.0 if math.isnan(azimuth) else azimuth, nugget / 100)
