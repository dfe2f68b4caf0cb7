"""Reports on kriged dispersion curves, on their inversion, and on the checkerboard test."""

from __future__ import annotations

import math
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
from ...drawing import BLUE, INK, ORANGE, ColourField, finish, spread_panel, value_panel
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
    """``kriged`` is velocity and standard deviation, by period and place."""
    page = Page(
        tr("Dispersion curves of {0}", label), tr("{0:,} places · {1} periods", len(names), len(periods)), monitor
    )
    if chainages is not None and min(kriged.shape[1:]) > 1:
        with page.figure(
            tr("Along the profile. It is blank where too few midpoints lie within the range."), 5.4
        ) as figure:
            for axes, panel in zip(
                drawing.panels(figure, 2, 1), (value_panel(kriged[0], label), spread_panel(kriged[1]))
            ):
                values = np.ma.masked_invalid(panel.values)
                image = axes.pcolormesh(
                    chainages, periods, values, norm=panel.scale, cmap=panel.ramp, shading="nearest"
                )
                axes.invert_yaxis()
                finish(axes, tr("Chainage (m)"), tr("Period (s)"), grid=False)
                drawing.colour_bar(figure, image, panel.label, ax=axes)
    resolved = np.flatnonzero(np.isfinite(kriged[0]).any(axis=0))
    shown = resolved[np.unique(np.linspace(0, len(resolved) - 1, _MOST_CURVES).round().astype(int))]
    columns = min(3, len(shown))
    with page.figure(
        tr("Curves, with bars of one standard deviation."), 0.5 + 2.3 * math.ceil(len(shown) / columns)
    ) as figure:
        for number, (axes, place) in enumerate(zip(drawing.panels(figure, len(shown), columns, sharey=True), shown)):
            known = np.isfinite(kriged[0, :, place])
            axes.errorbar(
                periods[known],
                *kriged[:, known, place],
                fmt="o-",
                color=BLUE,
                ms=3,
                linewidth=1,
                elinewidth=0.7,
                capsize=1.5,
            )
            finish(
                axes,
                tr("Period (s)") if number >= len(shown) - columns else "",
                "" if number % columns else label,
                names[place],
            )
    return page.html()


def inversion_report(results: Mapping[str, Inversion], group: bool, monitor: Monitor) -> str:
    page = Page(tr("Shear-wave velocity from dispersion"), tr("Fundamental Rayleigh mode"), monitor)
    page.table(
        [tr("Curve"), tr("Periods"), tr("Misfit (%)")],
        ([name, len(own.periods), own.misfit] for name, own in results.items()),
    )
    page.paragraph(
        tr(
            "A small misfit shows that the profile fits, and not that it is right: other profiles fit as well. "
            "Averages such as Vs30 are far better known than any one layer."
        ),
        "quiet",
    )
    names = list(results)
    for name in (names[index] for index in evenly(len(names), _MOST_INVERSIONS)):
        own = results[name]
        with page.figure(tr("{0}: the curve and its fit, and the profile.", name), 3.3) as figure:
            curve, profile = drawing.panels(figure, 2, 2)
            curve.plot(own.periods, own.observed, "o", color=INK, ms=3.5, label=tr("Observed"))
            curve.plot(own.periods, own.modelled, color=ORANGE, label=tr("Model"))
            finish(curve, tr("Period (s)"), tr("Group velocity (m/s)") if group else tr("Phase velocity (m/s)"))
            drawing.legend(curve)
            edges = np.append(own.tops, 1.15 * own.tops[-1])
            profile.plot(np.repeat(own.layers.velocities, 2), np.repeat(edges, 2)[1:-1], color=ORANGE)
            profile.set(xlim=(0, 1.1 * own.layers.velocities.max()), ylim=(edges[-1], 0))
            finish(profile, "Vs (m/s)", tr("Depth (m)"))
    return page.html()


def checkerboard_report(result: Checkerboard, square: float, monitor: Monitor) -> str:
    page = Page(tr("Checkerboard test"), tr("{0:,} paths · squares of {1:g} m", len(result.ends), square), monitor)
    recovered = {tr("Tomography"): result.tomography, tr("Midpoint kriging"): result.kriging}
    page.table(
        [tr("Method"), tr("Correlation with the pattern")],
        ([name, result.correlation(own)] for name, own in recovered.items()),
    )
    page.paragraph(
        tr(
            "Both are scored where both resolve. Tomography is at its best when its cells match the squares, as they "
            "do by default, and real ground will not be so kind."
        ),
        "quiet",
    )
    swing = 1.3 * np.abs(result.truth - 100).max()
    panel = ColourField(result.truth, tr("Velocity (% of the background)"), "RdBu", Normalize(100 - swing, 100 + swing))
    height = float(np.clip(3.0 * result.grid.shape[0] / result.grid.shape[1], 1.6, 4.6)) + 0.8
    with page.figure(
        tr("The pattern, the paths, and what each method recovers. The outline is the area that kriging resolves."),
        2 * height,
    ) as figure:
        pattern, rays, *others = drawing.panels(figure, 4, 2)
        draw_map(figure, pattern, result.grid, panel, tr("Pattern"))
        for axes, (name, values) in zip(others, recovered.items()):
            draw_map(figure, axes, result.grid, replace(panel, values=values), name)
            resolved = np.isfinite(result.kriging)
            if not resolved.all():
                axes.contour(
                    result.grid.eastings, result.grid.northings, resolved * 1.0, [0.5], colors=INK, linewidths=0.7
                )
        rays.add_collection(
            LineCollection(result.ends[evenly(len(result.ends), 2000)], colors=BLUE, linewidths=0.4, alpha=0.7)
        )
        rays.plot(*np.unique(result.ends.reshape(-1, 2), axis=0).T, "^", color=INK, ms=3.5)
        rays.set(xlim=pattern.get_xlim(), ylim=pattern.get_ylim())
        drawing.map_axes(rays, tr("Paths"))
    return page.html()
