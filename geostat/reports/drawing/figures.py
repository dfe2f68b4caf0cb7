"""Figures that are safe inside QGIS: no pyplot, no global setting, and one figure at a time."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# The width of a figure in a report, in inches.
WIDTH = 9.0
_LOCK = threading.RLock()


@contextmanager
def new_figure(height: float, width: float = WIDTH, managed: bool = True) -> Iterator[Any]:
    """Make a private figure, sized in inches, which must be saved inside the block.

    If ``managed``, matplotlib lays out the axes. Otherwise the caller places them.
    """
    with _LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=(width, height), facecolor="white", constrained_layout=managed)
        FigureCanvasAgg(figure)
        yield figure


def png_bytes(figure: Any, dpi: float = 140) -> bytes:
    """Render a figure as the contents of a PNG file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi)
    return buffer.getvalue()


def plain(text: str, longest: int = 60) -> str:
    """Make a user's text safe and short enough for a label. A pair of dollar signs would start a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def subplots(figure: Any, count: int, columns: int, **sharing: Any) -> list[Any]:
    """Divide a figure into ``count`` axes, row by row. ``sharing`` is ``sharex`` or ``sharey``."""
    axes = list(figure.subplots(math.ceil(count / columns), columns, squeeze=False, **sharing).ravel())
    for spare in axes[count:]:
        spare.set_visible(False)
    return axes[:count]
