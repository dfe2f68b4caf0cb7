"""Plots of a variable down holes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ....language import tr
from ...data import Estimates, Samples, members, split_name, vertical_spacing, with_unit
from .axes import finish, value_axis, vertical_axis
from .colours import BLUE, INK
from .figures import plain
from .veils import veil_levels


def rows_along_holes(samples: Samples, holes: Iterable[int]) -> list[np.ndarray]:
    """List the rows of each of these holes, in order of z."""
    rows = members(samples.hole_index)
    return [rows[hole][np.argsort(samples.z[rows[hole]])] for hole in holes]


def is_continuous(samples: Samples) -> bool:
    """Tell whether the readings are close enough to be drawn as a line, with no markers."""
    return bool(0 < vertical_spacing(samples) < np.ptp(samples.z) / 100)


def band(axes: Any, z: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str = BLUE, **style: Any) -> None:
    """Shade the interval around a profile."""
    axes.fill_betweenx(z, lower, upper, color=colour, alpha=0.2, linewidth=0, **style)


def draw_prediction(axes: Any, levels: np.ndarray, estimates: Estimates, row: int, fading: np.ndarray | None) -> None:
    """Draw the median and the 90 % interval down one of some virtual boreholes, faded where no hole speaks for it."""
    band(axes, levels, estimates.lower[row], estimates.upper[row], label=tr("90 % interval"))
    axes.plot(estimates.median[row], levels, color=BLUE, linewidth=1.2, label=tr("Median"))
    veil_levels(axes, levels, None if fading is None else fading[row])


def finish_profiles(
    plots: Sequence[Any], titles: Iterable[str], samples: Samples, values: np.ndarray, logarithmic: bool = False
) -> None:
    """Bring a sheet of profiles to one scale, and label it along its left and bottom edges.

    The scale covers ``values``, and the z of ``samples``, which also give the name and the unit.
    """
    columns = plots[0].get_gridspec().ncols
    margin = (np.ptp(samples.z) or 1) * 0.02
    x_label = with_unit(split_name(samples.name)[0][:14], samples.unit)
    for number, (axes, title) in enumerate(zip(plots, titles)):
        value_axis(axes, np.nanmin(values), np.nanmax(values), logarithmic, 2 if columns > 6 else 3)
        axes.set_ylim(samples.z.min() - margin, samples.z.max() + margin)
        at_left, at_bottom = number % columns == 0, number >= len(plots) - columns
        y_label = vertical_axis(axes, samples.vertical)
        finish(axes, x_label if at_bottom else "", y_label if at_left else "")
        axes.set_title(plain(title, 130 // columns), fontsize=7.5, color=INK)
        axes.tick_params(labelsize=7, labelleft=at_left, labelbottom=at_bottom)
