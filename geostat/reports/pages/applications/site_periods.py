"""The report on Vs30, site periods and site classes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize

from .....language import tr
from ....applications.shear_waves import LITTLE_INFORMATION, SITE_CLASSES, softest_likely_class
from ....monitor import Monitor
from ....targets import Grid
from ...drawing import INK, ORANGE, PROBABILITY_RAMP, ColourField, coloured_values
from .. import Page, draw_map

_MOST_FADING = 0.55


@dataclass(frozen=True, eq=False)
class PeriodMaps:
    """The ``cells`` of a grid by the name of their band, and the same fields ``at_holes``, which are at ``collars``."""

    grid: Grid
    cells: Mapping[str, np.ndarray]
    collars: np.ndarray | None = None
    at_holes: Mapping[str, np.ndarray] | None = None

    @property
    def has_bounds(self) -> bool:
        return "vs30_lower" in self.cells


def period_report(holes: Mapping[str, np.ndarray] | None, maps: PeriodMaps | None, monitor: Monitor) -> str:
    """Write Vs30 and the site period: the maps, if there are any, and a table of the fields of any ``holes``."""
    page = Page(tr("Site period and Vs30"), "T = 4·Σ(h/Vs)", monitor)
    if maps is not None:
        _add_ranges(page, maps)
        _add_maps(page, maps)
    if holes is not None:
        _add_holes(page, pd.DataFrame(holes))
    if holes is not None or (maps is not None and maps.has_bounds):
        page.aside(
            tr(
                "The classes are NEHRP's, by Vs30 alone: E under 180 m/s, D to 360, C to 760, B to 1,500, and A above. "
                "Soft clay, peat or liquefiable soil can make a site class E or F whatever its Vs30. Measured "
                "velocities are taken as exact."
            )
        )
    return page.html()


def _add_ranges(page: Page, maps: PeriodMaps) -> None:
    labels = {
        "vs30": "Vs30 (m/s)",
        "vs30_lower": tr("Vs30, lower 90 % bound (m/s)"),
        "vs30_upper": tr("Vs30, upper 90 % bound (m/s)"),
        "period": tr("Period (s)"),
        "depth": tr("Depth of the base (m)"),
    }
    if maps.has_bounds:
        shares = {letter: 100 * np.nanmean(maps.cells[f"p_{letter.lower()}"]) for letter in SITE_CLASSES}
        listed = ", ".join(f"{letter} {share:.0f} %" for letter, share in shares.items() if share >= 0.5)
        page.finding(tr("The expected share of the mapped area in each site class: {0}.", listed))
    page.table_of_ranges({label: maps.cells[name] for name, label in labels.items() if name in maps.cells})


def _add_maps(page: Page, maps: PeriodMaps) -> None:
    """Add Vs30 and the period and, where they are known, the bounds of Vs30 and the chance of the softest class."""
    speeds = [name for name in ("vs30", "vs30_lower", "vs30_upper") if name in maps.cells]
    vs30 = _coloured(maps, ["vs30"], "vs30_estimate", "Vs30 (m/s)")
    period = _coloured(maps, ["period"], "period_estimate", tr("Period (s)"))
    caption = tr("Vs30 and the period.")
    if maps.at_holes is not None:
        caption += " " + tr("Circles are the holes, with their own values on the same scale.")
    fading, why_faded = _fading(maps)
    panels = [("Vs30", vs30, "vs30_estimate"), (tr("Period"), period, "period_estimate")]
    _add_sheet(page, maps, f"{caption} {why_faded}".strip(), panels, fading)
    if not maps.has_bounds:
        return
    bounds = _coloured(maps, speeds, "vs30_estimate", "Vs30 (m/s)")
    panels = [
        (title, replace(bounds, values=maps.cells[name]), name)
        for title, name in ((tr("Lower 90 % bound"), "vs30_lower"), (tr("Upper 90 % bound"), "vs30_upper"))
    ]
    _add_sheet(page, maps, tr("Nine times in ten, Vs30 lies between these two maps, which share a scale."), panels)
    letter = softest_likely_class(maps.cells)
    name = f"p_{letter.lower()}"
    chance = ColourField(maps.cells[name], tr("Probability"), PROBABILITY_RAMP, Normalize(0, 1))
    caption = tr("The probability of the softest class that the site may well have.")
    _add_sheet(page, maps, caption, [(tr("Site class {0}", letter), chance, name)])


def _coloured(maps: PeriodMaps, bands: list[str], hole_field: str, label: str) -> ColourField:
    """Colour the first of some bands, on a scale that holds them all and the holes' values too."""
    field = coloured_values(np.array([maps.cells[band] for band in bands]), label)
    ends = np.append([field.scale.vmin, field.scale.vmax], [] if maps.at_holes is None else maps.at_holes[hole_field])
    return replace(field, values=maps.cells[bands[0]], scale=Normalize(np.nanmin(ends), np.nanmax(ends)))


