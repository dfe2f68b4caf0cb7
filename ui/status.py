"""What the panel is doing, what went wrong, and the log of what it chose."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QPlainTextEdit, QProgressBar, QPushButton, QVBoxLayout, QWidget

from ..language import tr
from .widgets import plain_label
from .work import Tasks


class Status(QWidget):
    """It shows a fault, or else the latest warning. ``log`` has every message, for a tab of its own."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks, self._fault = tasks, ""
        self._messages: dict[str, list[tuple[str, bool]]] = {}
        self.log, self.alert, self._busy = QPlainTextEdit(), plain_label(), QWidget()
        self.log.setReadOnly(True)
        self.alert.setStyleSheet("color: #22262b; background: #fdf3ec; border-left: 3px solid #d55e00; padding: 4px;")
        self._doing, bar, self.cancel_button = plain_label(), QProgressBar(), QPushButton(tr("Cancel"))
        bar.setRange(0, 0)
        bar.setFixedSize(70, 10)
        self._doing.setWordWrap(False)
        row, layout = QHBoxLayout(self._busy), QVBoxLayout(self)
        for own in (row, layout):
            own.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._doing, 1)
        row.addWidget(bar)
        row.addWidget(self.cancel_button)
        # Its place is kept, so that the controls do not jump under the mouse.
        policy = self._busy.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._busy.setSizePolicy(policy)
        layout.addWidget(self.alert)
        layout.addWidget(self._busy)
        self.cancel_button.clicked.connect(lambda: tasks.cancel())
        tasks.changed.connect(self._show)
        tasks.failed.connect(self._fail)
        self._show()

    def say(self, step: str, messages: list[tuple[str, bool]]) -> None:
        """Replace the messages of one step."""
        self._messages[step] = messages
        self._fault = "" if messages else self._fault
        self._show()

    def clear(self) -> None:
        self._messages, self._fault = {}, ""
        self._show()

    def _fail(self, fault: str) -> None:
        self._fault = fault
        self._show()

    def _show(self) -> None:
        messages = list(dict.fromkeys(own for step in self._messages.values() for own in step))
        warnings = [text for text, is_warning in messages if is_warning]
        more = " " + tr("There are more warnings under Messages.") if len(warnings) > 1 else ""
        self.alert.setText(self._fault or (warnings[-1] + more if warnings else ""))
        self.alert.setVisible(bool(self.alert.text()))
        text = "\n\n".join(("⚠ " if is_warning else "") + text for text, is_warning in messages)
        if text != self.log.toPlainText():
            self.log.setPlainText(text)
        self._doing.setText("".join(f"{title}…" for title in self._tasks.titles[:1]))
        self._busy.setVisible(bool(self._tasks.titles))
