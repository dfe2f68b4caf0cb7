"""Reports on kriged dispersion curves, on their inversion, and on the checkerboard test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from .....language import tr
from ....applications.geophysics import Checkerboard, Inversion
from ....data import evenly
from ....monitor import Monitor
from ... import drawing
from ...drawing import BLUE, INK, ORANGE, ColourField, coloured_spread, coloured_values, finish
from .. import Page, draw_map

_MOST_CURVES, _MOST_INVERSIONS = 12, 6


def curves_report(
    periods: np.ndarray,
    kriged: np.ndarray,
    names: Sequence[str],
    chainages: np.ndarray | None,
    label: str,
    monitor: Monitor,
) -> str:
    """Write the kriged curves of some places and, given their ``chainages``, the section along the profile.

    ``kriged`` holds the velocity and then its standard deviation, by period and place.
    """
    page = Page(
        tr("Dispersion curves of {0}", label), tr("{0:,} places · {1} periods", len(names), len(periods)), monitor
    )
    if chainages is not None and min(kriged.shape[1:]) > 1:
        caption = tr("Along the profile. It is blank where too few midpoints lie within the range.")
        with page.plots(caption, 2, 2.7, columns=1) as plots:
            for axes, field in zip(plots, (coloured_values(kriged[0], label), coloured_spread(kriged[1]))):
                values = np.ma.masked_invalid(field.values)
                image = axes.pcolormesh(
                    chainages, periods, values, norm=field.scale, cmap=field.ramp, shading="nearest"
                )
                axes.invert_yaxis()
                finish(axes, tr("Chainage (m)"), tr("Period (s)"), grid=False)
                drawing.colour_bar(image, field.label, ax=axes)
    resolved = np.flatnonzero(np.isfinite(kriged[0]).any(axis=0))
    shown = resolved[drawing.first_to_last(len(resolved), _MOST_CURVES)]
    columns = min(3, len(shown))
    caption = tr("Curves, with bars of one standard deviation.")
    style = {"fmt": "o-", "color": BLUE, "ms": 3, "linewidth": 1, "elinewidth": 0.7, "capsize": 1.5}
    with page.plots(caption, len(shown), 2.3, columns, margin=0.5, sharey=True) as plots:
        for number, (axes, place) in enumerate(zip(plots, shown)):
            known = np.isfinite(kriged[0, :, place])
            axes.errorbar(periods[known], *kriged[:, known, place], **style)
            x_label = tr("Period (s)") if number >= len(shown) - columns else ""
            finish(axes, x_label, "" if number % columns else label, names[place])
    return page.html()


def inversion_report(results: Mapping[str, Inversion], group: bool, monitor: Monitor) -> str:
    """Write the misfit of each named curve, and plot some fits. ``group`` says that they are group velocities."""
    page = Page(tr("Shear-wave velocity from dispersion"), tr("Fundamental Rayleigh mode"), monitor)
    page.table(
        [tr("Curve"), tr("Periods"), tr("Misfit (%)")],
        ([name, len(result.periods), result.misfit] for name, result in results.items()),
    )
    page.aside(
        tr(
            "A small misfit shows that the profile fits, and not that it is right: other profiles fit as well. "
            "Averages such as Vs30 are far better known than any one layer."
        )
    )
    names = list(results)
    for name in (names[index] for index in evenly(len(names), _MOST_INVERSIONS)):
        result = results[name]
        with page.plots(tr("{0}: the curve and its fit, and the profile.", name), 2, 3.3) as (curve, profile):
            curve.plot(result.periods, result.observed, "o", color=INK, ms=3.5, label=tr("Observed"))
            curve.plot(result.periods, result.modelled, color=ORANGE, label=tr("Model"))
            finish(curve, tr("Period (s)"), tr("Group velocity (m/s)") if group else tr("Phase velocity (m/s)"))
            drawing.legend(curve)
            edges = np.append(result.tops, 1.15 * result.tops[-1])
            profile.plot(np.repeat(result.layers.velocities, 2), np.repeat(edges, 2)[1:-1], color=ORANGE)
            profile.set(xlim=(0, 1.1 * result.layers.velocities.max()), ylim=(edges[-1], 0))
            finish(profile, "Vs (m/s)", tr("Depth (m)"))
    return page.html()


def checkerboard_report(result: Checkerboard, square: float, monitor: Monitor) -> str:
    """Write how well tomography and kriging recover a pattern whose squares have sides of ``square`` metres."""
    page = Page(tr("Checkerboard test"), tr("{0:,} paths · squares of {1:g} m", len(result.ends), square), monitor)
    recovered = {tr("Tomography"): result.tomography, tr("Midpoint kriging"): result.kriging}
    page.table(
        [tr("Method"), tr("Correlation with the pattern")],
        ([name, result.correlation(values)] for name, values in recovered.items()),
    )
    page.aside(
        tr(
            "Both are scored where both resolve. Tomography is at its best when its cells match the squares, as they "
            "do by default, and real ground will not be so kind."
        )
    )
    swing = 1.3 * np.abs(result.truth - 100).max()
    field = ColourField(result.truth, tr("Velocity (% of the background)"), "RdBu", Normalize(100 - swing, 100 + swing))
    height = float(np.clip(3.0 * result.grid.shape[0] / result.grid.shape[1], 1.6, 4.6)) + 0.8
    caption = tr(
        "The pattern, the paths, and what each method recovers. The outline is the area that kriging resolves."
    )
    with page.plots(caption, 4, height, columns=2) as (pattern, rays, *others):
        draw_map(pattern, result.grid, field, tr("Pattern"))
        for axes, (name, values) in zip(others, recovered.items()):
            draw_map(axes, result.grid, replace(field, values=values), name)
            resolved = np.isfinite(result.kriging)
            if not resolved.all():
                axes.contour(
                    result.grid.eastings,
                    result.grid.northings,
                    resolved.astype(float),
                    [0.5],
                    colors=INK,
                    linewidths=0.7,
                )
        rays.add_collection(
            LineCollection(result.ends[evenly(len(result.ends), 2000)], colors=BLUE, linewidths=0.4, alpha=0.7)
        )
        rays.plot(*np.unique(result.ends.reshape(-1, 2), axis=0).T, "^", color=INK, ms=3.5)
        rays.set(xlim=pattern.get_xlim(), ylim=pattern.get_ylim())
        drawing.map_axes(rays, tr("Paths"))
    return page.html()
