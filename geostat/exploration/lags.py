"""The classes into which pairs of samples are sorted by their separation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...language import tr
from ..errors import InputError
from ..monitor import Monitor
from ..rounding import readable

MOST_LAGS = 2000
_EVEN_LAGS = 20


@dataclass(frozen=True)
class Lags:
    """Choose the lag classes of a correlogram. What is left out is drawn from the data.

    Parameters
    ----------
    width
        The step between classes, in metres. By default it is the samples' spacing, and widens at long lags.
    tolerance
        How far from the centre of its class a separation may be, in metres. By default half the width.
    maximum
        The greatest lag, in metres. By default 60 % of the greatest separation.

    Examples
    --------
    >>> from sitekrige.geostat import Samples, correlogram
    >>> samples = Samples([[x, 0] for x in range(0, 80, 10)], [1, 2, 4, 3, 5, 4, 2, 1])
    >>> correlogram(samples, lags=Lags(width=10, maximum=30)).find("horizontal")[0].pairs.tolist()
    [7, 6, 5]
    """

    width: float | None = None
    tolerance: float | None = None
    maximum: float | None = None


@dataclass(frozen=True, eq=False)
class LagClasses:
    """Separations above ``lower`` and up to ``upper``. Classes may overlap or leave gaps."""

    lower: np.ndarray
    upper: np.ndarray


def lag_classes(lags: Lags, spacing: float, extent: float, label: str, monitor: Monitor) -> LagClasses:
    """Complete the user's choices from the samples' spacing and extent. ``label`` names the direction in messages."""
    if any(value is not None and not value > 0 for value in (lags.width, lags.tolerance, lags.maximum)):
        raise InputError(tr("{0} lag, tolerance and maximum distance must be above zero, or left empty.", label))
    width = lags.width or min(spacing, 0.15 * extent)
    maximum = max(lags.maximum or 0.6 * extent, width)
    count = int(maximum / width + 1e-9)
    if lags.width and count > MOST_LAGS:
        raise InputError(
            tr(
                "A lag of {0:g} m up to {1:,.0f} m makes {2:,} classes, and the limit is {3:,}. Try a lag of {4} m.",
                width,
                maximum,
                count,
                MOST_LAGS,
                readable(max(spacing, maximum / 100), 2),
            )
        )
    edges = [0.5, 1.5]
    while edges[-1] < count:
        # Far lags widen, so that centimetre readings can be followed over tens of metres.
        edges.append(edges[-1] + (1 if lags.width or edges[-1] < _EVEN_LAGS else round(edges[-1] / 10)))
    lower, upper = np.array(edges[:-1]) * width, np.array(edges[1:]) * width
    if lags.tolerance:
        centres = (lower + upper) / 2
        lower, upper = np.maximum(centres - lags.tolerance, 0), centres + lags.tolerance
    if lower[0] > 0:
        lower, upper = np.insert(lower, 0, 0.0), np.insert(upper, 0, lower[0])
    monitor.note(tr("{0} lags: {1} m, up to {2} m.", label, readable(width), readable(maximum)))
    return LagClasses(lower, upper)
