"""How the engine tells its caller what it chose and how far it is, and learns of a cancel."""

from __future__ import annotations

import copy
import logging
from collections.abc import Callable

from .errors import CancelledError

_LOGGER = logging.getLogger("sitekrige")


class Monitor:
    """Receives the notes, warnings and progress of a computation, and can cancel it.

    Parameters
    ----------
    on_note, on_warning
        Are called with the text of each distinct message. By default it goes to the ``sitekrige`` logger.
    on_progress
        Is called with the fraction of the work that is done, from 0 to 1.
    is_cancelled
        Is asked often, from any thread. Once it returns true, the computation raises ``CancelledError``.

    Attributes
    ----------
    messages
        Each distinct message so far, as ``(text, is_warning)``.

    Examples
    --------
    >>> from sitekrige.geostat import Samples, composite
    >>> samples = Samples([[0, 0, 0.2], [0, 0, 0.7]], [2, 4])
    >>> _ = composite(samples, 1.0, monitor=Monitor(on_note=print))
    2 samples averaged into 1 composite.
    """

    def __init__(
        self,
        *,
        on_note: Callable[[str], object] = _LOGGER.info,
        on_warning: Callable[[str], object] = _LOGGER.warning,
        on_progress: Callable[[float], object] = lambda fraction: None,
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.messages: list[tuple[str, bool]] = []
        self._on_note = on_note
        self._on_warning = on_warning
        self._on_progress = on_progress
        self._is_cancelled = is_cancelled

    def note(self, text: str) -> None:
        """Say what was chosen, merged or converted."""
        self._say(text, is_warning=False)

    def warn(self, text: str) -> None:
        """Say why the result may mislead."""
        self._say(text, is_warning=True)

    def check(self) -> None:
        """Raise ``CancelledError`` if the caller has cancelled. Safe to call from any thread."""
        if self._is_cancelled():
            raise CancelledError

    def progress(self, fraction: float) -> None:
        """Report the fraction done, and check for a cancel."""
        self.check()
        self._on_progress(min(max(fraction, 0.0), 1.0))

    def part(self, start: float, end: float) -> Monitor:
        """Make a monitor for one step, whose progress from 0 to 1 covers ``start`` to ``end`` of this one."""
        monitor = copy.copy(self)
        monitor._on_progress = lambda fraction: self._on_progress(start + fraction * (end - start))
        return monitor

    def quiet(self) -> Monitor:
        """Make a monitor for a side calculation: it can be cancelled, but passes on neither messages nor progress."""
        return Monitor(on_note=lambda text: None, on_warning=lambda text: None, is_cancelled=self._is_cancelled)

    def silent(self) -> Monitor:
        """Make a monitor that can be cancelled and passes on progress, but no messages."""
        monitor = self.quiet()
        monitor._on_progress = self._on_progress
        return monitor

    def _say(self, text: str, is_warning: bool) -> None:
        if (text, is_warning) not in self.messages:
            self.messages.append((text, is_warning))
            (self._on_warning if is_warning else self._on_note)(text)