def _add_sheet(
    page: Page,
    maps: PeriodMaps,
    caption: str,
    panels: list[tuple[str, ColourField, str]],
    fading: np.ndarray | None = None,
) -> None:
    """Add a figure of maps, each from its title, its colours and the field that the holes show on it."""
    rows, columns = maps.grid.shape
    across = 1 if columns > 1.4 * rows else len(panels)
    height = float(np.clip(6.0 / across * rows / columns, 1.6, 4.6)) + 0.8
    with page.plots(caption, len(panels), height, across) as plots:
        for axes, (title, field, hole_field) in zip(plots, panels):
            draw_map(axes, maps.grid, field, title)
            if fading is not None:
                _fade(axes, maps.grid, fading)
            if maps.collars is not None and maps.at_holes is not None:
                size = float(np.clip(1200 / len(maps.collars), 6, 40))
                colours = {"c": maps.at_holes[hole_field], "norm": field.scale, "cmap": field.ramp}
                # A white rim keeps a hole in sight on the dark end of a ramp.
                axes.scatter(*maps.collars.T, s=1.9 * size, color="white", linewidths=0, zorder=3)
                axes.scatter(*maps.collars.T, s=size, edgecolors=INK, linewidths=0.7, zorder=3, **colours)
            if not maps.has_bounds:
                _print_caution(axes, tr("Unsafe: from mean velocities, with no bounds"))


def _fading(maps: PeriodMaps) -> tuple[np.ndarray | None, str]:
    """Give how far each cell fades, from 0 to 1, and a sentence that says why."""
    if "information" in maps.cells:
        doubt = 2 - maps.cells["information"] / LITTLE_INFORMATION
        words = tr("The maps fade away from the holes, towards ground of which they say little.")
    elif maps.has_bounds:
        # A volume does not say where its holes were, but its bounds widen away from them.
        doubt = 2 * maps.cells["vs30_upper"] / maps.cells["vs30_lower"] - 3
        words = tr("The maps fade where the upper bound of Vs30 nears twice the lower.")
    else:
        return None, ""
    return np.clip(np.nan_to_num(doubt), 0, 1), words


def _fade(axes: Any, grid: Grid, fading: np.ndarray) -> None:
    veil = np.ones((*grid.shape, 4))
    veil[..., 3] = _MOST_FADING * fading
    axes.imshow(veil, extent=tuple(grid.corners.T.ravel()), interpolation="nearest")


def _print_caution(axes: Any, text: str) -> None:
    box = {"facecolor": "white", "edgecolor": ORANGE, "pad": 2}
    axes.text(0.02, 0.03, text, transform=axes.transAxes, fontsize=7, color=INK, bbox=box, zorder=4)


def _add_holes(page: Page, table: pd.DataFrame) -> None:
    page.heading(tr("Vs30 of each profile"))
    headers = {
        "hole_id": tr("Hole"),
        "vs30_estimate": "Vs30 (m/s)",
        "vs30_lower": tr("Lower 90 % bound"),
        "vs30_upper": tr("Upper 90 % bound"),
        "vs30": tr("With the nearest velocity continued"),
        "site_class": tr("Likeliest class"),
        "chance": tr("Its probability (%)"),
        "vs30_gap": tr("No data in the top 30 m (m)"),
    }
    chance = table[[f"p_{letter.lower()}" for letter in SITE_CLASSES]].max(axis=1)
    page.table_of_fields(table.assign(chance=(100 * chance).round()), headers)
    page.heading(tr("Period of each profile"))
    headers = {
        "hole_id": tr("Hole"),
        "period_estimate": tr("Period (s)"),
        "period_lower": tr("Lower 90 % bound"),
        "period_upper": tr("Upper 90 % bound"),
        "depth": tr("Depth of the base (m)"),
        "data_depth": tr("Depth of the data (m)"),
        "period_gap": tr("No data above the base (m)"),
    }
    page.table_of_fields(table, headers)
